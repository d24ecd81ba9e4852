// Works out the columns of modes whose keys follow knobs and notes, for each voice of a group.
#pragma once

#include "dsp/decay.hpp"
#include "node/apply.hpp"
#include "nodes/physical/parts/mode_bank.hpp"

namespace ringdown::RINGDOWN_ISA {

/// While a knob moves, the modes follow it in steps of this many frames. They keep their level and phase at each.
inline constexpr int followFrames = 128;

/// Lies over memory that starts as zeros: a mark that it has been filled, the registers, and then the columns.
template <Lanes V>
struct LiveModes {
  const ModeTable& table;
  Floats* memory;

  static std::size_t vectors(const ModeTable& table) {
    if (table.live.variables == 0) return 0;
    return 1 + table.live.slots + ModeRows<V>::liveIndex({}, ModeRows<V>{table}.count());
  }

  Floats* registers() const { return memory + 1; }
  Floats* columns() const { return registers() + table.live.slots; }
  ModeRows<V> rows() const { return {table, table.live.variables > 0 ? columns() : nullptr}; }

  /// Returns whether the columns have changed. A note's own values never move, so those take effect at once.
  bool follow(const FrameSpan<V>& frames, int firstInput) const {
    if (table.live.variables == 0) return false;
    const bool isDue = (frames.pass.clock + frames.pass.begin) % followFrames == 0;
    const auto input = [&](int variable) { return Port<V>{frames.call.inputs[firstInput + variable]}; };
    const auto value = [&](int variable) { return Floats(frames.reader(input(variable))[0]); };
    bool isStale = all(*memory == 0);
    for (int variable = 0; variable < table.live.variables; ++variable) {
      isStale = isStale || ((isDue || !input(variable).moves()) && any(value(variable) != registers()[variable]));
    }
    if (!isStale) return false;
    for (int variable = 0; variable < table.live.variables; ++variable) registers()[variable] = value(variable);
    fill();
    return true;
  }

  Floats valueOf(Formulas::Operand operand) const {
    return operand.slot >= 0 ? registers()[operand.slot] : Floats(operand.constant);
  }

  /// A key that is not a finite number counts as 0.
  Floats keyOf(int mode, ModeFormulas::Key key) const {
    const Floats value = valueOf(table.live.keys[mode * ModeFormulas::keyCount + key]);
    return select(abs(value) < 3e38, value, Floats(0));
  }

  /// From the variables, in the first registers. It does in floats what modeTable() does.
  [[gnu::noinline, gnu::flatten]] void fill() const {
    *memory = 1;
    for (const Formulas::Step& step : table.live.steps) {
      registers()[step.slot] = applyAny(step.op, valueOf(step.operands[0]), valueOf(step.operands[1]),
                                        valueOf(step.operands[2]), std::make_integer_sequence<int, mathOpCount>{});
    }
    Floats lowestFixedHz = 3e38;
    for (int mode = 0; mode < table.count && table.usesBrightness; ++mode) {
      const Floats hz = abs(keyOf(mode, ModeFormulas::fixedHz));
      lowestFixedHz = select(hz == 0, lowestFixedHz, min(lowestFixedHz, hz));
    }
    for (int mode = 0; mode < table.count; ++mode) fillMode(mode, lowestFixedHz);
    // The lanes after the last mode stay silent, but `position` divides by their order.
    for (int mode = table.count; isSingle<V> && mode % laneCount != 0; ++mode) put(ModeColumn::order, mode, 1);
  }

  void fillMode(int mode, Floats lowestFixedHz) const {
    const double rate = table.live.sampleRate;
    const Floats ratio = keyOf(mode, ModeFormulas::ratio);
    const Floats fixedHz = keyOf(mode, ModeFormulas::fixedHz);
    put(ModeColumn::turnsPerHz, mode, ratio / rate);
    put(ModeColumn::fixedTurns, mode, fixedHz / rate);
    put(ModeColumn::nepers, mode, decayNepers / max(keyOf(mode, ModeFormulas::decaySeconds) * rate, 1e-3));
    put(ModeColumn::order, mode, mode + 1.0);
    const Floats gain = keyOf(mode, ModeFormulas::gain);
    const Floats turns = wrapTurns(keyOf(mode, ModeFormulas::phase) * turnsPerRadian);
    put(ModeColumn::gainRe, mode, table.isPhased ? gain * cosTurns(turns) : gain);
    put(ModeColumn::gainIm, mode, table.isPhased ? gain * sinTurns(turns) : Floats(0));
    if (!table.usesBrightness) return;
    const Floats height = abs(select(ratio == 0, fixedHz / lowestFixedHz, ratio));
    put(ModeColumn::octaves, mode, select(height == 0, Floats(0), log2(height)));
  }

  void put(ModeColumn column, int mode, Floats value) const {
    if constexpr (isSingle<V>) {
      columns()[ModeRows<V>::liveIndex(column, mode / laneCount)].lanes[mode % laneCount] = value.lanes[0];
    } else {
      columns()[ModeRows<V>::liveIndex(column, mode)] = value;
    }
  }
};

}  // namespace ringdown::RINGDOWN_ISA
