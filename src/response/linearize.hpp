// Turns the part of a patch that a signal passes through into a linear network.
#pragma once

#include <functional>
#include <map>
#include <string>
#include <unordered_map>
#include <vector>

#include "base/error.hpp"
#include "response/held_values.hpp"
#include "response/network.hpp"

namespace ringdown {

/// Names the node or operation that is not linear in the signal.
class NotLinear : public Error {
 public:
  using Error::Error;
};

/// Adds a node's links and returns its outputs' vertices. `inputVertex` may return -1 for an input that is silent.
std::vector<int> addLinearForm(Network& network, const LinearForm& form, std::size_t outputCount, NodeId node,
                               const std::function<int(int)>& inputVertex);

/// The audio input of a node that has none connected. Being a constant, it cannot be told from others by its value.
bool isUnfedInput(const Graph& graph, const Node& node, std::size_t input);

class Linearizer {
 public:
  /// `carries` says whether a value depends on the signal. All others are held still.
  Linearizer(const Graph& graph, HeldValues& held, std::function<bool(ValueId)> carries)
      : graph_(graph), held_(held), carries_(std::move(carries)) {}

  Network& network() { return network_; }

  /// Replaces a value by a vertex of the network.
  void replace(ValueId value, int vertex) { vertices_[value] = vertex; }
  /// Feeds the node's unconnected audio input from a vertex.
  void feed(NodeId node, int vertex) { fed_[node] = vertex; }
  /// Counts one voice of this layer in `voices`.
  void sound(int layer) { soundingLayers_.push_back(layer); }

  /// Adds all that the value is computed from. Throws NotLinear.
  int vertexOf(ValueId value);

 private:
  /// A value still to be expanded, and the node and input that first needed it, for messages.
  struct Pending {
    ValueId value;
    NodeId reader;
    int input;
  };

  int request(const Pending& wanted);
  void addMath(const Pending& pending);
  const std::vector<int>& outputsOf(NodeId id);
  [[noreturn]] void refuse(const Pending& pending) const;

  const Graph& graph_;
  HeldValues& held_;
  std::function<bool(ValueId)> carries_;
  Network network_;
  std::unordered_map<ValueId, int> vertices_;
  std::unordered_map<NodeId, std::vector<int>> outputs_;
  std::unordered_map<NodeId, int> fed_;
  std::vector<int> soundingLayers_;
  std::vector<Pending> pending_;
};

}  // namespace ringdown
