// What every file in nodes/ includes. `nodes/two_words.hpp` defines the kernel `TwoWords<V>` (see adapter.hpp) and
// `describeTwoWords()`, which returns the types that run on it. The build finds the file by itself.
#pragma once

#include "dsp/maths.hpp"
#include "node/adapter.hpp"
#include "node/declare.hpp"

namespace ringdown::RINGDOWN_ISA {

using declare::audio;
using declare::choice;
using declare::control;
using declare::notNegative;
using declare::signal;

/// A node's controls from the values of all its inputs, so that a linear form can reuse its derive().
template <class Node>
typename Node::Controls controlsFrom(const std::vector<double>& inputs) {
  using Controls = typename Node::Controls;
  return loadUnaligned<Controls>(inputs.data() + inputs.size() - sizeof(Controls) / sizeof(double));
}

}  // namespace ringdown::RINGDOWN_ISA
