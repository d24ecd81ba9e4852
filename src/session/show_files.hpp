#pragma once

#include <map>
#include <memory>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "base/error.hpp"
#include "session/log.hpp"
#include "session/watched.hpp"
#include "show/load.hpp"

namespace ringdown {

/// A show as it can be played now, and what is wrong with the latest saves.
struct LoadedShow {
  std::shared_ptr<const Show> show;
  std::vector<Diagnostic> ownDiagnostics;                           ///< Of the show and the rig.
  std::map<std::string, std::vector<Diagnostic>> patchDiagnostics;  ///< By PatchUse::source.
  std::shared_ptr<const FileTexts> goodSaves;  ///< What `show` was made from, but for the files that patches name.

  std::vector<Diagnostic> diagnosticsOf(std::size_t song) const;
};

/// A show, its rig and its patches, each kept as it was last saved without errors. For one thread at a time.
class ShowFiles {
 public:
  struct Save {
    std::string name;
    enum class Outcome { good, mended, broken } outcome;
  };

  /// Throws Error when the show or the rig has errors, or a list's patch has. A show plays without a broken patch.
  /// `earlierSaves` is an earlier run's LoadedShow::goodSaves, which stand in for the files that are broken now.
  ShowFiles(ShowRequest request, double sampleRate, FileTexts earlierSaves, Log& log);
  ShowFiles(const ShowFiles&) = delete;
  ShowFiles& operator=(const ShowFiles&) = delete;
  ~ShowFiles() = default;

  const ShowRequest& request() const { return request_; }
  const LoadedShow& loaded() const { return loaded_; }

  /// Call a few dozen times a second. Returns what was saved, having logged its diagnostics.
  std::vector<Save> poll();
  /// After a save of our own.
  void rereadScript();
  void changeSampleRate(double sampleRate);

 private:
  struct PatchFile {
    Watched<LoadResult> saves;
    LoadResult playable;  ///< The last good patch, with the latest diagnostics.
  };

  LoadResult readPatch(const std::string& source) const;
  ScriptResult readScriptOf(const ShowRequest& request);
  ScriptResult readScript();
  /// False when they cannot be played either.
  bool startFromEarlierSaves(const Error& cause);
  const LoadResult& patchFor(const std::string& source);
  Save takeScript();
  /// False when the show is past a limit, and so stays as it was.
  bool tryToAssemble();
  void assemble();
  void noteFailure(const Error& error);
  void tell(const std::vector<Diagnostic>& diagnostics);

  ShowRequest request_;
  double sampleRate_;
  FileTexts earlierSaves_;  ///< Only while it starts.
  Log& log_;
  std::map<std::string, PatchFile> patches_;
  LoadedShow loaded_;
  std::set<std::string> told_;  ///< The diagnostics that stand, so that each save reports only its own and new ones.
  Watched<ScriptResult> scriptSaves_;
  std::shared_ptr<const ShowScript> script_;
};

}  // namespace ringdown
