#include <fmt/format.h>

#include <memory>

#include "base/text.hpp"
#include "cli/command.hpp"
#include "cli/patch_options.hpp"
#include "patch/factory.hpp"
#include "patch/json/report.hpp"
#include "patch/load/load.hpp"

namespace ringdown {
namespace {

void listPatches() {
  for (const std::string& name : factoryPatchNames()) {
    const std::string description = loadPatch(name, defaultSampleRate).orThrow()->description;
    fmt::print("{}\n", wrapped(fmt::format("{:<15} ", name), firstSentence(description)));
  }
}

std::string paramSummary(const Param& param) {
  std::string text = fmt::format("{:.6g}{}{}", param.value, param.unit.empty() ? "" : " ", param.unit);
  if (const std::string range = describeRange(param.range); !range.empty()) text += ", " + range;
  if (param.controller >= 0) text += fmt::format(", CC {}", param.controller);
  return printable(param.description.empty() ? text : text + ". " + param.description);
}

void showPatch(const Patch& patch) {
  fmt::print("{}\n", printable(patch.name));
  if (!patch.description.empty()) fmt::print("{}\n", wrapped("", printable(patch.description)));
  if (!patch.params.empty()) fmt::print("\nParams, for --set NAME=VALUE:\n");
  for (const std::size_t index : paramsAsWritten(patch)) {
    const Param& param = patch.params[index];
    fmt::print("{}\n", wrapped(fmt::format("  {:<14} ", param.name), paramSummary(param)));
  }
}

}  // namespace

Command patchesCommand() {
  const auto patch = std::make_shared<std::optional<std::string>>();
  return {"patches",
          "List the factory patches, or show one patch's params.",
          {{.names = "PATCH",
            .help = "The patch to describe.",
            .target = patch.get(),
            .completion = Argument::Completion::patch}},
          [patch] {
            if (*patch) {
              showPatch(*loadForCommand(**patch, defaultSampleRate));
            } else {
              listPatches();
            }
            return 0;
          }};
}

}  // namespace ringdown
