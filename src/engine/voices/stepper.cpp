#include "engine/voices/stepper.hpp"

#include <algorithm>
#include <cmath>

namespace ringdown {
namespace {

constexpr double shortestStepBeats = 1.0 / 256;
constexpr double longestStepBeats = 1024;
constexpr int mostOctaves = 8;

/// A NaN counts as the lowest value.
double readAt(const Stepper::Context& context, int readout, int frame, double low, double high) {
  const Signal& signal = *context.readouts[readout];
  const double value = signal.moving ? signal.data[frame] : double{signal.data[0]} + signal.residual;
  return value >= low ? std::min(value, high) : low;
}

}  // namespace

int Stepper::play(const Context& context, int frame) noexcept {
  const Layer::Driver driver = context.allocator.layer().driver;
  if (driver == Layer::Driver::arp) return playArp(context, frame);
  // An edit may have changed the driver in the middle of a step.
  context.allocator.setArp(VoiceAllocator::Arp::off, context.channels);
  if (driver == Layer::Driver::sequence) return playSequence(context, frame);
  context.allocator.endStep(context.channels);
  return context.span.frames;
}

int Stepper::playSequence(const Context& context, int frame) noexcept {
  const auto isOpen = [&](int at) { return context.isCurrent && readAt(context, Layer::gateReadout, at, 0, 1) > 0; };
  const bool open = isOpen(frame);
  // A jump from the middle of one step to the start of another leaves the gate open.
  if (frame == 0 && context.span.position.isOutside && context.span.position.hasJumped) gateWasOpen_ = false;
  if (!open) context.allocator.endStep(context.channels);
  if (open && !gateWasOpen_) {
    const int key =
        static_cast<int>(std::lround(readAt(context, Layer::keyReadout, frame, -1000, 1000))) + context.transpose;
    const auto velocity = static_cast<float>(127 * readAt(context, Layer::velocityReadout, frame, 0, 1));
    const ChannelSet channels = context.channels.heard & context.allocator.layer().channels;
    const KeyId id{KeyId::noInput, channels.any() ? lowestChannel(channels) : 0, key};
    if (velocity > 0) context.allocator.startStep({id, key, velocity, ordinal_++}, 0, context.channels);
  }
  gateWasOpen_ = open;
  if (!context.readouts[Layer::gateReadout]->moving) return context.span.frames;
  int next = frame + 1;
  while (next < context.span.frames && isOpen(next) == open) ++next;
  return next;
}

int Stepper::playArp(const Context& context, int frame) noexcept {
  using Arp = VoiceAllocator::Arp;
  VoiceAllocator& allocator = context.allocator;
  const bool isOn = readAt(context, Layer::onReadout, frame, 0, 1) >= 0.5;
  const bool latches = context.isCurrent && readAt(context, Layer::latchReadout, frame, 0, 1) >= 0.5;
  allocator.setArp(!isOn ? Arp::off : latches ? Arp::latched : Arp::on, context.channels);
  if (!isOn || allocator.chord().isEmpty()) {
    allocator.endStep(context.channels);
    step_ = 0;
    beatsToStep_ = 0;
    return context.span.frames;
  }

  const SongPosition& position = context.span.position;
  const double every = readAt(context, Layer::everyReadout, frame, shortestStepBeats, longestStepBeats);
  const double perFrame = context.span.bpm / (60 * context.span.sampleRate);
  // A stopped clock has no grid, and must not silence the keys.
  const bool isOnGrid = position.isOutside && position.isRunning;
  const auto gridStep = [&](int at) { return std::floor(position.at(at) / every + SongPosition::slack); };
  const auto isDue = [&](double beatsLeft, int framesOn) {
    return beatsLeft - framesOn * perFrame <= SongPosition::slack;
  };
  const auto stepsAt = [&](int at) {
    return isOnGrid ? gridStep(at) != gridStep(at - 1) : isDue(beatsToStep_, at - frame);
  };

  beatsToStep_ = std::min(beatsToStep_, every);
  if (isDue(beatsToRelease_, 0)) allocator.endStep(context.channels);
  if (stepsAt(frame)) {
    const int octaves = static_cast<int>(std::lround(readAt(context, Layer::octavesReadout, frame, 1, mostOctaves)));
    Chord::Key key = allocator.chord().keyFor(step_++, allocator.layer().arpOrder, octaves);
    key.note.ordinal = ordinal_++;
    allocator.startStep(key.note, key.pressure, context.channels);
    // What is left over is carried, so that steps that are no whole number of frames do not drift.
    const double late = isOnGrid || beatsToStep_ < -perFrame ? 0 : beatsToStep_;
    beatsToStep_ = late + every;
    beatsToRelease_ = late + every * readAt(context, Layer::lengthReadout, frame, 0, 1);
  }
  int next = frame + 1;
  while (next < context.span.frames && !stepsAt(next) && !(allocator.hasStep() && isDue(beatsToRelease_, next - frame)))
    ++next;
  beatsToStep_ -= (next - frame) * perFrame;
  beatsToRelease_ -= (next - frame) * perFrame;
  return next;
}

}  // namespace ringdown
