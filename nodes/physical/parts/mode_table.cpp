#include "nodes/physical/parts/mode_table.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "dsp/decay.hpp"
#include "node/ports.hpp"

namespace ringdown {

ModeTable modeTable(const std::vector<Mode>& modes, double sampleRate) {
  const std::size_t padded = (modes.size() + maxLanes - 1) / maxLanes * maxLanes;
  ModeTable table{.count = static_cast<int>(modes.size()),
                  .columnLength = padded,
                  .nepersPastNyquist = nepersPerSecondPastNyquist / sampleRate};
  table.exact.resize(padded * static_cast<std::size_t>(ModeColumn::count));
  double lowestFixedHz = unbounded;
  for (const Mode& mode : modes) {
    if (mode.fixedHz != 0) lowestFixedHz = std::min(lowestFixedHz, std::abs(mode.fixedHz));
  }
  for (std::size_t index = 0; index < padded; ++index) {
    const Mode mode = index < modes.size() ? modes[index] : Mode{.gain = 0};
    const auto cell = [&](ModeColumn column) -> double& {
      return table.exact[static_cast<std::size_t>(column) * padded + index];
    };
    const double height = std::abs(mode.ratio != 0 ? mode.ratio : mode.fixedHz / lowestFixedHz);
    cell(ModeColumn::turnsPerHz) = mode.ratio / sampleRate;
    cell(ModeColumn::fixedTurns) = mode.fixedHz / sampleRate;
    cell(ModeColumn::nepers) = decayNepers / std::max(mode.decaySeconds * sampleRate, 1e-3);
    cell(ModeColumn::gainRe) = mode.gain * std::cos(mode.phase);
    cell(ModeColumn::gainIm) = mode.gain * std::sin(mode.phase);
    cell(ModeColumn::order) = mode.order;
    cell(ModeColumn::octaves) = height > 0 ? std::log2(height) : 0;
    table.isPhased |= mode.phase != 0;
    table.largestTurnsPerHz = std::max(table.largestTurnsPerHz, std::abs(cell(ModeColumn::turnsPerHz)));
  }
  table.rough.assign(table.exact.begin(), table.exact.end());
  return table;
}

void attachFormulas(ModeTable& table, const std::vector<Mode>& modes, const Formulas& formulas, double sampleRate) {
  if (formulas.cells.empty()) return;
  ModeFormulas& live = table.live = {formulas.variables, formulas.slots, formulas.steps, {}, sampleRate};
  for (const Mode& mode : modes) {
    for (const double key : {mode.ratio, mode.fixedHz, mode.decaySeconds, mode.gain, mode.phase}) {
      live.keys.push_back({.constant = static_cast<float>(key)});
    }
  }
  for (const Formulas::Cell& cell : formulas.cells) {
    live.keys[cell.row * ModeFormulas::keyCount + cell.column] = {cell.slot};
    // It could be anywhere up to half the rate.
    if (cell.column == ModeFormulas::ratio) table.largestTurnsPerHz = 0.5;
  }
}

std::vector<int> pairModes(const ModeTable& before, const ModeTable& after) {
  const auto pitchOf = [](const ModeTable& table, int mode) {
    const auto cell = [&](ModeColumn column) {
      return table.exact[static_cast<std::size_t>(column) * table.columnLength + mode];
    };
    return std::pair(cell(ModeColumn::turnsPerHz), cell(ModeColumn::fixedTurns));
  };
  std::multimap<std::pair<double, double>, int> byPitch;
  for (int mode = 0; mode < before.count; ++mode) byPitch.emplace(pitchOf(before, mode), mode);
  std::vector<int> former(after.count, -1);
  std::vector<bool> taken(before.count);
  for (int mode = 0; mode < after.count; ++mode) {
    const auto [same, end] = byPitch.equal_range(pitchOf(after, mode));
    if (same == end) continue;
    taken[former[mode] = same->second] = true;
    byPitch.erase(same);
  }
  int next = 0;
  for (int& mode : former) {
    while (next < before.count && taken[next]) ++next;
    if (mode < 0 && next < before.count) mode = next++;
  }
  return former;
}

}  // namespace ringdown
