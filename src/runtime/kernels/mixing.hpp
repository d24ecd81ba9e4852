// Between the top level and the voices.
#pragma once

#include "node/frames.hpp"

namespace ringdown::RINGDOWN_ISA {

inline void spread(const Call& call, const Pass& pass) {
  const FrameSpan<Floats> frames{call, pass};
  const Signal& from = *call.inputs[0];
  if (!from.moving) {
    frames.hold(from.data[0]);
    call.outputs[0]->residual = from.residual;
    return;
  }
  Writer<Floats> out = frames.writer();
  for (int frame = 0; frame < pass.end; ++frame) out.put(from.data[frame]);
}

/// Compares sizes by their bits, where NaN ranks above everything and so cannot slip past.
struct PeakMeter {
  native::Ints bits{};

  void add(Floats x) {
    const auto size = reinterpret_cast<native::Ints>(abs(x).lanes);
    bits = size > bits ? size : bits;
  }
  Floats peaks() const { return min(Floats(reinterpret_cast<native::Floats>(bits)), __builtin_inf()); }
};

inline Reader<Floats> readerOf(const Signal& signal) { return {signal.data, signal.moving ? laneCount : 0}; }

inline void mixGroup(const Mixdown& job) {
  const auto fades = loadUnaligned<Floats>(job.fades);
  const auto gains = loadUnaligned<Floats>(job.gains);
  PeakMeter meter;
  for (int channel = 0; job.screens && channel < job.channelCount; ++channel) {
    Reader<Floats> in = readerOf(*job.channels[channel]);
    for (int frame = job.frames; frame > 0; --frame) meter.add(in.next());
  }
  const Floats limits = select(gains > 0 && meter.peaks() <= job.limit, job.limit, -1);
  const auto addChannels = [&](auto faded) {
    for (int channel = 0; channel < job.channelCount; ++channel) {
      Reader<Floats> in = readerOf(*job.channels[channel]);
      auto* sums = reinterpret_cast<Floats*>(job.sums[channel]);
      const bool first = job.first;
      Floats gain = gains;
      for (int frame = 0, count = job.frames; frame < count; ++frame) {
        const Floats x = in.next();
        meter.add(x);
        sums[frame] = plusWhere(abs(x) <= limits, first ? Floats(0) : sums[frame], faded(x, gain));
      }
    }
  };
  if (any(fades > 0)) {
    addChannels([&](Floats x, Floats& gain) { return x * max(gain -= fades, 0); });
  } else {
    addChannels([](Floats x, Floats& /*gain*/) { return x; });
  }
  const Floats peaks = meter.peaks();
  __builtin_memcpy(job.peaks, &peaks, sizeof peaks);
}

inline void sumLanes(const float* sums, float* to, int frames) {
  const auto* rows = reinterpret_cast<const Floats*>(sums);
  for (int frame = 0; frame < frames; frame += laneCount) store(to + frame, sumEachRow(rows + frame));
}

inline float peakOf(const Signal& signal, int frames) {
  const int count = signal.moving ? frames : 1;
  Floats index;
  for (int lane = 0; lane < laneCount; ++lane) index.lanes[lane] = static_cast<float>(lane);
  PeakMeter meter;
  for (int frame = 0; frame < count; frame += laneCount)
    meter.add(select(index < count - frame, load<Floats>(signal.data + frame), 0));
  return static_cast<float>(largestLane(meter.peaks()));
}

}  // namespace ringdown::RINGDOWN_ISA
