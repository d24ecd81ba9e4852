// The program's routes, and the shapes of their answers.

/**
 * @typedef {object} Param
 * @property {string} name
 * @property {string} description
 * @property {string} unit
 * @property {number} value The patch's own.
 * @property {number | null} min
 * @property {number | null} max
 * @property {"linear" | "log"} curve
 * @property {number} step
 *
 * @typedef {object} Layer
 * @property {string | null} name
 * @property {number} polyphony
 * @property {"poly" | "mono" | "legato"} mode
 * @property {boolean} mpe
 * @property {[number, number][]} keys
 * @property {[number, number]} velocities
 * @property {number | null} channel
 *
 * @typedef {object} Block A node as the patch wrote it.
 * @property {string} name With the names of those around it in front: "tone.lowpass".
 * @property {string} type
 * @property {"node" | "envelope" | "series" | "parallel" | "module" | "out" | "sequence" | "arp"} kind
 * @property {number | null} layer Null at the top level.
 * @property {string} summary
 * @property {boolean} has_in
 * @property {boolean} linear
 * @property {Record<string, string>} cables
 * @property {string[]} reads
 * @property {string[]} ports Its outputs.
 * @property {boolean} pair Whether it runs once for each side. The children are then the left side's.
 * @property {number | null} count How often its list is repeated. The children are then the first copy's.
 * @property {string | null} index
 * @property {Block[]} children
 *
 * @typedef {object} Patch
 * @property {string} revision
 * @property {string} name
 * @property {string} description
 * @property {string | null} file
 * @property {Param[]} params
 * @property {Layer[]} layers
 * @property {Block[]} blocks
 *
 * @typedef {object} Part
 * @property {string} name
 * @property {[number, number][]} keys Those that sound, as they are pressed.
 * @property {[number, number]} velocities
 * @property {number[] | null} channels
 * @property {string | null} keyboard
 *
 * @typedef {Param & { param: string, patch: string, part: number | null }} SongKnob The master's have no part.
 *
 * @typedef {object} ControlTarget
 * @property {"next" | "previous" | "tap" | "panic" | "volume" | "knob" | "param"} control
 * @property {number} [knob] From 0.
 * @property {string} [param]
 *
 * @typedef {ControlTarget & { cc?: number, key?: number, keyboard: string | null }} RigControl
 *
 * @typedef {object} Song
 * @property {string} revision
 * @property {string} name
 * @property {string} description
 * @property {Part[]} parts
 * @property {string[]} patches Each part and its effects, and then the master's effects.
 * @property {SongKnob[]} knobs In the order of the state's.
 * @property {RigControl[]} rig_controls
 *
 * @typedef {object} Diagnostic
 * @property {"error" | "warning"} severity
 * @property {string} file
 * @property {number} line
 * @property {number} column
 * @property {string} message
 * @property {string} excerpt
 * @property {number} excerpt_column
 *
 * @typedef {{ name: string, value: number, cc: number | null, learned: boolean }} KnobState
 * @typedef {[number, number, number]} MidiMessage
 *
 * @typedef {object} State
 * @property {string} revision
 * @property {string} show
 * @property {string[]} set_list
 * @property {number} slot
 * @property {number} volume
 * @property {{ bpm: number, beats: number, outside: boolean, running: boolean }} tempo `outside` under MIDI clock.
 * @property {Diagnostic[]} diagnostics
 * @property {KnobState[]} knobs
 * @property {string | null} learning
 * @property {ControlTarget | null} learning_control
 * @property {string | null} audio_device
 * @property {string[]} lost_keyboards
 * @property {number} rate
 * @property {number} buffer
 * @property {string[]} midi_inputs
 * @property {number} voices
 * @property {[number, number]} peak
 * @property {number} load
 * @property {number} xruns
 * @property {number[]} held_keys
 * @property {MidiMessage | null} last_midi
 * @property {number | null} recorded_seconds
 *
 * @typedef {object} NodeResponse
 * @property {number} rate
 * @property {number[]} freq
 * @property {number[]} magnitude_db
 * @property {number[]} phase
 * @property {[number, number][]} poles
 * @property {[number, number][]} zeros
 * @property {number} unlisted_poles
 * @property {number} unlisted_zeros
 * @property {{ freq: number, magnitude_db: number }} peak
 * @property {"stable" | "marginal" | "unstable" | "unknown"} stability
 * @property {string[]} notes
 */

const token = new URLSearchParams(location.search).get("token");
const patienceMs = 5000;

/** @param {string} page */
export const linkTo = (page) => (token === null ? page : `${page}?${new URLSearchParams({ token })}`);

/** The program answered, and said why not. Any other failure means that it could not be reached. */
export class Refusal extends Error {}

/**
 * @param {string} route
 * @param {Record<string, string>} query
 * @param {RequestInit} [options]
 */
async function ask(route, query, options) {
  const search = new URLSearchParams(token === null ? query : { ...query, token });
  const reply = await fetch(`api/${route}?${search}`, { signal: AbortSignal.timeout(patienceMs), ...options });
  if (!reply.ok) throw new Refusal(await reply.text());
  return reply;
}

/** @type {(player?: string) => Promise<State>} */
export const fetchState = async (player) => (await ask("state", player === undefined ? {} : { player })).json();

/** @type {() => Promise<Song>} */
export const fetchSong = async () => (await ask("song", {})).json();

/** @type {(patch: string) => Promise<Patch>} */
export const fetchPatch = async (patch) => (await ask("patch", { patch })).json();

/** @type {(frames: number) => Promise<Float32Array>} */
export const fetchSound = async (frames) =>
  new Float32Array(await (await ask("sound", { frames: String(frames) })).arrayBuffer());

/** @type {(patch: string, block: Block) => Record<string, string>} */
const nodeQuery = (patch, { name, layer }) => ({ patch, node: name, ...(layer === null ? {} : { layer: `${layer}` }) });

/** @type {(patch: string, block: Block, query: Record<string, string>) => Promise<Float32Array>} */
export const fetchProbe = async (patch, block, query) =>
  new Float32Array(await (await ask("probe", { ...nodeQuery(patch, block), ...query })).arrayBuffer());

/** @type {(patch: string, block: Block, key: number) => Promise<NodeResponse>} */
export async function fetchResponse(patch, block, key) {
  const query = { ...nodeQuery(patch, block), key: `${key}` };
  // Giving up on a slow one would not stop the work, only queue more behind it.
  return (await ask("response", query, { signal: null })).json();
}

/**
 * @param {string} route
 * @param {object} [body]
 * @param {RequestInit} [options]
 */
export async function command(route, body = {}, options = {}) {
  const headers = { "Content-Type": "application/json" };
  return (await ask(route, {}, { method: "POST", headers, body: JSON.stringify(body), ...options })).text();
}

/** @param {unknown} failure */
export const explain = (failure) => (failure instanceof Refusal ? failure.message : "Ringdown did not answer.");
