#include "session/show_files.hpp"

#include <algorithm>
#include <utility>

#include "base/error.hpp"
#include "base/text.hpp"
#include "patch/json/report.hpp"
#include "patch/language/description.hpp"
#include "show/script.hpp"

namespace ringdown {
namespace {

Diagnostic errorIn(std::string file, std::string message) {
  return {.place = {std::move(file)}, .message = std::move(message)};
}

std::string playsAsLastSaved(const std::string& name) {
  return printable(name) + " plays as it was last saved without errors. Mend it and save, and that is heard";
}

ShowFiles::Save::Outcome outcomeOf(const std::vector<Diagnostic>& before, const std::vector<Diagnostic>& after) {
  using enum ShowFiles::Save::Outcome;
  return hasErrors(after) ? broken : hasErrors(before) ? mended : good;
}

}  // namespace

std::vector<Diagnostic> LoadedShow::diagnosticsOf(std::size_t song) const {
  std::vector<Diagnostic> all = ownDiagnostics;
  std::set<std::string> seen;
  for (const std::size_t use : show->usesOf(song)) {
    const auto found = patchDiagnostics.find(show->uses[use].source);
    if (found != patchDiagnostics.end() && seen.insert(found->first).second)
      all.insert(all.end(), found->second.begin(), found->second.end());
  }
  return all;
}

ShowFiles::ShowFiles(ShowRequest request, double sampleRate, FileTexts earlierSaves, Log& log)
    : request_(std::move(request)),
      sampleRate_(sampleRate),
      earlierSaves_(std::move(earlierSaves)),
      log_(log),
      scriptSaves_([this] { return readScript(); }),
      script_(scriptSaves_.latest().script) {
  try {
    throwErrors(scriptSaves_.latest().diagnostics);
    assemble();
    if (hasErrors(loaded_.ownDiagnostics) ||
        std::any_of(patches_.begin(), patches_.end(), [](const auto& entry) { return !entry.second.playable.patch; }))
      log_.say("The show plays without what is broken. Mend it and save, and it joins in");
  } catch (const Error& cause) {
    if (!startFromEarlierSaves(cause)) throw;
  }
  for (const auto& [source, file] : patches_) {
    if (file.playable.patch && !file.saves.latest().patch) log_.say(playsAsLastSaved(file.playable.patch->name));
  }
  earlierSaves_ = {};
}

bool ShowFiles::startFromEarlierSaves(const Error& cause) {
  if (earlierSaves_.byPath.empty()) return false;
  ShowRequest earlier = request_;
  earlier.standIns = earlierSaves_;
  script_ = readScriptOf(earlier).script;
  if (!script_) return false;
  assemble();
  if (!hasErrors(scriptSaves_.latest().diagnostics)) noteFailure(cause);
  log_.say(playsAsLastSaved(loaded_.show->isPatchList() ? "The rig" : "The show"));
  return true;
}

LoadResult ShowFiles::readPatch(const std::string& source) const {
  LoadResult result = loadPatch(source, sampleRate_);
  const auto known = patches_.find(source);
  const bool wasFile =
      known != patches_.end() && known->second.playable.patch && !known->second.playable.patch->path.empty();
  // A factory patch of the same name must not take its place.
  if (wasFile && result.patch && result.patch->path.empty())
    return {.diagnostics = {errorIn(source, "the file has gone")}};
  return result;
}

const LoadResult& ShowFiles::patchFor(const std::string& source) {
  auto found = patches_.find(source);
  if (found == patches_.end()) {
    Watched<LoadResult> saves([this, source] { return readPatch(source); });
    LoadResult first = saves.latest();
    if (const std::string* earlier = first.patch ? nullptr : earlierSaves_.find(source))
      first.patch = loadPatchText(*earlier, sampleRate_, source).patch;
    found = patches_.emplace(source, PatchFile{std::move(saves), std::move(first)}).first;
  }
  return found->second.playable;
}

ScriptResult ShowFiles::readScriptOf(const ShowRequest& request) {
  return readShowScript(request, [this](const std::string& source) { return patchFor(source); });
}

ScriptResult ShowFiles::readScript() {
  if (!loaded_.show) return readScriptOf(request_);
  const std::string file = loaded_.show->path.string();
  try {
    ScriptResult result = readScriptOf(request_);
    if (!result.script || result.script->show.isPatchList() == loaded_.show->isPatchList()) return result;
    return {.diagnostics = {errorIn(
                file, file.empty() ? "a patch cannot become a show while it plays" : "the show has no \"songs\"")}};
  } catch (const Error& error) {
    return {.diagnostics = {errorIn(file, error.what())}};
  }
}

void ShowFiles::assemble() {
  LoadedShow next{.ownDiagnostics = scriptSaves_.latest().diagnostics};
  const auto goodSaves = std::make_shared<FileTexts>(script_->files);
  std::set<std::string> ofPatches;
  const ShowResult result = assembleShow(*script_, sampleRate_, [&](const std::string& source) {
    const LoadResult& patch = patchFor(source);
    next.patchDiagnostics[source] = patch.diagnostics;
    if (patch.patch && !patch.patch->path.empty()) goodSaves->add(source, patch.patch->source->report.source(0).text());
    for (const Diagnostic& diagnostic : patch.diagnostics) ofPatches.insert(toString(diagnostic));
    return patch;
  });
  if (!loaded_.show && result.show->isPatchList() && earlierSaves_.byPath.empty()) throwErrors(result.diagnostics);
  next.show = result.show;
  next.goodSaves = goodSaves;
  std::vector<Diagnostic> all = next.ownDiagnostics;
  for (const Diagnostic& diagnostic : result.diagnostics) {
    all.push_back(diagnostic);
    if (!ofPatches.contains(toString(diagnostic))) next.ownDiagnostics.push_back(diagnostic);
  }
  tell(all);
  std::erase_if(patches_, [&](const auto& entry) { return !next.patchDiagnostics.contains(entry.first); });
  loaded_ = std::move(next);
}

bool ShowFiles::tryToAssemble() {
  try {
    assemble();
    return true;
  } catch (const Error& error) {
    noteFailure(error);
    return false;
  }
}

void ShowFiles::noteFailure(const Error& error) {
  log_.say(error.what());
  loaded_.ownDiagnostics = {errorIn(loaded_.show->path.string(), error.what())};
}

void ShowFiles::tell(const std::vector<Diagnostic>& diagnostics) {
  std::set<std::string> standing;
  for (const Diagnostic& diagnostic : diagnostics) {
    const std::string text = toString(diagnostic);
    if (standing.insert(text).second && !told_.contains(text)) log_.say(text);
  }
  told_ = std::move(standing);
}

ShowFiles::Save ShowFiles::takeScript() {
  const ScriptResult& read = scriptSaves_.latest();
  for (const Diagnostic& diagnostic : read.diagnostics) told_.erase(toString(diagnostic));
  if (read.script) script_ = read.script;
  return {loaded_.show->isPatchList() ? "the rig" : "the show", outcomeOf(loaded_.ownDiagnostics, read.diagnostics)};
}

std::vector<ShowFiles::Save> ShowFiles::poll() {
  std::vector<Save> saves;
  for (auto& [source, file] : patches_) {
    if (!file.saves.poll()) continue;
    const LoadResult& read = file.saves.latest();
    const Save::Outcome outcome = outcomeOf(file.playable.diagnostics, read.diagnostics);
    for (const Diagnostic& diagnostic : read.diagnostics) told_.erase(toString(diagnostic));
    file.playable.diagnostics = read.diagnostics;
    if (read.patch) file.playable.patch = read.patch;
    saves.push_back({file.playable.patch ? file.playable.patch->name : source, outcome});
  }
  const std::shared_ptr<const ShowScript> lastGood = script_;
  if (scriptSaves_.poll()) saves.push_back(takeScript());
  if (saves.empty()) return saves;
  const std::shared_ptr<const Show> playing = loaded_.show;
  if (!tryToAssemble()) {
    script_ = lastGood;
    for (Save& save : saves) save.outcome = Save::Outcome::broken;
  }
  const auto isBroken = [](const Save& save) { return save.outcome == Save::Outcome::broken; };
  if (std::all_of(saves.begin(), saves.end(), isBroken)) loaded_.show = playing;
  return saves;
}

void ShowFiles::rereadScript() {
  scriptSaves_.readNow();
  takeScript();
  tryToAssemble();
}

void ShowFiles::changeSampleRate(double sampleRate) {
  sampleRate_ = sampleRate;
  for (auto& [source, file] : patches_) {
    // From the last good save, which a patch that failed at an earlier rate has only as its file.
    const std::shared_ptr<const Patch> good = file.playable.patch ? file.playable.patch : file.saves.latest().patch;
    if (!good) continue;
    const LoadResult moved = withSampleRate(*good, sampleRate);
    file.playable.patch = moved.patch;
    if (!moved.patch || !hasErrors(file.saves.latest().diagnostics)) file.playable.diagnostics = moved.diagnostics;
  }
  assemble();
}

}  // namespace ringdown
