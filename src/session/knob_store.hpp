// Where each knob of a show is saved. The files are apart from the patches and the show, which are never rewritten.
#pragma once

#include <filesystem>
#include <map>
#include <mutex>
#include <string>
#include <vector>

#include "session/knob_file.hpp"
#include "session/log.hpp"
#include "show/show.hpp"

namespace ringdown {

std::vector<KnobId> allKnobs(const Show& show);
/// Whether a knob is away from the value that its patch gives.
bool hasMoved(double value, const Param& param);
/// By use, what tells it from all others, whatever the order of the songs: "Ballad/bass." or "master.fx_hall.".
std::vector<std::string> knobPrefixes(const Show& show);
/// Its name, or for a later song of the same name "Ballad #2".
std::string songKey(const Show& show, std::size_t song);

/// Any thread may call it. Reading never waits for a write.
class KnobStore {
 public:
  struct Change {
    KnobId knob;
    SavedKnob saved;
  };
  enum class Field { value, controller };

  explicit KnobStore(Log& log) : log_(log) {}

  /// What is saved for each. A file is read when it is first needed, and a damaged one is reported once.
  std::vector<SavedKnob> find(const Show& show, const std::vector<KnobId>& knobs);
  /// Writes one field of each, in the file of `use`, which they all share. Returns the file. Throws Error.
  std::filesystem::path save(const Show& show, std::size_t use, const std::vector<Change>& changes, Field field);

 private:
  struct Home {
    std::filesystem::path file;
    std::string prefix;
    std::filesystem::path inheritsFrom;  ///< Until it has a file, a patch's later use in a list starts as its first.
  };

  static std::vector<Home> homesOf(const Show& show);
  const SavedKnobs& contents(const Home& home);

  Log& log_;
  std::mutex mutex_;
  std::map<std::filesystem::path, SavedKnobs> files_;
};

}  // namespace ringdown
