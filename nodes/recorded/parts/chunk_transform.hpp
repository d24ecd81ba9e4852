// The pieces of a transform that can be spread over time. For convolver.cpp, not for kernels.
//
// Modulo x^n - w^2, butterflies split a polynomial into its remainders modulo x^(n/2) - w and x^(n/2) + w. Split down
// to single terms, those are its spectrum, in an order that does not matter to a product.
#pragma once

#include <algorithm>
#include <cmath>
#include <utility>

#include "dsp/maths.hpp"

namespace ringdown::chunked {

using baseline::Floats;
using baseline::laneCount;
using Bins = baseline::Complex<Floats>;

inline constexpr int chunkTerms = 64;
inline constexpr int chunkVectors = chunkTerms / laneCount;

/// Complex terms of a polynomial.
struct Chunk {
  Bins at[chunkVectors];
};

inline void split(Bins& low, Bins& high, const Bins& root) {
  const Bins kept = low;
  const Bins turned = high * root;
  low = kept + turned;
  high = {kept.re - turned.re, kept.im - turned.im};
}

/// Undoes that, but for a factor of 2.
inline void merge(Bins& low, Bins& high, const Bins& root) {
  const Bins gap{low.re - high.re, low.im - high.im};
  low = low + high;
  high = {gap.re * root.re + gap.im * root.im, gap.im * root.re - gap.re * root.im};
}

inline void split(Chunk& low, Chunk& high, Bins root) {
  for (int i = 0; i < chunkVectors; ++i) split(low.at[i], high.at[i], root);
}

inline void merge(Chunk& low, Chunk& high, Bins root) {
  for (int i = 0; i < chunkVectors; ++i) merge(low.at[i], high.at[i], root);
}

/// Takes one chunk, a remainder modulo x^64 - e^(2 pi i turns), down to single terms and back.
class LeafTransform {
 public:
  explicit LeafTransform(double turns) {
    double moduli[chunkVectors][laneCount];  // In turns, for the remainder that each term belongs to.
    for (auto& vector : moduli) std::fill_n(vector, laneCount, turns);
    for (int pass = 0; pass < passCount; ++pass) {
      for (int i = 0; pass == firstPassAcrossLanes && i < chunkVectors; ++i) {
        for (int lane = 0; lane < i % laneCount; ++lane)
          std::swap(moduli[i][lane], moduli[i - i % laneCount + lane][i % laneCount]);
      }
      const int gap = passes[pass].gap;
      for (int i = 0; i < chunkVectors; ++i) {
        Bins& root = roots_[passes[pass].firstRoot + i / (2 * gap)];
        for (int lane = 0; lane < laneCount; ++lane) {
          double& modulus = moduli[i][lane];
          if (i % (2 * gap) == 0) {
            root.re.lanes[lane] = static_cast<float>(std::cos(pi * modulus));
            root.im.lanes[lane] = static_cast<float>(std::sin(pi * modulus));
          }
          modulus = modulus / 2 + ((i & gap) != 0 ? 0.5 : 0);
        }
      }
    }
  }

  void forward(Chunk& chunk) const {
    for (int pass = 0; pass < passCount; ++pass) {
      if (pass == firstPassAcrossLanes) transpose(chunk);
      eachPair<split>(chunk, passes[pass]);
    }
  }

  /// Undoes that, but for a factor of 64.
  void inverse(Chunk& chunk) const {
    for (int pass = passCount - 1; pass >= 0; --pass) {
      eachPair<merge>(chunk, passes[pass]);
      if (pass == firstPassAcrossLanes) transpose(chunk);
    }
  }

 private:
  struct ButterflyPass {
    int gap;  ///< In vectors.
    int firstRoot;
  };
  static_assert(laneCount == 4);
  static constexpr int passCount = 6;
  static constexpr ButterflyPass passes[passCount] = {{8, 0}, {4, 1}, {2, 3}, {1, 7}, {2, 15}, {1, 19}};
  /// By then each vector is a remainder. Transposed, four of them are split side by side.
  static constexpr int firstPassAcrossLanes = 4;

  template <void (*Butterfly)(Bins&, Bins&, const Bins&)>
  void eachPair(Chunk& chunk, ButterflyPass pass) const {
    const Bins* root = roots_ + pass.firstRoot;
    for (Bins* low = chunk.at; low != chunk.at + chunkVectors; low += 2 * pass.gap, ++root) {
      for (int i = 0; i < pass.gap; ++i) Butterfly(low[i], low[i + pass.gap], *root);
    }
  }

  static void transpose(Floats& a, Floats& b, Floats& c, Floats& d) {
    const auto interleave = [](Floats& x, Floats& y) {
      using baseline::native::shuffle;
      const Floats first = shuffle<[](int n) { return n / 2 + n % 2 * laneCount; }>(x.lanes, y.lanes);
      y = shuffle<[](int n) { return (n + laneCount) / 2 + n % 2 * laneCount; }>(x.lanes, y.lanes);
      x = first;
    };
    interleave(a, c);
    interleave(b, d);
    interleave(a, b);
    interleave(c, d);
  }

  static void transpose(Chunk& chunk) {
    for (Bins* z = chunk.at; z != chunk.at + chunkVectors; z += laneCount) {
      transpose(z[0].re, z[1].re, z[2].re, z[3].re);
      transpose(z[0].im, z[1].im, z[2].im, z[3].im);
    }
  }

  Bins roots_[passes[passCount - 1].firstRoot + chunkVectors / 2];
};

}  // namespace ringdown::chunked
