// Shows where each field of a node's state lies at the top level. See NodeKernels::markedState.
#pragma once

#include <bit>

#include "node/kernel.hpp"
#include "node/shape.hpp"

namespace ringdown::RINGDOWN_ISA {

template <int Index>
struct FieldMark {
  template <class T>
  requires(std::same_as<T, double> || std::same_as<T, std::uint32_t> || std::same_as<T, PerLane<double>>) constexpr
  operator T() const {
    if constexpr (std::same_as<T, double>) {
      return std::bit_cast<T>(NodeKernels::doubleMark * std::uint64_t{0x100000001});
    } else {
      return std::bit_cast<T>(NodeKernels::wordMark);
    }
  }
};

// The marks run on into nested structs and arrays.
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wmissing-braces"
template <class Single, int... Field>
inline constexpr Single markedState{FieldMark<Field>{}...};
#pragma GCC diagnostic pop

template <class Single, class InVoices>
constexpr const void* markedStateOf() {
  if constexpr (std::is_empty_v<Single> || requires { &Single::size; }) {
    return nullptr;
  } else {
    constexpr int fields = sizeof(InVoices) / sizeof(Floats) - countPreciseFields<InVoices>();
    return []<int... Field>(std::integer_sequence<int, Field...>) { return &markedState<Single, Field...>; }
    (std::make_integer_sequence<int, fields>{});
  }
}

}  // namespace ringdown::RINGDOWN_ISA
