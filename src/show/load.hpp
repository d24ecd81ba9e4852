// From what the command line names to a Show, in two steps, so that a saved patch is heard while the show is broken.
#pragma once

#include <filesystem>
#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "patch/load/load.hpp"
#include "show/file_texts.hpp"
#include "show/show.hpp"

namespace ringdown {

enum class Lookup { anywhere, factoryOnly };

struct ShowRequest {
  /// One show file, or patch files, factory patches and folders. With none, the factory instruments.
  std::vector<std::string> arguments;
  std::filesystem::path rig;             ///< `--rig`.
  std::filesystem::path defaultRig;      ///< Used, if it exists, when neither `rig` nor the show gives one.
  std::vector<std::string> assignments;  ///< `--set`: `param=value` for every use that has it, or `part.param=value`.
  Lookup lookup = Lookup::anywhere;
  FileTexts standIns;  ///< Read in place of the show's and the rig's files.
};

/// Loads the patch of a PatchUse::source, at the show's rate. It may answer from a cache. A result with both a patch
/// and errors is the last good save of a file that is now broken.
using PatchLoader = std::function<LoadResult(const std::string& source)>;

/// Loads each source once, and never again.
PatchLoader cachingLoader(double sampleRate);

/// A show and its rig as written, with no patch loaded.
struct ShowScript;

struct ScriptResult {
  std::shared_ptr<const ShowScript> script;  ///< Null when there are errors.
  std::vector<Diagnostic> diagnostics;
  std::vector<std::filesystem::path> files;  ///< The show's and the rig's, read or looked for, even when it failed.
  std::size_t digest = 0;                    ///< A hash of their text.
  /// What could be read in spite of errors, for finding more of them. Never to be played. May be null.
  std::shared_ptr<const ShowScript> draft;
};

/// `loadPatch` only serves to tell patches from modules and from half-saved shows: a lone file that gives no patch
/// gives no script either. Throws UsageError for a show among others, and Error for a folder with no patch.
ScriptResult readShowScript(const ShowRequest& request, const PatchLoader& loadPatch);

/// A script with no songs, for checking a rig alone.
ScriptResult readRigScript(const std::filesystem::path& file);

struct ShowResult {
  /// Always playable: a failed instrument is silent, a failed effect passes its input, and a wrong `set` is skipped.
  std::shared_ptr<const Show> show;
  std::vector<Diagnostic> diagnostics;  ///< Each patch's once, and the show's own about them.
};

/// Asks for each source once. Throws Error for a show past the limits, and UsageError for a malformed assignment.
ShowResult assembleShow(const ShowScript& script, double sampleRate, const PatchLoader& loadPatch);

/// Both steps, for commands that do not reload. Throws an Error that lists the errors, so only warnings are returned.
ShowResult loadShow(const ShowRequest& request, double sampleRate);

/// By `--song`: its name, or its number from 1. Throws Error.
std::size_t chooseSong(const Show& show, const std::string& nameOrNumber);

/// Whether `--set` names that knob.
bool isAssigned(const ShowRequest& request, const Show& show, KnobId knob);

/// Writes the control into the rig in use (its file, or the show's `rig` object, or else a new `defaultRig`), in place
/// of any with the same target or the same key or controller. Comments, layout and encoding are kept, and the file is
/// replaced atomically. `control.keyboard` is an index into `rig`. Returns the file. Throws Error.
std::filesystem::path saveRigControl(const ShowRequest& request, const Rig& rig, const RigControl& control);

}  // namespace ringdown
