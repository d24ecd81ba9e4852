#include "runtime/instruction_set.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstdlib>

#include "base/error.hpp"
#include "base/text.hpp"
#include "node/kernel.hpp"

namespace ringdown {

namespace baseline {
extern const KernelSet kernelSet;
}
namespace avx2 {
extern const KernelSet kernelSet;
}
namespace avx512 {
extern const KernelSet kernelSet;
}

std::string_view toString(InstructionSet set) {
  return set == InstructionSet::avx512 ? "avx512" : set == InstructionSet::avx2 ? "avx2" : "baseline";
}

std::vector<InstructionSet> supportedInstructionSets() {
  std::vector<InstructionSet> sets{InstructionSet::baseline};
#ifdef RINGDOWN_WIDE_KERNELS
  if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("fma")) return sets;
  sets.push_back(InstructionSet::avx2);
  if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl")) {
    sets.push_back(InstructionSet::avx512);
  }
#endif
  return sets;
}

InstructionSet preferredInstructionSet() {
  const InstructionSet best = supportedInstructionSets().back();
  const char* cap = std::getenv("RINGDOWN_SIMD");
  if (cap == nullptr || *cap == '\0') return best;
  for (const InstructionSet set : {InstructionSet::baseline, InstructionSet::avx2, InstructionSet::avx512}) {
    if (lowerCase(cap) == toString(set)) return std::min(set, best);
  }
  throw UsageError(fmt::format("RINGDOWN_SIMD is \"{}\", but must be baseline, avx2 or avx512", printable(cap)));
}

const KernelSet& kernelsFor([[maybe_unused]] InstructionSet set) {
#ifdef RINGDOWN_WIDE_KERNELS
  if (set == InstructionSet::avx512) return avx512::kernelSet;
  if (set == InstructionSet::avx2) return avx2::kernelSet;
#endif
  return baseline::kernelSet;
}

const KernelSet& narrowKernelsFor(InstructionSet set) { return kernelsFor(std::min(set, InstructionSet::avx2)); }

}  // namespace ringdown
