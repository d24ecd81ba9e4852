// A linear signal-flow graph, cut into parts in series so that each can be solved by itself.
#pragma once

#include <cstddef>
#include <vector>

#include "node/linear_form.hpp"
#include "response/sloped.hpp"

namespace ringdown {

struct Link {
  int from = 0;
  int to = 0;
  Transfer transfer;
  int node = -1;  ///< The graph's node that it belongs to, if any.

  Sloped at(const PlanePoint& point) const;
  Sloped denominatorAt(const PlanePoint& point) const;
  /// Its number of state variables.
  std::size_t order() const;
  double cost() const { return static_cast<double>(transfer.b.size() + transfer.a.size()) / 2; }
};

/// A vertex is the sum of the links that end at it.
class Network {
 public:
  int addVertex() { return vertexCount_++; }
  /// A link that passes nothing is left out.
  void addLink(int from, int to, Transfer transfer, int node = -1);
  void addGain(int from, int to, double gain) { addLink(from, to, {.b = {gain}}); }

  int vertexCount() const { return vertexCount_; }
  const std::vector<Link>& links() const { return links_; }

 private:
  int vertexCount_ = 0;
  std::vector<Link> links_;
};

/// Vertices that all feed one another, numbered from 0. A few are torn open: with their values as unknowns, the rest
/// follow in order, which leaves a small system of equations.
class FeedbackLoop {
 public:
  /// The values of `exits` are solved for directly where possible, as a sum might find them by cancellation.
  FeedbackLoop(int size, std::vector<Link> links, const std::vector<int>& exits);

  const std::vector<Link>& links() const { return links_; }
  std::size_t size() const { return size_; }
  const std::vector<int>& torn() const { return torn_; }
  /// The place of a vertex in torn(), or -1.
  int tearOf(int vertex) const { return tearOf_[vertex]; }
  /// An upper bound on its number of poles.
  std::size_t order() const;
  /// The multiplications in one solve, roughly.
  double cost() const { return cost_; }

  /// Turns what enters each vertex from outside into the vertex's value. Returns characteristicAt().
  Sloped solve(const PlanePoint& point, Sloped* values) const;
  /// The polynomial in w whose roots are the loop's poles.
  Sloped characteristicAt(const PlanePoint& point) const;

 private:
  void tearOpen(const std::vector<int>& exits);
  Sloped solve(const PlanePoint& point, Sloped* values, double& work) const;

  std::size_t size_;
  double cost_ = 0;
  std::vector<Link> links_;  ///< Each after all those that end at its start, unless its start is torn.
  std::vector<int> torn_;
  std::vector<int> tearOf_;
};

/// A part of a network that all sound enters at one vertex and leaves at another.
struct SeriesPart {
  /// A vertex or a loop, and the links that enter it from earlier steps.
  struct Step {
    std::vector<Link> entering;
    int firstVertex = 0;
    int loop = -1;
  };
  struct Result {
    Sloped response;
    Sloped denominator;  ///< The polynomial whose roots are all the part's poles.
  };

  int vertexCount = 1;  ///< Vertex 0 is the way in.
  int exit = 0;
  std::vector<Step> steps;
  std::vector<FeedbackLoop> loops;

  /// Null unless it is just one link.
  const Link* onlyLink() const;
  Sloped responseAt(const PlanePoint& point) const;
  Result solvedAt(const PlanePoint& point) const;
  std::size_t order() const;
  double cost() const;
};

/// All that lies between two different vertices, as parts in series; none when nothing gets through.
/// No link may end at `entry`.
std::vector<SeriesPart> seriesPartsBetween(const Network& network, int entry, int sink);

std::vector<FeedbackLoop> loopsOf(const Network& network);

}  // namespace ringdown
