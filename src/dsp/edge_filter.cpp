#include "dsp/edge_filter.hpp"

#include <algorithm>
#include <cmath>
#include <complex>

#include "dsp/polynomial.hpp"

namespace ringdown {
namespace {

using Root = std::complex<double>;
using Layout = EdgeFilterLayout;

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
  constexpr double order = Layout::states;
  const double modulus = passEdge / stopEdge;
  const double epsilon = std::sqrt(std::pow(10, rippleDb / 10) - 1);
  const double damping = std::asinh(1 / epsilon) / (order * pi / 2);
  const Root j(0, 1);
  AnalogueFilter filter;
  for (int pair = 0; pair < Layout::pairs; ++pair) {
    const double u = (2 * pair + 1) / order;
    const Root zero = j * stopEdge / jacobiCd(u, modulus);
    const Root pole = j * passEdge * jacobiCd({u, -damping}, modulus);
    filter.zeros.insert(filter.zeros.end(), {zero, std::conj(zero)});
    filter.poles.insert(filter.poles.end(), {pole, std::conj(pole)});
  }
  filter.poles.emplace_back((j * passEdge * jacobiCd({1, -damping}, modulus)).real());
  return filter;
}

/// Fits the real part of weight * e^(pole t) over the sample after an edge.
void fitTransient(std::vector<double>& table, int at, Root weight, Root pole) {
  const auto terms =
      fitPolynomial<Layout::terms>([&](double t) { return (weight * std::exp(pole * (t + 0.5))).real(); }, -0.5, 0.5);
  std::copy(terms.begin(), terms.end(), table.begin() + at);
}

}  // namespace

std::vector<double> designEdgeFilter(double sampleRate) {
  // The stop band starts where a harmonic would fold back to 20 kHz. Above 48 kHz the filter stays as it is, so that
  // a patch sounds the same; below 44.1 kHz it shrinks with the rate.
  const double shrink = std::min(1.0, sampleRate / 44100);
  const double stopHz = std::clamp(sampleRate - 20000, 24100.0, 28000.0) * shrink;
  const double passHz = (sampleRate < 48000 ? 16500 : 17500) * shrink;
  const AnalogueFilter filter = ellipticLowPass(2 * pi * passHz / sampleRate, 2 * pi * stopHz / sampleRate, 0.1);

  std::vector<double> table(Layout::size);
  for (int state = 0; state < Layout::states; state += 2) {
    const bool isPair = state + 1 < Layout::states;
    const Root pole = filter.poles[state];
    const Root sampled = std::exp(pole);
    const Root step = (isPair ? 2.0 : 1.0) * filter.residue(state) / pole;
    table[Layout::lag] += (step / pole).real();
    table[Layout::feedback + state] = (isPair ? 2 : 1) * sampled.real();
    if (isPair) table[Layout::feedback + state + 1] = -std::norm(sampled);
    table[Layout::freshCorner + state] = (step / pole).real();
    if (isPair) table[Layout::freshCorner + state + 1] = (-step / pole * std::conj(sampled)).real();
    for (const auto& [start, weight] : {std::pair{Layout::steps, step}, {Layout::corners, step / pole}}) {
      fitTransient(table, start + state * Layout::terms, weight, pole);
      // A pair's second state is -|p|^2 times the sample before.
      if (isPair) fitTransient(table, start + (state + 1) * Layout::terms, -weight * std::conj(sampled), pole);
    }
  }
  return table;
}

}  // namespace ringdown
