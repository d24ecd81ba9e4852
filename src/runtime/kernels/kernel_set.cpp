// Built once for each instruction set. All of it is constant data, so none of it runs before that set is chosen.
#include <utility>

#include "node/marked_state.hpp"
#include "nodes/all_nodes.hpp"
#include "runtime/kernels/arithmetic.hpp"
#include "runtime/kernels/links.hpp"
#include "runtime/kernels/mixing.hpp"
#include "runtime/kernels/pipeline.hpp"

namespace ringdown::RINGDOWN_ISA {
namespace {

template <template <class> class Node>
constexpr NodeKernels kernelsOf() {
  return {makeKernel<Node<Floats>>(), makeKernel<Node<double>>(), markedStateOf<Node<double>, Node<Floats>>()};
}

#define RINGDOWN_KERNELS(Name) kernelsOf<Name>(),
constexpr NodeKernels nodeKernels[] = {RINGDOWN_FOR_EACH_NODE(RINGDOWN_KERNELS)};

struct MathTables {
  Run voices[mathOpCount];
  Run single[mathOpCount];
  Run singleInLoop[mathOpCount];
};

template <int... Op>
constexpr MathTables makeMathTables(std::integer_sequence<int, Op...> /*ops*/) {
  return {{runMath<static_cast<MathOp>(Op), Floats>...},
          {runMathAcrossTime<static_cast<MathOp>(Op)>...},
          {runMath<static_cast<MathOp>(Op), double>...}};
}

constexpr std::make_integer_sequence<int, mathOpCount> mathOps;
constexpr MathTables mathTables = makeMathTables(mathOps);

}  // namespace

extern const KernelSet kernelSet;
constinit const KernelSet kernelSet{laneCount,
                                    nodeKernels,
                                    mathTables.voices,
                                    mathTables.single,
                                    mathTables.singleInLoop,
                                    spread,
                                    copySignal,
                                    mixGroup,
                                    mixSolo,
                                    peakOf,
                                    runChain<>,
                                    Links<Floats>::kernels(mathOps),
                                    Links<double>::kernels(mathOps)};

}  // namespace ringdown::RINGDOWN_ISA
