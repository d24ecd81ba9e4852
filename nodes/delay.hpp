#pragma once

#include <bit>

#include "node/node.hpp"

namespace ringdown::RINGDOWN_ISA {

/// Four weights, for the samples `whole - 1` to `whole + 2` back.
struct DelayTaps {
  std::uint32_t whole;
  float weights[4];

  /// Cubic Lagrange interpolation. Under two samples it would need the present input, so there it is linear.
  static DelayTaps at(double samples) {
    const auto whole = static_cast<std::uint32_t>(samples + 1e-9);  // A time meant as whole samples stays whole.
    const auto f = static_cast<float>(max(samples - whole, 0.0));
    if (whole < 2) return {whole, {0, 1 - f, f, 0}};
    const float outer = f * (f - 1) / 6;
    const float inner = (f + 1) * (f - 2) / 2;
    return {whole, {outer * (2 - f), inner * (f - 1), -inner * f, outer * (f + 1)}};
  }
};

/// Each voice has a ring of its own. The table holds the longest delay in samples.
template <Lanes V>
struct Delay : NodeDefaults<V> {
  static constexpr std::uint32_t margin = 3;

  std::uint32_t written[widthOf<V>];
  /// How much of the ring is this note's. Anything older reads as silence, so a new note need not clear it.
  std::uint32_t filled[widthOf<V>];

  static double samplesOf(double seconds, const Config& config) {
    return clamp(seconds * config.sampleRate, 1, config.table[0]);
  }

  static std::uint32_t sizeOf(const Frames<V>& frames) {
    return static_cast<std::uint32_t>(frames.config().memoryFloats);
  }

  /// Reads the frames as they are after `ahead` more samples than their start have been written.
  static void readBehind(const Frames<V>& frames, std::uint32_t ahead) {
    const auto& node = frames.template state<Delay>();
    const std::uint32_t mask = sizeOf(frames) - 1;
    const Reader<V> time = frames.reader(1);
    const double residual = frames.call.inputs[1]->residual;
    const Writer<V> out = frames.writer();
    const int count = frames.count();
    for (Writer<V> unused = out; frames.pass.voices < widthOf<V> && unused.at != &out.lane(count, 0);) unused.put(0);
    for (int lane = 0; lane < frames.pass.voices; ++lane) {
      const float* ring = frames.memory(lane);
      const std::uint32_t start = node.written[lane] - ahead;
      const std::uint32_t history = node.filled[lane] - ahead;
      DelayTaps taps{};
      for (int frame = 0; frame < count; ++frame) {
        if (frame == 0 || time.stride != 0)
          taps = DelayTaps::at(samplesOf(time.lane(frame, lane) + residual, frames.config()));
        const std::uint32_t at = start + frame - taps.whole;
        const float newest = taps.whole < 2 ? 0 : ring[(at + 1) & mask];
        const float sum = taps.weights[0] * newest + taps.weights[1] * ring[at & mask] +
                          taps.weights[2] * ring[(at - 1) & mask] + taps.weights[3] * ring[(at - 2) & mask];
        out.lane(frame, lane) = taps.whole <= history + frame + 1 ? sum : 0;
      }
    }
  }

  /// Silences the few samples before a note's first that interpolation can reach.
  static void open(const Frames<V>& frames) {
    const auto& node = frames.template state<Delay>();
    for (int lane = 0; lane < frames.pass.voices; ++lane) {
      if (node.filled[lane] != 0) continue;
      for (std::uint32_t back = 1; back <= margin; ++back) frames.memory(lane)[sizeOf(frames) - back] = 0;
    }
  }

  static void write(const Frames<V>& frames) {
    auto& node = frames.template state<Delay>();
    const std::uint32_t size = sizeOf(frames);
    const Reader<V> in = frames.reader(0);
    const int count = frames.count();
    for (int lane = 0; lane < frames.pass.voices; ++lane) {
      float* ring = frames.memory(lane);
      for (int frame = 0; frame < count; ++frame)
        ring[(node.written[lane] + frame) & (size - 1)] = in.lane(frame, lane);
      node.written[lane] += count;
      node.filled[lane] = node.filled[lane] + count < size ? node.filled[lane] + count : size;
    }
  }

  static void read(const Frames<V>& frames) {
    open(frames);
    readBehind(frames, 0);
  }

  static void run(const Frames<V>& frames) {
    open(frames);
    write(frames);
    readBehind(frames, frames.count());
  }

  static int reach(const Frames<V>& frames) {
    const Reader<V> time = frames.reader(1);
    double shortest = 1;
    for (int frame = 0; frame < (time.stride == 0 ? 1 : frames.count()); ++frame) {
      for (int lane = 0; lane < frames.pass.voices; ++lane) shortest = min(shortest, max(time.lane(frame, lane), 0.0));
    }
    const double whole = DelayTaps::at(samplesOf(shortest + frames.call.inputs[1]->residual, frames.config())).whole;
    return static_cast<int>(clamp(whole - 1, 1, blockFrames));
  }

  static void moveMemory(const MemoryMove& move) {
    auto& node = *reinterpret_cast<Delay*>(move.state);
    const std::uint32_t end = node.written[move.lane];
    const std::uint32_t had = node.filled[move.lane];
    const std::size_t oldRoom = move.fromConfig.memoryFloats;
    const auto room = static_cast<std::uint32_t>(move.toConfig.memoryFloats);
    const std::uint32_t kept = had < room ? had : room;
    const auto past = [&](std::uint32_t back) -> float& { return move.to[(end - back) & (room - 1)]; };
    for (std::uint32_t back = 1; back <= kept; ++back) past(back) = move.from[(end - back) & (oldRoom - 1)];
    // A longer delay will play history that starts mid-sound. Lead into it with its own fading reflection.
    const auto lead = static_cast<std::uint32_t>(had == oldRoom ? min(min(1024.0, kept / 2.0), room - kept) : 0);
    for (std::uint32_t step = 1; step <= lead; ++step) {
      const auto fade = [&](std::uint32_t length) {
        const float share = step < length ? 1 - static_cast<float>(step) / static_cast<float>(length) : 0;
        return share * share * (3 - 2 * share);
      };
      // Turned upside down at first, so that the slope carries on; for long, that would treble its size.
      const float mirrored = past(kept - step);
      past(kept + step) = (mirrored + 2 * (past(kept) - mirrored) * fade(32)) * fade(lead);
    }
    node.filled[move.lane] = kept + lead;
    for (std::uint32_t back = kept + lead + 1; back <= kept + lead + margin && back <= room; ++back) past(back) = 0;
  }
};

inline void configureDelay(NodeRequest& request) {
  constexpr double longestSeconds = 600;
  const Range time = request.inputs.at("time").range;
  const double maxSeconds = request.number("max_time", time.max <= longestSeconds ? time.max : 1);
  if (time.min > maxSeconds) {
    request.fail("time", request.has("max_time") ? "`time` is longer than `max_time`"
                                                 : "`time` is longer than the limit of 600 s");
  } else if (!request.has("max_time") && time.max > longestSeconds) {
    request.warn("time", "the longest `time` cannot be worked out, so it stops at 1 s; give `max_time`");
  }
  Setup& setup = request.setup;
  const double longest = max(1.0, maxSeconds * setup.sampleRate);
  // A constant time is part of the setup, so that editing it crossfades and does not sweep the pitch.
  setup.table = {longest, request.constant("time").value_or(-1)};
  setup.memoryFloats = std::bit_ceil(static_cast<std::size_t>(longest) + blockFrames + 4);
  setup.tailSeconds = min(maxSeconds, time.max);
}

inline std::vector<NodeType> describeDelay() {
  return {{
      .name = "delay",
      .summary = "A delay line with a fractional, movable length. It makes a loop legal.",
      .details = "Whole numbers of samples are exact. Between them it interpolates along a cubic, or a straight line "
                 "under two samples.",
      .example = R"("time": 0.0123)",
      .inputs = {audio(), control("time", 0, "The delay, at least one sample.").in("s").within(notNegative).required()},
      .settings = {{.name = "max_time",
                    .help = "The longest `time`. By default, the most that its expression can reach, or else 1 s.",
                    .unit = "s",
                    .range = {0, 600}}},
      .breaksLoops = true,
      .configure = configureDelay,
      .linearForm =
          [](const std::vector<double>& inputs, const Setup& setup) {
            const DelayTaps taps = DelayTaps::at(Delay<double>::samplesOf(inputs[1], setup.config()));
            Transfer transfer{{taps.weights, taps.weights + 4}, {1}, static_cast<int>(taps.whole) - 1};
            while (abs(transfer.b.back()) < 1e-8) transfer.b.pop_back();
            for (; abs(transfer.b.front()) < 1e-8; ++transfer.delay) transfer.b.erase(transfer.b.begin());
            return LinearForm::section(transfer);
          },
  }};
}

}  // namespace ringdown::RINGDOWN_ISA
