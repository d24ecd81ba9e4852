#include "patch/language/keys.hpp"

#include "graph/graph.hpp"
#include "patch/limits.hpp"

namespace ringdown {

std::vector<KeySpec> withFileKeys(std::vector<KeySpec> keys) {
  using enum KeySpec::Kind;
  keys.insert(keys.begin(), {{"$schema", "Where an editor finds this schema.", text},
                             {"version", "The version of the file's format.", integer, {1, limits::formatVersion}}});
  return keys;
}

const std::vector<KeySpec>& patchKeys() {
  using enum KeySpec::Kind;
  static const std::vector<KeySpec> keys = withFileKeys({
      {"name", "The name shown while playing. By default, the file's.", text},
      {"description", "What the patch is, and how to play it.", text},
      {"params", "The performer's knobs, by name."},
      {"tempo", "Beats a minute, unless a song, a tap or MIDI clock says otherwise. Default 120.", number, tempoRange},
      {"tuning", "A Scala scale and keyboard map, or a reference pitch."},
      {"modules", "Reusable node types, by name: each a definition or the path of a file that holds one."},
      {"voice", "What runs once for each sounding note. A list makes splits and layers."},
      {"nodes", "Nodes that run once, by name."},
      {"out", "What is heard: one expression, or [left, right]. By default, the voices."},
  });
  return keys;
}

const std::vector<KeySpec>& voiceKeys() {
  using enum KeySpec::Kind;
  static const std::vector<KeySpec> keys{
      {"name", "Lets the top level read this voice alone, as voices.NAME.", text},
      {"sequence", "Top-level expressions that play this voice instead of the keyboard."},
      {"arp", "Plays the held keys one after another, in time."},
      {"nodes", "Nodes that run once for each note, by name."},
      {"out", "The sound of one note: one expression, or [left, right]."},
      {"polyphony", "How many notes can sound at once. Default 32.", integer, {1, 1024}},
      {"mode",
       "poly (default); mono, which retriggers; or legato, which does not.",
       choice,
       {},
       {"poly", "mono", "legato"}},
      {"priority",
       "Which held key a mono or legato voice plays: last (default), low or high.",
       choice,
       {},
       {"last", "low", "high"}},
      {"glide", "Seconds to slide from the previous note, or the name of a param that gives them. Default 0."},
      {"bend_range", "Semitones at full pitch bend, or [down, up]. Default 2."},
      {"mpe", "Whether each channel carries one note's bend, pressure and timbre. Default false.", boolean},
      {"mpe_bend_range", "Semitones at full pitch bend on an MPE member channel. Default 48.", number, bendRange},
      {"transpose", "Keys to shift by; a fraction detunes. Default 0.", number, {-127, 127}},
      {"keys",
       "[low, high], or a list of those: the keys that play this voice, as numbers or names such as \"C4\".",
       structure,
       {0, 127}},
      {"velocities", "[low, high]: the velocities that play this voice.", structure, {0, 127}},
      {"channel", "The MIDI channel that plays this voice, or a list. By default, all do."},
  };
  return keys;
}

const std::vector<KeySpec>& sequenceKeys() {
  using enum KeySpec::Kind;
  static const std::vector<KeySpec> keys{
      {"gate", "A note starts as this rises above 0, and is released as it falls.", expression},
      {"key", "The note's key, read as the gate rises. Default 60.", expression, {0, 127}, {}, 60},
      {"velocity", "The note's velocity, read as the gate rises. Default 1.", expression, {0, 1}, {}, 1},
  };
  return keys;
}

const std::vector<KeySpec>& arpKeys() {
  using enum KeySpec::Kind;
  static const std::vector<KeySpec> keys{
      {"every", "Beats from one step to the next. Default 0.25.", expression, {1.0 / 96, 64}, {}, 0.25},
      {"octaves", "How many octaves the held keys are repeated over. Default 1.", expression, {1, 8}, {}, 1},
      {"length", "The share of a step for which its note is held. Default 0.5.", expression, {0, 1}, {}, 0.5},
      {"latch", "1 keeps the keys after they are let go, until the next chord. Default 0.", expression, {0, 1}},
      {"on", "0 lets the keys play the voice directly. Default 1.", expression, {0, 1}, {}, 1},
      {"order",
       "up (default), down, up_down, played or random.",
       choice,
       {},
       {"up", "down", "up_down", "played", "random"}},
  };
  return keys;
}

const std::vector<KeySpec>& paramKeys() {
  using enum KeySpec::Kind;
  constexpr Range playable{-limits::paramMagnitude, limits::paramMagnitude};
  static const std::vector<KeySpec> keys{
      {"value", "Where the knob starts.", number, playable},
      {"min", "Its lowest value.", number, playable},
      {"max", "Its highest value.", number, playable},
      {"curve", "How a controller or a knob sweeps the range: linear (default) or log.", choice, {}, {"linear", "log"}},
      {"unit", "Shown beside the value.", text},
      {"description", "What the knob does.", text},
      {"smooth", "Seconds to follow a change; 0 is off. Default 0.01.", number, {0, 60}},
      {"step", "The value snaps to multiples of this, counted from min.", number, {0, playable.max}},
      {"cc", "The MIDI controller that turns it. Needs min and max.", integer, {0, 127}},
      {"pickup", "Whether cc moves it only from when the two meet, so that it never jumps. Default false.", boolean},
  };
  return keys;
}

const std::vector<KeySpec>& tuningKeys() {
  using enum KeySpec::Kind;
  static const std::vector<KeySpec> keys{
      {"scl", "A Scala scale file, relative to the patch.", text},
      {"kbm", "A Scala keyboard map, relative to the patch.", text},
      {"a4", "The frequency of key 69, in Hz. Default 440.", number, {1, 20000}},
  };
  return keys;
}

const std::vector<KeySpec>& moduleKeys() {
  using enum KeySpec::Kind;
  static const std::vector<KeySpec> keys = withFileKeys({
      {"name", "Free text.", text},
      {"description", "What the module does.", text},
      {"inputs", "Its inputs by name, each with its default."},
      {"modules", "Modules that only this one uses."},
      {"nodes", "Its nodes, by name."},
      {"out", "Its output: one expression, or [left, right]."},
      {"outputs", "Named outputs, instead of out."},
  });
  return keys;
}

const std::vector<KeySpec>& groupKeys() {
  static const std::vector<KeySpec> keys{
      {"type", "series chains its nodes; parallel feeds them alike and sums them."},
      {"in", "What it is fed."},
      {"nodes", "A list of nodes without names or in."},
      {"count", "How many times the list is repeated."},
      {"index", "A name for the number of the copy, from 0."},
  };
  return keys;
}

}  // namespace ringdown
