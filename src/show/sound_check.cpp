#include "show/sound_check.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <optional>

#include "midi/note_name.hpp"
#include "show/keys.hpp"
#include "show/script.hpp"

namespace ringdown {
namespace {

/// Keys or velocities.
using MidiValueSet = std::bitset<128>;

constexpr int lowestPianoKey = 21;
constexpr int highestPianoKey = 108;

MidiValueSet valuesBetween(int low, int high) { return (~MidiValueSet() << low) & (~MidiValueSet() >> (127 - high)); }

/// The parts that one keyboard plays.
struct KeyboardParts {
  std::string where;  ///< ` on "upper"`, or "" in a song that names no keyboard.
  std::vector<Part> parts;
};

std::vector<KeyboardParts> partsByKeyboard(const Rig& rig, const Song& song) {
  std::vector<KeyboardParts> groups;
  for (std::size_t index = 0; index < rig.keyboards.size(); ++index) {
    if (std::none_of(song.parts.begin(), song.parts.end(), [&](const Part& part) { return part.keyboard == index; }))
      continue;
    groups.push_back({" on " + inQuotes(rig.keyboards[index].name), song.parts});
    std::erase_if(groups.back().parts, [&](const Part& part) { return part.keyboard.value_or(index) != index; });
  }
  if (groups.empty()) groups.push_back({"", song.parts});
  return groups;
}

/// The values that are missing between the lowest and the highest.
MidiValueSet gapsIn(const MidiValueSet& values) {
  MidiValueSet gaps;
  for (std::size_t value = 0; value < gaps.size(); ++value) {
    gaps[value] = !values[value] && (values >> value).any() && (values << (gaps.size() - value)).any();
  }
  return gaps;
}

std::string describeRuns(const MidiValueSet& values, std::string (*name)(int)) {
  std::string text;
  for (int low = 0; low < 128; ++low) {
    if (!values[low]) continue;
    int high = low;
    while (high < 127 && values[high + 1]) ++high;
    text += (text.empty() ? "" : ", ") + name(low) + (high > low ? " to " + name(high) : "");
    low = high;
  }
  return text;
}

/// What the engine itself does with a controller that a player would miss, or nothing.
std::string_view standardMeaning(int controller) {
  switch (controller) {
    case 0:
    case 32: return "bank select";
    case 64: return "the sustain pedal";
    case 66: return "the sostenuto pedal";
    case 67: return "the soft pedal";
    default: return controller >= 120 ? "a channel-mode message, such as All Notes Off" : "";
  }
}

std::string describeTarget(const ControlTarget& target) {
  if (target.kind == ControlTarget::Kind::knob) return fmt::format("knob {}", target.knob + 1);
  if (target.kind == ControlTarget::Kind::param) return inQuotes(target.param);
  return inQuotes(controlTargetKeys()[static_cast<std::size_t>(target.kind)].name);
}

void addNameOnce(std::vector<std::string>& names, const std::string& name) {
  if (std::find(names.begin(), names.end(), name) == names.end()) names.push_back(name);
}

class SoundChecker {
 public:
  SoundChecker(const ShowScript& script, const Show& show)
      : script_(script), show_(show), rig_(show.rig), report_(script.texts) {
    for (const Song& song : show.songs) {
      for (const Part& part : song.parts) {
        if (part.keyboard) withKeys_.set(*part.keyboard);
      }
    }
    for (std::size_t index = 0; index < rig_.keyboards.size(); ++index) {
      const Keyboard& keyboard = rig_.keyboards[index];
      if (keyboard.port.empty() || keyboard.velocities || keyboard.inverted.any()) withKeys_.set(index);
    }
  }

  std::vector<Diagnostic> check() {
    for (std::size_t song = 0; song < script_.songSpots.size(); ++song) {
      checkZones(show_.songs[song], script_.songSpots[song]);
      for (const Part& part : show_.songs[song].parts) checkPart(show_.songs[song], part);
    }
    for (std::size_t control = 0; control < rig_.controls.size(); ++control) checkControl(control);
    return report_.diagnostics();
  }

 private:
  /// Why nothing arrives from that keyboard on those channels, or "".
  std::string whyUnheard(std::optional<std::size_t> index, const ChannelSet& channels) const {
    if (!index) return {};
    const Keyboard& keyboard = rig_.keyboards[*index];
    if (keyboard.ignored) return "the rig ignores " + inQuotes(keyboard.name);
    return (keyboard.channels & channels).any() ? "" : inQuotes(keyboard.name) + " sends on another channel";
  }

  void checkPart(const Song& song, const Part& part) {
    const PatchUse& use = show_.uses[part.chain[0]];
    std::string cause = whyUnheard(part.keyboard, part.channels);
    if (!use.patch->layers.empty() && soundingKeys(show_, song, part).none()) {
      cause = "its patch has no voice for these keys, velocities and channels";
    }
    if (cause.empty()) return;
    report_.warn(script_.uses[part.chain[0]].spot, fmt::format("nothing can play {}: {}", inQuotes(use.name), cause));
  }

  /// A zone that stops short of a keyboard's end is usually meant. A gap between two is usually a slip.
  void checkZones(const Song& song, Spot spot) {
    for (const KeyboardParts& group : partsByKeyboard(rig_, song)) {
      MidiValueSet keys;
      MidiValueSet velocityGaps;
      for (std::size_t key = 0; key < keys.size(); ++key) {
        MidiValueSet velocities;
        for (const Part& part : group.parts) {
          if (part.keys[key]) velocities |= valuesBetween(part.lowVelocity, part.highVelocity);
        }
        keys[key] = velocities.any();
        if ((velocities >> 1).count() < 127) velocityGaps |= gapsIn(velocities);
      }
      if (gapsIn(keys).any()) report_.warn(spot, "no part plays " + describeRuns(gapsIn(keys), noteName) + group.where);
      if (velocityGaps.none()) continue;
      const std::string gaps = describeRuns(velocityGaps, [](int velocity) { return std::to_string(velocity); });
      report_.warn(spot, fmt::format("no part plays velocity {}{}", gaps, group.where));
    }
  }

  /// Whether the part loses the control's key or controller. A foot switch on a port of its own takes nothing away.
  bool takesFrom(const RigControl& control, const Part& part) const {
    if (control.keyboard && (part.keyboard ? part.keyboard != control.keyboard : !withKeys_[*control.keyboard]))
      return false;
    const std::optional<std::size_t> keyboard = control.keyboard ? control.keyboard : part.keyboard;
    const ChannelSet played = part.channels & (keyboard ? rig_.keyboards[*keyboard].channels : everyChannel);
    // Most keyboards send on channel 1, so a control on another leaves a part that hears them all alone.
    return played == everyChannel ? control.channels[0] : (played & control.channels).any();
  }

  void checkControl(std::size_t index) {
    const RigControl& control = rig_.controls[index];
    const bool isKey = control.sender == RigControl::Sender::key;
    const std::string sender = isKey ? noteName(control.number) : fmt::format("CC{}", control.number);
    const auto warn = [&](const std::string& message) { report_.warn(script_.controlSpots[index], message); };
    const std::string target = describeTarget(control.target);

    if (const std::string cause = whyUnheard(control.keyboard, control.channels); !cause.empty()) {
      warn(fmt::format("nothing can reach {}: {}", target, cause));
    }
    for (std::size_t other = 0; other < index; ++other) {
      if (!control.overlaps(rig_.controls[other])) continue;
      warn(fmt::format("{} is both {} and {}", sender, describeTarget(rig_.controls[other].target), target));
    }
    const std::vector<std::string> lost = isKey ? songsLosingKey(control) : lostMeanings(control);
    if (!lost.empty()) {
      warn(fmt::format("{} is {}, so it no longer {} {}", sender, target, isKey ? "plays in" : "serves as",
                       listed(lost, "or")));
    }
    if (control.target.kind == ControlTarget::Kind::param && !show_.songs.empty()) {
      if (const std::string problem = paramProblem(control.target.param); !problem.empty()) warn(problem);
    }
  }

  std::vector<std::string> songsLosingKey(const RigControl& control) const {
    std::vector<std::string> songs;
    // A piano's outermost keys are the ones that players give up for switches.
    if (control.number <= lowestPianoKey || control.number >= highestPianoKey) return songs;
    for (const Song& song : show_.songs) {
      for (const Part& part : song.parts) {
        if (takesFrom(control, part) && soundingKeys(show_, song, part)[control.number])
          addNameOnce(songs, inQuotes(song.name));
      }
    }
    return songs;
  }

  std::vector<std::string> lostMeanings(const RigControl& control) const {
    if (const std::string_view meaning = standardMeaning(control.number); !meaning.empty()) {
      return takesFrom(control, {}) ? std::vector{std::string(meaning)} : std::vector<std::string>();
    }
    std::vector<std::string> meanings;
    const auto addMeanings = [&](const Part& part) {
      if (!takesFrom(control, part)) return;
      for (const std::size_t use : part.chain) addOwnUses(control, show_.uses[use], meanings);
    };
    for (const Song& song : show_.songs) std::for_each(song.parts.begin(), song.parts.end(), addMeanings);
    addMeanings({.chain = show_.master});
    return meanings;
  }

  static void addOwnUses(const RigControl& control, const PatchUse& use, std::vector<std::string>& meanings) {
    constexpr int channelVolume = 7;
    for (const Param& param : use.patch->params) {
      if (param.controller == control.number && param.name != control.target.param) {
        addNameOnce(meanings, use.name + "." + param.name);
      }
    }
    if (control.number == channelVolume && control.target.kind == ControlTarget::Kind::volume) return;
    for (const Value& value : use.patch->graph.values()) {
      if (value.kind == Value::Kind::source && value.source == Source::controller && value.index == control.number) {
        addNameOnce(meanings, fmt::format("midi.cc{} in {}", control.number, use.name));
      }
    }
  }

  std::string paramProblem(const std::string& name) {
    std::vector<std::string> names;
    for (const PatchUse& use : show_.uses) {
      for (const Param& param : use.patch->params) {
        if (param.name == name && !std::isfinite(param.range.max - param.range.min)) {
          return fmt::format(R"({}.{} needs "min" and "max", to map the controller onto)", use.name, name);
        }
        names.push_back(param.name);
      }
    }
    std::sort(names.begin(), names.end());
    names.erase(std::unique(names.begin(), names.end()), names.end());
    if (std::binary_search(names.begin(), names.end(), name)) return {};
    return fmt::format("no patch in the show has a param {}{}", inQuotes(name), report_.suggestion(name, names));
  }

  const ShowScript& script_;
  const Show& show_;
  const Rig& rig_;
  Report report_;
  Rig::KeyboardSet withKeys_;  ///< Those that are surely played, unlike a foot switch or a fader box.
};

}  // namespace

std::vector<Diagnostic> soundCheckWarnings(const ShowScript& script, const Show& show) {
  return SoundChecker(script, show).check();
}

std::bitset<128> soundingKeys(const Show& show, const Song& song, const Part& part) {
  const int shift = show.rig.transpose + song.transpose + part.transpose;
  MidiValueSet voiced;
  for (const Layer& layer : show.uses[part.chain[0]].patch->layers) {
    const bool sharesVelocity = layer.lowVelocity <= part.highVelocity && part.lowVelocity <= layer.highVelocity;
    if (sharesVelocity && (layer.channels & part.channels).any()) voiced |= layer.keys;
  }
  return part.keys & (shift >= 0 ? voiced >> shift : voiced << -shift);
}

std::string describeUnplayedKeys(const Show& show, const Song& song) {
  std::string text;
  for (const KeyboardParts& group : partsByKeyboard(show.rig, song)) {
    MidiValueSet silent = valuesBetween(lowestPianoKey, highestPianoKey);
    for (const Part& part : group.parts) silent &= ~soundingKeys(show, song, part);
    if (silent.any()) text += (text.empty() ? "" : "; ") + describeRuns(silent, noteName) + group.where;
  }
  return text;
}

}  // namespace ringdown
