// A checked patch at one sample rate: all that the engine needs to play it.
#pragma once

#include <algorithm>
#include <bitset>
#include <filesystem>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "graph/graph.hpp"
#include "midi/message.hpp"
#include "midi/tuning.hpp"

namespace ringdown {

/// A performer's knob.
struct Param {
  enum class Curve { linear, log };

  std::string name;
  std::string description;
  std::string unit;
  double value = 0;
  Range range;  ///< Unbounded where the patch gives no `min` or `max`.
  Curve curve = Curve::linear;
  double smoothSeconds = 0.01;
  double step = 0;
  int controller = -1;
  bool picksUp = false;  ///< Soft takeover: its controller moves it only after reaching its value.

  /// Within the range and on a step. These three are safe on the audio thread.
  double constrained(double wanted) const noexcept;
  /// Between a value and a knob position from 0 to 1, along the curve. They need a bounded range.
  double valueAt(double position) const noexcept;
  double positionOf(double wanted) const noexcept;

  bool operator==(const Param&) const = default;
};

/// One entry of `voice`.
struct Layer {
  enum class Mode { poly, mono, legato };
  /// Which of the held keys a mono or legato voice plays.
  enum class Priority { last, low, high };
  /// What starts its notes. All but `keys` read top-level values that do not depend on the voices, from `firstReadout`
  /// on.
  enum class Driver { keys, sequence, arp };
  enum SequenceReadout { gateReadout, keyReadout, velocityReadout };
  enum ArpReadout { everyReadout, octavesReadout, lengthReadout, latchReadout, onReadout };
  enum class ArpOrder { up, down, upDown, played, random };

  std::string name;  ///< Empty, or what follows "voices." to read it alone.
  Driver driver = Driver::keys;
  std::size_t firstReadout = 0;  ///< In Graph::readouts.
  ArpOrder arpOrder = ArpOrder::up;
  int polyphony = 32;
  Mode mode = Mode::poly;
  Priority priority = Priority::last;
  double glideSeconds = 0;
  int glideParam = -1;  ///< The index of the param that gives the glide's seconds instead, or -1.
  double bendDown = 2;  ///< Semitones.
  double bendUp = 2;
  double mpeBendRange = 48;  ///< Semitones on MPE member channels.
  bool mpe = false;
  double transpose = 0;  ///< Whole keys, and any fraction as a detuning in semitones.
  std::bitset<128> keys = ~std::bitset<128>();
  int lowVelocity = 1;
  int highVelocity = 127;
  ChannelSet channels = everyChannel;
  /// Whether note.pressure is forced to 0 at note-off, because it could otherwise keep a voice sounding for ever.
  bool dropsPressure = false;

  bool plays(int key, int velocity) const noexcept {
    return keys[static_cast<std::size_t>(key)] && velocity >= lowVelocity && velocity <= highVelocity;
  }
  bool glides() const noexcept { return glideSeconds > 0 || glideParam >= 0; }
  int nearestKeyTo(int key) const noexcept;

  /// Room for the polyphony and for stolen voices while they fade. Each slot has its own delay memory.
  int voiceSlots() const {
    return mode != Mode::poly ? 4 : polyphony + (polyphony < 4 ? 4 : polyphony > 32 ? 32 : polyphony);
  }

  bool operator==(const Layer&) const = default;
};

/// A node as the patch wrote it, with `series`, `parallel` and modules still whole: for drawing and for naming signals.
struct WrittenNode {
  std::string name;  ///< As Node::name.
  std::string type;
  int layer = topLevel;
  std::map<std::string, std::string> cables;  ///< Each given input and its expression.
  std::vector<std::string> reads;             ///< The sibling or top-level blocks, params and built-ins in them.
  ValueId in = -1;                            ///< What feeds its `in`, if it has one.
  ValueId out = -1;                           ///< What its bare name means.
  std::map<std::string, ValueId> ports;
  std::vector<WrittenNode> children;  ///< With a `count`, every copy's: "stack.saw[0]", "stack.saw[1]".
  std::size_t count = 0;              ///< Of a repeated list of nodes or modes, else 0.
  std::string index;
  bool isPair = false;  ///< It was given `[left, right]`, and its children "NAME.left" and "NAME.right" are the sides.
};

struct Description;

struct Patch {
  std::string name;  ///< Its `name`, or else its file's stem.
  std::string description;
  std::string factoryName;     ///< Empty for a user's file.
  std::filesystem::path path;  ///< Empty for a factory patch.

  double sampleRate = 0;
  std::optional<double> tempoBpm;
  std::vector<Param> params;  ///< Sorted by name.
  std::vector<Layer> layers;
  Tuning tuning = Tuning::equalTempered();
  Graph graph;
  std::optional<std::size_t> probeReadout;  ///< In graph.readouts: a probe's left side, and then its right.
  std::size_t memoryBytes = 0;              ///< Of its delay lines and its nodes' state, in every voice.
  /// Each layer and the top level also has one of type "out", which `reads` what is heard. A layer that the keys do not
  /// play directly has one of type "sequence" or "arp", whose cables are top-level expressions.
  std::vector<WrittenNode> blocks;
  std::shared_ptr<const Description> source;  ///< What withSampleRate() starts from.

  std::optional<std::size_t> findParam(const std::string& paramName) const;
  std::vector<Range> paramRanges() const;
  bool readsInput() const;
};

/// In items that are sorted by their `name`.
template <typename Items>
std::optional<std::size_t> indexByName(const Items& items, std::string_view name) {
  const auto found = std::lower_bound(items.begin(), items.end(), name,
                                      [](const auto& item, std::string_view wanted) { return item.name < wanted; });
  if (found == items.end() || found->name != name) return {};
  return static_cast<std::size_t>(found - items.begin());
}

}  // namespace ringdown
