#pragma once

#include <string_view>
#include <vector>

namespace ringdown {

/// `baseline` is SSE2 on x86-64 and NEON on ARM.
enum class InstructionSet { baseline, avx2, avx512 };

std::string_view toString(InstructionSet set);

/// Those that this build has and this processor runs, from the least.
std::vector<InstructionSet> supportedInstructionSets();

/// The best supported one, capped by RINGDOWN_SIMD. Throws UsageError when that names none.
InstructionSet preferredInstructionSet();

struct KernelSet;

const KernelSet& kernelsFor(InstructionSet set);

/// The kernels for a handful of voices. Eight lanes run faster than sixteen that are half empty.
const KernelSet& narrowKernelsFor(InstructionSet set);

}  // namespace ringdown
