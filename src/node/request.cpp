#include "node/request.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace ringdown {

void NodeRequest::fail(NodeKey key, std::string message, int item) {
  problems.push_back({std::string(key.name), std::move(message), item});
}

void NodeRequest::warn(NodeKey key, std::string message) {
  problems.push_back({std::string(key.name), std::move(message), -1, true});
}

void NodeRequest::atMostOne(std::initializer_list<NodeKey> keys) {
  const NodeKey* first = nullptr;
  for (const NodeKey& key : keys) {
    if (key.given && first != nullptr) fail(key, fmt::format("give `{}` or `{}`, not both", first->name, key.name));
    if (key.given && first == nullptr) first = &key;
  }
}

void NodeRequest::needsBeside(NodeKey key, NodeKey partner) {
  if (key.given && !partner.given) fail(key, fmt::format("`{}` needs `{}` beside it", key.name, partner.name));
}

bool NodeRequest::secondForm(std::initializer_list<NodeKey> first, std::initializer_list<NodeKey> second) {
  const auto given = [](const NodeKey& key) { return key.given; };
  const auto* one = std::find_if(first.begin(), first.end(), given);
  const auto* other = std::find_if(second.begin(), second.end(), given);
  if (one != first.end() && other != second.end()) atMostOne({*one, *other});
  return other != second.end();
}

std::size_t hashOf(const std::vector<double>& numbers) {
  return std::hash<std::string_view>()(
      {reinterpret_cast<const char*>(numbers.data()), numbers.size() * sizeof(double)});
}

}  // namespace ringdown
