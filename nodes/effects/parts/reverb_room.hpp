// One voice's reverberation: all-pass diffusers into a feedback delay network with a Hadamard matrix. It works on rows
// of frames no longer than its shortest line, so the matrix runs on whole vectors of time.
#pragma once

#include "dsp/maths.hpp"
#include "node/kernel.hpp"
#include "nodes/effects/parts/reverb_layout.hpp"

namespace ringdown::RINGDOWN_ISA {

struct alignas(Floats) FrameRow {
  float at[blockFrames];
};

/// It lies at the start of the voice's delay memory, ahead of the lines.
struct ReverbRoom {
  using Layout = ReverbLayout;

  std::int32_t positions[Layout::lineCount];
  float allPasses[Layout::lineCount];
  float shelves[Layout::tankLines];
  float air[2];  ///< Each side's input low-pass.
  TankGains gains;
  float decaySeconds, damping;  ///< What the gains came from.

  struct Stretch {
    const Layout& layout;
    float* memory;
    int frames;
    int age;  ///< Frames since the room was emptied. A line that is longer still holds an earlier note's sound.
  };

  void follow(float newDecaySeconds, float newDamping, const Layout& layout) {
    gains = TankGains::of(decaySeconds = newDecaySeconds, damping = newDamping, layout);
  }

  static void copy(float* to, const float* from, int count) {
    if (count == blockFrames) {
      __builtin_memcpy(to, from, sizeof(FrameRow));
    } else if (count > 0) {
      __builtin_memcpy(to, from, sizeof(float) * count);
    }
  }

  /// A trapezoidal one-pole.
  static float lowpass(float sample, float& state, float share) {
    const float step = (sample - state) * share;
    const float low = state + step;
    state = low + step;
    return low;
  }

  /// How many of the frames come before the line wraps.
  int firstRun(int line, const Stretch& stretch) const {
    const int room = stretch.layout.lines[line].length - positions[line];
    return room < stretch.frames ? room : stretch.frames;
  }

  void read(int line, const Stretch& stretch, FrameRow& row) const {
    const float* ring = stretch.memory + stretch.layout.lines[line].start;
    const int run = firstRun(line, stretch);
    row = {};
    if (stretch.age >= stretch.layout.lines[line].length) copy(row.at, ring + positions[line], run);
    copy(row.at + run, ring, stretch.frames - run);
  }

  void write(int line, const Stretch& stretch, const FrameRow& row) {
    float* ring = stretch.memory + stretch.layout.lines[line].start;
    const int run = firstRun(line, stretch);
    copy(ring + positions[line], row.at, run);
    copy(ring, row.at + run, stretch.frames - run);
    positions[line] += stretch.frames;
    if (const int length = stretch.layout.lines[line].length; positions[line] >= length) positions[line] -= length;
  }

  /// Reads lines and adds their fractions of a sample, several together so that each hides the others' latency.
  /// Each sample then passes through `finish`.
  template <int Count, class Finish>
  void readLines(int first, const Stretch& stretch, FrameRow* __restrict rows, Finish finish) {
    float state[Count];
    float coefficient[Count];
    for (int i = 0; i < Count; ++i) {
      read(first + i, stretch, rows[i]);
      state[i] = allPasses[first + i];
      coefficient[i] = stretch.layout.lines[first + i].allPass;
    }
    for (int frame = 0; frame < stretch.frames; ++frame) {
#pragma GCC unroll 8
      for (int i = 0; i < Count; ++i) {
        const float out = coefficient[i] * rows[i].at[frame] + state[i];
        state[i] = rows[i].at[frame] - coefficient[i] * out;
        rows[i].at[frame] = finish(i, out);
      }
    }
    for (int i = 0; i < Count; ++i) allPasses[first + i] = state[i];
  }

  void diffuse(int side, const Stretch& stretch, FrameRow& sound) {
    const int first = Layout::predelays[side];
    FrameRow rows[1 + Layout::diffusers];
    const float share = stretch.layout.shelfShare;
    float state = air[side];
    readLines<1 + Layout::diffusers>(
        first, stretch, rows, [&](int i, float sample) { return i == 0 ? lowpass(sample, state, share) : sample; });
    air[side] = state;
    write(first, stretch, sound);
    for (int frame = 0; frame < stretch.frames; frame += laneCount) {
      Floats wave = load<Floats>(rows[0].at + frame);
      for (int i = 1; i <= Layout::diffusers; ++i) {
        const Floats delayed = load<Floats>(rows[i].at + frame);
        const Floats fed = wave + delayed * Layout::diffusion;
        store(rows[i].at + frame, fed);
        wave = delayed - fed * Layout::diffusion;
      }
      store(sound.at + frame, wave);
    }
    for (int i = 1; i <= Layout::diffusers; ++i) write(first + i, stretch, rows[i]);
  }

  void readTank(const Stretch& stretch, FrameRow* rows) {
    constexpr int together = 4;
    const float share = stretch.layout.shelfShare;
    for (int first = 0; first < Layout::tankLines; first += together) {
      float state[together];
      for (int i = 0; i < together; ++i) state[i] = shelves[first + i];
      readLines<together>(first, stretch, rows + first, [&](int i, float sample) {
        const float low = lowpass(sample, state[i], share);
        return low + gains.trebleShare[first + i] * (sample - low);
      });
      for (int i = 0; i < together; ++i) shelves[first + i] = state[i];
    }
  }

  static void hadamard(Floats* waves) {
#pragma GCC unroll 4
    for (int span = 1; span < Layout::tankLines; span *= 2) {
#pragma GCC unroll 16
      for (int line = 0; line < Layout::tankLines; ++line) {
        if ((line & span) != 0) continue;
        const Floats other = waves[line + span];
        waves[line + span] = waves[line] - other;
        waves[line] += other;
      }
    }
  }

  /// Replaces the left and right rows with their reverberation.
  [[gnu::noinline, gnu::flatten]] void reverberate(const Stretch& stretch, FrameRow* sides) {
    for (int side = 0; side < 2; ++side) diffuse(side, stretch, sides[side]);
    FrameRow rows[Layout::tankLines];
    readTank(stretch, rows);
    for (int frame = 0; frame < stretch.frames; frame += laneCount) {
      Floats waves[Layout::tankLines];
      for (int line = 0; line < Layout::tankLines; ++line) waves[line] = load<Floats>(rows[line].at + frame);
      hadamard(waves);
      for (int line = 0; line < Layout::tankLines; ++line) {
        const Floats in = load<Floats>(sides[line % 2].at + frame) * gains.input;
        const Floats fed = (Layout::inputSigns >> line & 1) != 0 ? waves[line] - in : waves[line] + in;
        store(rows[line].at + frame, fed * gains.bass[line]);
      }
      store(sides[0].at + frame, waves[Layout::leftRow]);
      store(sides[1].at + frame, waves[Layout::rightRow]);
    }
    for (int line = 0; line < Layout::tankLines; ++line) write(line, stretch, rows[line]);
  }
};

static_assert(sizeof(ReverbRoom) <= ReverbLayout::headerFloats * sizeof(float));

}  // namespace ringdown::RINGDOWN_ISA
