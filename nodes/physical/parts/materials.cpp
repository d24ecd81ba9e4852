#include "nodes/physical/parts/materials.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

namespace ringdown {
namespace {

/// Measured ratios, continued beyond the last in proportion to (n + shift)^power.
std::vector<Mode> continued(const std::vector<double>& measured, double shift, double power, int count) {
  const auto known = static_cast<int>(measured.size());
  std::vector<Mode> modes;
  for (int n = 1; n <= count; ++n) {
    const double ratio =
        n <= known ? measured[n - 1] : measured.back() * std::pow((n + shift) / (known + shift), power);
    modes.push_back({.ratio = ratio, .order = static_cast<double>(n)});
  }
  return modes;
}

/// The lowest `count`, as ratios to the first.
std::vector<Mode> lowestOf(std::vector<Mode> modes, int count) {
  std::stable_sort(modes.begin(), modes.end(), [](const Mode& a, const Mode& b) { return a.ratio < b.ratio; });
  modes.resize(count);
  const double first = modes[0].ratio;
  for (Mode& mode : modes) mode.ratio /= first;
  return modes;
}

template <class Function>
double rootBetween(double low, double high, Function function) {
  const bool rises = function(low) < 0;
  for (int halving = 0; halving < 32; ++halving) {
    const double middle = (low + high) / 2;
    ((function(middle) < 0) == rises ? low : high) = middle;
  }
  return (low + high) / 2;
}

std::vector<Mode> stringModes(int count) { return continued({1}, 0, 1, count); }

/// Free at both ends: the squares of the roots of cos x cosh x = 1.
std::vector<Mode> barModes(int count) {
  std::vector<Mode> modes;
  for (int n = 1; n <= count; ++n) {
    const double near = (n + 0.5) * std::numbers::pi;
    const double root = rootBetween(near - 0.1, near + 0.1, [](double x) { return std::cos(x) - 1 / std::cosh(x); });
    modes.push_back({.ratio = root * root, .order = static_cast<double>(n)});
  }
  return lowestOf(modes, count);
}

std::vector<Mode> marimbaModes(int count) { return continued({1, 3.99, 10.65}, 0.5, 2, count); }

std::vector<Mode> vibraphoneModes(int count) { return continued({1, 3.984, 10.668, 17.979}, 0.5, 2, count); }

std::vector<Mode> glassModes(int count) { return continued({1, 2.32, 4.25, 6.63, 9.38}, 1, 1.9, count); }

/// A carillon bell. The hum lies an octave under the prime; the tierce and the nominal are its strongest partials.
std::vector<Mode> bellModes(int count) {
  constexpr std::array gains{0.45, 1.0, 0.9, 0.25, 1.5, 0.35, 1.0, 0.3};
  std::vector<Mode> modes =
      continued({0.497, 1, 1.194, 1.5, 1.992, 2.588, 2.986, 3.296, 4.129, 5.381, 6.721}, 0, 2, count);
  for (std::size_t index = 0; index < modes.size(); ++index) {
    if (index < gains.size()) modes[index].gain = gains[index];
    modes[index].order = std::ceil(modes[index].order / 2);
  }
  return modes;
}

/// An ideal drumhead: the zeros of Bessel functions. A mode with a nodal diameter is still at the centre, which is
/// what an even order means.
std::vector<Mode> besselModes(int count) {
  const int reach = static_cast<int>(std::sqrt(8.0 * count)) + 3;  // About reach^2 / 8 zeros lie below it.
  std::vector<Mode> modes;
  for (int diameters = 0; diameters < reach; ++diameters) {
    const auto bessel = [&](double x) { return jn(diameters, x); };
    int order = diameters == 0 ? 1 : diameters + diameters % 2;
    for (int x = diameters + 1; x < reach; ++x) {
      if (bessel(x) * bessel(x + 1) > 0) continue;
      modes.push_back({.ratio = rootBetween(x, x + 1, bessel), .order = static_cast<double>(order)});
      order += 2;
    }
  }
  return lowestOf(modes, count);
}

/// Many zeros take milliseconds to find, so that is done once.
std::vector<Mode> membraneModes(int count) {
  if (count <= 32) return besselModes(count);
  static const std::vector<Mode> all = besselModes(mostMaterialModes);
  return {all.begin(), all.begin() + count};
}

/// A rectangle supported at its edges. The squares of its sides are in the golden ratio, so no two modes coincide.
std::vector<Mode> plateModes(int count) {
  const int reach = static_cast<int>(std::sqrt(2.0 * count)) + 3;
  std::vector<Mode> modes;
  for (int along = 1; along <= reach; ++along) {
    for (int across = 1; across <= reach; ++across) {
      const bool bothEven = along % 2 == 0 && across % 2 == 0;
      modes.push_back({.ratio = along * along + std::numbers::phi * across * across,
                       .order = along + across - (bothEven ? 0.0 : 1.0)});
    }
  }
  return lowestOf(modes, count);
}

/// A mode's decay and gain fall as powers of its ratio.
struct MaterialModel {
  std::vector<Mode> (*modes)(int count);
  int count;
  double decaySeconds;
  double decayPower;
  double gainPower;
};

/// In the order of Material.
constexpr std::array<MaterialModel, 8> materials{{
    {stringModes, 24, 4, 0.8, 1},
    {barModes, 6, 3, 0.9, 0.4},
    {marimbaModes, 3, 1.2, 0.9, 0.3},
    {vibraphoneModes, 4, 6, 1, 0.4},
    {bellModes, 11, 6, 0.9, 0.5},
    {membraneModes, 16, 0.6, 0.8, 0.8},
    {plateModes, 32, 4, 0.5, 0.7},
    {glassModes, 5, 5, 0.9, 0.8},
}};

}  // namespace

std::vector<Mode> materialModes(Material material, std::optional<double> count, std::optional<double> decaySeconds) {
  const MaterialModel& chosen = materials.at(static_cast<std::size_t>(material));
  std::vector<Mode> modes = chosen.modes(static_cast<int>(count.value_or(chosen.count)));
  for (Mode& mode : modes) {
    mode.decaySeconds = decaySeconds.value_or(chosen.decaySeconds) * std::pow(mode.ratio, -chosen.decayPower);
    mode.gain *= std::pow(mode.ratio, -chosen.gainPower);
  }
  return modes;
}

}  // namespace ringdown
