#include "plugin/module/hosted_patch.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <sstream>
#include <utility>

#include "base/decimal.hpp"
#include "patch/limits.hpp"

namespace ringdown {
namespace {

constexpr int hostInput = 1;
static_assert(hostInput != Engine::sequenceInput);

/// Hosts round a control's value as they write it into a project.
bool isSameAfterSaving(float a, float b) { return std::abs(a - b) <= 1e-6F + 1e-5F * std::abs(a); }

}  // namespace

HostedPatch::HostedPatch(std::shared_ptr<const Patch> patch, Limiting limiting)
    : patch_(std::move(patch)),
      options_{.limiting = limiting},
      engine_(std::make_unique<Engine>(std::vector{patch_}, options_)),
      controls_(patch_->params.size()) {
  for (std::size_t param = 0; param < controls_.size(); ++param) {
    controls_[param].knob = patch_->params[param].value;
    if (patch_->params[param].controller >= 0) onControllers_.push_back(param);
  }
}

void HostedPatch::restart() {
  if (!hasPlayed_) return;
  // The old notes must end even if there is no memory for a new engine.
  engine_->panic();
  engine_ = std::make_unique<Engine>(std::vector{patch_}, options_);
  parser_ = {};
  input_ = output_ = {};
  gathered_ = 0;
  hasPlayed_ = false;
  for (std::size_t param = 0; param < controls_.size(); ++param) {
    const float moved = controls_[param].byMidi.load().knob;
    moveKnob(param, std::isnan(moved) ? controls_[param].knob : moved);
  }
  // Hosts say where they are only when that changes.
  if (const std::optional<HostPosition> position = expectedPosition()) follow(*position);
}

std::string HostedPatch::save() const {
  std::string saved;
  for (const std::size_t param : onControllers_) {
    const KnobOverride moved = controls_[param].byMidi.load();
    if (!std::isnan(moved.knob))
      saved += fmt::format("{} {} {}\n", patch_->params[param].name, moved.knob, moved.control);
  }
  return saved;
}

void HostedPatch::restore(const std::string& saved) {
  for (const std::size_t param : onControllers_) {
    controls_[param].byMidi = KnobOverride();
    moveKnob(param, controls_[param].knob);
  }
  std::istringstream words(saved);
  for (std::string name, knob, value; words >> name >> knob >> value;) {
    const std::optional<std::size_t> param = patch_->findParam(name);
    const KnobOverride moved{static_cast<float>(decimalValue(knob)), static_cast<float>(decimalValue(value))};
    if (!param || patch_->params[*param].controller < 0 || !std::isfinite(moved.knob)) continue;
    Control& control = controls_[*param];
    control.value = moved.control;
    control.knob = knobFor(*param, moved.control);
    control.isRestored = true;
    control.byMidi = moved;
    moveKnob(*param, moved.knob);
  }
}

double HostedPatch::knobFor(std::size_t param, float control) const noexcept {
  const Param& declared = patch_->params[param];
  // A float cannot hold the patch's own value exactly, and a host's parser may miss even the nearest.
  if (std::abs(control - declared.value) <= 2e-7 * std::abs(declared.value)) return declared.value;
  return declared.constrained(std::clamp<double>(control, -limits::paramMagnitude, limits::paramMagnitude));
}

void HostedPatch::moveKnob(std::size_t param, double value) noexcept {
  engine_->handle(KnobMove{{0, param}, value}, static_cast<int>(gathered_));
}

void HostedPatch::setControl(std::size_t param, float value) noexcept {
  Control& control = controls_[param];
  if (!std::isfinite(value)) return;
  if (std::exchange(control.isRestored, false) && isSameAfterSaving(value, control.value)) control.value = value;
  if (value == control.value) return;
  control.value = value;
  control.knob = knobFor(param, value);
  control.byMidi.store({}, std::memory_order_relaxed);
  moveKnob(param, control.knob);
}

void HostedPatch::handleMidi(std::span<const std::uint8_t> bytes) noexcept {
  hasPlayed_ = true;
  for (const std::uint8_t byte : bytes) {
    for (const MidiMessage message : parser_.feed(byte))
      engine_->handle(message, hostInput, static_cast<int>(gathered_));
  }
  parser_.endPacket();
}

void HostedPatch::follow(const HostPosition& position) noexcept {
  position_ = position;
  framesSincePosition_ = 0;
  engine_->handle(position, static_cast<int>(gathered_));
}

std::optional<HostPosition> HostedPatch::expectedPosition() const noexcept {
  std::optional<HostPosition> now = position_;
  if (now && now->isRunning)
    now->beats += static_cast<double>(framesSincePosition_) / patch_->sampleRate * now->bpm / 60;
  return now;
}

void HostedPatch::runBlock() noexcept {
  engine_->process(input_, output_);
  gathered_ = 0;
  for (const std::size_t param : onControllers_) {
    Control& control = controls_[param];
    const double knob = engine_->knobValue({0, param});
    control.byMidi.store({knob == control.knob ? NAN : static_cast<float>(knob), control.value},
                         std::memory_order_relaxed);
  }
}

void HostedPatch::process(const std::array<const float*, 2>& inputs, const std::array<float*, 2>& outputs,
                          std::size_t first, std::size_t end) noexcept {
  hasPlayed_ = hasPlayed_ || end > first;
  framesSincePosition_ += end - first;
  while (first < end) {
    const std::size_t frames = std::min(end - first, latencyFrames - gathered_);
    for (std::size_t side = 0; side < 2; ++side) {
      for (std::size_t frame = 0; frame < frames; ++frame)
        input_[2 * (gathered_ + frame) + side] = inputs[side] != nullptr ? inputs[side][first + frame] : 0;
    }
    for (std::size_t side = 0; side < 2; ++side) {
      for (std::size_t frame = 0; frame < frames && outputs[side] != nullptr; ++frame)
        outputs[side][first + frame] = output_[2 * (gathered_ + frame) + side];
    }
    first += frames;
    gathered_ += frames;
    if (gathered_ == latencyFrames) runBlock();
  }
}

}  // namespace ringdown
