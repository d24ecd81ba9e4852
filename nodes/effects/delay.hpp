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

/// Each voice has a ring buffer of its own.
template <Lanes V>
struct Delay {
  static constexpr About about{
      .name = "delay",
      .summary = "A delay line with a fractional, movable length. It makes a loop legal.",
      .details =
          "Whole numbers of samples are exact. Between them it interpolates along a cubic, or a straight line "
          "under two samples.",
      .example = R"("time": 0.0123)",
  };
  template <class T>
  struct Inputs {
    T in = audio();
    T time = duration("time", 0, "The delay, at least one sample.").required();
  };
  static constexpr double limitSeconds = 600;
  struct Settings {
    Number maxTime{"max_time",
                   "The longest `time`. By default, the most that its expression can reach, or else 1 s.",
                   {0, limitSeconds},
                   "s"};
  };
  struct Config {
    double longestSamples;
    std::optional<double> constantSeconds;  ///< Kept here so that editing it crossfades and does not sweep the pitch.
    bool operator==(const Config&) const = default;
  };
  /// How far interpolation reaches behind the sample that it reads.
  static constexpr std::uint32_t margin = 3;

  PerLane<V> written;
  PerLane<V> filled;  ///< How much of the ring is this note's. The rest reads as silence, so it needs no clearing.
  V silentFrames;     ///< For how long the input has been a steady zero. Only the fast path counts them.

  static DelayTaps tapsAt(double seconds, Rate rate, const Config& config) {
    return DelayTaps::at(clamp(seconds * rate.hz, 1, config.longestSamples));
  }

  void process(const Frames<Delay>& frames) {
    silenceMargin(frames);
    write(frames);
    readBehind(frames, frames.count());
  }

  void read(const Frames<Delay>& frames) const {
    silenceMargin(frames);
    readBehind(frames, 0);
  }

  void write(const Frames<Delay>& frames) {
    const std::uint32_t size = frames.memoryFloats();
    const Reader<V> in = frames.reader(frames.in.in);
    const int stored = frames.call.onlyReadsMemory ? 0 : frames.count();
    for (int lane = 0; lane < frames.pass.voices; ++lane) {
      float* ring = frames.memory(lane);
      for (int frame = 0; frame < stored; ++frame) ring[(written[lane] + frame) & (size - 1)] = in.lane(frame, lane);
    }
    advance(frames);
  }

  void advance(const Frames<Delay>& frames) {
    const std::uint32_t size = frames.memoryFloats();
    const int count = frames.count();
    for (int lane = 0; lane < frames.pass.voices; ++lane) {
      written[lane] += count;
      filled[lane] = filled[lane] + count < size ? filled[lane] + count : size;
    }
  }

  /// `ahead` of these frames have been written already.
  void readBehind(const Frames<Delay>& frames, std::uint32_t ahead) const {
    const std::uint32_t mask = frames.memoryFloats() - 1;
    const Reader<V> time = frames.reader(frames.in.time);
    const double residual = frames.in.time.signal->residual;
    const Writer<V> out = frames.laneWriter(frames.out);
    const int count = frames.count();
    for (int lane = 0; lane < frames.pass.voices; ++lane) {
      const float* ring = frames.memory(lane);
      const std::uint32_t start = written[lane] - ahead;
      const std::uint32_t history = filled[lane] - ahead;
      DelayTaps taps{};
      for (int frame = 0; frame < count; ++frame) {
        if (frame == 0 || time.stride != 0)
          taps = tapsAt(time.lane(frame, lane) + residual, frames.rate(), frames.config());
        const std::uint32_t at = start + frame - taps.whole;
        const float newest = taps.whole < 2 ? 0 : ring[(at + 1) & mask];
        const float sum = taps.weights[0] * newest + taps.weights[1] * ring[at & mask] +
                          taps.weights[2] * ring[(at - 1) & mask] + taps.weights[3] * ring[(at - 2) & mask];
        out.lane(frame, lane) = taps.whole <= history + frame + 1 ? sum : 0;
      }
    }
  }

  /// Clears the samples just before a note's first.
  void silenceMargin(const Frames<Delay>& frames) const {
    for (int lane = 0; lane < frames.pass.voices; ++lane) {
      if (filled[lane] != 0) continue;
      for (std::uint32_t back = 1; back <= margin; ++back) frames.memory(lane)[frames.memoryFloats() - back] = 0;
    }
  }

  static int reach(const Frames<Delay>& frames) {
    const Reader<V> time = frames.reader(frames.in.time);
    double shortest = 1;
    for (int frame = 0; frame < (time.stride == 0 ? 1 : frames.count()); ++frame) {
      for (int lane = 0; lane < frames.pass.voices; ++lane) shortest = min(shortest, max(time.lane(frame, lane), 0.0));
    }
    const double whole = tapsAt(shortest + frames.in.time.signal->residual, frames.rate(), frames.config()).whole;
    return static_cast<int>(clamp(whole - 1, 1, blockFrames));
  }

  void moveMemory(const MemoryMove& move) {
    const std::uint32_t end = written[move.lane];
    const std::uint32_t had = filled[move.lane];
    const std::size_t oldRoom = move.fromSetup.memoryFloats;
    const auto room = static_cast<std::uint32_t>(move.toSetup.memoryFloats);
    const std::uint32_t kept = had < room ? had : room;
    const auto past = [&](std::uint32_t back) -> float& { return move.to[(end - back) & (room - 1)]; };
    // In stretches that wrap around neither ring.
    const auto smaller = static_cast<std::uint32_t>(oldRoom < room ? oldRoom : room);
    for (std::uint32_t back = kept; back > 0;) {
      const std::uint32_t toWrap = smaller - ((end - back) & (smaller - 1));
      const std::uint32_t length = toWrap < back ? toWrap : back;
      __builtin_memcpy(&past(back), &move.from[(end - back) & (oldRoom - 1)], length * sizeof(float));
      back -= length;
    }
    // A longer delay will play history that starts mid-sound. Lead into it with its own fading reflection.
    const auto lead = static_cast<std::uint32_t>(had == oldRoom ? min(min(1024.0, kept / 2.0), room - kept) : 0);
    for (std::uint32_t step = 1; step <= lead; ++step) {
      const auto fade = [&](std::uint32_t length) {
        return smoothstep(step < length ? 1 - static_cast<float>(step) / static_cast<float>(length) : 0);
      };
      // An odd reflection keeps the slope, but can treble the level, so it soon gives way to an even one.
      const float mirrored = past(kept - step);
      past(kept + step) = (mirrored + 2 * (past(kept) - mirrored) * fade(32)) * fade(lead);
    }
    filled[move.lane] = kept + lead;
    for (std::uint32_t back = kept + lead + 1; back <= kept + lead + margin && back <= room; ++back) past(back) = 0;
  }

  static LinearForm linearForm(const Inputs<double>& x, Rate rate, const Config& config) {
    const DelayTaps taps = tapsAt(x.time, rate, config);
    Transfer transfer{{taps.weights, taps.weights + 4}, {1}, static_cast<int>(taps.whole) - 1};
    while (abs(transfer.b.back()) < 1e-8) transfer.b.pop_back();
    for (; abs(transfer.b.front()) < 1e-8; ++transfer.delay) transfer.b.erase(transfer.b.begin());
    return LinearForm::section(transfer);
  }

  static Config configure(NodeRequest& request, const Inputs<Cable>& x, const Settings& settings) {
    const Range time = x.time.range;
    const double maxSeconds = settings.maxTime.valueOr(time.max <= limitSeconds ? time.max : 1);
    if (time.min > maxSeconds) {
      request.fail(x.time, settings.maxTime.given ? "`time` is longer than `max_time`"
                                                  : "`time` is longer than the limit of 600 s");
    } else if (!settings.maxTime.given && time.max > limitSeconds) {
      request.warn(x.time, "the longest `time` cannot be worked out, so it stops at 1 s; give `max_time`");
    }
    const double longest = max(1.0, maxSeconds * request.setup.sampleRate);
    request.setup.memoryFloats = std::bit_ceil(static_cast<std::size_t>(longest) + blockFrames + margin + 1);
    request.setup.canShareMemory = time.min * request.setup.sampleRate > 2 * blockFrames + margin;
    request.setup.tailSeconds = min(maxSeconds, time.max);
    return {longest, x.time.constant()};
  }
};

}  // namespace ringdown::RINGDOWN_ISA
