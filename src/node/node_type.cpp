#include "node/node_type.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace ringdown {

Config Setup::config() const {
  return {sampleRate, 1 / sampleRate, form, option, count, seed, table.data(), floatTable.data(), memoryFloats};
}

bool NodeRequest::has(std::string_view key) const {
  const auto input = inputs.find(key);
  return input != inputs.end() ? input->second.given : settings.contains(key);
}

std::optional<double> NodeRequest::constant(std::string_view input) const {
  const Range range = inputs.at(input).range;
  return range.min == range.max ? std::optional(range.min) : std::nullopt;
}

int NodeRequest::choice(std::string_view setting) const { return has(setting) ? settings.at(setting).choice : 0; }

double NodeRequest::number(std::string_view setting, double fallback) const {
  return has(setting) ? settings.at(setting).number : fallback;
}

void NodeRequest::fail(std::string_view key, std::string message, int item) {
  problems.push_back({std::string(key), std::move(message), item});
}

void NodeRequest::warn(std::string_view key, std::string message) {
  problems.push_back({std::string(key), std::move(message), -1, true});
}

int NodeRequest::oneOf(const std::vector<std::string_view>& keys) {
  int found = -1;
  for (int i = 0; i < static_cast<int>(keys.size()); ++i) {
    if (!has(keys[i])) continue;
    if (found < 0) {
      found = i;
    } else {
      fail(keys[i], fmt::format("give `{}` or `{}`, not both", keys[found], keys[i]));
    }
  }
  return found;
}

bool NodeRequest::secondForm(const std::vector<std::string_view>& first, const std::vector<std::string_view>& second) {
  const auto given = [this](std::string_view key) { return has(key); };
  const auto one = std::find_if(first.begin(), first.end(), given);
  const auto other = std::find_if(second.begin(), second.end(), given);
  if (one != first.end() && other != second.end()) oneOf({*one, *other});
  return other != second.end();
}

}  // namespace ringdown
