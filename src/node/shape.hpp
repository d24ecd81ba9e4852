// What the compiler works out from a node's struct, and the rules that it holds the struct to.
#pragma once

#include <array>
#include <bit>
#include <span>
#include <type_traits>

#include "dsp/lanes.hpp"
#include "node/fields.hpp"
#include "node/node_type.hpp"

namespace ringdown::RINGDOWN_ISA {

/// Stands in for a Config, Settings or Coefficients that a node does not have.
struct None {};

/// Calls a node's function, which may leave out its second or third parameter, or both.
template <auto Function, class A, class B, class C>
auto callHook(A&& a, const B& b, const C& c) {
  if constexpr (requires { Function(a, b, c); }) {
    return Function(a, b, c);
  } else if constexpr (requires { Function(a, b); }) {
    return Function(a, b);
  } else if constexpr (requires { Function(a, c); }) {
    return Function(a, c);
  } else {
    return Function(a);
  }
}

/// An InputSpec with no pointers, which std::bit_cast can take in a constant expression.
struct InputShape {
  Range range;
  std::size_t name, sameAs;
  InputSpec::Role role;
  Meaning meaning;
  double fallback;

  constexpr InputShape(const InputSpec& spec)
      : range(spec.range),
        name(hash(spec.name)),
        sameAs(hash(spec.sameAs)),
        role(spec.role),
        meaning(spec.meaning),
        fallback(spec.fallback) {}

  static constexpr std::size_t hash(std::string_view text) {
    std::size_t sum = 0;
    for (const char c : text) sum = sum * 131 + static_cast<unsigned char>(c);
    return sum;
  }
};

// The node's own types, or their defaults. The functions are only declared, for their return types.
template <template <class...> class Node, Lanes V, class... Rest>
V lanesIn(Node<V, Rest...>*);
template <class Node>
using LanesOf = decltype(lanesIn(std::declval<Node*>()));

template <class Node>
typename Node::Config configTypeIn(Node*);
None configTypeIn(void*);
template <class Node>
using ConfigOf = decltype(configTypeIn(std::declval<Node*>()));

template <class T, class Node>
typename Node::template Outputs<T> outputsIn(Node*);
template <class T>
T outputsIn(void*);
template <class Node, class T>
using OutputsOf = decltype(outputsIn<T>(std::declval<Node*>()));

template <class Node, class T>
using InputsOf = typename Node::template Inputs<T>;

template <class Node>
inline constexpr int inputCount = std::is_empty_v<InputsOf<Node, char>> ? 0 : sizeof(InputsOf<Node, char>);
template <class Node>
inline constexpr int outputCount = sizeof(OutputsOf<Node, char>);

/// A node's `about` is one About, or an array of them for several types that share its code.
template <class Node>
constexpr std::span<const About> aboutOf() {
  if constexpr (std::is_array_v<decltype(Node::about)>) {
    return Node::about;
  } else {
    return {&Node::about, 1};
  }
}

template <class Node>
const ConfigOf<Node>& configIn(const void* config) {
  static constexpr None none;
  return *static_cast<const ConfigOf<Node>*>(std::is_same_v<ConfigOf<Node>, None> ? &none : config);
}

/// With no inputs it has one entry to spare, as an array cannot be empty.
template <class Node>
inline constexpr auto inputShapes = [] {
  if constexpr (inputCount<Node> == 0) {
    return std::array<InputShape, 1>{InputSpec{}};
  } else {
    static_assert(sizeof(InputsOf<Node, InputShape>) == inputCount<Node> * sizeof(InputShape),
                  "every input must have the type T");
    return std::bit_cast<std::array<InputShape, inputCount<Node>>>(InputsOf<Node, InputShape>{});
  }
}();

template <class Node, int Index>
inline constexpr bool isControl = inputShapes<Node>[Index].role == InputSpec::Role::control;

/// Converts only to these types, so a struct can be initialised from it only where its fields have them.
template <class... Allowed>
struct FieldOf {
  template <class T>
  requires(std::same_as<T, Allowed> || ...) operator T() const;
};

/// Counts the Precise fields at the start of a voice's state, and checks that the rest have 32 bits in each lane.
/// The engine relies on that layout to move a voice from one lane to another.
template <class Node, class... Fields>
constexpr int countPreciseFields() {
  using Wide = FieldOf<Doubles>;
  using Narrow = FieldOf<Floats, native::Bits, PerLane<Floats>>;
  constexpr int precise = (0 + ... + std::is_same_v<Fields, Wide>);
  if constexpr (precise == sizeof...(Fields) && requires { Node{Fields{}..., Wide{}}; }) {
    return countPreciseFields<Node, Fields..., Wide>();
  } else if constexpr (requires { Node{Fields{}..., Narrow{}}; }) {
    return countPreciseFields<Node, Fields..., Narrow>();
  } else {
    static_assert(std::is_empty_v<Node> || (precise + sizeof...(Fields)) * sizeof(Floats) == sizeof(Node),
                  "state must be Precise<V> fields, then V, Bits<V> or PerLane<V> fields");
    static_assert(std::is_trivial_v<Node>, "state starts as zeros, so it cannot have initial values");
    return precise;
  }
}

}  // namespace ringdown::RINGDOWN_ISA
