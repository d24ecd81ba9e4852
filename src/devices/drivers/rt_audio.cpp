#include "devices/drivers/rt_audio.hpp"

#include <cstdlib>
#include <numeric>
#include <utility>

#ifdef RINGDOWN_HAS_JACK
#include <jack/jack.h>
#endif

#include "base/error.hpp"
#include "base/text.hpp"
#include "devices/drivers/jack_server.hpp"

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

constexpr bool isRtAudio5 = false;

std::unique_ptr<RtAudio> makeRtAudio(RtAudio::Api api) {
  return std::make_unique<RtAudio>(api, [](RtAudioErrorType, const std::string&) {});
}

std::vector<unsigned> rtAudioIds(RtAudio& audio) { return audio.getDeviceIds(); }

template <typename Call>
void checkRtAudio(RtAudio& audio, const Call& call) {
  if (call() != RTAUDIO_NO_ERROR) failWithRtAudioText(audio.getErrorText());
}

#else

constexpr bool isRtAudio5 = true;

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

// RtAudio 5 takes the name for a regular expression, and crashes when it does not match itself.
bool RtAudioAdapter::canOpenJackDevice(const std::string& name) {
  return !isRtAudio5 || name.find_first_of("()[]{}*+?$^|\\") == std::string::npos;
}

std::vector<AudioDevice> RtAudioAdapter::devices(const JackServer* jack) {
  std::vector<AudioDevice> found;
  outputIds_.clear();
  inputIds_.clear();
  const auto add = [&](const AudioDevice& device, unsigned id) {
    if (device.outputChannels > 0) outputIds_.emplace(device.name, id);
    if (device.inputChannels > 0) inputIds_.emplace(device.name, id);
    found.push_back(device);
  };
  if (isRtAudio5 && api_ == "jack" && jack != nullptr) {
    // Its ids are places in this same list.
    for (const AudioDevice& device : jack->audioDevices()) add(device, static_cast<unsigned>(found.size()));
    return found;
  }
  for (const unsigned id : rtAudioIds(*audio_)) {
    const RtAudio::DeviceInfo info = rtAudioInfo(*audio_, id);
    if (info.name.empty() || info.sampleRates.empty()) continue;  // Busy or gone, so its probe failed.
    add({api_, info.name, static_cast<int>(info.outputChannels), static_cast<int>(info.inputChannels),
         static_cast<int>(info.preferredSampleRate), info.isDefaultOutput, info.isDefaultInput},
        id);
  }
  return found;
}

void RtAudioAdapter::open(Stream& stream, RtAudioCallback callback, void* user) {
  RtAudio::StreamParameters output;
  output.deviceId = outputIds_.at(stream.output);
  output.nChannels = stream.outputChannels;
  RtAudio::StreamParameters input;
  input.nChannels = stream.inputChannels;
  if (input.nChannels > 0) input.deviceId = inputIds_.at(stream.input);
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
  const std::string version = RtAudio::getVersion();
  if (!version.starts_with("5.") && !version.starts_with("6.0.")) return;
  auto& state = RtAudioState::of(RtAudioBackEnd::of(*audio_));
  if (state.bufferSize != stream.bufferFrames || state.sampleRate != stream.sampleRate) return;
  jack_client_t* client = *static_cast<jack_client_t**>(state.apiHandle);  // The first member of that handle.

  const auto onShutdown = [](void* /*user*/) {};
  jack_on_shutdown(client, onShutdown, nullptr);
  closesItself_ = false;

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

void RtAudioAdapter::start() {
  checkRtAudio(*audio_, [&] { return audio_->startStream(); });
}

}  // namespace ringdown
