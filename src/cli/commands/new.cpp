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

constexpr std::string_view starterShow = R"json(
  "version": 1,
  "songs": [
    "electric_piano",
    {"name": "Ballad", "description": "Bass in the left hand.", "parts": [
      {"patch": "bass", "keys": [0, "B2"], "pedal": false},
      {"patch": "electric_piano", "keys": ["C3", 127], "set": {"bark": 1.5}},
      {"patch": "pad", "keys": ["C3", 127], "level_db": -9}
    ]},
    {"name": "Solo", "parts": [{"patch": "organ", "effects": ["fx_echo"]}]}
  ],
  "master": [{"patch": "fx_hall", "set": {"space": 0.1}}]
}
)json";

constexpr std::string_view starterRig = R"json(
  "version": 1,
  "keyboards": {
    // "upper": {"port": "a part of a name that `ringdown devices` lists", "velocity": [[1, 1], [110, 127]]},
    "main": {}  // With no "port": every other source.
  },
  "controls": {
    "next":     {"cc": 80},
    "previous": {"cc": 81},
    "volume":   {"cc": 20},
    "knobs":    [{"cc": 21}, {"cc": 22}]
  }
}
)json";

struct NewArguments {
  std::string file;
  std::optional<std::string> from;
  bool show = false;
  bool rig = false;
};

int runNew(const NewArguments& arguments) {
  if (int{arguments.show} + int{arguments.rig} + int{arguments.from.has_value()} > 1) {
    throw UsageError("give only one of --show, --rig and --from");
  }
  const std::filesystem::path file = arguments.file;
  // Beside the file, so that the link survives a move to another machine; hidden, so that *.json leaves it out.
  const std::string schemaName = fmt::format(".ringdown-{}schema.json", arguments.show  ? "show-"
                                                                        : arguments.rig ? "rig-"
                                                                                        : "");
  if (!file.has_filename() || file.filename() == schemaName) {
    throw Error(fmt::format("\"{}\" cannot be the name of the new file", printable(arguments.file)));
  }
  if (arguments.show || arguments.rig) {
    createFile(file,
               fmt::format("{{\n  \"$schema\": \"./{}\",{}", schemaName, arguments.show ? starterShow : starterRig));
  } else {
    const auto model = arguments.from ? loadForCommand(*arguments.from, defaultSampleRate)
                                      : loadPatchText(starterPatch, defaultSampleRate).orThrow();
    createFile(file, copyOfPatch(*model, file, "./" + schemaName));
  }
  try {
    writeFileAtomically(file.parent_path() / schemaName, arguments.show  ? showSchema()
                                                         : arguments.rig ? rigSchema()
                                                                         : patchSchema());
  } catch (const Error& failure) {
    say(fmt::format("warning: an editor may not find the schema: {}", failure.what()));
  }
  say(fmt::format("Wrote {}. {}", printable(arguments.file),
                  arguments.rig ? "Name it with --rig, or as a show's \"rig\"."
                                : "While `ringdown play` plays it, every save is heard."));
  return 0;
}

}  // namespace

Command newCommand() {
  const auto arguments = std::make_shared<NewArguments>();
  return {"new",
          "Start a patch, a show or a rig, with a schema beside it for your editor.",
          {{.names = "FILE",
            .help = "The file to create. It must not exist yet.",
            .target = &arguments->file,
            .completion = Argument::Completion::file,
            .required = true},
           {.names = "--from",
            .valueName = "PATCH",
            .help = "Start from a copy of this file or factory patch.",
            .target = &arguments->from,
            .completion = Argument::Completion::patch},
           {.names = "--show", .help = "Start a show: songs, each of one or more patches.", .target = &arguments->show},
           {.names = "--rig", .help = "Start a rig: keyboards, foot switches and faders.", .target = &arguments->rig}},
          [arguments] { return runNew(*arguments); }};
}

}  // namespace ringdown
