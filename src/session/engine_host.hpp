#pragma once

#include <memory>
#include <string>
#include <vector>

#include "engine/engine.hpp"
#include "session/knob_store.hpp"
#include "session/resume.hpp"
#include "show/load.hpp"

namespace ringdown {

/// A controller's travel is spread from `min` to `max`, so it needs both.
inline bool canLearn(const Param& param) { return param.range.min > -unbounded && param.range.max < unbounded; }

/// The engine, with all that must outlast an edit, a change of sample rate or a restart. For one thread at a time.
class EngineHost {
 public:
  /// What `resumed` holds wins over `options.song`, `--set` and the saved knobs.
  EngineHost(const std::shared_ptr<const Show>& show, ShowRequest request, EngineOptions options, KnobStore& store,
             const KnobFile& resumed);

  Engine& engine() const { return *engine_; }
  const Show& show() const { return *engine_->show(); }

  /// As Engine::replace(). Knobs that the edit brings start where they were saved.
  bool replace(const std::shared_ptr<const Show>& edited);
  /// Moves to a new engine for the same show at another rate, keeping the song, the knobs and the place in the
  /// sequence. Only while no stream is running.
  void changeSampleRate(const std::shared_ptr<const Show>& show);
  void play(Sequence sequence);

  /// Of the current song and the master, by `part.param` or by a bare `param`.
  std::vector<KnobId> knobsNamed(const std::string& name) const;
  /// The song's knobs and the master's. One that was not moved has no value, so that it goes on following edits.
  std::vector<KnobStore::Change> positionsToSave(std::size_t song) const;
  /// -1 gives the knob its patch's own controller again. A song's controller is learned by one knob at a time, so
  /// others may lose it. Returns all that changed.
  std::vector<KnobStore::Change> learn(KnobId knob, int controller);
  Positions positions() const;

 private:
  void restoreSavedKnobs();

  ShowRequest request_;
  EngineOptions options_;
  KnobStore& store_;
  std::unique_ptr<Engine> engine_;
  Sequence sequence_;
  std::uint64_t sequenceStartFrame_ = 0;
};

}  // namespace ringdown
