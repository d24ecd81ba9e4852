// Any stable filter as elementary sections, in series or in parallel.
#pragma once

#include <optional>
#include <vector>

#include "factor/filter_table.hpp"
#include "numeric/root_form.hpp"

namespace ringdown {

/// The output is the FIR filter `taps` of the input, plus every branch fed with the input `delay` samples late.
struct Factoring {
  enum class Form { series, parallel };

  Form form = Form::series;
  std::vector<double> taps;
  int delay = 0;
  std::vector<Cascade> branches;
};

/// One branch of at least one section. Each pair of poles takes its nearest zeros, the order keeps the signal between
/// sections far above their rounding noise, and the gain up to each section but the last peaks at 1.
Factoring factorInSeries(const RootForm& filter);

/// Partial fractions, which start where the FIR part ends. Each real pole and each conjugate pair is a branch of one
/// section. Poles so close that their branches would be over `mostBranchGain` times louder than the sum share longer
/// branches instead; when that would be most of them, the result is the series form.
Factoring factorInParallel(const RootForm& filter, double mostBranchGain);

/// Its impulse response is Re(gain * pole^n).
struct ResonatorTerm {
  Complex gain;
  Complex pole;
};

/// The complex resonator that equals a branch, if there is one whose state is not much larger than its output.
std::optional<ResonatorTerm> asResonator(const Cascade& branch);

}  // namespace ringdown
