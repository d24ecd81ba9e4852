#include "session/engine_host.hpp"

#include <algorithm>
#include <utility>

namespace ringdown {
namespace {

/// What is left after `seconds`, starting with the controls that were set before then.
Sequence restOf(const Sequence& sequence, double seconds) {
  Sequence rest{{}, std::max(0.0, sequence.seconds - seconds)};
  for (const TimedMessage& timed : sequence.messages) {
    const MidiMessage::Kind kind = timed.message.kind();
    const bool lasting =
        kind == MidiMessage::Kind::controller || kind == MidiMessage::Kind::bend || kind <= MidiMessage::Kind::tempo;
    if (timed.seconds >= seconds || lasting) {
      rest.messages.push_back({std::max(0.0, timed.seconds - seconds), timed.message});
    }
  }
  return rest;
}

}  // namespace

EngineHost::EngineHost(const std::shared_ptr<const Show>& show, ShowRequest request, EngineOptions options,
                       KnobStore& store, const KnobFile& resumed)
    : request_(std::move(request)), options_(std::move(options)), store_(store) {
  for (std::size_t song = 0; resumed.song && song < show->songs.size(); ++song) {
    if (songKey(*show, song) == *resumed.song) options_.song = song;
  }
  engine_ = std::make_unique<Engine>(show, options_);
  restoreSavedKnobs();
  engine_->setVolume(resumed.volume.value_or(1));
  const std::vector<std::string> prefixes = knobPrefixes(*show);
  for (const KnobId knob : allKnobs(*show)) {
    const auto saved = resumed.knobs.find(prefixes[knob.use] + show->param(knob).name);
    if (saved != resumed.knobs.end() && saved->second.value) engine_->setKnob(knob, *saved->second.value);
  }
}

void EngineHost::restoreSavedKnobs() {
  const std::vector<KnobId> knobs = allKnobs(show());
  const std::vector<SavedKnob> saved = store_.find(show(), knobs);
  for (std::size_t index = 0; index < knobs.size(); ++index) {
    const KnobId knob = knobs[index];
    const auto& [value, controller] = saved[index];
    const bool isNew = engine_->claimNewKnob(knob);
    if (isNew && value && !isAssigned(request_, show(), knob)) engine_->setKnob(knob, *value);
    if (!canLearn(show().param(knob))) {
      engine_->bindController(knob, -1);
    } else if (controller && engine_->learnedController(knob) < 0) {
      engine_->bindController(knob, *controller);
    }
  }
}

bool EngineHost::replace(const std::shared_ptr<const Show>& edited) {
  const bool changed = engine_->replace(edited);
  restoreSavedKnobs();
  return changed;
}

void EngineHost::changeSampleRate(const std::shared_ptr<const Show>& show) {
  options_.song = engine_->song();
  const std::unique_ptr<Engine> old = std::exchange(engine_, std::make_unique<Engine>(show, options_));
  restoreSavedKnobs();
  for (const KnobId knob : allKnobs(*show)) {
    // A patch that could not play at one of the rates has no params there.
    const std::optional<std::size_t> param = old->show()->uses[knob.use].patch->findParam(show->param(knob).name);
    if (!param) continue;
    engine_->setKnob(knob, old->knobValue({knob.use, *param}));
    engine_->bindController(knob, old->learnedController({knob.use, *param}));
  }
  engine_->adoptControls(*old);
  const double elapsed = static_cast<double>(old->status().frames - sequenceStartFrame_) / old->sampleRate();
  play(elapsed <= sequence_.seconds ? restOf(sequence_, elapsed) : Sequence());
}

void EngineHost::play(Sequence sequence) {
  sequence_ = std::move(sequence);
  sequenceStartFrame_ = engine_->status().frames;
  if (!sequence_.messages.empty()) engine_->play(sequence_);
}

std::vector<KnobId> EngineHost::knobsNamed(const std::string& name) const {
  std::vector<KnobId> knobs = show().knobsOf(engine_->song());
  std::erase_if(knobs, [&](KnobId knob) {
    const std::string& param = show().param(knob).name;
    return name != param && name != show().uses[knob.use].name + "." + param;
  });
  return knobs;
}

std::vector<KnobStore::Change> EngineHost::positionsToSave(std::size_t song) const {
  std::vector<KnobStore::Change> changes;
  for (const KnobId knob : show().knobsOf(song)) {
    const double value = engine_->knobValue(knob);
    const bool saves = hasMoved(value, show().param(knob)) || isAssigned(request_, show(), knob);
    changes.push_back({knob, {.value = saves ? std::optional(value) : std::nullopt}});
  }
  return changes;
}

std::vector<KnobStore::Change> EngineHost::learn(KnobId knob, int controller) {
  std::vector<KnobStore::Change> changes;
  for (const KnobId other : show().knobsOf(engine_->song())) {
    const bool gains = other == knob && controller >= 0;
    if (other != knob && (controller < 0 || engine_->learnedController(other) != controller)) continue;
    engine_->bindController(other, gains ? controller : -1);
    changes.push_back({other, {.controller = gains ? std::optional(controller) : std::nullopt}});
  }
  return changes;
}

Positions EngineHost::positions() const {
  Positions now{engine_->show(), engine_->song(), engine_->volume()};
  for (const KnobId knob : allKnobs(show())) now.knobs.push_back(engine_->knobValue(knob));
  return now;
}

}  // namespace ringdown
