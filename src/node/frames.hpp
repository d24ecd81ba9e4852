// A kernel's view of the frames that it is to compute.
#pragma once

#include "dsp/lanes.hpp"
#include "node/kernel.hpp"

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
struct Frames {
  const Call& call;
  const Pass& pass;

  int count() const { return pass.end - pass.begin; }
  const Config& config() const { return call.config; }
  bool uses(int output) const { return (call.usedOutputs >> output & 1) != 0; }
  bool moves(int input) const { return call.inputs[input]->moving; }

  /// Of inputs `first` up to but not including `last`.
  bool anyMoves(int first, int last) const {
    bool found = false;
    for (int input = first; input < last; ++input) found |= moves(input);
    return found;
  }

  Reader<V> reader(int input) const {
    const Signal& signal = *call.inputs[input];
    const std::ptrdiff_t stride = signal.moving ? widthOf<V> : 0;
    return {signal.data + pass.begin * stride, stride};
  }

  /// An input that does not move.
  V steady(int input) const { return load<V>(call.inputs[input]->data); }
  Precise<V> precise(int input) const { return widen(steady(input)) + call.inputs[input]->residual; }

  Writer<V> writer(int output = 0) const {
    Signal& signal = *call.outputs[output];
    signal.moving = true;
    signal.residual = 0;
    return {signal.data + static_cast<std::ptrdiff_t>(pass.begin) * widthOf<V>};
  }

  /// Gives an output one value for all frames, which lets everything after it take its steady path.
  void hold(V value, int output = 0) const {
    if (call.inLoop) {
      Writer<V> out = writer(output);
      for (int frame = count(); frame > 0; --frame) out.put(value);
      return;
    }
    Signal& signal = *call.outputs[output];
    signal.moving = false;
    signal.residual = 0;
    store(signal.data, Floats(value));
  }

  template <class T>
  T& state() const {
    return *reinterpret_cast<T*>(pass.state + call.stateOffset);
  }

  template <class T>
  T& cache() const {
    return *reinterpret_cast<T*>(pass.cache + call.cacheOffset);
  }

  /// The delay memory of the voice in a lane.
  float* memory(int lane) const {
    return call.memory + static_cast<std::size_t>(pass.slots[lane]) * call.config.memoryFloats;
  }
};

/// The setup's table at the precision of the lanes.
template <Lanes V>
const Scalar<V>* tableOf(const Config& config) {
  if constexpr (isSingle<V>) {
    return config.table;
  } else {
    return config.floatTable;
  }
}

/// Remembers the steady inputs that something was derived from.
template <Lanes V, int Count>
struct SeenInputs {
  V values[Count];
  bool valid;

  /// Whether they differ from last time.
  bool update(const Frames<V>& frames, int first) {
    if (valid && frames.call.constantControls) return false;
    MaskOf<V> same = values[0] == frames.steady(first);
    for (int i = 1; i < Count; ++i) same = same && values[i] == frames.steady(first + i);
    if (valid && all(same)) return false;
    for (int i = 0; i < Count; ++i) values[i] = frames.steady(first + i);
    valid = true;
    return true;
  }
};

}  // namespace ringdown::RINGDOWN_ISA
