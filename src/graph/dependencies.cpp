#include "graph/dependencies.hpp"

#include <algorithm>
#include <numeric>

namespace ringdown {

int Dependencies::neededCount(int vertex) const {
  if (isNode(vertex)) {
    const Node& node = graph_.nodes[nodeAt(vertex)];
    return node.inputs.empty() ? 0 : static_cast<int>(node.inputs.size()) - skipped(node);
  }
  const Value& value = graph_[vertex];
  return value.kind == Value::Kind::math ? operandCount(value.op) : value.kind == Value::Kind::port ? 1 : 0;
}

int Dependencies::needed(int vertex, int index) const {
  if (isNode(vertex)) {
    const Node& node = graph_.nodes[nodeAt(vertex)];
    return node.inputs[index + skipped(node)];
  }
  const Value& value = graph_[vertex];
  return value.kind == Value::Kind::math ? value.operands[index] : vertexOf(value.node);
}

// Tarjan's algorithm, with its own stack so that a chain of any length fits.
std::vector<std::vector<int>> Dependencies::components(std::span<const int> roots) const {
  struct Visit {
    int vertex;
    int nextEdge;
    std::size_t depth;  // Of `open` on arrival.
  };
  const int finished = size() + 1;
  std::vector<int> lowest(size());  // 0 until visited; then the least depth on `open`, from 1, that it reaches.
  std::vector<int> open;
  std::vector<Visit> path;
  std::vector<std::vector<int>> found;
  const auto arrive = [&](int vertex) {
    path.push_back({vertex, 0, open.size()});
    open.push_back(vertex);
    lowest[vertex] = static_cast<int>(open.size());
  };
  for (const int root : roots) {
    if (lowest[root] == 0) arrive(root);
    while (!path.empty()) {
      Visit& visit = path.back();
      if (visit.nextEdge < neededCount(visit.vertex)) {
        const int next = needed(visit.vertex, visit.nextEdge);
        if (lowest[next] == 0) {
          arrive(next);
        } else {
          lowest[visit.vertex] = std::min(lowest[visit.vertex], lowest[next]);
          ++visit.nextEdge;
        }
        continue;
      }
      if (lowest[visit.vertex] == static_cast<int>(visit.depth) + 1) {
        for (const int member :
             found.emplace_back(open.rbegin(), open.rend() - static_cast<std::ptrdiff_t>(visit.depth))) {
          lowest[member] = finished;
        }
        open.resize(visit.depth);
      }
      path.pop_back();
    }
  }
  return found;
}

std::vector<std::vector<int>> Dependencies::allComponents() const {
  std::vector<int> all(size());
  std::iota(all.begin(), all.end(), 0);
  return components(all);
}

std::vector<ValueId> rootsOf(const Graph& graph) {
  std::vector<ValueId> roots;
  for (const StereoValue& output : graph.layerOutputs) roots.insert(roots.end(), output.begin(), output.end());
  roots.insert(roots.end(), graph.output.begin(), graph.output.end());
  return roots;
}

}  // namespace ringdown
