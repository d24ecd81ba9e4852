#include <algorithm>

#include "node/node_type.hpp"
#include "nodes/all_nodes.hpp"
#include "nodes/node_list.hpp"
#include "nodes/registry.hpp"

namespace ringdown {
namespace {

struct Registry {
  std::vector<NodeType> offered;
  std::vector<NodeType> internal;

  Registry() {
#define RINGDOWN_DESCRIBE(Name) baseline::describe##Name,
    int kernel = 0;
    for (const auto describe : {RINGDOWN_FOR_EACH_NODE(RINGDOWN_DESCRIBE)}) {
      for (NodeType& type : describe()) {
        type.kernel = kernel;
        (type.isInternal ? internal : offered).push_back(std::move(type));
      }
      ++kernel;
    }
    std::sort(offered.begin(), offered.end(), [](const NodeType& a, const NodeType& b) { return a.name < b.name; });
  }
};

const Registry& registry() {
  static const Registry instance;
  return instance;
}

const NodeType* findIn(const std::vector<NodeType>& types, std::string_view name) {
  const auto found = std::find_if(types.begin(), types.end(), [&](const NodeType& type) { return type.name == name; });
  return found == types.end() ? nullptr : &*found;
}

}  // namespace

const std::vector<NodeType>& nodeTypes() { return registry().offered; }

const NodeType* findNodeType(std::string_view name) { return findIn(registry().offered, name); }

const NodeType& internalType(std::string_view name) { return *findIn(registry().internal, name); }

}  // namespace ringdown
