// The stage view: what a player needs at a glance, and from a distance.
import { command, fetchSong, fetchState, linkTo } from "../api.js";
import { byId, setAttributes, setText } from "../common/dom.js";
import { clamp, decibels, minutesAndSeconds } from "../common/numbers.js";
import { pollForever } from "../common/polling.js";
import { volumeFader } from "../controls/fader.js";
import { TempoButton } from "../controls/tempo.js";
import { notifyFailure } from "../displays/notice.js";
import { FittedText } from "./fitted_text.js";
import { keepScreenAwake } from "./screen_awake.js";
import { SongFaders } from "./song_faders.js";
import { Zones } from "./zones.js";

const frameMs = 60;
const floorDb = -60;

const title = new FittedText(byId("song-name"));
const description = new FittedText(byId("song-description"));
const neighbours = { previous: new FittedText(byId("previous-name")), next: new FittedText(byId("next-name")) };
const zones = new Zones();
const faders = new SongFaders();
const volume = volumeFader();
const tempo = new TempoButton();
let revision = "";

/**
 * @param {"previous" | "next"} direction
 * @param {string | undefined} name Undefined past an end of the show.
 */
function showNeighbour(direction, name) {
  byId(direction).toggleAttribute("disabled", name === undefined);
  neighbours[direction].show(name ?? (direction === "next" ? "End" : "Start"));
}

/** @param {import("../api.js").State} state */
function showHeader({ show, set_list, slot, diagnostics, recorded_seconds, peak }) {
  setText(byId("position"), `${slot + 1} / ${set_list.length}`);
  const isBroken = diagnostics.some(({ severity }) => severity === "error");
  setText(byId("show-name"), isBroken ? "A file has errors: see the editor" : show);
  byId("show-name").classList.toggle("alarm", isBroken);
  setText(byId("recorded"), recorded_seconds === null ? "" : `● ${minutesAndSeconds(recorded_seconds)}`);
  byId("unlit").style.transform = `scaleX(${clamp(decibels(Math.max(...peak)) / floorDb, 0, 1)})`;
}

async function refresh() {
  const askedAt = performance.now();
  const state = await fetchState();
  if (state.revision !== revision) {
    const song = await fetchSong();
    revision = song.revision;
    document.title = `${song.name} · Ringdown`;
    title.show(song.name);
    description.show(song.description);
    zones.setSong(song);
    faders.setSong(song);
  }
  if (state.revision !== revision) return state;
  showHeader(state);
  showNeighbour("previous", state.set_list[state.slot - 1]);
  showNeighbour("next", state.set_list[state.slot + 1]);
  zones.show(state);
  tempo.show(state, askedAt);
  faders.show(state, askedAt);
  volume.follow(state.volume, askedAt);
  return state;
}

for (const route of ["previous", "next", "panic"]) {
  byId(route).addEventListener("click", () => command(route).catch(notifyFailure));
}
// A long press would open the browser's menu over the buttons.
addEventListener("contextmenu", (event) => event.preventDefault());
byId("volume").append(volume.element);
byId("trouble").addEventListener("click", () => byId("trouble").classList.add("acknowledged"));
setAttributes(byId("other-view"), { href: linkTo("./") });
keepScreenAwake();
pollForever(refresh, frameMs);
