#pragma once

#include <utility>
#include <vector>

namespace ringdown {

/// z^-delay (b[0] + b[1]/z + ...) / (a[0] + a[1]/z + ...)
struct Transfer {
  std::vector<double> b{1};
  std::vector<double> a{1};
  int delay = 0;
};

/// What a node does to its audio inputs while its other inputs hold still, as a small signal-flow graph.
/// A vertex is the sum of the edges that end at it. Keeping sections apart keeps their roots accurate.
struct LinearForm {
  struct Vertex {
    enum class Kind { input, output, inner } kind;
    int index;
  };
  struct Edge {
    Vertex from;
    Vertex to;
    Transfer transfer;
  };

  std::vector<Edge> edges;

  static Vertex input(int index) { return {Vertex::Kind::input, index}; }
  static Vertex output(int index) { return {Vertex::Kind::output, index}; }
  static Vertex inner(int index) { return {Vertex::Kind::inner, index}; }

  /// One section from the first input to the first output.
  static LinearForm section(Transfer transfer) { return {{{input(0), output(0), std::move(transfer)}}}; }

  /// Several, one after another.
  static LinearForm series(const std::vector<Transfer>& sections) {
    LinearForm form;
    const int last = static_cast<int>(sections.size()) - 1;
    for (int i = 0; i <= last; ++i)
      form.edges.push_back({i == 0 ? input(0) : inner(i - 1), i == last ? output(0) : inner(i), sections[i]});
    return form;
  }
};

}  // namespace ringdown
