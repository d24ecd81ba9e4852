// The one place that knows RtAudio 5 from RtAudio 6. Only src/io includes it.
#pragma once

#include <RtAudio.h>

#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "devices/drivers/audio_device.hpp"
#include "devices/drivers/jack_lease.hpp"

namespace ringdown {

class RtAudioAdapter {
 public:
  struct Stream {
    std::string output;  ///< Names from the latest call of devices().
    std::string input;
    unsigned outputChannels = 0;
    unsigned inputChannels = 0;
    unsigned sampleRate = 0;
    unsigned bufferFrames = 0;
    RtAudio::StreamOptions options;
  };

  /// JACK's largest buffer. After open(), its callback may be given any size up to this.
  static constexpr unsigned mostJackFrames = 8192;

  static std::vector<std::string> compiledApis();
  static bool canOpenJackDevice(const std::string& name);

  /// `api` is one of compiledApis().
  explicit RtAudioAdapter(const std::string& api);
  RtAudioAdapter(const RtAudioAdapter&) = delete;
  RtAudioAdapter& operator=(const RtAudioAdapter&) = delete;
  ~RtAudioAdapter();

  /// `jack` may be null. It saves asking RtAudio where that can be done.
  std::vector<AudioDevice> devices(const JackServer* jack);
  /// For floats, which are planar on JACK and interleaved elsewhere. Rewrites the rate and the buffer size with what
  /// the device gave. Throws Error, as start() does.
  void open(Stream& stream, RtAudioCallback callback, void* user);
  void start();
  /// Whether RtAudio would close the stream from a thread of its own if JACK went, and has yet to.
  bool mayCloseItself() const { return closesItself_ && audio_->isStreamOpen(); }

 private:
  void adoptJackClient(const Stream& stream);

  std::string api_;
  std::optional<JackLease> lease_;
  bool closesItself_ = false;
  std::unique_ptr<RtAudio> audio_;  ///< Closes the stream without draining it, which would hang on a dead device.
  std::map<std::string, unsigned> outputIds_;
  std::map<std::string, unsigned> inputIds_;
};

}  // namespace ringdown
