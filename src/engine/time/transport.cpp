#include "engine/time/transport.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "graph/graph.hpp"

namespace ringdown {
namespace {

/// More than two ticks at the slowest tempo.
constexpr double clockTimeoutSeconds = 0.3;
constexpr double tapTimeoutSeconds = 60 / tempoRange.min;
/// Further than any rounding, and nearer than any step: how far short of a tick the position waits for it, and how far
/// before a jump's landing it is taken to have come from.
constexpr double justBeforeBeats = 1e-3;
/// A host that is nearer than this to where we expect it has not jumped: it rounds its position, or its tempo has
/// changed within a buffer.
constexpr double leastJumpBeats = 1.0 / 8;
/// Ardour and JACK round a position to 1,920 ticks a beat.
constexpr double hostTickBeats = 1.01 / 1920;

}  // namespace

double Transport::bpm() const noexcept {
  double chosen = defaultTempoBpm;
  for (const std::optional<double>& tempo : tempos_) chosen = tempo.value_or(chosen);
  if (clockInput_) chosen = follower_.bpm().value_or(chosen);
  return std::clamp(hostBpm_.value_or(chosen), tempoRange.min, tempoRange.max);
}

void Transport::setTempo(TempoSetter setter, std::optional<double> bpm) noexcept {
  tempos_[static_cast<std::size_t>(setter)] = bpm;
}

double Transport::beatsAt(std::uint64_t frame) const noexcept {
  return std::min(anchorBeats_ + static_cast<double>(frame - anchorFrame_) * beatsPerFrame_, limit_);
}

void Transport::tap(std::uint64_t frame) noexcept {
  if (isOutside()) return;
  const auto sinceLast = tapCount_ > 0 ? static_cast<double>(frame - tapFrames_[tapCount_ - 1]) : unbounded;
  const auto meanGap = [&] { return static_cast<double>(tapFrames_[tapCount_ - 1] - tapFrames_[0]) / (tapCount_ - 1); };
  if (sinceLast < 60 / tempoRange.max * sampleRate_) return;
  // A gap far from the others begins a new count.
  if (sinceLast > tapTimeoutSeconds * sampleRate_ || (tapCount_ >= 2 && sinceLast > 1.6 * meanGap())) tapCount_ = 0;
  if (tapCount_ >= 2 && sinceLast < 0.6 * meanGap()) tapFrames_[0] = tapFrames_[std::exchange(tapCount_, 1) - 1];
  if (tapCount_ == static_cast<int>(tapFrames_.size()))
    std::rotate(tapFrames_.begin(), tapFrames_.begin() + 1, tapFrames_.begin() + tapCount_--);
  tapFrames_[tapCount_++] = frame;
  if (tapCount_ < 2) return;
  setTempo(TempoSetter::player, 60 * sampleRate_ / meanGap());
  // Made up over the next beat, since a jump would drop or double a step.
  const double beats = beatsAt(frame);
  steering_ = 1 + std::round(beats) - beats;
  steeringEndFrame_ = frame + static_cast<std::uint64_t>(meanGap());
}

void Transport::restart() noexcept {
  if (!isOutside()) jumpTo_ = 0;
}

bool Transport::clockIsSilent(std::uint64_t frame) const noexcept {
  return static_cast<double>(frame - lastClockFrame_) > clockTimeoutSeconds * sampleRate_;
}

void Transport::leaveClock() noexcept {
  if (motion_ == Motion::running && follower_.bpm()) clockWasLost_ = true;
  if (follower_.bpm()) setTempo(TempoSetter::player, bpm());
  clockInput_.reset();
  motion_ = Motion::running;
}

void Transport::handle(MidiMessage message, int input, std::uint64_t frame) noexcept {
  using Kind = MidiMessage::Kind;
  if (hostBpm_) return;
  if (message.kind() == Kind::release) {
    if (clockInput_ == input) leaveClock();
    return;
  }
  if (clockInput_ != input) {
    // A Stop alone, as from a keyboard's transport button, must not silence our own clock.
    if ((isOutside() && !clockIsSilent(frame)) || message.kind() == Kind::stop) return;
    clockInput_ = input;
    follower_ = TempoFollower(sampleRate_);
    nextTick_.reset();
    motion_ = Motion::running;
  } else if (clockIsSilent(frame)) {
    follower_.restart();
  }
  lastClockFrame_ = frame;
  switch (message.kind()) {
    case Kind::clock: return tick(frame);
    case Kind::start: nextTick_ = 0; [[fallthrough]];
    case Kind::resume: motion_ = Motion::armed; return;
    case Kind::stop: motion_ = Motion::stopped; return;
    default:
      nextTick_ = (message.data2 << 7 | message.data1) * (ticksPerBeat / 4);
      if (motion_ == Motion::running) motion_ = Motion::armed;
  }
}

void Transport::tick(std::uint64_t frame) noexcept {
  follower_.tick(frame);
  if (motion_ == Motion::stopped) return;
  const std::int64_t count = nextTick_.value_or(static_cast<std::int64_t>(std::ceil(beatsAt(frame) * ticksPerBeat)));
  nextTick_ = count + 1;
  anchorFrame_ = frame;
  anchorBeats_ = static_cast<double>(count) / ticksPerBeat;
  limit_ = static_cast<double>(count + 1) / ticksPerBeat - justBeforeBeats;
  if (motion_ == Motion::armed) jumpTo_ = anchorBeats_;
  motion_ = Motion::running;
}

void Transport::follow(const HostPosition& host, std::uint64_t frame) noexcept {
  const double error = std::abs(host.beats - beatsAt(frame));
  const bool jumps = !hostBpm_ || !isRunning() || jumpTo_ || error >= leastJumpBeats;
  // Within this, our own position is the more exact.
  const double tolerance = hostBpm_ == host.bpm ? hostTickBeats : beatsPerFrame_ / 2;
  hostBpm_ = host.bpm;
  clockInput_.reset();
  limit_ = unbounded;
  motion_ = host.isRunning ? Motion::running : Motion::stopped;
  if (!jumps && error < tolerance) return;
  anchorBeats_ = host.beats;
  anchorFrame_ = frame;
  if (!jumps) return;
  jumpTo_ = host.beats;
  joinedBeats_ = host.beats - justBeforeBeats;
}

void Transport::adopt(const Transport& old) noexcept {
  tempos_ = old.tempos_;
  jumpTo_ = old.lastBeats_;
}

SongPosition Transport::advance(std::uint64_t frame, int frames) noexcept {
  if (motion_ != Motion::stopped && clockInput_ && clockIsSilent(frame)) leaveClock();
  const double tempoPerFrame = hostBpm_.value_or(bpm()) / (60 * sampleRate_);
  const double perFrame = !isRunning()                                ? 0
                          : frame < steeringEndFrame_ && !isOutside() ? tempoPerFrame * steering_
                                                                      : tempoPerFrame;
  const bool isFreed = !isOutside() && limit_ != unbounded;
  if (perFrame != beatsPerFrame_ || isFreed) {
    anchorBeats_ = beatsAt(frame);
    anchorFrame_ = frame;
    beatsPerFrame_ = perFrame;
    if (isFreed) limit_ = unbounded;
  }
  // The first tick after Start may share its frame with later ones, which then have the anchor.
  if (jumpTo_ && !isOutside()) {
    anchorBeats_ = *jumpTo_;
    anchorFrame_ = frame;
  }
  SongPosition position{.beats = beatsAt(frame),
                        .beatsPerFrame = perFrame,
                        .limit = limit_,
                        .before = jumpTo_ ? *jumpTo_ - justBeforeBeats : lastBeats_,
                        .isRunning = isRunning(),
                        .isOutside = isOutside(),
                        .hasJumped = jumpTo_.has_value(),
                        .joined = joinedBeats_};
  // Wait for a host that has slipped back a little: going back with it could play a step twice.
  if (hostBpm_ && !jumpTo_ && position.beats < lastBeats_) {
    position.beatsPerFrame = std::max(position.at(frames - 1) - lastBeats_, 0.0) / std::max(frames - 1, 1);
    position.beats = lastBeats_;
  }
  jumpTo_.reset();
  lastBeats_ = position.at(frames - 1);
  return position;
}

}  // namespace ringdown
