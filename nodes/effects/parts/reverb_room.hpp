// One voice's reverberation: all-pass diffusers into a feedback delay network with a Hadamard matrix. It works on rows
// of frames no longer than its shortest line, so the diffusers and the matrix run on whole vectors of time. The tank's
// filters run with its lines across the lanes.
#pragma once

#include "node/whole_block.hpp"
#include "nodes/effects/parts/reverb_layout.hpp"

namespace ringdown::RINGDOWN_ISA {

struct FrameRow {
  static constexpr int count = blockVectors<double>;

  Floats vectors[count];

  static FrameRow at(const float* from) {
    FrameRow row;
    for (std::ptrdiff_t i = 0; i < count; ++i) row.vectors[i] = loadUnaligned<Floats>(from + i * laneCount);
    return row;
  }
  void storeAt(float* to) const {
    for (std::ptrdiff_t i = 0; i < count; ++i) storeUnaligned(to + i * laneCount, vectors[i]);
  }
  float& operator[](int frame) { return reinterpret_cast<float*>(vectors)[frame]; }
};

/// It lies at the start of the voice's delay memory, ahead of the lines. Each line ends in a first-order all-pass,
/// which adds its fraction of a sample: w[n] = x[n] - c w[n-1], y[n] = c w[n] + w[n-1].
struct ReverbRoom {
  using Layout = ReverbLayout;
  static constexpr int inputLines = Layout::lineCount - Layout::tankLines;

  std::int32_t positions[Layout::lineCount];
  float allPasses[Layout::lineCount];
  float shelves[Layout::tankLines];
  float air[2];  ///< Each side's input low-pass.
  TankGains gains;
  float decaySeconds, damping;  ///< What the gains came from.
  // The layout's coefficients, as vectors need them.
  float tankAllPasses[Layout::tankLines];
  PolePowers inputPoles[inputLines], airPole;

  struct Stretch {
    const Layout& layout;
    float* memory;
    int frames;
    int age;  ///< Frames since the room was emptied. A line that is longer still holds an earlier note's sound.
  };

  [[gnu::noinline]] void empty(const Layout& layout) {
    *this = {};
    for (int line = 0; line < Layout::tankLines; ++line) tankAllPasses[line] = layout.lines[line].allPass;
    for (int i = 0; i < inputLines; ++i) inputPoles[i] = PolePowers::of(-layout.lines[Layout::tankLines + i].allPass);
    airPole = PolePowers::of(1 - 2 * layout.shelfShare);
  }

  void follow(float newDecaySeconds, float newDamping, const Layout& layout) {
    gains = TankGains::of(decaySeconds = newDecaySeconds, damping = newDamping, layout);
  }

  /// Where a block of the line can be read in one piece, and then written.
  float* open(int line, const Stretch& stretch) const {
    float* ring = stretch.memory + stretch.layout.lines[line].start;
    const int length = stretch.layout.lines[line].length;
    if (stretch.age < length) FrameRow{}.storeAt(ring + positions[line]);
    if (positions[line] + blockFrames > length) FrameRow::at(ring).storeAt(ring + length);
    return ring + positions[line];
  }

  void write(int line, float* head, const FrameRow& row, const Stretch& stretch) {
    const auto put = [&](float* to) {
      if (stretch.frames == blockFrames) return row.storeAt(to);
      __builtin_memcpy(to, &row, sizeof(float) * stretch.frames);
    };
    put(head);
    const int length = stretch.layout.lines[line].length;
    if ((positions[line] += stretch.frames) < length) return;
    positions[line] -= length;
    put(head - length);
  }

  /// Through (now + late / z) / (1 - pole / z).
  static void filter(FrameRow& row, const PolePowers& pole, float now, float late, float& state, int frames) {
    FrameRow states;
    Floats last = state;
    for (int i = 0; i < FrameRow::count; ++i) {
      const Floats w = states.vectors[i] = pole.step(row.vectors[i], last);
      row.vectors[i] = now * w + late * oneFrameLate<double>(last, w);
      last = w;
    }
    state = states[frames - 1];
  }

  void diffuse(int side, const Stretch& stretch, float* const* heads, FrameRow& sound) {
    const int first = Layout::predelays[side];
#pragma GCC unroll 1
    for (int line = first; line <= first + Layout::diffusers; ++line) {
      FrameRow delayed = FrameRow::at(heads[line]);
      filter(delayed, inputPoles[line - Layout::tankLines], stretch.layout.lines[line].allPass, 1, allPasses[line],
             stretch.frames);
      FrameRow fed = sound;
      if (line == first) {
        const float share = stretch.layout.shelfShare;
        filter(sound = delayed, airPole, share, share, air[side], stretch.frames);
      } else {
        for (int i = 0; i < FrameRow::count; ++i) {
          fed.vectors[i] += delayed.vectors[i] * Layout::diffusion;
          sound.vectors[i] = delayed.vectors[i] - fed.vectors[i] * Layout::diffusion;
        }
      }
      write(line, heads[line], fed, stretch);
    }
  }

  /// Reads laneCount lines of the tank through their all-passes and shelves.
  void readTank(int first, const Stretch& stretch, float* const* heads, FrameRow* rows) {
    Floats waves[blockFrames];
#pragma GCC unroll 1
    for (int frame = 0; frame < blockFrames; frame += laneCount) {
      Floats tile[laneCount];
      for (int i = 0; i < laneCount; ++i) tile[i] = loadUnaligned<Floats>(heads[first + i] + frame);
      transpose(tile);
      for (int i = 0; i < laneCount; ++i) waves[frame + i] = tile[i];
    }

    // A shelf is a trapezoidal low-pass, plus its share of the rest.
    const float share = stretch.layout.shelfShare;
    const auto treble = loadUnaligned<Floats>(gains.trebleShare + first);
    const Floats direct = treble + (1 - treble) * share;
    const Floats stored = (1 - treble) * (2 * share * (1 - share));
    const auto coefficient = loadUnaligned<Floats>(tankAllPasses + first);
    auto allPass = loadUnaligned<Floats>(allPasses + first);
    auto shelf = loadUnaligned<Floats>(shelves + first);
#pragma GCC unroll 4
    for (int frame = 0; frame < stretch.frames; ++frame) {
      const Floats w = waves[frame] - coefficient * allPass;
      const Floats delayed = coefficient * w + allPass;
      waves[frame] = direct * delayed + stored * shelf;
      allPass = w;
      shelf = (1 - 2 * share) * shelf + delayed;
    }
    storeUnaligned(allPasses + first, allPass);
    storeUnaligned(shelves + first, shelf);

#pragma GCC unroll 1
    for (int vector = 0; vector < FrameRow::count; ++vector) {
      Floats tile[laneCount];
      for (int i = 0; i < laneCount; ++i) tile[i] = waves[vector * laneCount + i];
      transpose(tile);
      for (int i = 0; i < laneCount; ++i) rows[first + i].vectors[vector] = tile[i];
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

  /// Mixes their reverberation into the left and right rows.
  [[gnu::noinline, gnu::flatten]] void reverberate(const Layout& layout, int frames, int age, const FrameRow& mix,
                                                   FrameRow* sides) {
    const Stretch stretch{layout, reinterpret_cast<float*>(this), frames, age};
    float* heads[Layout::lineCount];
#pragma GCC unroll 1
    for (int line = 0; line < Layout::lineCount; ++line) heads[line] = open(line, stretch);
    FrameRow rows[Layout::tankLines];
#pragma GCC unroll 1
    for (int first = 0; first < Layout::tankLines; first += laneCount) readTank(first, stretch, heads, rows);
    FrameRow diffused[] = {sides[0], sides[1]};
#pragma GCC unroll 1
    for (int side = 0; side < 2; ++side) diffuse(side, stretch, heads, diffused[side]);
#pragma GCC unroll 1
    for (int i = 0; i < FrameRow::count; ++i) {
      Floats waves[Layout::tankLines];
      for (int line = 0; line < Layout::tankLines; ++line) waves[line] = rows[line].vectors[i];
      hadamard(waves);
      const Floats in[] = {diffused[0].vectors[i] * gains.input, diffused[1].vectors[i] * gains.input};
      for (int line = 0; line < Layout::tankLines; ++line) {
        const bool inverts = (Layout::inputSigns >> line & 1) != 0;
        rows[line].vectors[i] = (inverts ? waves[line] - in[line % 2] : waves[line] + in[line % 2]) * gains.bass[line];
      }
      const Floats wet = clamp(mix.vectors[i], 0, 1);
      sides[0].vectors[i] = (1 - wet) * sides[0].vectors[i] + wet * waves[Layout::leftRow];
      sides[1].vectors[i] = (1 - wet) * sides[1].vectors[i] + wet * waves[Layout::rightRow];
    }
#pragma GCC unroll 1
    for (int line = 0; line < Layout::tankLines; ++line) {
      write(line, heads[line], rows[line], stretch);
      // There are more lines than the processor's own prefetching follows.
      __builtin_prefetch(heads[line] + 3 * blockFrames / 2);
      __builtin_prefetch(heads[line] + 2 * blockFrames);
    }
  }
};

static_assert(sizeof(ReverbRoom) <= ReverbLayout::headerFloats * sizeof(float));

}  // namespace ringdown::RINGDOWN_ISA
