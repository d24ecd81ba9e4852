#include "engine/routing/rig_controls.hpp"

namespace ringdown {
namespace {

constexpr double bounceSeconds = 0.03;

int detentsOf(RigControl::Encoder encoder, int value) {
  switch (encoder) {
    case RigControl::Encoder::twosComplement: return value < 64 ? value : value - 128;
    case RigControl::Encoder::offset: return value - 64;
    default: return value < 64 ? value : 64 - value;
  }
}

}  // namespace

RigControls::RigControls(double sampleRate) : bounceFrames_(static_cast<std::uint64_t>(bounceSeconds * sampleRate)) {}

bool RigControls::matches(const RigControl& control, const Sender& sender, RigControl::Sender kind,
                          int number) noexcept {
  return control.number == number && control.sender == kind && control.channels[sender.channel] &&
         (!control.keyboard || control.keyboard == sender.keyboard);
}

bool RigControls::isPress(const Sender& sender, int number, int value, std::uint64_t frame) noexcept {
  Switch& contact = switches_[number];
  const bool wasDown = contact.heldBy == sender.input;
  if (value >= cc::centre) {
    contact.heldBy = sender.input;
    return !wasDown && frame >= contact.settledAtFrame;
  }
  if (wasDown) contact = {.settledAtFrame = frame + bounceFrames_};
  return false;
}

void RigControls::turn(const RigControl& control, const ControllerMove& move, const SongInstance& song) noexcept {
  const ControlTarget& target = control.target;
  const auto turnKnob = [&](Knob& knob, const Param& param) {
    if (control.encoder != RigControl::Encoder::none)
      return knob.nudge(param, detentsOf(control.encoder, move.value >> 7), move.mover);
    target.kind == ControlTarget::Kind::volume ? knob.follow(param, move) : knob.pickUp(param, move);
  };
  if (target.kind == ControlTarget::Kind::volume) return turnKnob(volume_, volumeParam_);
  for (std::size_t place = 0; place < song.knobs.size(); ++place) {
    const KnobRoute& route = song.knobs[place];
    if (target.kind == ControlTarget::Kind::knob ? place == target.knob : route.param->name == target.param)
      turnKnob(*route.knob, *route.param);
  }
}

void RigControls::release(int input) noexcept {
  for (Switch& contact : switches_) {
    if (contact.heldBy == input) contact.heldBy.reset();
  }
}

}  // namespace ringdown
