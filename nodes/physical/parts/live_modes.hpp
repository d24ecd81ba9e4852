// Works out the columns of modes whose keys follow knobs and notes, for each voice of a group.
#pragma once

#include "dsp/decay.hpp"
#include "dsp/shuffles.hpp"
#include "node/apply.hpp"
#include "nodes/physical/parts/mode_bank.hpp"

namespace ringdown::RINGDOWN_ISA {

/// While a knob moves, the modes follow it in steps of this many frames, and keep their level and phase at each. For
/// each further 128 modes the steps are that much longer, up to four times, which bounds the work.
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
    const int stretch = table.count > 384 ? 4 : (table.count + 127) / 128;
    const bool isDue = (frames.pass.clock + frames.pass.begin) % (stretch * followFrames) == 0;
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

  static Floats finiteOrZero(Floats key) { return select(abs(key) < 3e38, key, Floats(0)); }

  Floats keyOf(int mode, ModeFormulas::Key key) const {
    return finiteOrZero(valueOf(table.live.keys[mode * ModeFormulas::keyCount + key]));
  }

  /// At the top level a row has a mode in each lane, and those after the last are silent.
  Floats rowOf(int row, ModeFormulas::Key key) const {
    if constexpr (!isSingle<V>) return keyOf(row, key);
    Floats values = 0;
    for (int lane = 0, mode = row * laneCount; lane < laneCount && mode < table.count; ++lane, ++mode) {
      const Formulas::Operand operand = table.live.keys[mode * ModeFormulas::keyCount + key];
      values.lanes[lane] = operand.slot >= 0 ? registers()[operand.slot].lanes[0] : operand.constant;
    }
    return finiteOrZero(values);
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
    for (int row = 0; row < rows().count(); ++row) fillRow(row, lowestFixedHz);
  }

  void fillRow(int row, Floats lowestFixedHz) const {
    const auto put = [&](ModeColumn column, Floats value) { columns()[ModeRows<V>::liveIndex(column, row)] = value; };
    const double rate = table.live.sampleRate;
    const Floats ratio = rowOf(row, ModeFormulas::ratio);
    const Floats fixedHz = rowOf(row, ModeFormulas::fixedHz);
    put(ModeColumn::turnsPerHz, ratio / rate);
    put(ModeColumn::fixedTurns, fixedHz / rate);
    const Floats order = isSingle<V> ? fromSigned(laneNumbers()) + (row * laneCount + 1) : Floats(row + 1);
    const Floats nepers = decayNepers / max(rowOf(row, ModeFormulas::decaySeconds) * rate, 1e-3);
    put(ModeColumn::nepers, select(order <= table.count, nepers, 0));
    put(ModeColumn::order, order);
    const Floats gain = rowOf(row, ModeFormulas::gain);
    const Complex<Floats> turned =
        table.isPhased ? unit(rowOf(row, ModeFormulas::phase) * turnsPerRadian) : Complex<Floats>{1, 0};
    put(ModeColumn::gainRe, gain * turned.re);
    put(ModeColumn::gainIm, gain * turned.im);
    if (!table.usesBrightness) return;
    const Floats height = abs(select(ratio == 0, fixedHz / lowestFixedHz, ratio));
    put(ModeColumn::octaves, select(height == 0, Floats(0), log2(height)));
  }
};

}  // namespace ringdown::RINGDOWN_ISA
