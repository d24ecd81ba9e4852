#pragma once

#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "engine/engine.hpp"
#include "session/knob_file.hpp"
#include "session/log.hpp"
#include "session/set_list.hpp"

namespace ringdown {

/// A controller's travel is spread from `min` to `max`, so it needs both.
inline bool canLearn(const Param& param) { return param.range.min > -unbounded && param.range.max < unbounded; }

/// The engine, with all that must outlast an edit or a change of sample rate. For one thread at a time.
class EngineHost {
 public:
  struct Slot {
    std::shared_ptr<const Patch> written;  ///< The last good save, without `--set`.
    std::vector<Diagnostic> diagnostics;   ///< Of the latest save.
    SavedKnobs saved;
  };

  /// Each of `assignments` (`name=value`) goes to the patches that have that param. Throws Error when none has.
  EngineHost(const std::vector<SetListEntry>& setList, std::vector<std::string> assignments,
             const EngineOptions& options, Log& log);

  Engine& engine() const { return *engine_; }
  const std::vector<Slot>& slots() const { return slots_; }

  /// Takes a save, good or broken, and tells the player.
  void reload(std::size_t slot, const LoadResult& result);
  /// Moves to a new engine, keeping the knobs and the place in the sequence. Only while no stream is running.
  void changeSampleRate(double sampleRate, std::size_t currentSlot);
  void play(Sequence sequence);

  /// The positions that the slot's knob file now holds, for a param that an edit brings back.
  void noteSaved(std::size_t slot, const SavedKnobs& knobs);
  /// -1 gives the param its own controller again. A controller is learned by one param of a patch at a time.
  void learn(std::size_t slot, const std::string& param, int controller);
  std::optional<int> learnedController(std::size_t slot, const Param& param) const;

 private:
  bool assigned(const std::string& param) const;
  std::shared_ptr<const Patch> withAssignments(const std::shared_ptr<const Patch>& patch);
  std::shared_ptr<const Patch> atRate(const Slot& slot, double sampleRate);
  void restoreSavedKnobs(std::size_t slot, const Patch* previous);
  void bindLearned(std::size_t slot);
  void tell(const std::vector<Diagnostic>& diagnostics);

  std::vector<std::string> assignments_;
  EngineOptions options_;
  Log& log_;
  std::vector<Slot> slots_;
  std::unique_ptr<Engine> engine_;
  Sequence sequence_;
  std::uint64_t sequenceStartFrame_ = 0;
};

}  // namespace ringdown
