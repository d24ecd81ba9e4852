import { clamp } from "../common/numbers.js";
import { notify } from "../displays/notice.js";

// By place rather than by letter, so that they make a piano on any layout.
const pianoCodes = [...[..."AWSEDFTGYHUJKOLP"].map((letter) => `Key${letter}`), "Semicolon", "Quote"];

/**
 * The same keys as in the terminal: two rows of notes, Z and X for the octave, C and V for the velocity.
 * @param {import("./keyboard.js").Keyboard} keyboard
 */
export function listenToComputerKeys(keyboard) {
  let velocity = 100;
  addEventListener("keydown", (event) => {
    const { code, target } = event;
    // A Mac reports no key coming up while Command is down.
    if (event.metaKey) keyboard.liftAll();
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (target instanceof HTMLInputElement && target.type === "text") return;
    if (pianoCodes.includes(code)) event.preventDefault();
    if (event.repeat) return;
    if (pianoCodes.includes(code)) {
      keyboard.press(code, keyboard.homeKey + pianoCodes.indexOf(code), Math.min(velocity, 127));
    } else if (code === "KeyZ" || code === "KeyX") {
      keyboard.shift(code === "KeyX" ? 1 : -1);
    } else if (code === "KeyC" || code === "KeyV") {
      velocity = clamp(velocity + (code === "KeyV" ? 20 : -20), 20, 140);
      notify(`Velocity ${Math.min(velocity, 127)}`);
    }
  });
  addEventListener("keyup", (event) => keyboard.lift(event.code));
}
