#pragma once

#include "node/node.hpp"
#include "nodes/parts/gliding_modes.hpp"
#include "nodes/parts/mode_bank.hpp"
#include "nodes/parts/modes_request.hpp"
#include "nodes/parts/steady_modes.hpp"

namespace ringdown::RINGDOWN_ISA {

/// The state is one Complex<Floats> per row.
template <Lanes V>
struct Modes : NodeDefaults<V> {
  enum Input { inInput, freqInput, dampingInput, brightnessInput, positionInput, inputCount };
  using Rows = ModeRows<V>;
  using Moving = typename Rows::Moving;

  struct alignas(Floats) Cache {
    SeenInputs<V, 4> seen;
    SteadyRow* rows() { return reinterpret_cast<SteadyRow*>(this + 1); }
  };

  static KernelSize size(const Config& config) {
    const auto rows = static_cast<std::size_t>(Rows::countFor(config));
    return {rows * sizeof(Complex<Floats>), 0, sizeof(Cache) + rows * sizeof(SteadyRow)};
  }

  static Complex<Floats>* statesOf(const Frames<V>& frames) { return &frames.template state<Complex<Floats>>(); }

  [[gnu::noinline, gnu::flatten]] static void deriveSteady(SteadyRow* rows, const Frames<V>& frames) {
    const ModeControls<Doubles> controls{frames.precise(freqInput), frames.precise(dampingInput),
                                         frames.precise(brightnessInput), frames.precise(positionInput)};
    for (int row = 0; row < Rows::countFor(frames.config()); ++row) {
      const auto exact = Rows{frames.config()}.deriveExactly(row, controls);
      rows[row] = SteadyRow::from(exact.pole, exact.gain);
    }
  }

  [[gnu::noinline, gnu::flatten]] static void runSteady(const Frames<V>& frames, const BankFrames& bank) {
    auto& cache = frames.template cache<Cache>();
    SteadyRow* rows = cache.rows();
    if (cache.seen.update(frames, freqInput)) deriveSteady(rows, frames);
    Complex<Floats>* states = statesOf(frames);
    const int count = Rows::countFor(frames.config());
    if (!frames.moves(inInput) && all(frames.steady(inInput) == 0)) {
      ringSteadily<Excitation::none>(states, rows, count, bank);
    } else if (Rows{frames.config()}.has(ModeOptions::phased)) {
      ringSteadily<Excitation::phased>(states, rows, count, bank);
    } else {
      ringSteadily<Excitation::real>(states, rows, count, bank);
    }
  }

  /// Bends, vibrato and knobs. Returns false when the controls move too fast for that.
  [[gnu::noinline, gnu::flatten]] static bool runGliding(const Frames<V>& frames, const BankFrames& bank) {
    if (bank.count < 4) return false;
    const Config config = frames.config();
    const Rows rows{config};
    const Line<V> freq(frames, freqInput);
    const Line<V> damping(frames, dampingInput);
    const Line<V> brightness(frames, brightnessInput);
    const Line<V> position(frames, positionInput);
    const V radiansPerHz = min(V(rows.largestTurnsPerHz()), 0.5 / max(abs(freq.first), V(1))) * (2 * pi);
    if (!all(freq.error * radiansPerHz <= 1e-4 && abs(freq.last - freq.first) * radiansPerHz <= widestGlide &&
             damping.isGentle(max(damping.first, damping.last) * 4 + 1) && brightness.isGentle(1) &&
             position.isGentle(0.1))) {
      return false;
    }
    const Glide<V> glide{rows,
                         {freq.first, damping.first, brightness.first, position.first},
                         {freq.last, damping.last, brightness.last, position.last}};
    const bool gainsMove = frames.anyMoves(brightnessInput, inputCount) ||
                           (rows.has(ModeOptions::normalize) && frames.moves(dampingInput));
    if (gainsMove || rows.has(ModeOptions::phased)) {
      glide.template ringAll<Gains::moving>(statesOf(frames), bank);
    } else {
      glide.template ringAll<Gains::steadyAndReal>(statesOf(frames), bank);
    }
    return true;
  }

  /// Anything faster: derives every row at every frame.
  [[gnu::noinline, gnu::flatten]] static void runModulated(const Frames<V>& frames, BankFrames bank) {
    const Config config = frames.config();
    Complex<Floats>* states = statesOf(frames);
    for (int frame = 0; frame < bank.count; ++frame) {
      const ModeControls<Floats> controls{frames.reader(freqInput)[frame], frames.reader(dampingInput)[frame],
                                          frames.reader(brightnessInput)[frame], frames.reader(positionInput)[frame]};
      const Floats x = bank.in.next();
      for (int row = 0; row < Rows::countFor(config); ++row) {
        const Moving c = Rows{config}.deriveQuickly(row, controls);
        stepByGrowth(states[row], c.growth, c.gain, x);
        bank.sums[frame] += states[row].re;
      }
    }
  }

  static void ring(const Frames<V>& frames, const BankFrames& bank) {
    if (!frames.anyMoves(freqInput, inputCount)) return runSteady(frames, bank);
    if (!runGliding(frames, bank)) runModulated(frames, bank);
  }

  [[gnu::flatten]] static void run(const Frames<V>& frames) {
    const int count = frames.count();
    const bool corrects = (frames.pass.clock + frames.pass.end) % correctionFrames == 0;
    const Writer<V> out = frames.writer();
    if constexpr (isSingle<V>) {
      Floats in[blockFrames];
      Floats sums[blockFrames];
      for (int frame = 0; frame < count; ++frame) in[frame] = frames.reader(inInput)[frame];
      for (int frame = 0; frame < (count + laneCount - 1) / laneCount * laneCount; ++frame) sums[frame] = 0;
      ring(frames, {{reinterpret_cast<const float*>(in), laneCount}, sums, count, corrects});
      Floats totals[blockFrames / laneCount];
      for (int frame = 0; frame < count; frame += laneCount) totals[frame / laneCount] = sumEachRow(sums + frame);
      __builtin_memcpy(out.at, totals, sizeof(float) * count);
    } else {
      auto* sums = reinterpret_cast<Floats*>(out.at);
      for (int frame = 0; frame < count; ++frame) sums[frame] = 0;
      ring(frames, {frames.reader(inInput), sums, count, corrects});
    }
  }
};

inline LinearForm modesForm(const std::vector<double>& inputs, const Setup& setup) {
  const Config config = setup.config();
  LinearForm form;
  for (int row = 0; row < config.count; ++row) {
    const auto exact = ModeRows<Floats>{config}.deriveExactly(row, {inputs[1], inputs[2], inputs[3], inputs[4]});
    const Complex<double> pole{exact.pole.re.low[0], exact.pole.im.low[0]};
    const Complex<double> gain{exact.gain.re.low[0], exact.gain.im.low[0]};
    form.edges.push_back({LinearForm::input(0),
                          LinearForm::output(0),
                          {{gain.re, -(gain.re * pole.re + gain.im * pole.im)},
                           {1, -2 * pole.re, pole.re * pole.re + pole.im * pole.im}}});
  }
  return form;
}

inline std::vector<NodeType> describeModes() {
  return {{
      .name = "modes",
      .summary = "A bank of resonators that rings like a struck object.",
      .details = "After a unit impulse each mode sounds as gain R^n cos(theta n + phase). Modes can be bent and damped "
                 "while they ring, and fall silent past half the sample rate.",
      .example =
          R"("freq": 330, "modes": [{"ratio": 1, "decay": 1}, {"ratio": 2.76, "decay": 0.4, "gain": 0.5, "phase": 1}])",
      .inputs =
          {audio("in", "What strikes or drives it."),
           control("freq", 0, "The frequency that ratios multiply.").in("Hz").optional().inVoice("note.freq"),
           control("damping", 1, "Divides every decay; 0 rings for ever.").within(notNegative),
           control(
               "brightness", 0,
               "Tilts the gains by 6 dB per octave for each unit: about `freq`, or for fixed modes about the lowest.")
               .within({-4, 4}),
           control("position", 0, "Where it is struck: 0 is the end, which excites every mode, and 0.5 the middle.")
               .within({0, 1})},
      .settings = modesSettings(),
      .configure = configureModes,
      .linearForm = modesForm,
      .fallsSilent = [](const std::vector<Range>& inputs,
                        const Setup&) { return inputs[2].max <= 0 ? std::optional(false) : std::nullopt; },
      .formerModes = formerModes,
  }};
}

}  // namespace ringdown::RINGDOWN_ISA
