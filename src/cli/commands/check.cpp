#include <fmt/format.h>

#include <algorithm>
#include <cstdio>
#include <memory>
#include <tuple>

#include "base/text.hpp"
#include "cli/command.hpp"
#include "cli/patch_options.hpp"
#include "cli/say.hpp"
#include "cli/song_load.hpp"
#include "patch/load/load.hpp"
#include "response/stability.hpp"
#include "show/file_kind.hpp"
#include "show/script.hpp"
#include "show/sound_check.hpp"

namespace ringdown {
namespace {

using Diagnostics = std::vector<Diagnostic>;

struct CheckArguments {
  std::vector<std::string> files;
  std::optional<std::string> rig;
  std::optional<int> sampleRate;
};

void append(Diagnostics& all, const Diagnostics& more) { all.insert(all.end(), more.begin(), more.end()); }

LoadResult withStabilityWarnings(LoadResult result) {
  if (!result.patch) return result;
  for (const Diagnostic& warning : stabilityWarnings(*result.patch)) {
    result.diagnostics.push_back(withExcerpt(*result.patch, warning));
  }
  return result;
}

/// File by file, and down each file, as one would mend them.
void sortByPlace(Diagnostics& diagnostics, const std::string& firstFile) {
  const auto rank = [&](const Place& place) {
    return std::tuple(place.file != firstFile, place.file, place.line == 0, place.line, place.column);
  };
  std::stable_sort(diagnostics.begin(), diagnostics.end(),
                   [&](const Diagnostic& a, const Diagnostic& b) { return rank(a.place) < rank(b.place); });
}

/// Prints the diagnostics, and if none is an error, the details and the verdict. Returns whether the file passed.
bool conclude(const std::string& file, const Diagnostics& diagnostics, const std::string& details = {}) {
  for (const Diagnostic& diagnostic : diagnostics) say(toString(diagnostic));
  if (hasErrors(diagnostics)) return false;
  const std::size_t warnings = diagnostics.size();
  fmt::print("{}{}: ok{}\n", details, printable(file),
             warnings == 0 ? "" : fmt::format(", with {} warning{}", warnings, warnings == 1 ? "" : "s"));
  // Keeps each verdict beside its warnings when both streams go to one place.
  static_cast<void>(std::fflush(stdout));
  return true;
}

std::string songTable(const ShowScript& script, const Show& show, Diagnostics& diagnostics) {
  constexpr double heavyShare = 0.7;
  const std::vector<SongLoad> loads = measureSongLoads(show);
  std::string table = "song   load\n";
  for (std::size_t index = 0; index < loads.size(); ++index) {
    const Song& song = show.songs[index];
    std::string remarks = loads[index].share > heavyShare ? " (too heavy for this machine)" : "";
    if (const std::string keys = describeUnplayedKeys(show, song); !keys.empty())
      remarks += " (no part plays " + keys + ")";
    table += fmt::format("{:4} {:5.1f}%  {}\n", index + 1, 100 * loads[index].share, printable(song.name + remarks));
    Report report = script.texts;
    for (const std::string& fault : loads[index].faults) report.warn(script.songSpots[index], fault);
    append(diagnostics, report.diagnostics());
  }
  return table;
}

bool checkShow(const std::string& file, const std::string& rig, double sampleRate) {
  const PatchLoader loader = [&](const std::string& source) {
    return withStabilityWarnings(loadPatch(source, sampleRate));
  };
  const ScriptResult read = readShowScript({.arguments = {file}, .rig = rig}, loader);
  Diagnostics diagnostics = read.diagnostics;
  std::string table;
  if (read.draft) {
    const ShowResult assembled = assembleShow(*read.draft, sampleRate, loader);
    append(diagnostics, assembled.diagnostics);
    if (read.script) append(diagnostics, soundCheckWarnings(*read.script, *assembled.show));
    if (!hasErrors(diagnostics)) table = songTable(*read.draft, *assembled.show, diagnostics);
  }
  sortByPlace(diagnostics, file);
  return conclude(file, diagnostics, table);
}

bool checkRig(const std::string& file) {
  ScriptResult read = readRigScript(file);
  if (read.script) append(read.diagnostics, soundCheckWarnings(*read.script, read.script->show));
  return conclude(file, read.diagnostics);
}

int runCheck(const CheckArguments& arguments) {
  const double sampleRate = arguments.sampleRate.value_or(defaultSampleRate);
  bool passes = true;
  bool sawShow = false;
  for (const std::string& file : arguments.files) {
    const FileKind kind = kindOfFile(file);
    sawShow = sawShow || kind == FileKind::show;
    switch (kind) {
      case FileKind::show: passes &= checkShow(file, arguments.rig.value_or(""), sampleRate); break;
      case FileKind::rig: passes &= checkRig(file); break;
      case FileKind::patch:
        passes &= conclude(file, withStabilityWarnings(loadPatchOrModule(file, sampleRate)).diagnostics);
        break;
    }
  }
  if (arguments.rig && !sawShow) passes &= checkRig(*arguments.rig);
  return passes ? 0 : 1;
}

}  // namespace

Command checkCommand() {
  const auto arguments = std::make_shared<CheckArguments>();
  return {"check",
          "Report the errors and warnings in patches, shows and rigs, and each song's load.",
          {{.names = "FILE",
            .help = "Patches, module files, shows or rigs.",
            .target = &arguments->files,
            .completion = Argument::Completion::patch,
            .required = true},
           {.names = "--rig",
            .valueName = "FILE",
            .help = "Check shows against this rig instead of their own.",
            .target = &arguments->rig,
            .completion = Argument::Completion::file},
           rateArgument(arguments->sampleRate, "The sample rate to check at (default 48000).")},
          [arguments] { return runCheck(*arguments); }};
}

}  // namespace ringdown
