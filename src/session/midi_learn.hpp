// What is waiting to be learned: a knob's controller, or one of the rig's controls.
#pragma once

#include <optional>
#include <string>

#include "session/engine_host.hpp"

namespace ringdown {

/// For one thread at a time.
class MidiLearn {
 public:
  explicit MidiLearn(EngineHost& host) : host_(host) {}

  /// Each returns false, and changes nothing, when the current song has no such thing to learn.
  bool startKnob(const std::string& name);
  bool startControl(const ControlTarget& target);
  void stop();

  /// What the player has moved. Learning a knob stops if the knob has gone, or its song was left.
  std::optional<CaughtControl> poll();
  /// The knob that is waiting, if it is still there.
  std::optional<KnobId> knob() const;
  const std::optional<ControlTarget>& control() const { return control_; }

 private:
  std::optional<KnobId> learnable(const std::string& name) const;

  EngineHost& host_;
  std::string knobName_;
  std::string songKey_;
  std::optional<ControlTarget> control_;
};

}  // namespace ringdown
