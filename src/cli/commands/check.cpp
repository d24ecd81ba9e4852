#include <fmt/format.h>

#include <cstdio>
#include <memory>

#include "base/text.hpp"
#include "cli/command.hpp"
#include "cli/patch_options.hpp"
#include "cli/say.hpp"
#include "patch/load/load.hpp"
#include "response/stability.hpp"

namespace ringdown {
namespace {

struct CheckArguments {
  std::vector<std::string> patches;
  std::optional<int> sampleRate;
};

bool checkPatch(const std::string& fileOrName, double sampleRate) {
  LoadResult result = loadPatchOrModule(fileOrName, sampleRate);
  if (result.patch) {
    for (const Diagnostic& warning : stabilityWarnings(*result.patch))
      result.diagnostics.push_back(withExcerpt(*result.patch, warning));
  }
  for (const Diagnostic& diagnostic : result.diagnostics) say(toString(diagnostic));
  if (!result.patch) return false;
  const std::size_t warnings = result.diagnostics.size();
  fmt::print("{}: ok{}\n", printable(fileOrName),
             warnings == 0 ? "" : fmt::format(", with {} warning{}", warnings, warnings == 1 ? "" : "s"));
  // Keeps each verdict beside its warnings when both streams go to one place.
  static_cast<void>(std::fflush(stdout));
  return true;
}

}  // namespace

Command checkCommand() {
  const auto arguments = std::make_shared<CheckArguments>();
  return {"check",
          "Report the errors and warnings in patches.",
          {{.names = "PATCH",
            .help = "Patch files, module files or factory patches.",
            .target = &arguments->patches,
            .completion = Argument::Completion::patch,
            .required = true},
           rateArgument(arguments->sampleRate, "The sample rate to check at (default 48000).")},
          [arguments] {
            int status = 0;
            for (const std::string& patch : arguments->patches) {
              if (!checkPatch(patch, arguments->sampleRate.value_or(defaultSampleRate))) status = 1;
            }
            return status;
          }};
}

}  // namespace ringdown
