// The keys, switches, faders and encoders that a rig gives a job of their own.
#pragma once

#include <array>
#include <cstdint>
#include <optional>

#include "engine/routing/hearing.hpp"
#include "engine/show/mixer.hpp"

namespace ringdown {

/// For the audio thread.
class RigControls {
 public:
  explicit RigControls(double sampleRate);

  /// The master fader, from 0 to 1. Any thread may move it.
  Knob& volume() noexcept { return volume_; }
  const Knob& volume() const noexcept { return volume_; }

  static bool matches(const RigControl& control, const Sender& sender, RigControl::Sender kind, int number) noexcept;
  /// Whether this value is a press: a rise to 64 or more that is not the bounce of a contact.
  bool isPress(const Sender& sender, int number, int value, std::uint64_t frame) noexcept;
  /// Moves the volume, or the song's knobs that the control is for.
  void turn(const RigControl& control, const ControllerMove& move, const SongInstance& song) noexcept;
  /// For an input that has gone, perhaps with a switch down.
  void release(int input) noexcept;

 private:
  struct Switch {
    std::optional<int> heldBy;  ///< The input.
    std::uint64_t settledAtFrame = 0;
  };

  Param volumeParam_{.range = {0, 1}};
  Knob volume_{1, 0};
  std::uint64_t bounceFrames_;
  std::array<Switch, 128> switches_{};
};

}  // namespace ringdown
