#pragma once

#include <cmath>

#include "base/error.hpp"
#include "node/node.hpp"
#include "nodes/filters/parts/filter_branches.hpp"

namespace ringdown::RINGDOWN_ISA {

enum class FilterStructure { series, parallel };

/// y = direct * x + (resonators + branches) * feed * x, in double precision from the input to the final sum.
template <Lanes V>
struct Filter {
  static constexpr About about{
      .name = "filter",
      .summary = "Any fixed filter that scipy or MATLAB designed.",
      .details =
          "Give `b` and `a`, or `sos`, or `zeros`, `poles` and `gain`. It is factored into elementary sections "
          "at load. `ringdown factor` prints those as nodes, which can be modulated.",
      .example = R"("sos": [[0.003, 0.006, 0.003, 1, -1.6, 0.65], [1, 1, 0, 1, -1.8, 0.9]])",
  };
  template <class T>
  struct Inputs {
    T in = audio();
  };
  struct Settings {
    using Kind = SettingSpec::Kind;
    List b{"b", Kind::numbers, 8192, "The numerator, in powers of 1/z."};
    List a{"a", Kind::numbers, 2049, "The denominator; without it the filter is FIR."};
    List sos{"sos", Kind::table, 1024, "Second-order sections: rows of b0, b1, b2, a0, a1, a2.", 6};
    List zeros{"zeros", Kind::roots, 2048, "Numbers or [re, im], with their conjugates."};
    List poles{"poles", Kind::roots, 2048, "As `zeros`; none may be outside the unit circle."};
    Number gain{"gain", "The gain that goes with the roots; 1 by default."};
    Choice<FilterStructure> form{"form", "A chain of sections, or a sum of complex resonators."};
    Number rate{"rate", "The sample rate that it was designed at. At another, it warns.", {1, 1e7}, "Hz"};
  };
  using Config = FilterTable;
  using P = Precise<V>;

  /// The state is the input's history with room for a block after it, then the resonators, then the sections.
  static KernelSize size(const FilterTable& table) {
    const auto fields = static_cast<int>(table.history + blockFrames + 2 * table.sectionCount);
    return {fields * sizeof(P), fields, 0};
  }

  static void process(const Frames<Filter>& frames) {
    const FilterTable& table = frames.config();
    const int count = frames.count();
    P* in = &frames.template state<P>() + table.history;
    auto* rings = reinterpret_cast<ComplexOnePole<P>*>(in + blockFrames);
    auto* sections = reinterpret_cast<Section<P>*>(rings + table.resonators.size());

    P fed[blockFrames];
    P sums[blockFrames];
    Reader<V> reader = frames.reader(frames.in.in);
    for (int frame = 0; frame < count; ++frame) {
      in[frame] = widen(reader.next());
      fed[frame] = sums[frame] = 0;
    }
    const FilterBranches<V> block{count};
    block.addTaps(table.direct, in, sums);
    block.addTaps(table.feed, in - table.delay, fed);
    __builtin_memmove(in - table.history, in - table.history + count, sizeof(P) * table.history);
    block.addResonators(rings, table.resonators, fed, sums);
    for (const Cascade& branch : table.branches) {
      block.addBranch(sections, branch, fed, sums);
      sections += branch.size();
    }
    Writer<V> out = frames.writer();
    for (int frame = 0; frame < count; ++frame) out.put(narrow(sums[frame]));
  }

  static LinearForm linearForm(const Inputs<double>& /*x*/, const FilterTable& table) {
    std::vector<Transfer> chain{{table.feed, {1}, table.seriesDelay}};
    for (const FilterSection& s : table.series) chain.push_back({{s.b0, s.b1, s.b2}, {1, s.a1, s.a2}});
    return LinearForm::series(chain);
  }

  static auto fallsSilent(const Inputs<Range>& /*x*/, const FilterTable& table) {
    return endlessIf(table.ringsForEver);
  }

  static FilterTable configure(NodeRequest& request, const Settings& s) {
    const bool byRoots = request.secondForm({s.b, s.a, s.sos}, {s.zeros, s.poles, s.gain});
    if (!request.secondForm({s.b, s.a}, {s.sos}) && !byRoots && !s.b.given && !s.a.given)
      request.fail("`filter` needs `b` and `a`, or `sos`, or `zeros`, `poles` and `gain`");
    if (!request.problems.empty()) return {};
    FilterDesign design{.zeros = s.zeros.value.rows, .poles = s.poles.value.rows};
    if (s.b.given) design.b = s.b.value.rows.at(0);
    if (s.a.given) design.a = s.a.value.rows.at(0);
    if (s.sos.given) design.sos = s.sos.value.rows;
    if (byRoots) design.gain = s.gain.valueOr(1);
    design.isParallel = *s.form == FilterStructure::parallel;
    design.designRate = s.rate.valueOr(0);

    Setup& setup = request.setup;
    if (s.rate.given && design.designRate != setup.sampleRate) {
      const auto hz = [](double rate) { return std::to_string(std::lround(rate)) + " Hz"; };
      request.warn(s.rate, "the filter was designed at a rate of " + hz(design.designRate) + " but runs at " +
                               hz(setup.sampleRate) + ", which shifts all its frequencies by that ratio");
    }
    try {
      FilterTable table = filterTable(design);
      setup.sections = table.sectionCount;
      setup.tailSeconds = table.history / setup.sampleRate;
      // Another design pairs and scales its sections differently, so this one's state would mean nothing to it.
      setup.stateKey = hashOf(table.numbers());
      return table;
    } catch (const Error& error) {
      const NodeKey keys[] = {s.sos, s.a, s.b, s.poles, s.zeros, s.gain};
      const NodeKey* blamed = keys;
      while (!blamed->given) ++blamed;
      request.fail(*blamed, error.what());
      return {};
    }
  }
};

}  // namespace ringdown::RINGDOWN_ISA
