// A string's loop: a delay read by Lagrange interpolation, a gain and a one-pole low-pass. The coefficients
// are solved at the fundamental's own pole, so the low-pass and the interpolation cost no pitch or decay.
#pragma once

#include <numbers>

#include "dsp/resonator.hpp"
#include "node/frames.hpp"

namespace ringdown::RINGDOWN_ISA {

template <Lanes V>
struct StringLoop {
  static constexpr int taps = 8;
  static constexpr double lowestHz = 8;
  /// The period must hold half of the taps and the low-pass's own delay.
  static constexpr double highestTurns = 0.2;

  struct Tuning {
    V freq, decay, damping, tone;
  };

  V newest;    ///< How many samples back the first tap lies.
  V fraction;  ///< Of a sample, beyond the newer of the two middle taps.
  V gain;
  V weights[taps];  ///< With the gain.
  V lowpassShare;
  V inputGain;
  /// A loop also has a mode at 0 Hz, which no string has. The output's high-pass has its zero on that pole.
  V offsetShare, offsetLoss;

  [[gnu::noinline, gnu::flatten]] static StringLoop of(const Tuning& c, double samplePeriod, Normalize normalize) {
    const V wanted = abs(c.freq) * samplePeriod;
    const V turns = clamp(wanted, lowestHz * samplePeriod, highestTurns);
    const V period = 1 / turns;
    const V asked = (decayNepers * samplePeriod) * period * c.damping / max(c.decay, V(1e-9));
    const V tripNepers = select(wanted <= highestTurns, clamp(asked, 0, 1.4), V(1.4));
    const V nepers = tripNepers * turns;

    // The low-pass is 1 / (1 + lag (1 - 1/z)). It takes its share of the fundamental's loss, and more above.
    const V tone = clamp(c.tone * samplePeriod, 0, 1e3) * period;
    const V halfSine = sinTurns(turns * 0.5);
    const V bend = expm1(2 * min(tripNepers / (1 + tone * tone), V(0.2))) / (halfSine * halfSine);
    const V lag = 0.5 * bend / (sqrt(1 + bend) + 1);

    const V growth = expm1(nepers);
    const Complex<V> inverse{1 + lag * (2 * halfSine * halfSine * (1 + growth) - growth),
                             lag * (1 + growth) * sinTurns(turns)};
    const V size = sqrt(inverse.re * inverse.re + inverse.im * inverse.im);
    const V delay = period * (1 - smallAtan(inverse.im / (size + inverse.re)) * (1 / pi));

    StringLoop loop;
    const V whole = floor(delay);
    loop.newest = whole - (taps / 2.0 - 1);
    loop.fraction = delay - whole;
    // The share of the fundamental that the interpolation loses.
    const V chord = 4 * halfSine * halfSine;
    const V droop = interpolate(loop.fraction, loop.weights) * (1.0 / 40320) * (chord * chord) * (chord * chord);
    loop.gain = min(size * (1 + expm1(-nepers * delay)) * (1 + droop), V(1 - 2e-6));
    for (V& weight : loop.weights) weight *= loop.gain;
    loop.lowpassShare = 1 / (1 + lag);
    const V passed = loop.gain * (1 - droop) / sqrt(1 + bend * halfSine * halfSine);
    loop.inputGain = select(wanted <= highestTurns, normalize == Normalize::peak ? 1 - passed : period * 0.5, V(0));
    loop.offsetShare = turns * 0.5;
    loop.offsetLoss = -expm1(log2(loop.gain) * std::numbers::ln2 / (delay + lag));
    return loop;
  }

  /// Sets the weights for a point between the middle taps. Returns the product of its distances from all of them.
  static V interpolate(V at, V (&shares)[taps]) {
    constexpr double denominators[taps] = {-5040, 720, -240, 144, -144, 240, -720, 5040};
    V product = 1;
    for (int tap = 0; tap < taps; ++tap) {
      shares[tap] = product * (1 / denominators[tap]);
      product *= at + (taps / 2.0 - 1 - tap);
    }
    product = 1;
    for (int tap = taps - 1; tap >= 0; --tap) {
      shares[tap] *= product;
      product *= at + (taps / 2.0 - 1 - tap);
    }
    return product;
  }

 private:
  static V expm1(V x) { return exp2m1(x * std::numbers::log2e); }

  /// A Pade approximant, good to 2e-5 up to 0.37.
  static V smallAtan(V x) { return x * (15 + 4 * x * x) / (15 + 9 * x * x); }
};

/// Each voice has a ring buffer of its own. The samples that interpolation needs are gathered into lanes, one new one
/// each frame, so that the rest of the loop runs on all voices at once.
template <Lanes V>
class StringDelay {
  static constexpr int taps = StringLoop<V>::taps;

 public:
  PerLane<V> written;
  V filled;  ///< How much of the ring is this note's. Anything older reads as silence.

  StringDelay(const FrameSpan<V>& frames, const PerLane<V>& writtenSoFar, V filledSoFar)
      : written(writtenSoFar), filled(filledSoFar), mask_(frames.memoryFloats() - 1), voices_(frames.pass.voices) {
    for (int lane = 0; lane < voices_; ++lane) rings_[lane] = frames.memory(lane);
  }

  V read(const StringLoop<V>& loop) {
    if (any(loop.newest != windowAt_)) {
      windowAt_ = loop.newest;
      for (int tap = 1; tap < taps; ++tap) window_[tap] = past(windowAt_ + tap);
    } else {
      for (int tap = taps - 1; tap > 0; --tap) window_[tap] = window_[tap - 1];
    }
    window_[0] = past(windowAt_);
    V sum = 0;
    for (int tap = taps - 1; tap >= 0; --tap) sum += loop.weights[tap] * window_[tap];
    return sum;
  }

  void write(V value) {
    alignas(V) float samples[widthOf<V>];
    store(samples, value);
    for (int lane = 0; lane < voices_; ++lane) rings_[lane][written[lane]++ & mask_] = samples[lane];
    filled = min(filled + 1, V(static_cast<double>(mask_)));
  }

 private:
  V past(V back) const {
    const Bits<V> bits = toSigned(back);
    const auto backs = loadUnaligned<PerLane<V>>(&bits);
    alignas(V) float samples[widthOf<V>] = {};
    for (int lane = 0; lane < voices_; ++lane) samples[lane] = rings_[lane][(written[lane] - backs[lane]) & mask_];
    return select(back <= filled, load<V>(samples), V(0));
  }

  float* rings_[widthOf<V>] = {};
  std::uint32_t mask_;
  int voices_;
  V window_[taps] = {};
  V windowAt_ = 0;
};

}  // namespace ringdown::RINGDOWN_ISA
