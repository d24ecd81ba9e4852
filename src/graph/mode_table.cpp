#include "graph/mode_table.hpp"

#include <algorithm>
#include <cmath>

#include "dsp/resonator.hpp"
#include "graph/declare.hpp"

namespace ringdown {

void setModeTable(Setup& setup, const std::vector<Mode>& modes) {
  const std::size_t padded = (modes.size() + maxLanes - 1) / maxLanes * maxLanes;
  std::vector<double> table(padded * static_cast<std::size_t>(ModeColumn::count) + 1);
  double lowestFixedHz = unbounded;
  for (const Mode& mode : modes) {
    if (mode.fixedHz != 0) lowestFixedHz = std::min(lowestFixedHz, std::abs(mode.fixedHz));
  }
  for (std::size_t index = 0; index < padded; ++index) {
    const Mode mode = index < modes.size() ? modes[index] : Mode{.gain = 0};
    const auto cell = [&](ModeColumn column) -> double& {
      return table[static_cast<std::size_t>(column) * padded + index];
    };
    const double height = std::abs(mode.ratio != 0 ? mode.ratio : mode.fixedHz / lowestFixedHz);
    cell(ModeColumn::turnsPerHz) = mode.ratio / setup.sampleRate;
    cell(ModeColumn::fixedTurns) = mode.fixedHz / setup.sampleRate;
    cell(ModeColumn::nepers) = decayNepers / std::max(mode.decaySeconds * setup.sampleRate, 1e-3);
    cell(ModeColumn::gainRe) = mode.gain * std::cos(mode.phase);
    cell(ModeColumn::gainIm) = mode.gain * std::sin(mode.phase);
    cell(ModeColumn::order) = mode.order;
    cell(ModeColumn::octaves) = height > 0 ? std::log2(height) : 0;
    if (mode.phase != 0) setup.option |= ModeOptions::phased;
    table.back() = std::max(table.back(), std::abs(cell(ModeColumn::turnsPerHz)));
  }
  setup.count = static_cast<int>(modes.size());
  declare::setTable(setup, std::move(table));
}

}  // namespace ringdown
