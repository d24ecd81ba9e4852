// One voice of a `fitted` node. Its modes lie across the lanes, so that those which have died away cost nothing.
#pragma once

#include "dsp/resonator.hpp"
#include "dsp/shuffles.hpp"
#include "nodes/physical/parts/fitted_keys.hpp"

namespace ringdown::RINGDOWN_ISA {

/// Complex one-poles that ring freely. Past `count`, the states are zero up to a whole pair of rows.
struct FreeModes {
  static constexpr int together = 2 * laneCount;
  /// The widest `together` of any instruction set, since a voice can move between them.
  static constexpr int padding = 2 * maxLanes;

  alignas(vectorBytes) StruckModes::Column re;
  StruckModes::Column im, poleRe, poleIm;
  std::uint8_t origins[mostNoteModes];  ///< Which of its note's modes each one is.
  int count;

  Complex<Floats> stateAt(int mode) const { return {load<Floats>(re + mode), load<Floats>(im + mode)}; }
  Complex<Floats> poleAt(int mode) const { return {load<Floats>(poleRe + mode), load<Floats>(poleIm + mode)}; }

  /// Adds two rows to the sums. The states leap four frames at a time, and the frames between need only a real part.
  void ringPair(int first, Floats* __restrict sums, int frames) {
    ComplexOnePole<Floats> rings[2];
    Complex<Floats> powers[2][4];
    for (int row = 0; row < 2; ++row) {
      rings[row].y = stateAt(first + row * laneCount);
      const Complex<Floats> pole = powers[row][0] = poleAt(first + row * laneCount);
      const Complex<Floats> square = powers[row][1] = pole * pole;
      powers[row][2] = square * pole;
      powers[row][3] = square * square;
    }
    int frame = 0;
    for (; frame + 4 <= frames; frame += 4) {
      sums[frame] += rings[0].y.re + rings[1].y.re;
#pragma GCC unroll 3
      for (int ahead = 0; ahead < 3; ++ahead) {
        sums[frame + ahead + 1] = sums[frame + ahead + 1] + powers[0][ahead].re * rings[0].y.re -
                                  powers[0][ahead].im * rings[0].y.im + powers[1][ahead].re * rings[1].y.re -
                                  powers[1][ahead].im * rings[1].y.im;
      }
      rings[0].step(powers[0][3]);
      rings[1].step(powers[1][3]);
    }
    for (; frame < frames; ++frame) {
      sums[frame] += rings[0].y.re + rings[1].y.re;
      rings[0].step(powers[0][0]);
      rings[1].step(powers[1][0]);
    }
    for (int row = 0; row < 2; ++row) {
      store(re + first + row * laneCount, rings[row].y.re);
      store(im + first + row * laneCount, rings[row].y.im);
    }
  }

  /// Fills a whole block of `out`, of which `frames` count.
  [[gnu::noinline, gnu::flatten]] void ring(Floats* out, int frames) {
    Floats sums[blockFrames];
#pragma GCC unroll 32
    for (Floats& sum : sums) sum = 0;
    for (int first = 0; first < count; first += together) ringPair(first, sums, frames);
    for (int frame = 0; frame < blockFrames; frame += laneCount) out[frame / laneCount] = sumEachRow(sums + frame);
  }

  int countAbove(float level) const {
    Floats loud = 0;
    for (int mode = 0; mode < count; mode += laneCount) {
      const Complex<Floats> y = stateAt(mode);
      loud += select(y.re * y.re + y.im * y.im > level * level, 1, 0);
    }
    float sum = 0;
    for (int lane = 0; lane < laneCount; ++lane) sum += loud.lanes[lane];
    return static_cast<int>(sum);
  }
};

class FittedVoice {
 public:
  struct Controls {
    float freq, damping, damper;
  };

  void clear() { modes_.count = former_.count = 0; }
  bool isRinging() const { return modes_.count > 0; }

  [[gnu::noinline]] void strike(const FittedKeys& keys, const KeyStrike& strike, Rate rate) {
    if (former_.count > 0) endAttack();
    const int formerNote = struck_.note;
    if (isRinging()) former_ = modes_;
    keys.strike(strike, struck_);
    keepsFormer_ = former_.count > 0 && struck_.note == formerNote;
    silence_ = static_cast<float>(1e-4 * struck_.amplitude);
    modes_.count = struck_.count;
    for (int mode = 0; mode < mostNoteModes; ++mode) {
      const bool isUsed = mode < struck_.count;
      modes_.re[mode] = isUsed ? struck_.gainRe[mode] : 0;
      modes_.im[mode] = isUsed ? struck_.gainIm[mode] : 0;
      modes_.origins[mode] = static_cast<std::uint8_t>(mode);
      if (!isUsed) struck_.ratio[mode] = struck_.fixedHz[mode] = struck_.damping[mode] = 0;
    }
    fade_ = 0;
    framesToPrune_ = 0;
    fadePerFrame_ = static_cast<float>(1 / max(struck_.attackSeconds * rate.hz, 1.0));
    isTuned_ = false;
  }

  /// The next frames, into a block of floats.
  [[gnu::noinline]] void ring(const Controls& controls, Rate rate, Floats* block, int frames) {
    if (!isTuned_ || controls.freq != tuned_.freq || controls.damping != tuned_.damping ||
        controls.damper != tuned_.damper) {
      tune(controls, rate);
    }
    modes_.ring(block, frames);
    if (fade_ >= 1) {
      framesToPrune_ -= frames;
      if (framesToPrune_ < 0) prune();
      return;
    }
    Floats earlier[blockFrames / laneCount];
    former_.ring(earlier, frames);
    auto* out = reinterpret_cast<float*>(block);
    for (int frame = 0; frame < frames; ++frame) {
      fade_ = static_cast<float>(min(fade_ + fadePerFrame_, 1.0));
      const float gain = smoothstep(fade_);
      out[frame] = gain * out[frame] + (keepsFormer_ ? 1 : 1 - gain) * reinterpret_cast<float*>(earlier)[frame];
    }
    if (fade_ >= 1) endAttack();
  }

 private:
  /// A strike adds to what still rings of the same modes. Those of another note have faded out under it.
  void endAttack() {
    for (int mode = 0; keepsFormer_ && mode < former_.count; ++mode) {
      modes_.re[former_.origins[mode]] += former_.re[mode];
      modes_.im[former_.origins[mode]] += former_.im[mode];
    }
    former_.count = 0;
  }

  /// Closes up the modes that still sound, once that saves half a vector of them.
  void prune() {
    framesToPrune_ = 512;
    const int sounding = modes_.countAbove(silence_);
    if (sounding > 0 && sounding > modes_.count - maxLanes / 2) return;
    int kept = 0;
    for (int mode = 0; mode < modes_.count; ++mode) {
      if (!(modes_.re[mode] * modes_.re[mode] + modes_.im[mode] * modes_.im[mode] > silence_ * silence_)) continue;
      float* const columns[] = {modes_.re,     modes_.im,       modes_.poleRe,  modes_.poleIm,
                                struck_.ratio, struck_.fixedHz, struck_.damping};
      for (float* column : columns) column[kept] = column[mode];
      modes_.origins[kept++] = modes_.origins[mode];
    }
    for (int mode = kept; mode < modes_.count; ++mode) modes_.re[mode] = modes_.im[mode] = 0;
    modes_.count = kept;
  }

  void tune(const Controls& controls, Rate rate) {
    // Less loss than this could round to a gain.
    constexpr double leastNepers = 1.5e-7;
    const int end = (modes_.count + FreeModes::padding - 1) / FreeModes::padding * FreeModes::padding;
    for (int mode = 0; mode < end; mode += laneCount) {
      const Floats ratio = load<Floats>(struck_.ratio + mode);
      const Floats turns = (ratio * controls.freq + load<Floats>(struck_.fixedHz + mode)) * rate.period;
      const Mask audible = abs(turns) < 0.5;
      const Floats loss = load<Floats>(struck_.damping + mode) * controls.damping +
                          sqrt(max(ratio, 1)) * (controls.damper * (decayNepers / 60));
      const Floats nepers = max(select(audible, loss, nepersPerSecondPastNyquist) * rate.period, leastNepers);
      const Floats shrink = exp2m1(nepers * -std::numbers::log2e);
      // From the half angle's tangent, whose error moves the pole along the circle and never off it.
      const auto [n, d] = tanHalfTurns(clamp(turns, -0.5, 0.5));
      const Floats scale = (shrink + 1) * (n + n) / (n * n + d * d);
      store(modes_.poleRe + mode, (shrink - scale * n) + 1);
      store(modes_.poleIm + mode, scale * d);
      if (isTuned_) continue;
      store(modes_.re + mode, select(audible, load<Floats>(modes_.re + mode), 0));
      store(modes_.im + mode, select(audible, load<Floats>(modes_.im + mode), 0));
    }
    tuned_ = controls;
    isTuned_ = true;
  }

  StruckModes struck_;
  FreeModes modes_;
  FreeModes former_;  ///< What was ringing before the latest strike, while that fades in.
  Controls tuned_;
  float silence_;  ///< 80 dB under the strike.
  int framesToPrune_;
  float fade_, fadePerFrame_;
  bool isTuned_, keepsFormer_;
};

}  // namespace ringdown::RINGDOWN_ISA
