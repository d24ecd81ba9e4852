#pragma once

#include <optional>
#include <span>

#include "midi/message.hpp"
#include "session/timing.hpp"

namespace ringdown {

/// What the audio thread calls. It sees interleaved stereo, whatever the device has.
class AudioCallback {
 public:
  AudioCallback() = default;
  AudioCallback(const AudioCallback&) = delete;
  AudioCallback& operator=(const AudioCallback&) = delete;
  virtual ~AudioCallback() = default;

  /// `input` is as long as `output`, or empty.
  virtual void render(std::span<const float> input, std::span<float> output) noexcept = 0;
  /// Before each render() of a stream, which says when the buffer is. Without it, messages act at the first frame.
  virtual void setBufferTime(const BufferTime& /*time*/) noexcept {}
  /// After a render(): the next message of that buffer's MIDI clock.
  virtual std::optional<FramedMessage> takeClock() noexcept { return std::nullopt; }
  /// The device missed a buffer.
  virtual void countXrun() noexcept = 0;
};

}  // namespace ringdown
