#include "show/keys.hpp"

#include "patch/limits.hpp"

namespace ringdown {
namespace {

constexpr Range transposeRange{-127, 127};

}  // namespace

const std::vector<KeySpec>& showKeys() {
  using enum KeySpec::Kind;
  static const std::vector<KeySpec> keys = withFileKeys({
      {"name", "The show's name. By default, the file's.", text},
      {"description", "Free text.", text},
      {"songs", "The songs in order: each an object, or the name of one patch."},
      {"master", "Effects on all the songs, in order."},
      {"rig", "The player's equipment: a rig, or the path of a file that holds one."},
  });
  return keys;
}

const std::vector<KeySpec>& songKeys() {
  using enum KeySpec::Kind;
  static const std::vector<KeySpec> keys{
      {"name", "The name shown while playing. By default, its first patch's.", text},
      {"description", "A reminder, shown on stage.", text},
      {"tempo", "Beats a minute.", number, tempoRange},
      {"transpose", "Keys to shift every part by. Default 0.", integer, transposeRange},
      {"parts", "What plays together: each an object, or the name of a patch."},
  };
  return keys;
}

const std::vector<KeySpec>& partKeys() {
  using enum KeySpec::Kind;
  static const std::vector<KeySpec> keys{
      {"patch", "A factory patch, or a file relative to the show.", text},
      {"name", "What its knobs' names start with. By default, the factory name or the file's.", text},
      {"keys", "[low, high], or a list of those: the keys that play it, before any transposing."},
      {"velocities", "[low, high]: the velocities that play it."},
      {"channel", "The MIDI channel that plays it, or a list. By default, all do."},
      {"keyboard", "The rig's keyboard that plays it. By default, all do.", text},
      {"transpose", "Keys to shift by. Default 0.", integer, transposeRange},
      {"level_db", "Its level, in dB. Default 0.", number, {-120, 24}},
      {"pan", "From -1 (left) to 1 (right). Default 0.", number, {-1, 1}},
      {"pedal", "Whether the sustain and sostenuto pedals hold it. Default true.", boolean},
      {"set", "Where its params start, by name."},
      {"effects", "Effects on this part, in order."},
  };
  return keys;
}

const std::vector<KeySpec>& effectKeys() {
  using enum KeySpec::Kind;
  static const std::vector<KeySpec> keys{
      {"patch", "A patch that reads input: a factory patch, or a file relative to the show.", text},
      {"name", "Its place in its knobs' names. By default, the factory name or the file's.", text},
      {"set", "Where its params start, by name. These no longer follow the patch's own cc."},
  };
  return keys;
}

const std::vector<KeySpec>& rigKeys() {
  using enum KeySpec::Kind;
  static const std::vector<KeySpec> keys = withFileKeys({
      {"name", "Free text.", text},
      {"description", "Free text.", text},
      {"transpose", "Keys to shift every song by. Default 0.", integer, transposeRange},
      {"a4", "The band's pitch, in Hz. Every patch is shifted by its ratio to 440.", number, {220, 880}},
      {"keyboards", "The keyboards and other MIDI sources, by the names that parts and controls use."},
      {"controls", "The switches, keys and faders that serve every song."},
  });
  return keys;
}

const std::vector<KeySpec>& keyboardKeys() {
  using enum KeySpec::Kind;
  static const std::vector<KeySpec> keys{
      {"port", "Part of its MIDI port's name. Without it: every source that no other keyboard matches.", text},
      {"channel", "The MIDI channel that it sends on, or a list. By default, any."},
      {"velocity", "Points [struck, played], joined by straight lines."},
      {"invert", "Controllers to turn over, for pedals that send 127 at rest."},
      {"program_changes", "Whether its program changes choose songs. Default true.", boolean},
      {"ignore", "Whether to ignore all that it sends. Default false.", boolean},
  };
  return keys;
}

const std::vector<KeySpec>& controlTargetKeys() {
  static const std::vector<KeySpec> keys{
      {"next", "The switch or key for the next song."},
      {"previous", "The switch or key for the previous song."},
      {"tap", "The switch or key that taps the tempo."},
      {"panic", "The switch or key that silences everything."},
      {"volume", "The fader for the master volume."},
      {"knobs", "Controls for the current song's knobs, in order. A null skips a knob."},
      {"params", "Controls for the params of these names, in any part."},
  };
  return keys;
}

const std::vector<KeySpec>& controlKeys() {
  using enum KeySpec::Kind;
  static const std::vector<KeySpec> keys{
      {"cc", "The MIDI controller that it sends.", integer, {0, 127}},
      {"key", "For a switch, a key instead: a number, or a name such as \"A0\"."},
      {"keyboard", "The keyboard that it is on. By default, any.", text},
      {"channel", "The MIDI channel that it sends on, or a list. By default, any."},
      {"encoder", "How an endless knob sends its steps.", choice, {}, {encoderNames.begin(), encoderNames.end()}},
  };
  return keys;
}

}  // namespace ringdown
