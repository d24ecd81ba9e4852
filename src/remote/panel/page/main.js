import { command, fetchPatch, fetchSound, fetchState, Refusal } from "./api.js";
import { byId, setText } from "./common/dom.js";
import { listenToComputerKeys } from "./controls/computer_keys.js";
import { Keyboard } from "./controls/keyboard.js";
import { KnobRack } from "./controls/knob_rack.js";
import { Player } from "./controls/player.js";
import { SetList } from "./controls/set_list.js";
import { Wheels } from "./controls/wheels.js";
import { Diagnostics } from "./displays/diagnostics.js";
import { Inspector } from "./displays/inspector.js";
import { Meters } from "./displays/meters.js";
import { notifyFailure } from "./displays/notice.js";
import { Scope } from "./displays/scope.js";
import { Spectrum } from "./displays/spectrum.js";
import { GraphView } from "./graph/graph_view.js";

const frameMs = 40;
const retryMs = 500;

const player = new Player(() => liftEverything());
const keyboard = new Keyboard(player);
const wheels = new Wheels(player);
const knobs = new KnobRack();
const graph = new GraphView((block, folding) => inspector.choose(block, folding));
const inspector = new Inspector();
const followers = [keyboard, inspector, new SetList(), new Meters(), new Diagnostics()];
const screens = [new Scope(), new Spectrum()];

let revision = "";
let screensAreBlank = false;

function liftEverything() {
  keyboard.liftAll();
  wheels.rest();
}

/** @param {string} text Empty when all is well. */
function showTrouble(text) {
  setText(byId("trouble"), text);
  byId("trouble").hidden = text === "";
}

async function followPatch() {
  const patch = await fetchPatch();
  revision = patch.revision;
  document.title = `${patch.name} · Ringdown`;
  setText(byId("patch-name"), patch.name);
  setText(byId("patch-description"), patch.description);
  byId("patch-description").title = patch.description;
  knobs.setParams(patch.params);
  graph.setPatch(patch);
}

/** @param {import("./api.js").State} state */
async function followSound({ peak, rate }) {
  const silent = Math.max(...peak) < 1e-6;
  if (silent && screensAreBlank) return;
  const frames = rate > 50000 ? 8192 : 4096;
  const samples = silent ? new Float32Array(frames) : await fetchSound(frames);
  for (const screen of screens) screen.show(samples, rate);
  screensAreBlank = silent;
}

async function refresh() {
  const askedAt = performance.now();
  const state = await fetchState(player.name);
  player.wasHeard(askedAt);
  if (state.revision !== revision) await followPatch();
  if (state.revision !== revision) return;
  knobs.show(state, askedAt);
  for (const follower of followers) follower.show(state);
  showTrouble(state.audio_device === null ? "The audio device is away. Ringdown is waiting for it." : "");
  await followSound(state);
}

// The page asks for each frame only when it has drawn the last, so a slow one builds up no backlog. Asking is also the
// sign of life that keeps its notes held.
async function run() {
  for (;;) {
    let nextAt = performance.now() + (document.hidden ? retryMs : frameMs);
    try {
      await refresh();
      document.body.classList.remove("adrift");
    } catch (failure) {
      showTrouble(failure instanceof Refusal ? failure.message : "Ringdown is not answering. Trying again…");
      document.body.classList.add("adrift");
      player.abandon();
      nextAt = performance.now() + retryMs;
    }
    await new Promise((resolve) => setTimeout(resolve, nextAt - performance.now()));
  }
}

byId("panic").addEventListener("click", () => {
  liftEverything();
  command("panic").catch(notifyFailure);
});
// A page in the background is never told that a key came up.
addEventListener("blur", () => keyboard.liftAll());
document.addEventListener("visibilitychange", () => document.hidden && liftEverything());
addEventListener("pagehide", () => player.abandon());
listenToComputerKeys(keyboard);
run();
