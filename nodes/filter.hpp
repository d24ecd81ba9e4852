#pragma once

#include <cmath>

#include "base/error.hpp"
#include "dsp/resonator.hpp"
#include "dsp/section.hpp"
#include "factor/filter_table.hpp"
#include "node/node.hpp"

namespace ringdown::RINGDOWN_ISA {

/// Where the lists of a filter's table begin.
struct FilterLists {
  FilterHeader header;
  const double* direct;
  const double* feed;
  const double* resonators;
  const double* sections;
  const double* series;

  explicit FilterLists(const Config& config)
      : header(loadUnaligned<FilterHeader>(config.table)),
        direct(config.table + sizeof(FilterHeader) / sizeof(double)),
        feed(direct + static_cast<int>(header.directTaps)),
        resonators(feed + static_cast<int>(header.feedTaps)),
        sections(resonators + static_cast<int>(header.resonators) * FilterHeader::resonatorSize),
        series(sections + static_cast<int>(header.sections) * FilterHeader::sectionSize) {}
};

/// The signal stays in double precision from the input to the final sum. The state is the input's history with room
/// for a block after it, then the resonators, then the sections.
template <Lanes V>
struct Filter : NodeDefaults<V> {
  using P = Precise<V>;
  /// Recursions that run side by side hide one another's latency.
  static constexpr int together = isSingle<V> ? 4 : 2;

  static KernelSize size(const Config& config) {
    const FilterHeader header = FilterLists(config).header;
    const int fields = static_cast<int>(header.history + 2 * (header.resonators + header.sections)) + blockFrames;
    return {fields * sizeof(P), fields, 0};
  }

  /// Adds an FIR filter of `in`, which reaches back before its first frame.
  static void addTaps(const double* taps, int tapCount, const P* __restrict in, P* __restrict sums, int count) {
    for (int tap = 0; tap < tapCount; ++tap) {
      const P weight = taps[tap];
      for (int frame = 0; frame < count; ++frame) sums[frame] = sums[frame] + weight * in[frame - tap];
    }
  }

  template <int Count>
  static void addResonators(ComplexOnePole<P>* states, const double* terms, const P* in, P* __restrict sums,
                            int count) {
    ComplexOnePole<P> rings[Count];
    for (int i = 0; i < Count; ++i) rings[i] = states[i];
    for (int frame = 0; frame < count; ++frame) {
#pragma GCC unroll 4
      for (int i = 0; i < Count; ++i) {
        const double* term = terms + i * FilterHeader::resonatorSize;
        sums[frame] = sums[frame] + rings[i].step({term[0], term[1]}, Complex<P>{term[2], term[3]} * in[frame]).re;
      }
    }
    for (int i = 0; i < Count; ++i) states[i] = rings[i];
  }

  template <int Count>
  static void runSections(Section<P>* states, const double* rows, const P* in, P* out, int count) {
    Section<P> sections[Count];
    SectionCoefficients<P> coefficients[Count];
    for (int i = 0; i < Count; ++i) {
      const double* row = rows + i * FilterHeader::sectionSize;
      sections[i] = states[i];
      coefficients[i] = SectionCoefficients<P>::directForm({row[0], row[1], row[2]}, {1, row[3], row[4]});
    }
    for (int frame = 0; frame < count; ++frame) {
      P signal = in[frame];
#pragma GCC unroll 4
      for (int i = 0; i < Count; ++i) signal = sections[i].step(signal, coefficients[i]);
      out[frame] = signal;
    }
    for (int i = 0; i < Count; ++i) states[i] = sections[i];
  }

  static void addBranches(Section<P>* states, const FilterLists& lists, const P* in, P* sums, int count) {
    const auto row = [&](int section) { return lists.sections + section * FilterHeader::sectionSize; };
    for (int section = 0; section < lists.header.sections;) {
      int last = section;
      while (row(last)[FilterHeader::sectionSize - 1] == 0) ++last;
      P branch[blockFrames];
      const P* from = in;
      for (; section + together - 1 <= last; section += together, from = branch) {
        runSections<together>(states + section, row(section), from, branch, count);
      }
      for (; section <= last; ++section, from = branch)
        runSections<1>(states + section, row(section), from, branch, count);
      for (int frame = 0; frame < count; ++frame) sums[frame] = sums[frame] + from[frame];
    }
  }

  [[gnu::flatten]] static void run(const Frames<V>& frames) {
    const FilterLists lists(frames.config());
    const FilterHeader& header = lists.header;
    const int count = frames.count();
    const int history = static_cast<int>(header.history);
    const int resonators = static_cast<int>(header.resonators);
    P* in = &frames.template state<P>() + history;
    auto* rings = reinterpret_cast<ComplexOnePole<P>*>(in + blockFrames);

    P fed[blockFrames];
    P sums[blockFrames];
    Reader<V> reader = frames.reader(0);
    for (int frame = 0; frame < count; ++frame) {
      in[frame] = widen(reader.next());
      fed[frame] = sums[frame] = 0;
    }
    addTaps(lists.direct, static_cast<int>(header.directTaps), in, sums, count);
    addTaps(lists.feed, static_cast<int>(header.feedTaps), in - static_cast<int>(header.delay), fed, count);
    __builtin_memmove(in - history, in - history + count, sizeof(P) * history);

    int ring = 0;
    const auto term = [&] { return lists.resonators + ring * FilterHeader::resonatorSize; };
    for (; ring + together <= resonators; ring += together)
      addResonators<together>(rings + ring, term(), fed, sums, count);
    for (; ring < resonators; ++ring) addResonators<1>(rings + ring, term(), fed, sums, count);
    addBranches(reinterpret_cast<Section<P>*>(rings + resonators), lists, fed, sums, count);

    Writer<V> out = frames.writer();
    for (int frame = 0; frame < count; ++frame) out.put(narrow(sums[frame]));
  }
};

inline LinearForm filterForm(const std::vector<double>& /*inputs*/, const Setup& setup) {
  const FilterLists lists(setup.config());
  const int count = static_cast<int>(lists.header.seriesSections);
  LinearForm form{{{LinearForm::input(0),
                    LinearForm::inner(0),
                    {{lists.feed, lists.resonators}, {1}, static_cast<int>(lists.header.seriesDelay)}}}};
  for (int i = 0; i < count; ++i) {
    const double* row = lists.series + i * FilterHeader::sectionSize;
    form.edges.push_back({LinearForm::inner(i),
                          i + 1 == count ? LinearForm::output(0) : LinearForm::inner(i + 1),
                          {{row[0], row[1], row[2]}, {1, row[3], row[4]}}});
  }
  return form;
}

inline void configureFilter(NodeRequest& request) {
  const bool byRoots = request.secondForm({"b", "a", "sos"}, {"zeros", "poles", "gain"});
  const bool bySections = request.secondForm({"b", "a"}, {"sos"});
  if (!byRoots && !bySections && !request.has("b") && !request.has("a")) {
    request.fail("", "`filter` needs `b` and `a`, or `sos`, or `zeros`, `poles` and `gain`");
  }
  if (!request.problems.empty()) return;
  const auto rows = [&](std::string_view key) {
    return request.has(key) ? request.settings.at(key).rows : FilterDesign::Rows();
  };
  FilterDesign design{.zeros = rows("zeros"), .poles = rows("poles")};
  if (request.has("b")) design.b = rows("b").at(0);
  if (request.has("a")) design.a = rows("a").at(0);
  if (bySections) design.sos = rows("sos");
  if (byRoots) design.gain = request.number("gain", 1);
  design.isParallel = request.choice("form") == 1;
  design.designRate = request.number("rate", 0);

  Setup& setup = request.setup;
  if (design.designRate != 0 && design.designRate != setup.sampleRate) {
    const auto hz = [](double rate) { return std::to_string(std::lround(rate)) + " Hz"; };
    request.warn("rate", "the filter was designed at a rate of " + hz(design.designRate) + " but runs at " +
                             hz(setup.sampleRate) + ", which shifts all its frequencies by that ratio");
  }
  try {
    setup.table = filterTable(design);
  } catch (const Error& error) {
    for (const std::string_view key : {"sos", "a", "b", "poles", "zeros", "gain"}) {
      if (request.has(key)) return request.fail(key, error.what());
    }
  }
  setup.tailSeconds = filterHeaderOf(setup.table).history / setup.sampleRate;
  // Another design pairs and scales its sections differently, so this one's state would mean nothing to it.
  const std::string_view bytes(reinterpret_cast<const char*>(setup.table.data()), setup.table.size() * sizeof(double));
  setup.form = static_cast<int>(std::hash<std::string_view>()(bytes) >> 33);
}

inline std::vector<NodeType> describeFilter() {
  using Kind = SettingSpec::Kind;
  return {{
      .name = "filter",
      .summary = "Any fixed filter that scipy or MATLAB designed.",
      .details = "Give `b` and `a`, or `sos`, or `zeros`, `poles` and `gain`. It is factored into elementary sections "
                 "at load. `ringdown factor` prints those as nodes, which can be modulated.",
      .example = R"("sos": [[0.003, 0.006, 0.003, 1, -1.6, 0.65], [1, 1, 0, 1, -1.8, 0.9]])",
      .inputs = {audio()},
      .settings = {{.name = "b", .help = "The numerator, in powers of 1/z.", .kind = Kind::numbers, .maxItems = 8192},
                   {.name = "a",
                    .help = "The denominator; without it the filter is FIR.",
                    .kind = Kind::numbers,
                    .maxItems = 2049},
                   {.name = "sos",
                    .help = "Second-order sections: rows of b0, b1, b2, a0, a1, a2.",
                    .kind = Kind::table,
                    .columns = 6,
                    .maxItems = 1024},
                   {.name = "zeros",
                    .help = "Numbers or [re, im], with their conjugates.",
                    .kind = Kind::roots,
                    .maxItems = 2048},
                   {.name = "poles",
                    .help = "Likewise; none may be outside the unit circle.",
                    .kind = Kind::roots,
                    .maxItems = 2048},
                   {.name = "gain", .help = "The gain that goes with the roots; 1 by default."},
                   choice("form", {"series", "parallel"}, "A chain of sections, or a sum of complex resonators."),
                   {.name = "rate",
                    .help = "The sample rate that it was designed at. At another, it warns.",
                    .unit = "Hz",
                    .range = {1, 1e7}}},
      .configure = configureFilter,
      .linearForm = filterForm,
      .fallsSilent =
          [](const std::vector<Range>&, const Setup& setup) {
            return !setup.table.empty() && filterHeaderOf(setup.table).ringsForEver != 0 ? std::optional(false)
                                                                                         : std::nullopt;
          },
  }};
}

}  // namespace ringdown::RINGDOWN_ISA
