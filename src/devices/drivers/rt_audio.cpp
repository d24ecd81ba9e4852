#include "devices/drivers/rt_audio.hpp"

#include <array>
#include <cstdlib>
#include <numeric>
#include <utility>

#ifdef RINGDOWN_HAS_JACK
#include <jack/jack.h>
#include <jack/midiport.h>
#endif

#include "base/error.hpp"
#include "base/text.hpp"
#include "devices/drivers/jack_server.hpp"
#include "midi/byte_parser.hpp"

namespace ringdown {
namespace {

/// RtAudio starts each message with the name of one of its functions.
[[noreturn]] void failWithRtAudioText(const std::string& text) {
  const std::size_t end = text.starts_with("Rt") ? text.find(": ") : std::string::npos;
  std::string cause = end == std::string::npos ? text : text.substr(end + 2);
  cause.erase(cause.find_last_not_of(".!\n ") + 1);
  throw Error(cause.empty() ? "the device refused" : printable(cause));
}

#ifdef RTAUDIO_VERSION_MAJOR

/// Core Audio has one, and would otherwise be switched away from it under every other program.
unsigned currentRateOf(const RtAudio::DeviceInfo& info) { return info.currentSampleRate; }

std::unique_ptr<RtAudio> makeRtAudio(RtAudio::Api api) {
  return std::make_unique<RtAudio>(api, [](RtAudioErrorType, const std::string&) {});
}

std::vector<unsigned> rtAudioIds(RtAudio& audio) { return audio.getDeviceIds(); }

template <typename Call>
void checkRtAudio(RtAudio& audio, const Call& call) {
  if (call() != RTAUDIO_NO_ERROR) failWithRtAudioText(audio.getErrorText());
}

#else

unsigned currentRateOf(const RtAudio::DeviceInfo& /*info*/) { return 0; }

std::unique_ptr<RtAudio> makeRtAudio(RtAudio::Api api) { return std::make_unique<RtAudio>(api); }

std::vector<unsigned> rtAudioIds(RtAudio& audio) {
  std::vector<unsigned> ids(audio.getDeviceCount());
  std::iota(ids.begin(), ids.end(), 0U);
  return ids;
}

template <typename Call>
void checkRtAudio(RtAudio& /*audio*/, const Call& call) {
  try {
    call();
  } catch (const RtAudioError& error) {
    failWithRtAudioText(error.getMessage());
  }
}

#endif

/// These two reach what RtAudio shows only to subclasses.
struct RtAudioBackEnd : RtAudio {
  static RtApi& of(RtAudio& audio) { return *(audio.*&RtAudioBackEnd::rtapi_); }
};
struct RtAudioState : RtApi {
  static RtApiStream& of(RtApi& api) { return api.*&RtAudioState::stream_; }
};

/// Whether we have read how this version lays out that state.
bool isKnownRtAudio() {
  const std::string version = RtAudio::getVersion();
  return version.starts_with("5.") || version.starts_with("6.0.");
}

RtAudio::DeviceInfo rtAudioInfo(RtAudio& audio, unsigned id) {
  try {
    return audio.getDeviceInfo(id);
  } catch (const std::exception&) {
    return {};  // It went away after it was counted.
  }
}

}  // namespace

std::vector<std::string> RtAudioAdapter::compiledApis() {
  std::vector<RtAudio::Api> apis;
  RtAudio::getCompiledApi(apis);
  std::vector<std::string> names;
  names.reserve(apis.size());
  for (const RtAudio::Api api : apis) names.push_back(RtAudio::getApiName(api));
  return names;
}

RtAudioAdapter::RtAudioAdapter(const std::string& api)
    : api_(api), audio_(makeRtAudio(RtAudio::getCompiledApiByName(api))) {
  audio_->showWarnings(false);
  JackLease::listen();
}

RtAudioAdapter::~RtAudioAdapter() {
  if (lease_ && lease_->expired()) abandon(std::move(audio_));
}

std::vector<AudioDevice> RtAudioAdapter::devices() {
  std::vector<AudioDevice> found;
  for (const unsigned id : rtAudioIds(*audio_)) {
    const RtAudio::DeviceInfo info = rtAudioInfo(*audio_, id);
    if (info.name.empty() || info.sampleRates.empty()) continue;  // Busy or gone, so its probe failed.
    const unsigned rate = api_ == "core" && currentRateOf(info) > 0 ? currentRateOf(info) : info.preferredSampleRate;
    found.push_back({api_, info.name, static_cast<int>(info.outputChannels), static_cast<int>(info.inputChannels),
                     static_cast<int>(rate), info.isDefaultOutput, info.isDefaultInput});
  }
  return found;
}

// RtAudio's numbers belong to one instance and one moment. Twins have several.
std::vector<unsigned> RtAudioAdapter::idsOf(const AudioDevice& device, Direction direction, JackServer* jack) {
  std::vector<unsigned> ids;
  if (isRtAudio5 && (api_ == "alsa" || jack != nullptr)) {
    // RtAudio 5 takes a JACK name for a regular expression, and crashes when it does not match itself. We make the
    // wires ourselves, so any device will do for it.
    const bool upsetsIt = jack != nullptr && device.name.find_first_of("()[]{}*+?$^|\\") != std::string::npos;
    const std::string name = upsetsIt ? jack->addStandIn() : device.name;
    const std::vector<AudioDevice> list = jack != nullptr ? jack->audioDevices() : alsaDevices();
    for (unsigned place = 0; place < list.size(); ++place) {
      if (list[place].name == name && list[place].id == device.id) ids.push_back(place);
    }
    return ids;
  }
  const std::string& name = api_ == "alsa" ? device.aliases.at(0) : device.name;
  for (const unsigned id : rtAudioIds(*audio_)) {
    const RtAudio::DeviceInfo info = rtAudioInfo(*audio_, id);
    const unsigned channels = direction == Direction::output ? info.outputChannels : info.inputChannels;
    if (info.name == name && channels > 0) ids.push_back(id);
  }
  return ids;
}

void RtAudioAdapter::open(Stream& stream, JackServer* jack, RtAudioCallback callback, void* user) {
  std::optional<AlsaDefaultControl> defaultControl;
  if (isRtAudio5 && api_ == "alsa") defaultControl.emplace();
  const auto removeStandIn = [](JackServer* server) { server->removeStandIn(); };
  const std::unique_ptr<JackServer, decltype(removeStandIn)> standIn(jack, removeStandIn);
  // The input first, as RtAudio 5's numbers for JACK move when it needs a stand-in.
  if (stream.inputChannels > 0 && jack != nullptr) idsOf(stream.input, Direction::input, jack);
  const std::vector<unsigned> outputIds = idsOf(stream.output, Direction::output, jack);
  const std::vector<unsigned> inputIds =
      stream.inputChannels > 0 ? idsOf(stream.input, Direction::input, jack) : std::vector<unsigned>{0};
  for (const unsigned outputId : outputIds) {
    for (const unsigned inputId : inputIds) {
      Stream attempt = stream;
      openIds(attempt, outputId, inputId, callback, user);
      if (api_ != "alsa" || adoptAlsaDevices(attempt)) {
        stream = attempt;
        return;
      }
      audio_->closeStream();
    }
  }
  throw Error("the device has gone");
}

void RtAudioAdapter::openIds(Stream& stream, unsigned outputId, unsigned inputId, RtAudioCallback callback,
                             void* user) {
  RtAudio::StreamParameters output;
  output.deviceId = outputId;
  output.nChannels = stream.outputChannels;
  RtAudio::StreamParameters input;
  input.deviceId = inputId;
  input.nChannels = stream.inputChannels;
  if (api_ == "jack") stream.options.flags |= RTAUDIO_NONINTERLEAVED;  // Or RtAudio would size a third buffer.
  const auto openAt = [&](unsigned sampleRate) {
    checkRtAudio(*audio_, [&] {
      return audio_->openStream(&output, input.nChannels > 0 ? &input : nullptr, RTAUDIO_FLOAT32, sampleRate,
                                &stream.bufferFrames, callback, user, &stream.options);
    });
  };
  try {
    openAt(stream.sampleRate);
  } catch (const Error&) {
    // PipeWire tells a client its true rate only once it runs, and RtAudio insists on what it is told before.
    const unsigned told = api_ == "jack" ? rtAudioInfo(*audio_, output.deviceId).preferredSampleRate : 0;
    if (told == 0 || told == stream.sampleRate) throw;
    openAt(told);
  }
  stream.sampleRate = audio_->getStreamSampleRate();
  if (api_ != "jack") return;
  lease_.emplace();
  closesItself_ = true;
  adoptJackClient(stream);
}

// RtAudio meets two events badly. When the server goes it closes the stream from a new thread, which may collide with
// ours. At a new buffer size it gives up for good, and holds up a synchronous server for seconds. Taking both over
// needs its protected state, and hence a version that we have read; with another the stream is watched and reopened.
void RtAudioAdapter::adoptJackClient([[maybe_unused]] const Stream& stream) {
#ifdef RINGDOWN_HAS_JACK
  if (!isKnownRtAudio()) return;
  auto& state = RtAudioState::of(RtAudioBackEnd::of(*audio_));
  if (state.bufferSize != stream.bufferFrames || state.sampleRate != stream.sampleRate) return;
  jack_client_t* client = *static_cast<jack_client_t**>(state.apiHandle);  // The first member of that handle.

  const auto onShutdown = [](void* /*user*/) {};
  jack_on_shutdown(client, onShutdown, nullptr);
  closesItself_ = false;
  jack_port_register(client, JackServer::syncPort, JACK_DEFAULT_MIDI_TYPE, JackPortIsInput, 0);
  if (stream.sendsClock) {
    jackClockPort_ = jack_port_register(client, JackServer::clockPort, JACK_DEFAULT_MIDI_TYPE, JackPortIsOutput, 0);
  }

  for (char*& buffer : state.userBuffer) {
    void* larger = buffer != nullptr ? std::calloc(2 * mostJackFrames, sizeof(float)) : nullptr;
    if (larger == nullptr && buffer != nullptr) return;
    std::free(std::exchange(buffer, static_cast<char*>(larger)));
  }
  const auto onNewSize = [](jack_nframes_t frames, void* size) {
    if (frames <= mostJackFrames) *static_cast<unsigned*>(size) = frames;
    return 0;
  };
  // JACK runs no buffer of this client during that callback.
  jack_set_buffer_size_callback(client, onNewSize, &state.bufferSize);
#endif
}

void RtAudioAdapter::clearJackClock([[maybe_unused]] unsigned frames) noexcept {
#ifdef RINGDOWN_HAS_JACK
  if (jackClockPort_ == nullptr) return;
  jackClockBuffer_ = jack_port_get_buffer(static_cast<jack_port_t*>(jackClockPort_), frames);
  jack_midi_clear_buffer(jackClockBuffer_);
#endif
}

void RtAudioAdapter::sendJackClock([[maybe_unused]] const FramedMessage& tick) noexcept {
#ifdef RINGDOWN_HAS_JACK
  if (jackClockBuffer_ == nullptr) return;
  const std::array<std::uint8_t, 3> bytes{tick.message.status, tick.message.data1, tick.message.data2};
  jack_midi_event_write(jackClockBuffer_, static_cast<jack_nframes_t>(tick.frame), bytes.data(),
                        1 + static_cast<std::size_t>(dataByteCount(tick.message.status)));
#endif
}

// False when RtAudio's numbers led to another card, as they do between twins or when one is plugged in meanwhile.
bool RtAudioAdapter::adoptAlsaDevices(const Stream& stream) {
  if (!isKnownRtAudio()) return true;
  // That handle starts with the two devices.
  void* const* handles = static_cast<void* const*>(RtAudioState::of(RtAudioBackEnd::of(*audio_)).apiHandle);
  const AlsaPcm output(handles[0]);
  if (output.cardDevice() != stream.output.cardDevice) return false;
  if (stream.inputChannels > 0 && AlsaPcm(handles[1]).cardDevice() != stream.input.cardDevice) return false;
  alsaOutput_ = output;
  if (stream.inputChannels > 0) alsaOutput_->queueSilence(2 * stream.bufferFrames);
  return true;
}

void RtAudioAdapter::start() {
  checkRtAudio(*audio_, [&] { return audio_->startStream(); });
}

}  // namespace ringdown
