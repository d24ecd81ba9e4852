// The one place that knows RtAudio 5 from RtAudio 6. Only the drivers include it.
#pragma once

#include <RtAudio.h>

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "devices/drivers/alsa_cards.hpp"
#include "devices/drivers/audio_device.hpp"
#include "devices/drivers/jack_lease.hpp"
#include "midi/message.hpp"

namespace ringdown {

#ifdef RTAUDIO_VERSION_MAJOR
inline constexpr bool isRtAudio5 = false;
#else
inline constexpr bool isRtAudio5 = true;
#endif

class RtAudioAdapter {
 public:
  struct Stream {
    AudioDevice output;
    AudioDevice input;
    unsigned outputChannels = 0;
    unsigned inputChannels = 0;
    unsigned sampleRate = 0;
    unsigned bufferFrames = 0;
    bool sendsClock = false;
    RtAudio::StreamOptions options;
  };

  /// JACK's largest buffer. After open(), its callback may be given any size up to this.
  static constexpr unsigned mostJackFrames = 8192;

  static std::vector<std::string> compiledApis();

  /// `api` is one of compiledApis().
  explicit RtAudioAdapter(const std::string& api);
  RtAudioAdapter(const RtAudioAdapter&) = delete;
  RtAudioAdapter& operator=(const RtAudioAdapter&) = delete;
  ~RtAudioAdapter();

  std::vector<AudioDevice> devices();
  /// For floats, which are planar on JACK and interleaved elsewhere. Rewrites the rate and the buffer size with what
  /// the device gave. `jack` is null on other APIs. Throws Error, as start() does.
  void open(Stream& stream, JackServer* jack, RtAudioCallback callback, void* user);
  void start();
  /// Whether RtAudio would close the stream from a thread of its own if JACK went, and has yet to.
  bool mayCloseItself() const { return closesItself_ && audio_->isStreamOpen(); }
  /// The audio thread, at the end of a callback: whether an ALSA card has run out of sound since the last.
  bool takeUnderrun() noexcept { return alsaOutput_ && alsaOutput_->takeUnderrun(); }
  /// The audio thread: the first in every callback. Both do nothing unless the stream is on JACK and sends clock.
  void clearJackClock(unsigned frames) noexcept;
  void sendJackClock(const FramedMessage& tick) noexcept;

 private:
  std::vector<unsigned> idsOf(const AudioDevice& device, Direction direction, JackServer* jack);
  void openIds(Stream& stream, unsigned outputId, unsigned inputId, RtAudioCallback callback, void* user);
  void adoptJackClient(const Stream& stream);
  bool adoptAlsaDevices(const Stream& stream);

  std::string api_;
  std::optional<JackLease> lease_;
  bool closesItself_ = false;
  [[maybe_unused]] void* jackClockPort_ = nullptr;
  [[maybe_unused]] void* jackClockBuffer_ = nullptr;
  std::optional<AlsaPcm> alsaOutput_;
  std::unique_ptr<RtAudio> audio_;  ///< Closes the stream without draining it, which would hang on a dead device.
};

}  // namespace ringdown
