#pragma once

#include <span>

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
  /// The device missed a buffer.
  virtual void countXrun() noexcept = 0;
};

}  // namespace ringdown
