#include "session/engine_host.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "base/error.hpp"
#include "base/text.hpp"

namespace ringdown {
namespace {

std::string assignedName(const std::string& assignment) {
  std::string name = assignment.substr(0, assignment.find('='));
  std::erase(name, ' ');
  return name;
}

/// What is left after `seconds`, starting with the controls that were set before then.
Sequence restOf(const Sequence& sequence, double seconds) {
  Sequence rest{{}, std::max(0.0, sequence.seconds - seconds)};
  for (const TimedMessage& timed : sequence.messages) {
    const MidiMessage::Kind kind = timed.message.kind();
    const bool lasting = kind == MidiMessage::Kind::controller || kind == MidiMessage::Kind::bend;
    if (timed.seconds >= seconds || lasting) {
      rest.messages.push_back({std::max(0.0, timed.seconds - seconds), timed.message});
    }
  }
  return rest;
}

}  // namespace

EngineHost::EngineHost(const std::vector<SetListEntry>& setList, std::vector<std::string> assignments,
                       const EngineOptions& options, Log& log)
    : assignments_(std::move(assignments)), options_(options), log_(log) {
  for (const std::string& assignment : assignments_) {
    bool known = false;
    for (const SetListEntry& entry : setList) {
      if (!entry.loaded.patch->findParam(assignedName(assignment))) continue;
      withSettings(*entry.loaded.patch, {assignment});
      known = true;
    }
    if (!known) withSettings(*setList.front().loaded.patch, {assignment});  // Throws, with the nearest name.
  }

  std::vector<std::shared_ptr<const Patch>> patches;
  for (const SetListEntry& entry : setList) {
    Slot& slot = slots_.emplace_back(Slot{entry.loaded.patch, entry.loaded.diagnostics, {}});
    tell(slot.diagnostics);
    try {
      const std::filesystem::path file = knobFileFor(*slot.written);
      slot.saved = readKnobFile(file);
      if (!slot.saved.empty()) log_.say("Using the knobs saved in " + printable(file.string()));
    } catch (const Error& error) {
      log_.say(error.what());
    }
    patches.push_back(withAssignments(slot.written));
  }
  engine_ = std::make_unique<Engine>(patches, options_);
  for (std::size_t slot = 0; slot < slots_.size(); ++slot) restoreSavedKnobs(slot, nullptr);
}

void EngineHost::reload(std::size_t slot, const LoadResult& result) {
  const std::shared_ptr<const Patch> previous = engine_->patch(slot);
  const bool wasBroken = std::any_of(slots_[slot].diagnostics.begin(), slots_[slot].diagnostics.end(),
                                     [](const Diagnostic& d) { return d.severity == Severity::error; });
  // The device may have changed its rate while the file was being read.
  const LoadResult save = result.patch && result.patch->sampleRate != engine_->sampleRate()
                              ? withSampleRate(*result.patch, engine_->sampleRate())
                              : result;
  slots_[slot].diagnostics = save.diagnostics;
  tell(save.diagnostics);
  if (!save.patch) {
    log_.say(fmt::format("{} plays on as it was before that save", printable(previous->name)));
    return;
  }
  const bool changed = engine_->replace(slot, withAssignments(save.patch));
  slots_[slot].written = save.patch;
  restoreSavedKnobs(slot, previous.get());
  log_.say(changed || wasBroken ? "Reloaded " + printable(save.patch->name)
                                : printable(save.patch->name) + " was saved, and sounds the same");
}

void EngineHost::changeSampleRate(double sampleRate, std::size_t currentSlot) {
  std::vector<std::shared_ptr<const Patch>> patches;
  patches.reserve(slots_.size());
  for (const Slot& slot : slots_) patches.push_back(atRate(slot, sampleRate));
  const std::unique_ptr<Engine> old = std::exchange(engine_, std::make_unique<Engine>(patches, options_));
  engine_->adoptControls(*old);

  for (std::size_t slot = 0; slot < slots_.size(); ++slot) {
    const std::vector<Param>& params = old->patch(slot)->params;
    for (std::size_t param = 0; param < params.size(); ++param) {
      const double value = old->paramValue(slot, param);
      const std::optional<std::size_t> same = patches[slot]->findParam(params[param].name);
      if (same && value != params[param].value) engine_->setParam(slot, *same, value);
    }
    bindLearned(slot);
  }
  if (currentSlot != 0) engine_->select(currentSlot);
  const double elapsed = static_cast<double>(old->status().frames - sequenceStartFrame_) / old->sampleRate();
  play(elapsed <= sequence_.seconds ? restOf(sequence_, elapsed) : Sequence());
}

void EngineHost::play(Sequence sequence) {
  sequence_ = std::move(sequence);
  sequenceStartFrame_ = engine_->status().frames;
  if (!sequence_.messages.empty()) engine_->play(sequence_);
}

void EngineHost::learn(std::size_t slot, const std::string& param, int controller) {
  const Patch& patch = *engine_->patch(slot);
  SavedKnobs& saved = slots_[slot].saved;
  for (std::size_t index = 0; index < patch.params.size(); ++index) {
    const std::string& name = patch.params[index].name;
    const bool gains = name == param && controller >= 0;
    if (name != param && learnedController(slot, patch.params[index]) != controller) continue;
    saved[name].controller = gains ? std::optional(controller) : std::nullopt;
    engine_->bindController(slot, index, gains ? controller : -1);
  }
}

void EngineHost::noteSaved(std::size_t slot, const SavedKnobs& knobs) {
  for (auto& [name, knob] : slots_[slot].saved) knob.value.reset();
  for (const auto& [name, knob] : knobs) slots_[slot].saved[name].value = knob.value;
}

std::optional<int> EngineHost::learnedController(std::size_t slot, const Param& param) const {
  const auto saved = slots_[slot].saved.find(param.name);
  return saved != slots_[slot].saved.end() && canLearn(param) ? saved->second.controller : std::nullopt;
}

bool EngineHost::assigned(const std::string& param) const {
  return std::any_of(assignments_.begin(), assignments_.end(),
                     [&](const std::string& assignment) { return assignedName(assignment) == param; });
}

std::shared_ptr<const Patch> EngineHost::withAssignments(const std::shared_ptr<const Patch>& patch) {
  std::shared_ptr<const Patch> result = patch;
  for (const std::string& assignment : assignments_) {
    try {
      if (patch->findParam(assignedName(assignment))) result = withSettings(*result, {assignment});
    } catch (const Error& error) {
      log_.say(error.what());  // An edit has narrowed the range.
    }
  }
  return result;
}

std::shared_ptr<const Patch> EngineHost::atRate(const Slot& slot, double sampleRate) {
  const LoadResult result = withSampleRate(*slot.written, sampleRate);
  if (result.patch) {
    if (result.diagnostics.size() > slot.diagnostics.size()) tell(result.diagnostics);
    return withAssignments(result.patch);
  }
  tell(result.diagnostics);
  log_.say(fmt::format("{} cannot play at {:g} Hz, and is silent", printable(slot.written->name), sampleRate));
  auto silence = std::make_shared<Patch>(*loadPatchText(R"({"out": 0})", sampleRate).orThrow());
  silence->name = slot.written->name;
  return silence;
}

void EngineHost::restoreSavedKnobs(std::size_t slot, const Patch* previous) {
  const Patch& patch = *engine_->patch(slot);
  for (const auto& [name, knob] : slots_[slot].saved) {
    const std::optional<std::size_t> param = patch.findParam(name);
    const bool isNew = previous == nullptr || !previous->findParam(name);
    if (param && knob.value && isNew && !assigned(name)) {
      engine_->setParam(slot, *param, patch.params[*param].constrained(*knob.value));
    }
  }
  bindLearned(slot);
}

void EngineHost::bindLearned(std::size_t slot) {
  const std::vector<Param>& params = engine_->patch(slot)->params;
  for (std::size_t param = 0; param < params.size(); ++param) {
    if (const auto controller = learnedController(slot, params[param])) {
      engine_->bindController(slot, param, *controller);
    }
  }
}

void EngineHost::tell(const std::vector<Diagnostic>& diagnostics) {
  for (const Diagnostic& diagnostic : diagnostics) log_.say(toString(diagnostic));
}

}  // namespace ringdown
