#include "devices/drivers/audio_stream.hpp"

#include <algorithm>
#include <atomic>
#include <chrono>
#include <thread>
#include <vector>

#include "base/error.hpp"
#include "base/text.hpp"
#include "devices/drivers/clock_output.hpp"
#include "devices/drivers/jack_server.hpp"
#include "devices/drivers/race_detector.hpp"
#include "devices/drivers/real_time.hpp"
#include "devices/drivers/rt_audio.hpp"
#include "devices/drivers/stream_clock.hpp"

namespace ringdown {

struct AudioStream::Parts {
  using Clock = std::chrono::steady_clock;

  AudioSettings settings;
  AudioCallback& callback;
  std::size_t outputChannels;
  std::size_t inputChannels;
  bool onJack;
  JackServer* jack = nullptr;
  std::vector<float> stereoInput;
  std::vector<float> stereoOutput;
  RaceDetector raceDetector;
  StreamClock streamClock;
  Clock::time_point lastBuffer;
  std::atomic<bool> enabled = false;
  std::atomic<bool> inCallback = false;
  std::atomic<bool> racing = false;
  std::atomic<std::uint64_t> buffers = 0;
  std::atomic<int> bufferFrames = 0;
  std::atomic<Priority> priority = Priority::unknown;
  RtAudioAdapter audio;  ///< Last, so that its thread has ended before the rest goes.

  Parts(const AudioSettings& wanted, AudioCallback& target)
      : settings(wanted),
        callback(target),
        outputChannels(static_cast<std::size_t>(std::min(2, wanted.output.outputChannels))),
        inputChannels(static_cast<std::size_t>(std::min(2, wanted.input.inputChannels))),
        onJack(wanted.output.api == "jack"),
        audio(wanted.output.api) {}

  // Not noexcept: JACK ends its thread by cancelling it, which unwinds.
  static int onBuffer(void* output, void* input, unsigned frames, double /*time*/, RtAudioStreamStatus status,
                      void* user) {
    Parts& self = *static_cast<Parts*>(user);
    self.inCallback = true;
    self.audio.clearJackClock(frames);
    if (self.enabled && self.keepsTime(frames)) {
      if (self.priority == Priority::unknown) {
        self.priority = askForRealTimePriority() ? Priority::realTime : Priority::refused;
      }
      const Clock::time_point start = self.streamClock.startOfBuffer(Clock::now(), frames, self.settings.sampleRate);
      self.callback.setBufferTime({start, self.onJack});
      self.render(static_cast<const float*>(input), static_cast<float*>(output), frames);
      if (self.settings.clockOut != nullptr) self.sendClock(start, frames);
      if (self.audio.takeUnderrun() || status != 0) {
        self.callback.countXrun();
        self.streamClock = {};  // The device has lost time, so its beat is found anew.
      }
      self.bufferFrames = static_cast<int>(frames);
      ++self.buffers;
    } else {
      std::fill_n(static_cast<float*>(output), frames * self.outputChannels, 0.0F);
    }
    self.inCallback = false;
    // Nothing is heard by now, and a spinning real-time thread would starve the one that has to close it.
    if (self.racing) std::this_thread::sleep_for(std::chrono::milliseconds(1));
    return 0;
  }

  void wire(const std::string& portName, std::size_t channels, const AudioDevice& device, Direction direction) const {
    for (std::size_t channel = 0; channel < channels; ++channel) {
      const std::string port = jack->clientName() + ":" + portName + " " + std::to_string(channel);
      // PipeWire shows a new port to other clients only after a while, which is long on a busy computer.
      for (int steps = 0;; ++steps) {
        const std::vector<std::string> peers = jack->audioPortsOf(device.name, direction);
        if (channel < peers.size() && jack->wire(port, peers[channel])) break;
        if (channel >= peers.size() || steps == 2000) {
          throw Error("JACK would not connect " + port + " to " + printable(device.name));
        }
        std::this_thread::sleep_for(std::chrono::milliseconds(5));
      }
    }
  }

  /// How many the device holds. JACK does not say, but two is usual.
  unsigned queuedBuffers() const { return onJack ? 2 : settings.output.api == "pulse" ? 4 : 3; }

  void sendClock(Clock::time_point bufferStart, unsigned frames) {
    while (const std::optional<FramedMessage> tick = callback.takeClock()) {
      audio.sendJackClock(*tick);
      if (!settings.clockOut->hasReader) continue;
      // When that frame is heard. The buffer's start is one buffer before its callback.
      const std::chrono::duration<double> delay((tick->frame + (1.0 + queuedBuffers()) * frames) / settings.sampleRate);
      settings.clockOut->messages.push(tick->message,
                                       {bufferStart + std::chrono::duration_cast<Clock::duration>(delay)});
    }
  }

  bool keepsTime(unsigned frames) {
    if (onJack) return true;  // It runs free on purpose while a session is exported.
    const Clock::time_point now = Clock::now();
    const std::chrono::duration<double> elapsed = now - lastBuffer;
    lastBuffer = now;
    if (raceDetector.racing(static_cast<double>(frames) / settings.sampleRate, elapsed.count())) racing = true;
    return !racing;
  }

  void render(const float* input, float* output, std::size_t frames) {
    const auto indexOf = [&](std::size_t frame, std::size_t channel, std::size_t channels) {
      return onJack ? channel * frames + frame : frame * channels + channel;
    };
    for (std::size_t i = 0; inputChannels > 0 && i < frames; ++i) {
      stereoInput[2 * i] = input[indexOf(i, 0, inputChannels)];
      stereoInput[2 * i + 1] = input[indexOf(i, inputChannels - 1, inputChannels)];
    }
    callback.render({stereoInput.data(), inputChannels > 0 ? 2 * frames : 0}, {stereoOutput.data(), 2 * frames});
    for (std::size_t i = 0; i < frames; ++i) {
      const float left = stereoOutput[2 * i];
      const float right = stereoOutput[2 * i + 1];
      output[indexOf(i, 0, outputChannels)] = outputChannels == 2 ? left : 0.5F * (left + right);
      if (outputChannels == 2) output[indexOf(i, 1, 2)] = right;
    }
  }
};

AudioStream::AudioStream(const AudioSettings& wanted, AudioCallback& callback, JackServer* jack)
    : parts_(std::make_unique<Parts>(wanted, callback)) {
  if (parts_->onJack) parts_->jack = jack;
  const bool pulse = wanted.output.api == "pulse";
  RtAudioAdapter::Stream stream;
  stream.sendsClock = wanted.clockOut != nullptr;
  stream.output = wanted.output;
  stream.input = wanted.input;
  stream.outputChannels = static_cast<unsigned>(parts_->outputChannels);
  stream.inputChannels = static_cast<unsigned>(parts_->inputChannels);
  stream.sampleRate = static_cast<unsigned>(wanted.sampleRate);
  stream.bufferFrames = wanted.bufferFrames > 0 ? static_cast<unsigned>(wanted.bufferFrames) : pulse ? 256 : 128;
  stream.options.streamName = parts_->jack != nullptr ? jack->clientName() : "ringdown";
  stream.options.numberOfBuffers = parts_->queuedBuffers();  // Left to itself, PulseAudio queues a fifth of a second.
  // RtAudio would fail if a patchbay were quicker to make the same connection.
  if (parts_->jack != nullptr) stream.options.flags |= RTAUDIO_JACK_DONT_CONNECT;
  parts_->audio.open(stream, parts_->jack, &Parts::onBuffer, parts_.get());

  const int jackRate = parts_->jack != nullptr ? jack->sampleRate() : 0;
  parts_->settings.sampleRate = jackRate > 0 ? jackRate : static_cast<int>(stream.sampleRate);
  parts_->settings.bufferFrames = static_cast<int>(stream.bufferFrames);
  parts_->bufferFrames = parts_->settings.bufferFrames;
  const std::size_t mostFrames = std::max(stream.bufferFrames, RtAudioAdapter::mostJackFrames);
  parts_->stereoInput.resize(2 * mostFrames);
  parts_->stereoOutput.resize(2 * mostFrames);
}

AudioStream::~AudioStream() {
  parts_->enabled = false;
  // Not for ever: JACK may have cancelled its thread in there.
  for (int steps = 0; steps < 1000 && parts_->inCallback; ++steps)
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
}

const AudioSettings& AudioStream::settings() const { return parts_->settings; }

void AudioStream::start() {
  parts_->audio.start();
  if (parts_->jack != nullptr && parts_->settings.wiring == AudioSettings::Wiring::toDevice) {
    parts_->wire("outport", parts_->outputChannels, parts_->settings.output, Direction::output);
    parts_->wire("inport", parts_->inputChannels, parts_->settings.input, Direction::input);
  }
  parts_->enabled = true;
}

std::uint64_t AudioStream::buffers() const { return parts_->buffers; }
int AudioStream::bufferFrames() const { return parts_->bufferFrames; }
bool AudioStream::racing() const { return parts_->racing; }
AudioStream::Priority AudioStream::priority() const { return parts_->priority; }

void AudioStream::waitForSelfClose() const {
  constexpr std::chrono::milliseconds step(20);
  for (int steps = 0; steps < 150 && parts_->audio.mayCloseItself(); ++steps) std::this_thread::sleep_for(step);
  std::this_thread::sleep_for(step);  // For the last lines of that close.
}

}  // namespace ringdown
