#include "reference/schema.hpp"

#include <fmt/format.h>

#include <memory>

#include "base/error.hpp"
#include "base/text.hpp"
#include "cli/command.hpp"

namespace ringdown {
namespace {

std::string schemaOf(const std::string& kind) {
  if (kind == "patch") return patchSchema();
  if (kind == "show") return showSchema();
  if (kind == "rig") return rigSchema();
  throw UsageError(fmt::format("there is a schema for patch, show and rig, but not for \"{}\"", printable(kind)));
}

}  // namespace

Command schemaCommand() {
  const auto kind = std::make_shared<std::optional<std::string>>();
  return {"schema",
          "Print the JSON Schema with which an editor completes and checks a file.",
          {{.names = "KIND", .help = "patch (the default), show or rig.", .target = kind.get()}},
          [kind] {
            fmt::print("{}", schemaOf(lowerCase(kind->value_or("patch"))));
            return 0;
          }};
}

}  // namespace ringdown
