#include <fmt/format.h>

#include <memory>

#include "base/error.hpp"
#include "base/text.hpp"
#include "cli/command.hpp"
#include "cli/completion_script.hpp"
#include "node/node_type.hpp"
#include "nodes/registry.hpp"
#include "patch/factory.hpp"
#include "patch/load/load.hpp"

namespace ringdown {
namespace {

std::string completionFor(const std::string& shell) {
  Vocabulary vocabulary{allCommands(), factoryPatchNames(), {}};
  for (const NodeType& type : nodeTypes()) vocabulary.nodeTypes.emplace_back(type.name);
  if (shell == "bash") return bashCompletion(vocabulary);
  if (shell == "zsh") return zshCompletion(vocabulary);
  if (shell == "fish") return fishCompletion(vocabulary);
  throw UsageError(fmt::format("there is completion for bash, zsh and fish, but not for \"{}\"", printable(shell)));
}

}  // namespace

Command completionCommand() {
  const auto shell = std::make_shared<std::string>();
  return {"completion",
          "Print a shell's completion script.",
          {{.names = "SHELL", .help = "bash, zsh or fish.", .target = shell.get(), .required = true}},
          [shell] {
            fmt::print("{}", completionFor(*shell));
            return 0;
          }};
}

}  // namespace ringdown
