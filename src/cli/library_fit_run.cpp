#include "cli/library_fit_run.hpp"

#include <fmt/format.h>

#include <filesystem>

#include "base/error.hpp"
#include "base/file.hpp"
#include "base/text.hpp"
#include "cli/interruption.hpp"
#include "cli/progress.hpp"
#include "cli/say.hpp"
#include "fit/library/library_patch.hpp"
#include "fit/library/likeness_plot.hpp"
#include "midi/note_name.hpp"

namespace ringdown {
namespace {

constexpr double usualReleaseSeconds = 0.4;
/// Two grand pianos are about this far apart.
constexpr double poorDistanceDb = 6;

/// Runs a step under a line of progress.
template <class Step>
auto withProgress(const std::string& label, Step step) {
  Progress progress(label);
  return step([&](std::size_t done, std::size_t all) {
    Interruption::check();
    progress.show(static_cast<double>(done) / static_cast<double>(all), fmt::format("{} of {}", done, all));
  });
}

std::string countOf(std::size_t count, std::string_view noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

TakesByKey takesOf(Library& library, const std::string& name) {
  withProgress("Listening", [&](const WorkDone& report) { listenToAll(library, report); });
  TakesByKey takes = mapTakes(library);
  for (const auto& [reason, names] : library.passedOver) {
    say(fmt::format("Passing over {}: {}{}.", reason, names[0],
                    names.size() > 1 ? fmt::format(" and {} more", names.size() - 1) : ""));
  }
  for (const std::string& warning : library.warnings) say("warning: " + warning);
  if (takes.empty()) throw Error(name + ": it has no note that is struck or plucked, so there is nothing to fit");
  return takes;
}

void printDistances(const std::vector<TakeLikeness>& results) {
  fmt::print("key       velocity  distance  recording\n");
  for (const TakeLikeness& each : results) {
    const LibraryTake& take = *each.take;
    fmt::print("{:<3} {:<5} {:>8g}  {:>5.1f} dB  {}\n", take.key, noteName(take.key), take.velocity.value_or(0),
               each.distanceDb, take.name());
  }
  for (const TakeLikeness& each : results) {
    if (each.distanceDb < poorDistanceDb) continue;
    say(fmt::format("warning: {} fits poorly; it may be noisy or reverberant, or not like the other takes of its key",
                    each.take->name()));
  }
}

}  // namespace

void runLibraryFit(const LibraryFitRequest& request) {
  const std::string shownName = printable(request.libraryPath);
  Library library = readLibrary(request.libraryPath);
  for (const LibraryTake& take : library.takes) {
    std::error_code ignored;
    if (std::filesystem::equivalent(take.path, request.patchPath, ignored) ||
        std::filesystem::equivalent(take.path, request.plotPath.value_or(""), ignored)) {
      throw UsageError("an output would replace a recording; give it another name");
    }
  }
  const Interruption interruption;
  PendingFile patchFile(request.patchPath);
  std::optional<PendingFile> plotFile;
  if (request.plotPath) plotFile.emplace(*request.plotPath);

  const TakesByKey takes = takesOf(library, shownName);
  say(fmt::format("Fitting {} of {}, from {} to {}.", countOf(takes.size(), "key"), shownName,
                  noteName(takes.begin()->first), noteName(takes.rbegin()->first)));
  const FittedLibrary fitted =
      withProgress("Fitting", [&](const WorkDone& report) { return fitAll(takes, request.mostModes, report); });
  if (fitted.notes.empty()) throw Error(shownName + ": nothing in it rings");
  const FittedKeys keys(fitted.notes);
  const std::vector<TakeLikeness> results =
      withProgress("Comparing", [&](const WorkDone& report) { return compareAll(takes, keys, report); });
  double meanDb = 0;
  for (const TakeLikeness& each : results) meanDb += each.distanceDb / static_cast<double>(results.size());

  const std::filesystem::path source = std::filesystem::weakly_canonical(request.libraryPath);
  const std::string summary = fmt::format("{} on {}, at a mean distance of {:.1f} dB", countOf(results.size(), "note"),
                                          countOf(fitted.notes.size(), "key"), meanDb);
  const std::string sourceName = printable(source.filename().string());
  const std::string text = libraryPatchText(fitted, printable(std::filesystem::path(request.patchPath).stem().string()),
                                            fmt::format("Fitted to {}: {}.", sourceName, summary),
                                            library.releaseSeconds.value_or(usualReleaseSeconds));
  patchFile.write(text);
  if (plotFile) plotFile->write(likenessSvg(results, sourceName + ": " + summary));
  Interruption::check();
  if (plotFile) plotFile->commit();
  patchFile.commit();
  printDistances(results);
  fmt::print("Wrote {} ({} kB): {}.\n", printable(request.patchPath), (text.size() + 999) / 1000, summary);
}

}  // namespace ringdown
