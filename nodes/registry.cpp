#include "nodes/registry.hpp"

#include <algorithm>

#include "node/describe.hpp"
#include "nodes/all_nodes.hpp"

namespace ringdown {
namespace {

struct Registry {
  std::vector<NodeType> offered;
  std::vector<NodeType> internal;
  int kernel = 0;

  void add(const NodeType& declared, std::span<const About> variants) {
    for (std::size_t variant = 0; variant < variants.size(); ++variant) {
      NodeType& type = (variants[variant].isInternal ? internal : offered).emplace_back(declared);
      static_cast<About&>(type) = variants[variant];
      type.kernel = kernel;
      type.variant = static_cast<int>(variant);
    }
    ++kernel;
  }

  Registry() {
    using namespace baseline;
#define RINGDOWN_ADD(Name) add(describe<baseline::Name<double>>(), aboutOf<baseline::Name<double>>());
    RINGDOWN_FOR_EACH_NODE(RINGDOWN_ADD)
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
