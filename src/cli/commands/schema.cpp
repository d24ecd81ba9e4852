#include "reference/schema.hpp"

#include <fmt/format.h>

#include "cli/command.hpp"

namespace ringdown {

Command schemaCommand() {
  return {"schema", "Print the JSON Schema with which an editor completes and checks patches.", {}, [] {
            fmt::print("{}", patchSchema());
            return 0;
          }};
}

}  // namespace ringdown
