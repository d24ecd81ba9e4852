#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "numeric/linear_algebra.hpp"

namespace ringdown {

/// Exponents (minus damping, plus j times angle, per sample) of modes that the samples may hold.
/// The `peaks` best matches for a single decaying cosine each mark a narrow band, which ESPRIT then resolves.
std::vector<Complex> candidateExponents(std::span<const double> samples, std::size_t peaks);

}  // namespace ringdown
