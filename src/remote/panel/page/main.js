// The editor view: one patch of the song, with its graph, knobs and displays.
import { command, fetchPatch, fetchSong, fetchSound, fetchState, linkTo, Refusal } from "./api.js";
import { byId, setAttributes, setText } from "./common/dom.js";
import { readQuantity } from "./common/numbers.js";
import { pollForever } from "./common/polling.js";
import { listenToComputerKeys } from "./controls/computer_keys.js";
import { volumeFader } from "./controls/fader.js";
import { Keyboard } from "./controls/keyboard.js";
import { KnobRack } from "./controls/knob_rack.js";
import { PatchTabs } from "./controls/patch_tabs.js";
import { Player } from "./controls/player.js";
import { RigDialog } from "./controls/rig_dialog.js";
import { SetList } from "./controls/set_list.js";
import { TempoButton } from "./controls/tempo.js";
import { Wheels } from "./controls/wheels.js";
import { Diagnostics } from "./displays/diagnostics.js";
import { Inspector } from "./displays/inspector.js";
import { Meters } from "./displays/meters.js";
import { notify, notifyFailure } from "./displays/notice.js";
import { Probe } from "./displays/probe.js";
import { Scope } from "./displays/scope.js";
import { Spectrum } from "./displays/spectrum.js";
import { GraphView } from "./graph/graph_view.js";

const frameMs = 40;
/** @param {number} rate */
const framesAt = (rate) => (rate > 50000 ? 8192 : 4096);

const player = new Player(() => liftEverything());
const keyboard = new Keyboard(player);
const wheels = new Wheels(player);
const knobs = new KnobRack();
const tabs = new PatchTabs();
const rig = new RigDialog();
const volume = volumeFader();
const tempo = new TempoButton();
const bpmEntry = /** @type {HTMLInputElement} */ (byId("bpm-entry"));
const probe = new Probe();
const graph = new GraphView((block, folding) => {
  inspector.choose(block, folding);
  // A probe recompiles the patch, so merely opening the page in a gig starts none.
  probe.choose(graph.isChosenByHand ? block : null);
});
const inspector = new Inspector();
const followers = [keyboard, inspector, rig, new SetList(), new Meters(), new Diagnostics()];
const screens = [new Scope("scope"), new Spectrum()];

/** @type {import("./api.js").Song | null} */
let song = null;
let shown = { revision: "", patch: "" };
let screensAreBlank = false;

function liftEverything() {
  keyboard.liftAll();
  wheels.rest();
}

async function followSong() {
  const fresh = await fetchSong();
  document.title = `${fresh.name} · Ringdown`;
  setText(byId("song-name"), fresh.name);
  setText(byId("song-description"), fresh.description);
  byId("song-description").title = fresh.description;
  tabs.setSong(fresh);
  rig.setSong(fresh);
  return fresh;
}

/** @param {import("./api.js").Song} song */
async function followPatch({ revision, knobs: songKnobs }) {
  const name = tabs.chosen;
  if (shown.revision === revision && shown.patch === name) return;
  // If the song has changed meanwhile it may have no such patch. The next frame catches up.
  const patch = await fetchPatch(name).catch((failure) =>
    failure instanceof Refusal ? null : Promise.reject(failure),
  );
  if (patch?.revision !== revision) return;
  shown = { revision, patch: name };
  inspector.patch = name;
  knobs.setKnobs(songKnobs.filter((knob) => knob.patch === name));
  graph.setPatch(patch);
}

/** @param {import("./api.js").State} state */
async function followSound({ peak, rate }) {
  const silent = Math.max(...peak) < 1e-6;
  if (silent && screensAreBlank) return;
  const frames = framesAt(rate);
  const samples = silent ? new Float32Array(frames) : await fetchSound(frames);
  for (const screen of screens) screen.show(samples, rate);
  screensAreBlank = silent;
}

/** Asking for the state is also the sign of life that keeps this page's notes held. */
async function refresh() {
  const askedAt = performance.now();
  const state = await fetchState(player.name);
  player.wasHeard(askedAt);
  if (state.revision !== song?.revision) song = await followSong();
  await followPatch(song);
  if (state.revision !== shown.revision) return state;
  knobs.show(state, askedAt);
  volume.follow(state.volume, askedAt);
  for (const follower of followers) follower.show(state);
  tempo.show(state, askedAt);
  if (document.activeElement !== bpmEntry) bpmEntry.value = `${Number(state.tempo.bpm.toFixed(1))}`;
  await Promise.all([followSound(state), probe.refresh(shown.patch, framesAt(state.rate), state.rate)]);
  return state;
}

byId("volume").append(volume.element);
setAttributes(byId("other-view"), { href: linkTo("stage") });
bpmEntry.addEventListener("change", () => {
  const value = readQuantity(bpmEntry.value, "bpm");
  if (Number.isFinite(value)) command("tempo", { value }).catch(notifyFailure);
  else notify(`"${bpmEntry.value}" is not a tempo.`);
  bpmEntry.blur();
});
bpmEntry.addEventListener("focus", () => bpmEntry.select());
byId("panic").addEventListener("click", () => {
  liftEverything();
  command("panic").catch(notifyFailure);
});
// A page in the background is never told that a key came up.
addEventListener("blur", () => keyboard.liftAll());
document.addEventListener("visibilitychange", () => document.hidden && liftEverything());
addEventListener("pagehide", () => player.abandon());
listenToComputerKeys(keyboard);
pollForever(refresh, frameMs, () => player.abandon());
