// A kernel's view of the frames that it is to compute.
#pragma once

#include "node/kernel.hpp"
#include "node/shape.hpp"

namespace ringdown::RINGDOWN_ISA {

/// Reads a signal frame by frame, whether or not it moves.
template <Lanes V>
struct Reader {
  const float* at;
  std::ptrdiff_t stride;

  V next() {
    const V value = load<V>(at);
    at += stride;
    return value;
  }
  V operator[](int frame) const { return load<V>(at + frame * stride); }
  float lane(int frame, int index) const { return at[frame * stride + index]; }
};

template <Lanes V>
struct Writer {
  float* at;

  void put(V value) {
    store(at, value);
    at += widthOf<V>;
  }
  float& lane(int frame, int index) const { return at[frame * widthOf<V> + index]; }
};

template <Lanes V>
struct Port {
  Signal* signal;

  bool moves() const { return signal->moving; }
  /// The value of an input that does not move.
  V steady() const { return load<V>(signal->data); }
  Precise<V> precise() const { return widen(steady()) + signal->residual; }
  bool restsAt(V value) const { return !moves() && all(steady() == value); }
  /// Whether a trigger that was at `last` might rise in these frames.
  bool mayRise(V last) const { return moves() || any(rises(last, steady())); }
};

/// For running a single signal through a kernel for voices that has no state, with a vector of frames as each frame.
inline Pass framesAcrossLanes(const Pass& pass) {
  return {.state = pass.state, .cache = pass.cache, .end = (pass.end + laneCount - 1) / laneCount};
}

/// What nodes and expressions have in common.
template <Lanes V>
struct FrameSpan {
  const Call& call;
  const Pass& pass;

  int count() const { return pass.end - pass.begin; }
  bool isWholeBlock() const { return count() == blockFrames; }
  Rate rate() const { return call.setup.rate; }

  Reader<V> reader(Port<V> input) const {
    const std::ptrdiff_t stride = input.moves() ? widthOf<V> : 0;
    return {input.signal->data + pass.begin * stride, stride};
  }

  Writer<V> writer() const { return writer({call.outputs[0]}); }
  Writer<V> writer(Port<V> output) const {
    output.signal->moving = true;
    output.signal->residual = 0;
    return {output.signal->data + static_cast<std::ptrdiff_t>(pass.begin) * widthOf<V>};
  }

  /// For a node that writes one voice at a time. It silences the lanes that have none.
  Writer<V> laneWriter(Port<V> output) const {
    Writer<V> all = writer(output);
    for (int frame = pass.voices < widthOf<V> ? count() : 0; frame > 0; --frame) all.put(0);
    return writer(output);
  }

  /// Gives an output one value for all frames, which lets everything after it take its steady path.
  void hold(V value) const { hold(value, {call.outputs[0]}); }
  void hold(V value, Port<V> output) const {
    if (call.inLoop) {
      Writer<V> out = writer(output);
      for (int frame = count(); frame > 0; --frame) out.put(value);
      return;
    }
    output.signal->moving = false;
    output.signal->residual = 0;
    store(output.signal->data, Floats(value));
  }

  template <class T>
  T& state() const {
    return *reinterpret_cast<T*>(pass.state + call.stateOffset);
  }

  template <class T>
  T& cache() const {
    return *reinterpret_cast<T*>(pass.cache + call.cacheOffset);
  }

  /// For an envelope: these lanes' voices must not end yet, even if they are silent.
  void keepVoiceAlive(MaskOf<V> lanes) const {
    if (!call.letsVoiceEnd) store(pass.busy, select(lanes, V(1), load<V>(pass.busy)));
  }

  std::uint32_t memoryFloats() const { return static_cast<std::uint32_t>(call.setup.memoryFloats); }

  /// The delay memory of the voice in a lane.
  float* memory(int lane) const {
    return call.memory + static_cast<std::size_t>(pass.slots[lane]) * call.setup.memoryFloats;
  }
};

/// Adds the node's ports by name, and its Config.
template <class Node>
struct Frames : FrameSpan<LanesOf<Node>> {
  using V = LanesOf<Node>;

  const InputsOf<Node, Port<V>>& in = *reinterpret_cast<const InputsOf<Node, Port<V>>*>(this->call.inputs);
  const OutputsOf<Node, Port<V>>& out = *reinterpret_cast<const OutputsOf<Node, Port<V>>*>(this->call.outputs);

  const auto& config() const { return configIn<Node>(this->call.setup.config); }

  /// An entry of the node's live lists, which are counted one after the other.
  Port<V> listed(int index) const { return {this->call.inputs[inputCount<Node> + index]}; }

  /// Whether anything reads this field of `out`.
  bool isRead(const Port<V>& output) const {
    return (this->call.usedOutputs >> (&output.signal - this->call.outputs) & 1) != 0;
  }

  bool controlsMove() const {
    bool found = false;
    forEachControl([&](int index) { found |= this->call.inputs[index]->moving; });
    return found;
  }

  /// Every input at one frame, within its range. T is V or Precise<V>.
  template <class T = V>
  InputsOf<Node, T> at(int frame) const {
    return gather<InputsOf<Node, T>, inputCount<Node>>([&](auto i) {
      return arriving<T, i>(this->reader({this->call.inputs[i]})[frame], this->call.inputs[i]->residual);
    });
  }

  /// The same, for those that do not move.
  template <class T = V>
  InputsOf<Node, T> steady() const {
    return gather<InputsOf<Node, T>, inputCount<Node>>(
        [&](auto i) { return arriving<T, i>(load<V>(this->call.inputs[i]->data), this->call.inputs[i]->residual); });
  }

  /// The same, for one voice.
  InputsOf<Node, float> inLane(int lane, int frame) const {
    return gather<InputsOf<Node, float>, inputCount<Node>>([&](auto i) {
      return static_cast<float>(withinRange<i, double>(this->reader({this->call.inputs[i]}).lane(frame, lane)));
    });
  }

  /// A sample as the node gets it: in double precision with what a constant lost to rounding, and clamped.
  template <class T, int Index>
  static T arriving(V sample, double residual) {
    if constexpr (std::is_same_v<T, Precise<V>> && isControl<Node, Index>) {
      return withinRange<Index>(widen(sample) + residual);
    } else if constexpr (std::is_same_v<T, V>) {
      return withinRange<Index>(sample);
    } else {
      return withinRange<Index>(widen(sample));
    }
  }

  template <int Index, class T>
  static T withinRange(T value) {
    constexpr Range range = inputShapes<Node>[Index].range;
    if constexpr (range.min > -unbounded) value = max(value, T(range.min));
    if constexpr (range.max < unbounded) value = min(value, T(range.max));
    return value;
  }

  template <int Index = 0, class Action>
  static void forEachControl(Action action) {
    if constexpr (Index < inputCount<Node>) {
      if constexpr (isControl<Node, Index>) action(Index);
      forEachControl<Index + 1>(action);
    }
  }
};

/// Remembers the steady controls that something was derived from.
template <class Node>
struct SeenControls {
  using V = LanesOf<Node>;

  V values[inputCount<Node>];
  bool valid;

  /// Whether they differ from last time.
  bool update(const Call& call) {
    if (valid && call.constantControls) return false;
    MaskOf<V> differs{};
    Frames<Node>::forEachControl([&](int i) { differs = differs || values[i] != load<V>(call.inputs[i]->data); });
    if (valid && !any(differs)) return false;
    Frames<Node>::forEachControl([&](int i) { values[i] = load<V>(call.inputs[i]->data); });
    return valid = true;
  }
};

}  // namespace ringdown::RINGDOWN_ISA
