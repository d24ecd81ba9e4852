// For fast paths that take a whole block as a run of Floats. In voices each of those is one frame of every voice. For a
// single signal each is laneCount frames in a row, and a recursion along them is a prefix scan.
#pragma once

#include "dsp/maths.hpp"
#include "dsp/shuffles.hpp"
#include "node/frames.hpp"

namespace ringdown::RINGDOWN_ISA {

template <Lanes V>
inline constexpr int blockVectors = blockFrames* widthOf<V> / laneCount;

template <Lanes V>
Reader<Floats> vectorsOf(Port<V> input) {
  return {input.signal->data, input.moves() ? laneCount : 0};
}

template <Lanes V>
Writer<Floats> vectorWriter(const FrameSpan<V>& frames, Port<V> output) {
  return {frames.writer(output).at};
}

/// Every input of one vector, within its range, as the node's form for voices takes them.
template <template <class> class Node, Lanes V>
InputsOf<Node<Floats>, Floats> inputVectors(const Frames<Node<V>>& frames, int index) {
  return gather<InputsOf<Node<Floats>, Floats>, inputCount<Node<V>>>(
      [&](auto i) { return Frames<Node<V>>::template withinRange<i>(vectorsOf<V>({frames.call.inputs[i]})[index]); });
}

template <Lanes V>
Mask unusedLanes(const FrameSpan<V>& frames) {
  return fromSigned(laneNumbers()) >= (isSingle<V> ? laneCount : frames.pass.voices);
}

/// The least and the most of a signal over the block.
template <Lanes V>
struct BlockRange {
  Floats least, most;

  explicit BlockRange(Reader<Floats> signal) : least(signal[0]), most(least) {
#pragma GCC unroll 2
    for (int i = 0; i < blockVectors<V>; ++i) {
      least = min(signal[0], least);
      most = max(signal.next(), most);
    }
    if constexpr (isSingle<V>) {
      least = -largestLane(-least);
      most = largestLane(most);
    }
  }
};

/// A signal one frame late, from its last vector and this one.
template <Lanes V>
Floats oneFrameLate(Floats last, Floats now) {
  if constexpr (isSingle<V>) return native::shuffle<[](int i) { return laneCount - 1 + i; }>(last.lanes, now.lanes);
  return last;
}

template <Lanes V>
V lastFrameOf(Floats x) {
  if constexpr (isSingle<V>) {
    return x.lanes[laneCount - 1];
  } else {
    return x;
  }
}

/// y[n] = x[n] + p y[n-1] along the lanes. Its layout is the same for every width of vector.
struct alignas(vectorBytes) PolePowers {
  float powers[maxLanes];  ///< From p^1.
  float stages[4][maxLanes];

  [[gnu::noinline]] static PolePowers of(double p) {
    PolePowers pole;
    double power = 1;
    for (float& each : pole.powers) each = static_cast<float>(power *= p);
    for (int stage = 0; stage < 4; ++stage) {
      for (int lane = 0; lane < maxLanes; ++lane)
        pole.stages[stage][lane] = (lane >> stage & 1) != 0 ? pole.powers[lane % (1 << stage)] : 0;
    }
    return pole;
  }

  /// `last` is the result for the vector before.
  template <int Stage = 0>
  Floats step(Floats x, Floats last) const {
    if constexpr (1 << Stage == laneCount) {
      return load<Floats>(powers) * lastLaneInAll(last) + x;
    } else {
      return step<Stage + 1>(load<Floats>(stages[Stage]) * fromLowerHalf<1 << Stage>(x, x) + x, last);
    }
  }
};

/// The same in voices.
struct VoicePoles {
  Floats pole;

  static VoicePoles of(Floats p) { return {p}; }
  Floats step(Floats x, Floats last) const { return pole * last + x; }
};

/// y[n] = y[n-1] + share (x[n] - y[n-1]), for a share from 0 to 1. It works on the change since the block began, which
/// floats hold well however slow the pole is.
template <Lanes V>
class BlockLowpass {
 public:
  using Pole = std::conditional_t<isSingle<V>, PolePowers, VoicePoles>;
  struct Coefficients {
    Floats share;
    Pole pole;

    static Coefficients of(V share) { return {share, Pole::of(1 - share)}; }
  };

  BlockLowpass(const Coefficients& c, V start) : c_(c), start_(start) {}

  /// Returns y[n].
  Floats follow(Floats x) { return start_ + (change_ = c_.pole.step(c_.share * (x - start_), change_)); }

  /// Returns x[n] - y[n-1].
  Floats gapTo(Floats x) {
    const Floats last = change_;
    follow(x);
    return (x - start_) - oneFrameLate<V>(last, change_);
  }

  V change() const { return lastFrameOf<V>(change_); }

 private:
  std::conditional_t<isSingle<V>, const Coefficients&, Coefficients> c_;
  Floats start_;
  Floats change_ = 0;
};

/// Turns laneCount frames of each voice into one vector for each frame, or back.
template <Lanes V>
[[gnu::noinline, gnu::flatten]] void transposeVoices(const Floats* from, Floats* to) {
  Floats rows[widthOf<V>];
  for (int row = 0; row < widthOf<V>; ++row) rows[row] = from[row];
  if constexpr (!isSingle<V>) transpose(rows);
  for (int row = 0; row < widthOf<V>; ++row) to[row] = rows[row];
}

/// A voice's delay memory, whose length is a power of two, taken a vector of frames at a time.
struct SampleRing {
  float* samples;
  std::uint32_t size;

  /// `Count` samples in a row: in the ring, or copied to `spare` where they wrap.
  template <int Count>
  const float* window(std::uint32_t from, float (&spare)[Count]) const {
    from &= size - 1;
    if (__builtin_expect(from + Count <= size, 1)) return samples + from;
#pragma GCC unroll 1
    for (int i = 0; i < Count; ++i) spare[i] = samples[(from + i) & (size - 1)];
    return spare;
  }

  void put(std::uint32_t from, const Floats& frames) const {
    from &= size - 1;
    if (__builtin_expect(from + laneCount <= size, 1)) return storeUnaligned(samples + from, frames);
#pragma GCC unroll 1
    for (int i = 0; i < laneCount; ++i) samples[(from + i) & (size - 1)] = frames.lanes[i];
  }
};

}  // namespace ringdown::RINGDOWN_ISA
