// What the links of a one-sample loop share. Each link computes one frame of one op, then jumps to the next link with
// its result still in a register: threaded code. runtime/frame_loop.hpp lays the links out.
#pragma once

#include "node/frames.hpp"

namespace ringdown::RINGDOWN_ISA {

/// One frame of a cable, as it passes from a link to the next.
template <Lanes V>
using HeldValue = std::conditional_t<isSingle<V>, float, native::Floats>;

/// `offset` is the frame's place in a moving signal, in floats. `held` is the result of the link before.
template <Lanes V>
using LinkFunction = HeldValue<V> (*)(const LoopLink* link, const Pass& pass, std::ptrdiff_t offset, HeldValue<V> held);

/// A LinkCode points at one of these, since plain data cannot name a function that takes a vector.
template <auto Function>
inline constexpr auto linkTo = Function;

/// Optimised, a call in last place is a jump.
template <Lanes V>
[[gnu::always_inline]] inline HeldValue<V> runLink(const LoopLink* link, const Pass& pass, std::ptrdiff_t offset,
                                                   HeldValue<V> held) {
  return (*static_cast<const LinkFunction<V>*>(link->code))(link, pass, offset, held);
}

inline float toHeld(double value) { return static_cast<float>(value); }
inline native::Floats toHeld(Floats value) { return value.lanes; }

template <Lanes V>
V frameAt(const Signal* signal, std::ptrdiff_t offset) {
  return load<V>(signal->data + offset * static_cast<std::ptrdiff_t>(signal->moving));
}

template <Lanes V>
V frameAt(const LoopLink::Operand& operand, std::ptrdiff_t offset) {
  return load<V>(operand.data + (offset & operand.mask));
}

/// Stores a link's result, and goes on to the next link.
template <Lanes V>
[[gnu::always_inline]] inline HeldValue<V> passOn(const LoopLink* link, const Pass& pass, std::ptrdiff_t offset,
                                                  V result) {
  float* const delayed = link->delayed;
  store(link->result + offset, result);
  store(delayed + offset, result);
  return runLink<V>(link + 1, pass, offset, toHeld(result));
}

/// The pass, cut down to the frame at `offset`.
template <Lanes V>
Pass oneFrameOf(Pass pass, std::ptrdiff_t offset) {
  pass.begin = static_cast<int>(static_cast<std::size_t>(offset) / widthOf<V>);
  pass.end = pass.begin + 1;
  return pass;
}

}  // namespace ringdown::RINGDOWN_ISA
