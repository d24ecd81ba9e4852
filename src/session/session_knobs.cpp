// The part of a Session that learns controllers and saves knobs.
#include <fmt/format.h>

#include <cmath>

#include "base/error.hpp"
#include "base/text.hpp"
#include "session/session.hpp"

namespace ringdown {

bool Session::startLearning(const std::string& param) {
  const std::lock_guard lock(mutex_);
  const std::size_t slot = currentSlot();
  const Patch& patch = *host_.engine().patch(slot);
  const std::optional<std::size_t> index = patch.findParam(param);
  if (!index || !canLearn(patch.params[*index])) return false;
  learning_ = Learning{slot, param};
  inputs_.watchForController();
  return true;
}

void Session::cancelLearning() {
  const std::lock_guard lock(mutex_);
  learning_.reset();
  inputs_.stopWatching();
}

void Session::finishLearning() {
  const std::lock_guard fileLock(knobFileMutex_);
  std::unique_lock lock(mutex_);
  if (!learning_) return;
  const Learning wanted = *learning_;
  const std::shared_ptr<const Patch> patch = host_.engine().patch(wanted.slot);
  const std::optional<std::size_t> index = patch->findParam(wanted.param);
  const bool stillThere = wanted.slot == currentSlot() && index && canLearn(patch->params[*index]);
  const std::optional<int> controller = inputs_.caughtController();
  if (stillThere && !controller) return;
  learning_.reset();
  inputs_.stopWatching();
  if (!stillThere) return;
  host_.learn(wanted.slot, wanted.param, *controller);
  lock.unlock();

  std::string outcome = fmt::format("CC {} now moves {}", *controller, printable(wanted.param));
  try {
    changeKnobFile(knobFileFor(*patch), [&](SavedKnobs& knobs) {
      for (auto& [name, knob] : knobs) {
        if (knob.controller == controller && patch->findParam(name)) knob.controller.reset();
      }
      knobs[wanted.param].controller = controller;
    });
  } catch (const Error& error) {
    outcome += fmt::format(", but only until you quit: {}", error.what());
  }
  log_.say(outcome);
}

bool Session::forgetController(const std::string& param) {
  const std::lock_guard fileLock(knobFileMutex_);
  std::unique_lock lock(mutex_);
  const std::size_t slot = currentSlot();
  const std::shared_ptr<const Patch> patch = host_.engine().patch(slot);
  const std::optional<std::size_t> index = patch->findParam(param);
  if (!index) return false;
  if (!host_.learnedController(slot, patch->params[*index])) return true;
  host_.learn(slot, param, -1);
  lock.unlock();
  changeKnobFile(knobFileFor(*patch), [&](SavedKnobs& knobs) { knobs[param].controller.reset(); });
  return true;
}

std::string Session::saveKnobs() {
  const std::lock_guard fileLock(knobFileMutex_);
  const Snapshot now = snapshot();
  const std::filesystem::path file = knobFileFor(*now.patch);
  SavedKnobs saved;
  changeKnobFile(file, [&](SavedKnobs& knobs) {
    for (std::size_t index = 0; index < now.knobs.size(); ++index) {
      // A knob that was not moved is left out, so that it goes on following edits of the patch.
      const Param& param = now.patch->params[index];
      const double value = now.knobs[index].value;
      const bool moved = std::abs(value - writtenValue(now.slot, param)) > 1e-6 * std::abs(value);
      knobs[param.name].value = moved ? std::optional(value) : std::nullopt;
    }
    saved = knobs;
  });
  const std::lock_guard lock(mutex_);
  host_.noteSaved(now.slot, saved);
  log_.say("Saved the knobs to " + printable(file.string()));
  return file.string();
}

double Session::writtenValue(std::size_t slot, const Param& param) {
  const std::lock_guard lock(mutex_);
  const Patch& written = *host_.slots()[slot].written;
  const std::optional<std::size_t> index = written.findParam(param.name);
  return index ? written.params[*index].value : param.value;
}

}  // namespace ringdown
