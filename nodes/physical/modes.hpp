#pragma once

#include "node/aligned_bytes.hpp"
#include "node/node.hpp"
#include "nodes/physical/parts/live_modes.hpp"
#include "nodes/physical/parts/materials.hpp"

namespace ringdown::RINGDOWN_ISA {

/// Complex one-poles that are fed alike and summed: y = Re sum(y_k), where y_k[n] = g_k x[n] + p_k y_k[n-1].
template <Lanes V>
struct Modes {
  static constexpr About about{
      .name = "modes",
      .summary = "A bank of resonators that rings like a struck object.",
      .details =
          "After a unit impulse each mode sounds as gain R^n cos(theta n + phase). Modes can be bent and damped "
          "while they ring, and fall silent past half the sample rate.",
      .example =
          R"("freq": 330, "modes": [{"ratio": 1, "decay": 1}, {"ratio": 2.76, "decay": 0.4, "gain": 0.5, "phase": 1}])",
  };
  template <class T>
  struct Inputs {
    T in = audio("in", "What strikes or drives it.");
    T freq = control("freq", 0, "The frequency that ratios multiply.").in("Hz").optional().inVoice("note.freq");
    T damping = control("damping", 1, "Divides every decay; 0 rings for ever.").within(notNegative);
    T brightness =
        control("brightness", 0,
                "Tilts the gains by 6 dB per octave for each unit: about `freq`, or for fixed modes about the lowest.")
            .within({-4, 4});
    T position =
        control("position", 0, "Where it is struck: 0 is the end, which excites every mode, and 0.5 the middle.")
            .within({0, 1});
  };
  template <class T>
  struct ModeKeys {
    T ratio = field("ratio", "Its frequency as a multiple of the node's `freq`.");
    T freq = field("freq", "A fixed frequency, instead of `ratio`.", "Hz");
    T decay = field("decay", "Time to fall 60 dB.", "s", notNegative);
    T gain = field("gain", "Its level after a unit impulse; 1 by default.");
    T phase = field("phase", "The angle at which it starts; 0 by default.", "rad");
  };
  struct Settings {
    Records<ModeKeys> modes{"modes",
                            "The modes. Their keys can follow params, controllers, `held()`, `note.key`, "
                            "`note.velocity` and `note.random`. "
                            "For `position`, the nth counts as having n half waves."};
    Choice<Material> material{"material", "An object whose modes to use, instead of a list.",
                              InputSpec::Presence::optional};
    Number count{"count",
                 "How many of the material's modes; each material has its own default. With a list, how many times "
                 "that is repeated, up to 4096 modes.",
                 {1, mostMaterialModes},
                 "",
                 SettingSpec::Kind::integer};
    Number decay{"decay", "Time for the material's mode at `freq` to fall 60 dB. Higher modes die sooner.", notNegative,
                 "s"};
    Choice<Normalize> normalize{"normalize", "`peak` multiplies each gain by 1 - R, for sustained input."};
  };
  using Config = ModeTable;
  using Row = ComplexOnePole<Floats>;

  static KernelSize size(const ModeTable& table) {
    return {ModeRows<V>{table}.count() * sizeof(Row), 0, LiveModes<V>::vectors(table) * sizeof(Floats)};
  }

  /// They lie at the start of the cache.
  static LiveModes<V> liveModes(const Frames<Modes>& frames) {
    return {frames.config(), &frames.template cache<Floats>()};
  }

  static void process(const Frames<Modes>& frames) {
    liveModes(frames).follow(frames, inputCount<Modes>);
    const ModeRows<V> rows = liveModes(frames).rows();
    Row* rings = &frames.template state<Row>();
    Writer<V> out = frames.writer();
    for (int frame = 0; frame < frames.count(); ++frame) {
      const auto x = frames.template at<Precise<V>>(frame);
      Floats sum = 0;
      for (int row = 0; row < rows.count(); ++row) {
        const auto [p, g] = rows.deriveExactly(row, ModeControls<Doubles>::of(x));
        sum += rings[row].step(narrow(p), narrow(g * Doubles(x.in))).re;
      }
      out.put(rows.total(sum));
    }
  }

  static LinearForm linearForm(const Inputs<double>& x, const ModeTable& table, const std::vector<double>& allInputs) {
    AlignedBytes memory(LiveModes<Floats>::vectors(table) * sizeof(Floats));
    const LiveModes<Floats> live{table, memory.data<Floats>()};
    for (int variable = 0; variable < table.live.variables; ++variable) {
      live.registers()[variable] = allInputs[inputCount<Modes> + variable];
    }
    if (table.live.variables > 0) live.fill();
    LinearForm form;
    for (int mode = 0; mode < table.count; ++mode) {
      const auto exact = live.rows().deriveExactly(mode, ModeControls<Doubles>::of(x));
      const Complex<double> p{exact.pole.re.low[0], exact.pole.im.low[0]};
      const Complex<double> g{exact.gain.re.low[0], exact.gain.im.low[0]};
      const Transfer realPart{{g.re, -(g.re * p.re + g.im * p.im)}, {1, -2 * p.re, p.re * p.re + p.im * p.im}};
      form.edges.push_back({inputVertices<Modes>().in, outputVertices<Modes>(), realPart});
    }
    return form;
  }

  static auto fallsSilent(const Inputs<Range>& x) { return endlessIf(x.damping.max <= 0); }
  static std::vector<int> formerModes(const ModeTable& before, const ModeTable& after) {
    return pairModes(before, after);
  }

  static ModeTable configure(NodeRequest& request, const Inputs<Cable>& x, const Settings& s) {
    if (!s.modes.given && !s.material.given) {
      request.fail("`modes` needs a list of `modes`, or a `material`");
      return {};
    }
    request.secondForm({s.modes}, {s.material, s.count, s.decay});
    const std::vector<Mode> modes = s.modes.given ? listedModes(request, s.modes)
                                                  : materialModes(*s.material, s.count.ifGiven(), s.decay.ifGiven());
    ModeTable table = modeTable(modes, request.setup.sampleRate);
    table.normalizes = *s.normalize == Normalize::peak;
    table.usesBrightness = x.brightness.constant() != 0.0;
    table.usesPosition = x.position.constant() != 0.0;
    if (table.largestTurnsPerHz > 0 && !request.inVoice && !x.freq.given)
      request.fail("outside a voice, `modes` needs `freq` for its ratios to multiply");
    attachFormulas(table, modes, s.modes.value.formulas, request.setup.sampleRate);
    request.setup.sections = table.count;
    request.setup.inputGainKey =
        hashOf(table.exact) + table.normalizes + 2 * table.usesBrightness + 4 * table.usesPosition;
    return table;
  }

  static std::vector<Mode> listedModes(NodeRequest& request, const Records<ModeKeys>& list) {
    std::vector<Mode> modes;
    for (const auto& [ratio, freq, decay, gain, phase] : list.items()) {
      const int item = static_cast<int>(modes.size());
      if (ratio.has_value() == freq.has_value()) request.fail(list, "a mode needs either `ratio` or `freq`", item);
      if (!decay) request.fail(list, "a mode needs `decay`", item);
      modes.push_back(
          {ratio.value_or(0), freq.value_or(0), decay.value_or(1), gain.value_or(1), phase.value_or(0), item + 1.0});
    }
    if (modes.empty()) request.fail(list, "`modes` needs at least one mode");
    return modes;
  }
};

}  // namespace ringdown::RINGDOWN_ISA
