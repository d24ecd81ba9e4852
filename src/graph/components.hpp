#pragma once

#include <algorithm>
#include <span>
#include <vector>

namespace ringdown {

/// Lists of vertices that share one allocation. Most have one vertex, and allocating each would be most of a load.
class VertexLists {
 public:
  explicit VertexLists(std::size_t mostVertices = 0) { vertices_.reserve(mostVertices); }
  VertexLists(VertexLists&&) = default;
  VertexLists& operator=(VertexLists&&) = default;

  template <class Iterator>
  std::span<int> add(Iterator first, Iterator last) {
    return lists_.emplace_back(vertices_.insert(vertices_.end(), first, last), static_cast<std::size_t>(last - first));
  }

  std::size_t size() const { return lists_.size(); }
  std::span<int> operator[](std::size_t index) const { return lists_[index]; }
  auto begin() const { return lists_.begin(); }
  auto end() const { return lists_.end(); }

 private:
  std::vector<int> vertices_;
  std::vector<std::span<int>> lists_;
};

/// The strongly connected components that `roots` need, each after those that it needs. `edges` has size(),
/// neededCount(vertex) and needed(vertex, index). Tarjan's algorithm, with its own stack so that any chain fits.
template <class Edges>
VertexLists stronglyConnected(const Edges& edges, std::span<const int> roots) {
  struct Visit {
    int vertex;
    int nextEdge;
    std::size_t depth;  // Of `open` on arrival.
  };
  const int finished = edges.size() + 1;
  std::vector<int> lowest(edges.size());  // 0 until visited; then the least depth on `open`, from 1, that it reaches.
  std::vector<int> open;
  std::vector<Visit> path;
  VertexLists found(edges.size());
  const auto arrive = [&](int vertex) {
    path.push_back({vertex, 0, open.size()});
    open.push_back(vertex);
    lowest[vertex] = static_cast<int>(open.size());
  };
  for (const int root : roots) {
    if (lowest[root] == 0) arrive(root);
    while (!path.empty()) {
      Visit& visit = path.back();
      if (visit.nextEdge < edges.neededCount(visit.vertex)) {
        const int next = edges.needed(visit.vertex, visit.nextEdge);
        if (lowest[next] == 0) {
          arrive(next);
        } else {
          lowest[visit.vertex] = std::min(lowest[visit.vertex], lowest[next]);
          ++visit.nextEdge;
        }
        continue;
      }
      if (lowest[visit.vertex] == static_cast<int>(visit.depth) + 1) {
        for (const int member : found.add(open.rbegin(), open.rend() - static_cast<std::ptrdiff_t>(visit.depth))) {
          lowest[member] = finished;
        }
        open.resize(visit.depth);
      }
      path.pop_back();
    }
  }
  return found;
}

}  // namespace ringdown
