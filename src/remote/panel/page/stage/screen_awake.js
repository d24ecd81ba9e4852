import { html } from "../common/dom.js";

/** Browsers keep the screen on for a video that fills the page. This one is a blank canvas, behind everything. */
function blankVideo() {
  const canvas = html("canvas", { width: 16, height: 16 });
  const video = html("video", { id: "awake", playsinline: "", "aria-hidden": "true" });
  video.muted = true;
  video.srcObject = canvas.captureStream();
  const paint = () => canvas.getContext("2d")?.fillRect(0, 0, canvas.width, canvas.height);
  paint();
  setInterval(paint, 1000);
  document.body.prepend(video);
  return video;
}

/** The Wake Lock API is only offered over HTTPS or on localhost, so a tablet on the stage's network gets the video. */
export function keepScreenAwake() {
  /** @type {HTMLVideoElement | undefined} */
  let video;
  /** @type {WakeLockSentinel | undefined} */
  let lock;
  async function request() {
    if (document.hidden || lock?.released === false) return;
    try {
      lock = await navigator.wakeLock.request("screen");
    } catch {
      video ??= blankVideo();
      video.play().catch(() => {});
    }
  }
  // Hiding the page ends either, and some browsers grant them only after a touch.
  document.addEventListener("visibilitychange", request);
  addEventListener("pointerup", request);
  request();
}
