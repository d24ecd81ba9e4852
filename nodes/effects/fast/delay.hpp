#pragma once

#include "node/whole_block.hpp"
#include "nodes/effects/delay.hpp"

namespace ringdown::RINGDOWN_ISA {

/// One voice's ring, read for a whole block with its frames across the lanes.
struct DelayRow {
  SampleRing ring;
  std::uint32_t start;    ///< Where the block's first frame is written.
  std::uint32_t history;  ///< How much before that is this note's.
  double longestSamples;

  /// The delay is `first` samples at the first frame, and `last` at the last. `seconds` has it at each. Returns false
  /// near the ends of the line, or when the delay moves by about a sample or more.
  [[gnu::noinline, gnu::flatten]] bool read(double first, double last, Reader<Floats> seconds, Rate rate, Floats* out,
                                            std::ptrdiff_t stride) const {
    const double least = min(first, last) + 1e-9;
    if (!(least >= 2 && least <= longestSamples + 1e-6 && least + 3 < history)) return false;
    const auto whole = static_cast<std::uint32_t>(least);
    float spare[blockFrames + 4];
    const float* window = ring.window(start - whole - 3, spare);
    const Floats firstSeconds = seconds.stride == 0 ? seconds[0] : Floats(seconds.lane(0, 0));
    const Floats furthest = min(2, longestSamples - whole + 1e-4);
    const Floats firstFraction = max(first - whole, 0.0);
#pragma GCC unroll 1
    for (int frame = 0; frame < blockFrames; frame += laneCount, out += stride) {
      const Floats beyond = (seconds.next() - firstSeconds) * rate.hz + firstFraction;
      if (!all(beyond > -1e-4 && beyond < furthest)) return false;
      const Mask further = beyond >= 1;
      const Floats f = select(further, beyond - 1, beyond);
      const Floats outer = f * (f - 1) * (1.0 / 6);
      const Floats inner = (f + 1) * (f - 2) * 0.5;
      const auto tap = [&](int back) {
        const float* at = window + frame + 4 - back;
        return select(further, loadUnaligned<Floats>(at - 1), loadUnaligned<Floats>(at));
      };
      *out = outer * ((2 - f) * tap(0) + (f + 1) * tap(3)) + inner * ((f - 1) * tap(1) - f * tap(2));
    }
    return true;
  }
};

/// Whole blocks go into and out of each voice's ring as vectors. A line that holds only silence is not read.
template <Lanes V>
struct FastPath<Delay<V>> {
  using Node = Delay<V>;
  static constexpr int tiles = blockFrames / laneCount;

  static void process(const Frames<Node>& frames) {
    frames.template state<Node>().silenceMargin(frames);
    write(frames);
    readBehind(frames, frames.count());
  }

  static void read(const Frames<Node>& frames) {
    frames.template state<Node>().silenceMargin(frames);
    readBehind(frames, 0);
  }

  [[gnu::noinline, gnu::flatten]] static void write(const Frames<Node>& frames) {
    Node& node = frames.template state<Node>();
    const bool isSilent = frames.in.in.restsAt(0) && !frames.call.onlyReadsMemory;
    node.silentFrames = isSilent ? node.silentFrames + frames.count() : V(0);
    if (!frames.isWholeBlock() || frames.call.onlyReadsMemory) return node.write(frames);
    const auto* in = reinterpret_cast<const Floats*>(frames.in.in.signal->data);
    const bool moves = frames.in.in.moves();
    Floats rows[widthOf<V>];
    for (int lane = 0; !moves && lane < frames.pass.voices; ++lane) rows[lane] = in->lanes[lane];
#pragma GCC unroll 1
    for (int tile = 0; tile < tiles; ++tile, in += widthOf<V>) {
      if (moves) transposeVoices<V>(in, rows);
      for (int lane = 0; lane < frames.pass.voices; ++lane)
        SampleRing{frames.memory(lane), frames.memoryFloats()}.put(node.written[lane] + tile * laneCount, rows[lane]);
    }
    node.advance(frames);
  }

  [[gnu::noinline, gnu::flatten]] static void readBehind(const Frames<Node>& frames, std::uint32_t ahead) {
    const Node& node = frames.template state<Node>();
    const Port<V> time = frames.in.time;
    if (!time.moves() && ahead > 0) {
      const V reached = clamp(time.steady() * frames.rate().hz, 1, frames.config().longestSamples) * 1.001;
      if (all(node.silentFrames > reached + (blockFrames + Node::margin))) return frames.hold(0);
    }
    if (!frames.isWholeBlock() || (time.moves() && !isSingle<V>) || !readBlock(node, frames, ahead))
      node.readBehind(frames, ahead);
  }

  static bool readBlock(const Node& node, const Frames<Node>& frames, std::uint32_t ahead) {
    const Reader<V> time = frames.reader(frames.in.time);
    auto* out = reinterpret_cast<Floats*>(frames.laneWriter(frames.out).at);
    for (int lane = 0; lane < frames.pass.voices; ++lane) {
      const auto samplesAt = [&](int frame) {
        return (double{time.lane(frame, lane)} + frames.in.time.signal->residual) * frames.rate().hz;
      };
      const DelayRow row{{frames.memory(lane), frames.memoryFloats()},
                         node.written[lane] - ahead,
                         node.filled[lane] - ahead,
                         frames.config().longestSamples};
      if (!row.read(samplesAt(0), samplesAt(blockFrames - 1), vectorsOf(frames.in.time), frames.rate(), out + lane,
                    widthOf<V>))
        return false;
    }
    for (int tile = 0; !isSingle<V> && tile < tiles; ++tile, out += laneCount) transposeVoices<V>(out, out);
    return true;
  }

  static int reach(const Frames<Node>& frames) {
    constexpr double enough = blockFrames + Node::margin;
    if (!frames.isWholeBlock() || frames.config().longestSamples < enough) return Node::reach(frames);
    Reader<Floats> time = vectorsOf(frames.in.time);
    Mask isShort{};
    for (int i = time.stride == 0 ? 1 : blockVectors<V>; i > 0; --i)
      isShort = isShort || !(time.next() > enough * frames.rate().period);
    return any(isShort) ? Node::reach(frames) : blockFrames;
  }
};

}  // namespace ringdown::RINGDOWN_ISA
