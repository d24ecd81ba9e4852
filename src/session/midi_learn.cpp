#include "session/midi_learn.hpp"

#include "show/limits.hpp"

namespace ringdown {

std::optional<KnobId> MidiLearn::learnable(const std::string& name) const {
  for (const KnobId knob : host_.knobsNamed(name)) {
    if (canLearn(host_.show().param(knob))) return knob;
  }
  return {};
}

std::optional<KnobId> MidiLearn::knob() const {
  return !knobName_.empty() && songKey_ == songKey(host_.show(), host_.engine().song()) ? learnable(knobName_)
                                                                                        : std::nullopt;
}

bool MidiLearn::startKnob(const std::string& name) {
  if (!learnable(name)) return false;
  control_.reset();
  knobName_ = name;
  songKey_ = songKey(host_.show(), host_.engine().song());
  host_.engine().learn(Learning::fader);
  return true;
}

bool MidiLearn::startControl(const ControlTarget& target) {
  using Kind = ControlTarget::Kind;
  const std::optional<KnobId> named = learnable(target.param);
  if (target.kind == Kind::param && (!named || host_.show().param(*named).name != target.param)) return false;
  if (target.kind == Kind::knob && target.knob >= limits::controls) return false;
  knobName_.clear();
  control_ = target;
  host_.engine().learn(target.isSwitch() ? Learning::aSwitch : Learning::fader);
  return true;
}

void MidiLearn::stop() {
  knobName_.clear();
  control_.reset();
  host_.engine().learn(Learning::nothing);
}

std::optional<CaughtControl> MidiLearn::poll() {
  if (!knobName_.empty() && !knob()) stop();
  return host_.engine().caughtControl();
}

}  // namespace ringdown
