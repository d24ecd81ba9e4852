// A struct whose fields all have one type, treated as an array.
#pragma once

#include <span>
#include <utility>

namespace ringdown {

#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wmissing-braces"
/// A struct of `Count` fields, nested ones included, each from `field(index)`. The index is a constant expression.
template <class Struct, int Count, class Field>
Struct gather(Field field) {
  return [&]<int... Index>(std::integer_sequence<int, Index...>) {
    return Struct{field(std::integral_constant<int, Index>{})...};
  }
  (std::make_integer_sequence<int, Count>{});
}
#pragma GCC diagnostic pop

template <class Field, class Struct>
std::span<Field> fieldsOf(Struct& fields) {
  return {reinterpret_cast<Field*>(&fields), sizeof fields / sizeof(Field)};
}

}  // namespace ringdown
