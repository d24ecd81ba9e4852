// Between the top level and the voices.
#pragma once

#include "node/whole_block.hpp"
#include "runtime/kernels/peak_meter.hpp"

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

inline void copySignal(const Call& call, const Pass& pass) {
  const Signal& from = *call.inputs[0];
  if (!from.moving) return spread(call, pass);
  __builtin_memcpy(FrameSpan<double>{call, pass}.writer().at, from.data, sizeof(float) * pass.end);
}

inline Reader<Floats> readerOf(const Signal& signal) { return {signal.data, signal.moving ? laneCount : 0}; }

inline float peakOf(const Signal& signal, int frames) {
  PeakMeter meter;
  if (signal.moving && frames == blockFrames) {
    for (int frame = 0; frame < blockFrames; frame += laneCount) meter.add(load<Floats>(signal.data + frame));
  } else {
    const int count = signal.moving ? frames : 1;
    for (int frame = 0; frame < count; frame += laneCount)
      meter.add(select(fromSigned(laneNumbers()) < count - frame, load<Floats>(signal.data + frame), 0));
  }
  return static_cast<float>(largestLane(meter.peaks()));
}

/// `vectorAt(channel, frame)` gives the sound of all the voices, for laneCount frames.
void addChannels(const Mixdown& job, auto vectorAt) {
#pragma GCC unroll 1
  for (int frame = 0; frame < job.frames; frame += laneCount) {
    Floats sound = 0;
#pragma GCC unroll 1
    for (int channel = 0; channel < 2; ++channel) {
      if (channel == 0 || job.channels[1] != job.channels[0]) sound = vectorAt(channel, frame);
      float* to = job.sums[channel] + frame;
      if (frame + laneCount <= job.frames) {
        storeUnaligned(to, loadUnaligned<Floats>(to) + sound);
      } else {
        for (int i = 0; i < job.frames - frame; ++i) to[i] += sound.lanes[i];
      }
    }
  }
}

[[gnu::flatten]] inline void mixGroup(const Mixdown& job) {
  const auto fades = loadUnaligned<Floats>(job.fades);
  const auto gains = loadUnaligned<Floats>(job.gains);
  PeakMeter meter;
  for (int channel = job.channels[1] == job.channels[0] ? 1 : 0; channel < 2; ++channel) {
    Reader<Floats> in = readerOf(*job.channels[channel]);
#pragma GCC unroll 8
    for (int frame = job.frames; frame > 0; --frame) meter.add(in.next());
  }
  storeUnaligned(job.peaks, meter.peaks());
  const native::Bits kept = selectBits(gains > 0 && meter.peaks() <= job.limit, ~native::Bits{}, native::Bits{});
  const bool anyFades = any(fades > 0);
  addChannels(job, [&](int channel, int first) {
    Reader<Floats> in = readerOf(*job.channels[channel]);
    in.at += first * in.stride;
    Floats faded[laneCount];
    if (anyFades) {
#pragma GCC unroll 1
      for (int i = 0; i < laneCount; ++i) faded[i] = in.next() * max(gains - fades * (first + i + 1), 0);
      in = {reinterpret_cast<const float*>(faded), laneCount};
    }
    Floats rows[laneCount];
    for (Floats& row : rows) row = floatsOf(bitsOf(in.next()) & kept);
    return sumEachRow(rows);
  });
}

[[gnu::flatten]] inline void mixSolo(const Mixdown& job) {
  float peak = peakOf(*job.channels[0], job.frames);
  if (job.channels[1] != job.channels[0])
    peak = static_cast<float>(max(peak, double{peakOf(*job.channels[1], job.frames)}));
  job.peaks[0] = peak;
  if (peak > job.limit) return;
  addChannels(job, [&](int channel, int first) {
    const Floats gain = max(job.gains[0] - (fromSigned(laneNumbers()) + (first + 1)) * job.fades[0], 0);
    return readerOf(*job.channels[channel])[first / laneCount] * gain;
  });
}

}  // namespace ringdown::RINGDOWN_ISA
