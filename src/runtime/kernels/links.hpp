// The links of a one-sample loop, other than the nodes' own.
#pragma once

#include "node/apply.hpp"
#include "node/link.hpp"

namespace ringdown::RINGDOWN_ISA {

template <Lanes V>
struct Links {
  /// Operand number `Held` is the result of the link before.
  template <MathOp Op, int Held>
  [[gnu::flatten]] static HeldValue<V> math(const LoopLink* link, const Pass& pass, std::ptrdiff_t offset,
                                            HeldValue<V> held) {
    const auto operand = [&](int i) { return i == Held ? V(held) : frameAt<V>(link->operands[i], offset); };
    constexpr int last = operandCount(Op) - 1;
    return passOn(link, pass, offset, apply<Op>(operand(0), operand(last > 0 ? 1 : 0), operand(last)));
  }

  static HeldValue<V> fetch(const LoopLink* link, const Pass& pass, std::ptrdiff_t offset, HeldValue<V> /*held*/) {
    return runLink<V>(link + 1, pass, offset, toHeld(frameAt<V>(link->operands[0], offset)));
  }

  static HeldValue<V> put(const LoopLink* link, const Pass& pass, std::ptrdiff_t offset, HeldValue<V> held) {
    return passOn(link, pass, offset, V(held));
  }

  /// Apart, as a function that lends out a local's address cannot end in a jump.
  [[gnu::noinline]] static void runOneFrame(const LoopLink& link, const Pass& pass, std::ptrdiff_t offset) {
    link.run(link.call, oneFrameOf<V>(pass, offset));
  }

  static HeldValue<V> blockKernel(const LoopLink* link, const Pass& pass, std::ptrdiff_t offset,
                                  HeldValue<V> /*held*/) {
    runOneFrame(*link, pass, offset);
    return passOn(link, pass, offset, load<V>(link->result + offset));
  }

  static HeldValue<V> stop(const LoopLink* /*link*/, const Pass& /*pass*/, std::ptrdiff_t /*offset*/,
                           HeldValue<V> held) {
    return held;
  }

  static void run(const LoopLink* links, std::size_t count, const Signal* firstHeld, const Pass& pass) {
    HeldValue<V> held = toHeld(firstHeld != nullptr ? load<V>(firstHeld->data) : V(0));
    const std::ptrdiff_t end = std::ptrdiff_t{pass.end} * widthOf<V>;
    for (std::ptrdiff_t offset = 0; offset < end; offset += widthOf<V>) {
      for (std::size_t first = 0; first < count; first += LoopLink::longestRun)
        held = runLink<V>(links + first, pass, offset, held);
    }
  }

  template <MathOp Op>
  static constexpr MathLinks mathLinks() {
    constexpr int last = operandCount(Op) - 1;
    if constexpr (last == 0) {
      return {{&linkTo<math<Op, 0>>}};
    } else {
      return {{&linkTo<math<Op, 0>>, &linkTo<math<Op, 1>>, &linkTo<math<Op, last>>}, &linkTo<math<Op, -1>>};
    }
  }

  template <int... Op>
  static constexpr LinkKernels kernels(std::integer_sequence<int, Op...> /*ops*/) {
    return {{mathLinks<static_cast<MathOp>(Op)>()...},
            &linkTo<fetch>,
            &linkTo<put>,
            &linkTo<blockKernel>,
            &linkTo<stop>,
            run};
  }
};

}  // namespace ringdown::RINGDOWN_ISA
