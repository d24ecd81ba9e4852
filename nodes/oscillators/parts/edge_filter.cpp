#include "nodes/oscillators/parts/edge_filter.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <complex>
#include <vector>

#include "dsp/polynomial.hpp"

namespace ringdown {
namespace {

using Root = std::complex<double>;

/// Jacobi's cd(u K, k), by Landen's transformation from the cosine that it becomes as k falls to 0.
Root jacobiCd(Root u, double modulus) {
  std::vector<double> moduli;
  while (modulus > 1e-12) {
    modulus = std::pow(modulus / (1 + std::sqrt(1 - modulus * modulus)), 2);
    moduli.push_back(modulus);
  }
  Root value = std::cos(u * (pi / 2));
  for (auto k = moduli.rbegin(); k != moduli.rend(); ++k) value = (1 + *k) * value / (1.0 + *k * value * value);
  return value;
}

struct AnalogueFilter {
  std::vector<Root> zeros;
  std::vector<Root> poles;  ///< Each pair side by side, then the real one.

  /// With the gain at dc set to 1.
  Root residue(std::size_t index) const {
    const Root at = poles[index];
    Root value = -at;
    for (const Root zero : zeros) value *= 1.0 - at / zero;
    for (std::size_t other = 0; other < poles.size(); ++other) {
      if (other != index) value /= 1.0 - at / poles[other];
    }
    return value;
  }
};

AnalogueFilter ellipticLowPass(double passEdge, double stopEdge, double rippleDb) {
  constexpr double order = edgeStates;
  const double modulus = passEdge / stopEdge;
  const double epsilon = std::sqrt(std::pow(10, rippleDb / 10) - 1);
  const double damping = std::asinh(1 / epsilon) / (order * pi / 2);
  const Root j(0, 1);
  AnalogueFilter filter;
  for (int pair = 0; pair < edgePairs; ++pair) {
    const double u = (2 * pair + 1) / order;
    const Root zero = j * stopEdge / jacobiCd(u, modulus);
    const Root pole = j * passEdge * jacobiCd({u, -damping}, modulus);
    filter.zeros.insert(filter.zeros.end(), {zero, std::conj(zero)});
    filter.poles.insert(filter.poles.end(), {pole, std::conj(pole)});
  }
  filter.poles.emplace_back((j * passEdge * jacobiCd({1, -damping}, modulus)).real());
  return filter;
}

/// Fits weight * e^(pole t) over the sample after an edge, as the states of both forms. The real pole has one.
void fitTransient(EdgeFilter<double>::Transient& onePoles, EdgeFilter<double>::Transient& twoPoles, int state,
                  Root weight, Root pole) {
  const auto fit = [&](Root scale) {
    return fitPolynomial<edgeTerms>([&](double t) { return (scale * std::exp(pole * (t + 0.5))).real(); }, -0.5, 0.5);
  };
  const auto re = fit(weight);
  const auto im = fit(weight * Root(0, -1));
  const Root sampled = std::exp(pole);
  for (int term = 0; term < edgeTerms; ++term) {
    onePoles[state][term] = twoPoles[state][term] = re[term];
    if (state + 1 == edgeStates) continue;
    onePoles[state + 1][term] = im[term];
    twoPoles[state + 1][term] = -(re[term] * sampled.real() + im[term] * sampled.imag());
  }
}

EdgeFilter<float> rounded(const EdgeFilter<double>& filter) {
  constexpr std::size_t count = sizeof filter / sizeof(double);
  const auto exact = std::bit_cast<std::array<double, count>>(filter);
  std::array<float, count> rough{};
  std::copy(exact.begin(), exact.end(), rough.begin());
  return std::bit_cast<EdgeFilter<float>>(rough);
}

}  // namespace

EdgeFilters designEdgeFilter(double sampleRate) {
  // The stop band starts where a harmonic would fold back to 20 kHz. Above 48 kHz the filter stays as it is, so that
  // a patch sounds the same; below 44.1 kHz it shrinks with the rate.
  const double shrink = std::min(1.0, sampleRate / 44100);
  const double stopHz = std::clamp(sampleRate - 20000, 24100.0, 28000.0) * shrink;
  const double passHz = (sampleRate < 48000 ? 16500 : 17500) * shrink;
  const AnalogueFilter filter = ellipticLowPass(2 * pi * passHz / sampleRate, 2 * pi * stopHz / sampleRate, 0.1);

  EdgeFilter<double> design{.framesAt8Hz = sampleRate / 8};
  EdgeFilters filters{};
  auto& one = design.onePoles;
  auto& two = design.twoPoles;
  for (int state = 0; state < edgeStates; state += 2) {
    const bool isPair = state + 1 < edgeStates;
    const Root pole = filter.poles[state];
    const Root sampled = std::exp(pole);
    const Root step = (isPair ? 2.0 : 1.0) * filter.residue(state) / pole;
    const Root corner = step / pole;
    design.lag += corner.real();
    fitTransient(one.step, two.step, state, step, pole);
    fitTransient(one.corner, two.corner, state, corner, pole);
    one.feedback[state] = sampled.real();
    two.feedback[state] = (isPair ? 2 : 1) * sampled.real();
    one.freshCorner[state] = two.freshCorner[state] = corner.real();
    Root power = 1;
    for (int frame = EdgeFilters::struckAt; frame <= EdgeFilters::struckAt + blockFrames; ++frame, power *= sampled) {
      filters.ringing[state][frame] = static_cast<float>(power.real());
      if (isPair) filters.ringing[state + 1][frame] = static_cast<float>(-power.imag());
    }
    if (!isPair) break;
    one.feedback[state + 1] = sampled.imag();
    two.feedback[state + 1] = -std::norm(sampled);
    one.freshCorner[state + 1] = corner.imag();
    two.freshCorner[state + 1] = -(corner * std::conj(sampled)).real();
    design.inverseIm[state / 2] = 1 / sampled.imag();
  }
  filters.exact = design;
  filters.rough = rounded(design);
  return filters;
}

}  // namespace ringdown
