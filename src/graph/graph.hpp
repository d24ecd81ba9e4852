// A patch with modules inlined and names resolved: nodes, and the expressions that join them.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <unordered_map>
#include <vector>

#include "base/diagnostic.hpp"
#include "node/math_op.hpp"
#include "node/node_type.hpp"

namespace ringdown {

using ValueId = int;
using NodeId = int;

/// The `layer` of what runs once. What runs per note has the index of its entry in `voice`.
inline constexpr int topLevel = -1;

enum class Source : std::uint8_t {
  param,     ///< Index: which. Always top-level.
  input,     ///< Index: 0 left, 1 right. Always top-level.
  voices,    ///< Index: 0 left, 1 right; or busIndex() for one layer alone. Always top-level.
  heldKeys,  ///< Index: which word of keysPerWord bits, the lowest key first. Always top-level.
  tempoBpm,  ///< This and the next two are always top-level.
  tempoBeat,
  tempoRunning,
  noteFreq,
  noteKey,
  noteVelocity,
  noteGate,
  noteDown,
  noteDamper,
  noteTrigger,
  noteAge,
  noteRandom,
  noteReleaseVelocity,
  notePressure,
  noteTimbre,
  noteStrikeVelocity,  ///< note.velocity without the short ramp that it has when a mono voice is struck again.
  controller,          ///< Index: the CC number. In a layer, of the voice's channel.
  bend,
  pressure,
  // The rest appear only in the graphs that the engine runs.
  noteKeyFreq,    ///< The key's tuned frequency, before bend and glide.
  noteBend,       ///< Semitones.
  notePitch,      ///< The key's tuned pitch in semitones.
  noteGlideFrom,  ///< The pitch at which the voice starts.
  noteGlideTime,
  blend,  ///< Rises from 0 to 1 while an edit is faded in.
};

/// A float holds this many bits exactly.
inline constexpr int keysPerWord = 24;
inline constexpr int heldKeyWords = 6;

constexpr int busIndex(int layer, int side) { return 2 + 2 * layer + side; }
constexpr int layerOfBus(int index) { return index / 2 - 1; }
/// Whether that index of Source::voices carries the layer's sound. Its side is `index % 2`.
constexpr bool busCarries(int index, int layer) { return index < 2 || index == busIndex(layer, index % 2); }

/// Beats a minute.
inline constexpr Range tempoRange{20, 400};
inline constexpr double defaultTempoBpm = 120;

struct Value {
  enum class Kind : std::uint8_t { constant, source, math, port };

  Kind kind = Kind::constant;
  Source source{};
  MathOp op{};
  int layer = topLevel;
  int index = 0;  ///< Of a source, or which output of `node`.
  NodeId node = -1;
  std::array<ValueId, 3> operands{-1, -1, -1};  ///< Always lower than the value's own id.
  double number = 0;

  bool operator==(const Value&) const = default;
};

struct Node {
  /// Unique in its layer, and stable across edits: "osc", "chorus.lfo", "tone.lowpass", "tone.lowpass#2".
  std::string name;
  const NodeType* type = nullptr;
  int layer = topLevel;
  std::vector<ValueId> inputs;  ///< One for each of the type's, and then any that its lists read.
  Setup setup;
  Place place;
  bool holdsVoice = true;    ///< Whether, as an envelope that is not done, it keeps its voice from ending.
  NodeId memoryWriter = -1;  ///< While an edit fades in: its successor, whose delay memory it may just read.
};

using StereoValue = std::array<ValueId, 2>;

/// Asking twice for the same value gives the same id, and constants fold in double precision as they are made.
class Graph {
 public:
  std::vector<Node> nodes;
  std::vector<StereoValue> layerOutputs;
  StereoValue output{};
  /// Values that the engine reads besides the outputs: those that play a layer, and a probe.
  std::vector<ValueId> readouts;

  ValueId constant(double number);
  ValueId source(Source source, int layer = topLevel, int index = 0);
  /// The node must be in `nodes` with its layer set; its inputs may follow later, which is how loops are made.
  ValueId port(NodeId node, int index = 0);
  ValueId math(MathOp op, ValueId a, ValueId b = -1, ValueId c = -1);
  ValueId mean(ValueId a, ValueId b);

  const std::vector<Value>& values() const { return values_; }
  const Value& operator[](ValueId id) const { return values_[static_cast<std::size_t>(id)]; }
  std::optional<double> constantOf(ValueId id) const;

 private:
  struct Hash {
    std::size_t operator()(const Value& value) const;
  };

  ValueId intern(const Value& value);
  std::optional<ValueId> simplified(MathOp op, ValueId a, ValueId b, ValueId c);

  std::vector<Value> values_;
  std::unordered_map<Value, ValueId, Hash> ids_;
};

}  // namespace ringdown
