// Classic digital filters, and awkward ones. Link ringdown_test_sound.
#pragma once

#include <algorithm>
#include <cmath>
#include <complex>
#include <numbers>
#include <string>
#include <vector>

#include "support/filter_prototypes.hpp"
#include "support/measure.hpp"

namespace ringdown::test {

using Numbers = std::vector<double>;
using Roots = std::vector<std::complex<double>>;

inline Numbers noiseOf(std::size_t count, unsigned seed = 1) {
  const std::vector<float> noise = whiteNoise(count, seed);
  return {noise.begin(), noise.end()};
}

inline double errorDb(const Numbers& actual, const Numbers& expected) {
  return errorDb(std::vector<float>(actual.begin(), actual.end()), expected);
}

/// The difference equation, for any a[0].
inline Numbers filtered(Numbers b, Numbers a, const Numbers& input) {
  const double scale = a[0];
  for (double& coefficient : b) coefficient /= scale;
  for (double& coefficient : a) coefficient /= scale;
  return differenceEquation(b, a, input);
}

inline Numbers polynomialWith(const Roots& roots, double gain = 1) {
  Roots product{gain};
  for (const auto root : roots) {
    product.emplace_back();
    for (std::size_t i = product.size() - 1; i > 0; --i) product[i] -= root * product[i - 1];
  }
  Numbers coefficients;
  for (const auto coefficient : product) coefficients.push_back(coefficient.real());
  return coefficients;
}

/// A windowed sinc; `edge` is a fraction of half the rate.
inline Numbers lowpassTaps(int count, double edge) {
  using std::numbers::pi;
  Numbers taps;
  for (int n = 0; n < count; ++n) {
    const double t = n - (count - 1) / 2.0;
    taps.push_back((t == 0 ? edge : std::sin(pi * edge * t) / (pi * t)) *
                   (0.5 + 0.5 * std::cos(2 * pi * t / (count - 1))));
  }
  return taps;
}

/// At 48 kHz. Conjugates stand side by side, and there are as many zeros as poles.
struct Design {
  std::string name;
  Roots zeros;
  Roots poles;
  double gain = 1;

  /// Rows of b0, b1, b2, a0, a1, a2.
  std::vector<Numbers> sections() const {
    std::vector<Numbers> rows;
    for (std::size_t i = 0; i < poles.size(); i += 2) {
      const auto pair = [&](const Roots& roots) { return Roots{roots[i], i + 1 < roots.size() ? roots[i + 1] : 0}; };
      Numbers& row = rows.emplace_back(polynomialWith(pair(zeros), i == 0 ? gain : 1));
      for (const double coefficient : polynomialWith(pair(poles))) row.push_back(coefficient);
    }
    return rows;
  }

  Numbers run(Numbers signal) const {
    for (const Numbers& row : sections()) signal = filtered({row[0], row[1], row[2]}, {row[3], row[4], row[5]}, signal);
    return signal;
  }
};

enum class Band { low, high, pass };

/// By the bilinear transform. `upperHz` is for a band-pass.
inline Design designed(const Prototype& prototype, Band band, double edgeHz, double upperHz = 0) {
  using Complex = std::complex<double>;
  const auto warped = [](double hz) { return std::tan(std::numbers::pi * hz / 48000); };
  const double edge = warped(edgeHz);
  const double centre = std::sqrt(edge * warped(upperHz));
  const auto digital = [](Complex s) { return (1.0 + s) / (1.0 - s); };
  Complex atReference = prototype.gain;
  const auto mapped = [&](const Roots& half, double power) {
    Roots roots;
    for (const Complex root : half) {
      atReference *= std::pow(root.imag() > 0 ? std::norm(root) : -root.real(), power);
      const Complex scaled = root * (warped(upperHz) - edge) / 2.0;
      const Complex spread = std::sqrt(scaled * scaled - centre * centre);
      const Roots images = band == Band::low    ? Roots{root * edge}
                           : band == Band::high ? Roots{edge / root}
                                                : Roots{scaled + spread, scaled - spread};
      for (const Complex image : images) {
        roots.push_back(digital(image));
        if (root.imag() > 0) roots.push_back(std::conj(digital(image)));
      }
    }
    std::stable_partition(roots.begin(), roots.end(), [](Complex root) { return root.imag() != 0; });
    return roots;
  };
  Design design{prototype.name +
                    (band == Band::low    ? " low "
                     : band == Band::high ? " high "
                                          : " band ") +
                    std::to_string(edgeHz),
                mapped(prototype.zeros, 1), mapped(prototype.poles, -1)};
  while (design.zeros.size() < design.poles.size()) {
    design.zeros.emplace_back(band == Band::high || (band == Band::pass && design.zeros.size() % 2 == 0) ? 1 : -1);
  }
  // Where the prototype's dc has gone, the gain is the prototype's.
  const Complex reference = band == Band::low ? 1 : band == Band::high ? -1 : digital({0, centre});
  for (std::size_t i = 0; i < design.poles.size(); ++i)
    atReference *= (reference - design.poles[i]) / (reference - design.zeros[i]);
  design.gain = atReference.real();
  return design;
}

/// Every prototype as ordinary, low and narrow filters.
inline std::vector<Design> classicDesigns() {
  std::vector<Design> designs;
  for (const Prototype& prototype : prototypes) {
    designs.insert(designs.end(), {designed(prototype, Band::low, 6000), designed(prototype, Band::low, 30),
                                   designed(prototype, Band::high, 20), designed(prototype, Band::pass, 990, 1010)});
  }
  return designs;
}

struct Polynomials {
  std::string name;
  Numbers b;
  Numbers a;
};

/// The cases that plain partial fractions or a plain root finder get wrong.
inline std::vector<Polynomials> awkwardFilters() {
  const auto p = std::polar(0.95, 0.4);
  const auto q = std::polar(0.8, 2.0);
  Numbers comb(101);
  comb.front() = 1;
  comb.back() = -0.9;
  return {{"a plain gain", {3}, {2}},
          {"real poles", {1, 0.5}, polynomialWith({0.9, -0.6, 0.3})},
          {"a double pole", {1}, polynomialWith({0.9, 0.9})},
          {"an exact eightfold pole", {1, 2}, polynomialWith(Roots(8, 0.5))},
          {"a fourfold pole among others", {1, 0.3, 0.2}, polynomialWith({0.9, 0.9, 0.9, 0.9, -0.5, 0.2})},
          {"nearly repeated poles", {1}, polynomialWith({0.9, 0.9 + 1e-9, 0.3, -0.4})},
          {"a threefold pair", {1, 0, -1}, polynomialWith({p, p, p, conj(p), conj(p), conj(p), q, conj(q), -0.5})},
          {"a pair that is nearly real", {1}, polynomialWith({{0.8, 1e-6}, {0.8, -1e-6}, q, conj(q)})},
          {"a numerator longer than the denominator", noiseOf(20), {2, -0.5, 0.1}},
          {"a long numerator over a small pole", noiseOf(12), {1, -0.01}},
          {"a very long numerator", noiseOf(150), polynomialWith({p, conj(p), 0.5})},
          {"leading zeros", {0, 0, 0, 1, 0.5}, {1, -0.7, 0.3}},
          {"many leading zeros", {0, 0, 0, 0, 0, 0, 0, 0, 0, 1}, {1, -0.7}},
          {"trailing zeros", {1, 0.5, 0, 0}, {4, -2, 0, 0}},
          {"an FIR low-pass", lowpassTaps(101, 0.2), {1}},
          {"a half-band FIR filter", lowpassTaps(301, 0.5), {1}},
          {"a comb", {1}, comb},
          {"an integrator that a zero cancels", {1, 0, 0, 0, 0, 0, 0, -1}, {1, -1}},
          {"an oscillator", {0, 1}, {1, -1.9, 1}}};
}

}  // namespace ringdown::test
