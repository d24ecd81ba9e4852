#include "nodes/parts/reverb_layout.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include "node/aligned_bytes.hpp"
#include "node/declare.hpp"

namespace ringdown {
namespace {

// Spread over two octaves with no simple ratios, so that neither echoes nor modes pile up.
constexpr std::array<double, ReverbLayout::tankLines> tankMilliseconds{
    21.13, 24.71, 28.57, 26.29, 31.93, 35.41, 42.83, 38.69, 46.91, 52.27, 63.11, 57.19, 68.47, 75.83, 89.39, 81.97};
constexpr std::array<std::array<double, ReverbLayout::diffusers>, 2> diffuserMilliseconds{
    {{2.93, 4.57, 7.31, 10.91}, {3.23, 5.03, 7.87, 9.73}}};
constexpr double leastPredelaySeconds = 0.001;

}  // namespace

void configureReverb(NodeRequest& request) {
  Setup& setup = request.setup;
  const double size = request.number("size", 1);
  const double predelaySeconds = leastPredelaySeconds + request.number("predelay", 0);
  std::vector<double> table;
  double end = ReverbLayout::headerFloats;
  double shortest = blockFrames;
  const auto addLine = [&](double seconds) {
    // A first-order all-pass is at its best for a delay within half a sample of 1.
    const double samples = std::max(seconds * setup.sampleRate, 2.0);
    const double whole = std::floor(samples - 0.5);
    table.insert(table.end(), {end, whole, (1 - (samples - whole)) / (1 + (samples - whole)), seconds});
    end += whole;
    shortest = std::min(shortest, whole);
  };
  for (const double milliseconds : tankMilliseconds) addLine(milliseconds * size / 1000);
  for (const auto& side : diffuserMilliseconds) {
    addLine(predelaySeconds);
    for (const double milliseconds : side) addLine(milliseconds * std::min(size, 1.0) / 1000);
  }
  // Not prewarped: then the shelves' phase, and so the room's modes, agree best between sample rates.
  const double corner = std::numbers::pi * ReverbLayout::shelfHz / setup.sampleRate;
  table.insert(table.end(), {corner / (1 + corner), shortest});
  declare::setTable(setup, std::move(table));
  setup.memoryFloats = wholeVectors(static_cast<std::size_t>(end) * sizeof(float)) / sizeof(float);
  setup.tailSeconds = predelaySeconds + 0.1 * size;
}

}  // namespace ringdown
