const pixelsPerSweep = 220;
const fineFactor = 0.1;
const doubleTapMs = 350;
const tapSlackPx = 6;
const travelByKey = new Map([
  ["ArrowUp", 0.01],
  ["ArrowRight", 0.01],
  ["ArrowDown", -0.01],
  ["ArrowLeft", -0.01],
  ["PageUp", 0.1],
  ["PageDown", -0.1],
]);

/** @import { KnobValue } from "./knob_value.js" */
/** @typedef {(right: number, up: number) => number} DragDirection How many of a drag's pixels turn the knob up. */

/**
 * A drag turns it from where it stands, so a touch never makes it jump. Each knob can have its own finger.
 * @param {HTMLElement} element
 * @param {KnobValue} knob
 * @param {DragDirection} direction
 */
function followPointer(element, knob, direction) {
  /** @type {{ id: number, x: number, y: number, position: number, distance: number } | null} */
  let drag = null;
  let tappedAt = -Infinity;
  let wasTurned = false;
  element.addEventListener("pointerdown", ({ button, pointerId, clientX, clientY }) => {
    if (button !== 0 || drag !== null) return;
    wasTurned = false;
    element.setPointerCapture(pointerId);
    drag = { id: pointerId, x: clientX, y: clientY, position: knob.scale.positionOf(knob.value), distance: 0 };
  });
  element.addEventListener("pointermove", ({ pointerId, clientX, clientY, shiftKey }) => {
    if (drag?.id !== pointerId) return;
    const pixels = direction(clientX - drag.x, drag.y - clientY);
    if (pixels === 0) return;
    const position = knob.scale.withinEnds(drag.position + (pixels / pixelsPerSweep) * (shiftKey ? fineFactor : 1));
    drag = { id: pointerId, x: clientX, y: clientY, position, distance: drag.distance + Math.abs(pixels) };
    wasTurned = drag.distance >= tapSlackPx;
    knob.turnTo(knob.scale.valueAt(position));
  });
  element.addEventListener("lostpointercapture", ({ pointerId, pointerType, timeStamp }) => {
    if (drag?.id !== pointerId) return;
    // Not every tablet makes a double click of two taps.
    const isTap = pointerType !== "mouse" && !wasTurned;
    if (isTap && timeStamp - tappedAt < doubleTapMs) knob.reset();
    tappedAt = isTap ? timeStamp : -Infinity;
    drag = null;
  });
  // A click and then a quick drag also counts as a double click.
  element.addEventListener("dblclick", () => wasTurned || knob.reset());
}

/**
 * @param {HTMLElement} element
 * @param {KnobValue} knob
 * @param {DragDirection} direction
 */
export function followGestures(element, knob, direction) {
  followPointer(element, knob, direction);
  element.addEventListener("keydown", (event) => {
    const { key, shiftKey } = event;
    const travel = travelByKey.get(key);
    if (travel !== undefined) knob.turnTo(knob.scale.nudged(knob.value, travel * (shiftKey ? fineFactor : 1)));
    else if (key === "Delete" || key === "Backspace") knob.reset();
    else if (key === "Home" && knob.scale.isBounded) knob.turnTo(knob.scale.valueAt(0));
    else if (key === "End" && knob.scale.isBounded) knob.turnTo(knob.scale.valueAt(1));
    else return;
    event.preventDefault();
  });
  // Only once it has been chosen, or scrolling the page would turn whichever knob went by.
  element.addEventListener(
    "wheel",
    (event) => {
      if (document.activeElement !== element) return;
      event.preventDefault();
      knob.turnTo(knob.scale.nudged(knob.value, -0.01 * Math.sign(event.deltaY)));
    },
    { passive: false },
  );
}
