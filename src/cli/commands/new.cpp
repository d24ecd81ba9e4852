#include <fmt/format.h>

#include <filesystem>
#include <memory>

#include "base/error.hpp"
#include "base/file.hpp"
#include "base/text.hpp"
#include "cli/command.hpp"
#include "cli/patch_options.hpp"
#include "cli/say.hpp"
#include "patch/load/copy.hpp"
#include "patch/load/load.hpp"
#include "reference/schema.hpp"

namespace ringdown {
namespace {

constexpr std::string_view starterPatch = R"json({
  "version": 1,
  "description": "A sine that bends its own phase: brighter when struck harder, and with the mod wheel.",
  "params": {
    "brightness": {"value": 0.6, "min": 0, "max": 1.3, "cc": 1}
  },
  "voice": {
    "nodes": {
      "env": {"type": "adsr", "attack": 0.005, "decay": 0.8, "sustain": 0.4, "release": 0.3},
      "osc": {"type": "sine", "freq": "note.freq", "feedback": "brightness * env * note.velocity"}
    },
    "out": "0.2 * osc * env * note.velocity"
  }
}
)json";

/// Beside the patch, so that the link survives a move to another machine; hidden, so that *.json is only patches.
constexpr std::string_view schemaFileName = ".ringdown-schema.json";

struct NewArguments {
  std::string file;
  std::optional<std::string> from;
};

int runNew(const NewArguments& arguments) {
  const std::filesystem::path file = arguments.file;
  if (!file.has_filename() || file.filename() == schemaFileName) {
    throw Error(fmt::format("\"{}\" cannot be the name of a patch file", printable(arguments.file)));
  }
  const auto model = arguments.from ? loadForCommand(*arguments.from, defaultSampleRate)
                                    : loadPatchText(starterPatch, defaultSampleRate).orThrow();
  createFile(file, copyOfPatch(*model, file, fmt::format("./{}", schemaFileName)));
  try {
    writeFileAtomically(file.parent_path() / schemaFileName, patchSchema());
  } catch (const Error& failure) {
    say(fmt::format("warning: an editor may not find the schema: {}", failure.what()));
  }
  say(fmt::format("Wrote {}. While `ringdown play` plays it, every save is heard.", printable(arguments.file)));
  return 0;
}

}  // namespace

Command newCommand() {
  const auto arguments = std::make_shared<NewArguments>();
  return {"new",
          "Start a patch file, with a schema beside it for your editor.",
          {{.names = "FILE",
            .help = "The patch to create. It must not exist yet.",
            .target = &arguments->file,
            .completion = Argument::Completion::file,
            .required = true},
           {.names = "--from",
            .valueName = "PATCH",
            .help = "Start from a copy of this file or factory patch.",
            .target = &arguments->from,
            .completion = Argument::Completion::patch}},
          [arguments] { return runNew(*arguments); }};
}

}  // namespace ringdown
