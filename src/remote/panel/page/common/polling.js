// Follows the program's state, and raises the alarm when it, the sound card or a keyboard is lost.
import { Refusal } from "../api.js";
import { byId, setText } from "./dom.js";

/** @import { State } from "../api.js" */

const retryMs = 500;
/** A network that has gone silent gives no error, so an answer that is this late counts as lost until it comes. */
const lateMs = 2000;
const notAnswering = "Ringdown is not answering";

/** @param {State} state */
function lossesIn({ audio_device, lost_keyboards }) {
  const card = audio_device === null ? ["Audio device lost"] : [];
  const plural = lost_keyboards.length > 1 ? "s" : "";
  return [...card, ...(lost_keyboards.length > 0 ? [`Keyboard${plural} lost: ${lost_keyboards.join(", ")}`] : [])];
}

/**
 * @param {string} text Empty when all is well.
 * @param {"current" | "stale"} page Whether the rest of the page can be trusted.
 */
function showTrouble(text, page) {
  if (text !== byId("trouble").textContent) byId("trouble").classList.remove("acknowledged");
  setText(byId("trouble"), text);
  byId("trouble").hidden = text === "";
  document.body.classList.toggle("disconnected", page === "stale");
}

/**
 * Asks for each frame only after the last is drawn, so a slow page builds up no backlog.
 * @param {() => Promise<State>} refresh Fetches the state and draws it.
 * @param {number} frameMs
 * @param {() => void} [onFailure]
 */
export async function pollForever(refresh, frameMs, onFailure) {
  for (;;) {
    let nextAt = performance.now() + (document.hidden ? retryMs : frameMs);
    const late = setTimeout(() => showTrouble(notAnswering, "stale"), lateMs);
    try {
      showTrouble(lossesIn(await refresh()).join(" · "), "current");
    } catch (failure) {
      showTrouble(failure instanceof Refusal ? failure.message : notAnswering, "stale");
      onFailure?.();
      nextAt = performance.now() + retryMs;
    }
    clearTimeout(late);
    await new Promise((resolve) => setTimeout(resolve, nextAt - performance.now()));
  }
}
