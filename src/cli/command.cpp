#include "cli/command.hpp"

#include <algorithm>

namespace ringdown {

std::vector<std::string> splitList(const std::string& list) {
  std::vector<std::string> items;
  for (std::size_t start = 0; start <= list.size();) {
    const std::size_t end = std::min(list.find(',', start), list.size());
    std::string& item = items.emplace_back(list.substr(start, end - start));
    item.erase(0, item.find_first_not_of(' '));
    item.erase(item.find_last_not_of(' ') + 1);
    start = end + 1;
  }
  return items;
}

}  // namespace ringdown
