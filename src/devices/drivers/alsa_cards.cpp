#include "devices/drivers/alsa_cards.hpp"

#ifdef RINGDOWN_HAS_ALSA

#include <alsa/asoundlib.h>
#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <fstream>
#include <memory>
#include <utility>

#include "base/text.hpp"
#include "devices/drivers/rt_audio.hpp"

namespace ringdown {
namespace {

constexpr const char* noPermission =
    "there is no permission to use the sound cards. Join the audio group (sudo usermod -aG audio $USER) and log in "
    "again";

using AlsaControl = std::unique_ptr<snd_ctl_t, int (*)(snd_ctl_t*)>;

AlsaControl openControl(const std::string& name) {
  snd_ctl_t* control = nullptr;
  return {snd_ctl_open(&control, name.c_str(), SND_CTL_NONBLOCK) < 0 ? nullptr : control, snd_ctl_close};
}

void addDevicesOfCard(int card, std::vector<AudioDevice>& devices) {
  snd_ctl_card_info_t* cardInfo = nullptr;
  snd_pcm_info_t* info = nullptr;
  snd_ctl_card_info_alloca(&cardInfo);
  snd_pcm_info_alloca(&info);
  const AlsaControl control = openControl(fmt::format("hw:{}", card));
  if (!control || snd_ctl_card_info(control.get(), cardInfo) < 0) return;
  const std::string cardName = snd_ctl_card_info_get_name(cardInfo);
  for (int number = -1; snd_ctl_pcm_next_device(control.get(), &number) >= 0 && number >= 0;) {
    std::string streamName;
    const auto channels = [&](snd_pcm_stream_t stream) {
      snd_pcm_info_set_device(info, static_cast<unsigned>(number));
      snd_pcm_info_set_subdevice(info, 0);
      snd_pcm_info_set_stream(info, stream);
      if (snd_ctl_pcm_info(control.get(), info) < 0) return 0;
      if (streamName.empty()) streamName = snd_pcm_info_get_id(info);
      return 2;
    };
    AudioDevice device{"alsa", fmt::format("hw:{},{}", cardName, number), channels(SND_PCM_STREAM_PLAYBACK),
                       channels(SND_PCM_STREAM_CAPTURE)};
    device.id = fmt::format("hw:{},{}", snd_ctl_card_info_get_id(cardInfo), number);
    device.cardDevice = device.id;
    device.aliases = {fmt::format("{} ({})", cardName, streamName), device.id, fmt::format("hw:{},{}", card, number)};
    devices.push_back(std::move(device));
  }
}

/// "pipewire (process 812)", for the holder of `hw:CARD,NUMBER`, or for another name that of the first card.
std::string holderOf(const std::string& id, Direction direction) {
  const std::size_t comma = id.find(',');
  const bool isCard = id.starts_with("hw:") && comma != std::string::npos;
  std::ifstream status(fmt::format("/proc/asound/{}/pcm{}{}/sub0/status", isCard ? id.substr(3, comma - 3) : "card0",
                                   isCard ? id.substr(comma + 1) : "0", direction == Direction::output ? 'p' : 'c'));
  std::string word;
  while (status >> word && word != "owner_pid") continue;
  int thread = 0;
  if (!(status >> word >> thread)) return "another program";
  std::ifstream threadStatus(fmt::format("/proc/{}/status", thread));
  while (threadStatus >> word && word != "Tgid:") continue;
  int process = 0;
  threadStatus >> process;
  std::ifstream command(fmt::format("/proc/{}/comm", process));
  return std::getline(command, word) ? fmt::format("{} (process {})", printable(word), process) : "another program";
}

/// RtAudio 5 and 6 agree on this: the highest usual rate up to 48 kHz, or else the lowest.
int preferredRate(snd_pcm_t* pcm, snd_pcm_hw_params_t* parameters) {
  for (const unsigned rate : {48000U, 44100U, 32000U, 22050U, 16000U, 11025U, 8000U}) {
    if (snd_pcm_hw_params_test_rate(pcm, parameters, rate, 0) == 0) return static_cast<int>(rate);
  }
  unsigned lowest = 0;
  snd_pcm_hw_params_get_rate_min(parameters, &lowest, nullptr);
  return static_cast<int>(lowest);
}

bool takesRtAudioFormat(snd_pcm_t* pcm, snd_pcm_hw_params_t* parameters) {
  constexpr std::array formats{SND_PCM_FORMAT_FLOAT, SND_PCM_FORMAT_FLOAT64, SND_PCM_FORMAT_S32,
                               SND_PCM_FORMAT_S24,   SND_PCM_FORMAT_S16,     SND_PCM_FORMAT_S8};
  return std::any_of(formats.begin(), formats.end(),
                     [&](auto format) { return snd_pcm_hw_params_test_format(pcm, parameters, format) == 0; });
}

snd_pcm_t* pcmOf(void* handle) { return static_cast<snd_pcm_t*>(handle); }

}  // namespace

std::vector<AudioDevice> alsaDevices() {
  std::vector<AudioDevice> devices;
  if (openControl("default")) {
    devices.push_back({"alsa", "default", 2, 2, 0, true, true, "default", {"Default ALSA Device"}});
  }
  if (!isRtAudio5 && openControl("pulse")) {
    devices.push_back({"alsa", "pulse", 2, 2, 0, false, false, "pulse", {"PulseAudio Sound Server"}});
  }
  for (int card = -1; snd_card_next(&card) >= 0 && card >= 0;) addDevicesOfCard(card, devices);
  return devices;
}

void probeAlsaDevice(AudioDevice& device, Direction direction) {
  const bool output = direction == Direction::output;
  const bool isPlugIn = !device.id.starts_with("hw:");
  int& channels = output ? device.outputChannels : device.inputChannels;
  snd_pcm_t* pcm = nullptr;
  const int result = snd_pcm_open(&pcm, device.id.c_str(), output ? SND_PCM_STREAM_PLAYBACK : SND_PCM_STREAM_CAPTURE,
                                  SND_PCM_NONBLOCK);
  if (result == -EBUSY) {
    device.problem = fmt::format("it is in use by {}. Close that, or choose another with {}",
                                 holderOf(device.id, direction), output ? "--output" : "--input");
  } else if (result == -EACCES) {
    device.problem = noPermission;
  } else if (result < 0 && isPlugIn) {
    channels = 0;
  } else if (result < 0) {
    device.problem = snd_strerror(result);
  }
  if (result < 0) return;

  const std::unique_ptr<snd_pcm_t, int (*)(snd_pcm_t*)> closer(pcm, snd_pcm_close);
  snd_pcm_hw_params_t* parameters = nullptr;
  snd_pcm_hw_params_alloca(&parameters);
  unsigned most = 0;
  if (snd_pcm_hw_params_any(pcm, parameters) < 0 || snd_pcm_hw_params_get_channels_max(parameters, &most) < 0) {
    device.problem = "it does not say what it can play";
    return;
  }
  // A plug-in takes thousands of channels, and mixes them down.
  channels = static_cast<int>(isPlugIn ? std::min(most, 2U) : most);
  if (output || device.sampleRate == 0) device.sampleRate = preferredRate(pcm, parameters);
  if (output || device.cardDevice.empty()) device.cardDevice = AlsaPcm(pcm).cardDevice();
  if (!takesRtAudioFormat(pcm, parameters)) {
    device.problem = fmt::format("its samples need converting. Make it the default: ALSA_CARD={} ringdown play",
                                 printable(device.id.substr(3, device.id.find(',') - 3)));
  }
}

std::string alsaAccessProblem() {
  constexpr int mostCards = 32;
  for (int card = 0; card < mostCards; ++card) {
    if (access(fmt::format("/dev/snd/controlC{}", card).c_str(), R_OK | W_OK) != 0 && errno == EACCES) {
      return noPermission;
    }
  }
  return "";
}

AlsaDefaultControl::AlsaDefaultControl() {
  int card = -1;
  if (openControl("default") || snd_card_next(&card) < 0 || card < 0 || snd_config == nullptr) return;
  const std::string text = fmt::format("ctl.!default {{ type hw card {} }}", card);
  snd_input_t* input = nullptr;
  if (snd_input_buffer_open(&input, text.c_str(), static_cast<ssize_t>(text.size())) < 0) return;
  added_ = true;
  snd_config_load(snd_config, input);
  snd_input_close(input);
}

AlsaDefaultControl::~AlsaDefaultControl() {
  if (added_) snd_config_update_free_global();  // ALSA reads its files again when it next needs them.
}

AlsaPcm::AlsaPcm(void* handle) : handle_(handle) {
  snd_pcm_uframes_t queue = 0;
  snd_pcm_uframes_t period = 0;
  // A plug-in that leads to a sound server has no ring whose state shows an underrun.
  const bool hasRing = snd_pcm_state(pcmOf(handle)) != SND_PCM_STATE_OPEN && !cardDevice().empty();
  if (hasRing && snd_pcm_get_params(pcmOf(handle), &queue, &period) == 0) queueFrames_ = static_cast<long>(queue);
}

std::string AlsaPcm::cardDevice() const {
  snd_pcm_info_t* info = nullptr;
  snd_ctl_card_info_t* cardInfo = nullptr;
  snd_pcm_info_alloca(&info);
  snd_ctl_card_info_alloca(&cardInfo);
  if (snd_pcm_info(pcmOf(handle_), info) < 0 || snd_pcm_info_get_card(info) < 0) return "";
  const AlsaControl control = openControl(fmt::format("hw:{}", snd_pcm_info_get_card(info)));
  if (!control || snd_ctl_card_info(control.get(), cardInfo) < 0) return "";
  return fmt::format("hw:{},{}", snd_ctl_card_info_get_id(cardInfo), snd_pcm_info_get_device(info));
}

void AlsaPcm::queueSilence(unsigned frames) {
  // The ring of a prepared device is silent already.
  if (snd_pcm_type(pcmOf(handle_)) == SND_PCM_TYPE_HW) snd_pcm_forward(pcmOf(handle_), frames);
}

bool AlsaPcm::takeUnderrun() noexcept {
  if (queueFrames_ == 0) return false;
  // RtAudio lets the card run on, so an underrun shows as more room than the ring has.
  const bool behind = snd_pcm_avail(pcmOf(handle_)) >= queueFrames_;
  return !std::exchange(behind_, behind) && behind;
}

}  // namespace ringdown

#else

namespace ringdown {

std::vector<AudioDevice> alsaDevices() { return {}; }
void probeAlsaDevice(AudioDevice& /*device*/, Direction /*direction*/) {}
std::string alsaAccessProblem() { return ""; }
AlsaDefaultControl::AlsaDefaultControl() = default;
AlsaDefaultControl::~AlsaDefaultControl() = default;
AlsaPcm::AlsaPcm(void* handle) : handle_(handle) {}
std::string AlsaPcm::cardDevice() const { return ""; }
void AlsaPcm::queueSilence(unsigned /*frames*/) {}
bool AlsaPcm::takeUnderrun() noexcept { return false; }

}  // namespace ringdown

#endif
