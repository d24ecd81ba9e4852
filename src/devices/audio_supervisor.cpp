#include "devices/audio_supervisor.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <thread>
#include <utility>

#include "base/text.hpp"
#include "devices/drivers/alsa_cards.hpp"
#include "devices/drivers/real_time.hpp"

namespace ringdown {
namespace {

std::string audioChoices(const std::vector<AudioDevice>& devices, Direction direction) {
  std::string lines;
  for (const AudioDevice& device : devices) {
    if (device.channels(direction) == 0) continue;
    lines += fmt::format("\n  {} ({})", printable(device.name), device.api);
  }
  return lines.empty() ? "There is none." : "These are there:" + lines;
}

std::string withCommas(const std::vector<std::string>& words) {
  std::string text;
  for (const std::string& word : words) text += (text.empty() ? "" : ", ") + word;
  return text;
}

}  // namespace

AudioSupervisor::AudioSupervisor(AudioRequest request, Session& session, AudioCallback& callback, ClockQueue* clockOut,
                                 Log& log)
    : request_(std::move(request)), session_(session), callback_(callback), clockOut_(clockOut), log_(log) {}

void AudioSupervisor::start(JackServer* jack) {
  try {
    startOnAnyApi(jack);
  } catch (const NoAudioDevice& cause) {
    if (!request_.waits) throw;
    if (std::exchange(waitingFor_, cause.what()) != cause.what()) log_.say("Waiting for audio. " + waitingFor_);
    nextAttempt_ = Clock::now() + std::chrono::milliseconds(500);
  }
}

void AudioSupervisor::startOnAnyApi(JackServer* jack) {
  std::vector<std::string> apis = audioApis();
  if (!request_.api.empty()) {
    if (std::find(apis.begin(), apis.end(), lowerCase(request_.api)) == apis.end()) {
      throw UsageError(
          fmt::format("--api: there is no \"{}\" here; the choices are {}", printable(request_.api), withCommas(apis)));
    }
    apis = {lowerCase(request_.api)};
  }

  std::vector<AudioDevice> seen;
  std::string failures;
  bool outputFound = false;
  for (const std::string& api : apis) {
    const bool serverRuns = !seen.empty();
    const std::vector<AudioDevice> devices = audioDevices(api, jack);
    seen.insert(seen.end(), devices.begin(), devices.end());
    // ALSA sees a new card before the sound server does, and to take it then would shut the server out.
    constexpr int sightingsForServer = 6;
    if (serverRuns && !waitingFor_.empty() && findAudioDevice(devices, request_.output, Direction::output) != nullptr &&
        ++sightingsPastServer_ < sightingsForServer) {
      throw NoAudioDevice(waitingFor_);
    }
    const auto output = chooseAudioDevice(devices, request_.output, Direction::output);
    const auto input = request_.input ? chooseAudioDevice(devices, *request_.input, Direction::input) : AudioDevice();
    outputFound = outputFound || output.has_value();
    if (!output || !input) continue;
    const int rate = request_.sampleRate > 0 ? request_.sampleRate : output->sampleRate;
    if (api == "jack" && rate != output->sampleRate) {
      throw Error(fmt::format("JACK runs at {} Hz and cannot play at {}: leave out --rate, or restart JACK",
                              output->sampleRate, rate));
    }
    const AudioDevice& suspect = output->problem.empty() && !input->problem.empty() ? *input : *output;
    try {
      if (!suspect.problem.empty()) throw Error(suspect.problem);
      open({*output, *input, rate, request_.bufferFrames}, jack);
    } catch (const Error& error) {
      failures += fmt::format("{}Cannot open {} ({}): {}", failures.empty() ? "" : "\n", printable(suspect.name), api,
                              error.what());
      continue;
    }
    if (!failures.empty()) log_.say(failures);
    output_ = KnownDevice(*output, devices, request_.output, Direction::output);
    input_ = KnownDevice(*input, devices, request_.input.value_or(""), Direction::input);
    session_.begin();
    if (!waitingFor_.empty()) session_.renderer().interrupted();
    try {
      stream_->start();
    } catch (const Error& error) {
      close();
      throw NoAudioDevice(error.what());
    }
    started_ = true;
    lastPoll_ = Clock::now();
    return announce(rate);
  }

  if (!failures.empty()) throw NoAudioDevice(failures);
  if (outputFound) {
    throw NoAudioDevice(fmt::format("There is no audio input \"{}\" on the output's API. {}",
                                    printable(request_.input.value_or("")), audioChoices(seen, Direction::input)));
  }
  const std::string access = apis.back() == "alsa" ? alsaAccessProblem() : "";
  if (!access.empty() && seen.empty()) throw NoAudioDevice("Cannot play: " + access);
  if (!request_.output.empty()) {
    throw NoAudioDevice(fmt::format("There is no audio output \"{}\". {}", printable(request_.output),
                                    audioChoices(seen, Direction::output)));
  }
  throw NoAudioDevice(fmt::format("No audio output was found (tried {}){}", withCommas(apis),
                                  request_.waits ? "" : ". Plug in a card, or start a sound server"));
}

void AudioSupervisor::announce(int wantedRate) {
  const AudioDevice& output = settings_.output;
  session_.showAudioDevice(output.name, settings_.bufferFrames);
  log_.say("Audio: " + description());
  if (settings_.sampleRate != wantedRate) log_.say(fmt::format("The device does not run at {} Hz", wantedRate));
  const bool sharesCard = !output.cardDevice.empty() && output.cardDevice != output.id;
  if (sharesCard && settings_.bufferFrames > std::max(request_.bufferFrames, 256)) {
    log_.say("ALSA's default shares the card among programs, with long buffers. For less delay, add --output " +
             printable(output.cardDevice));
  } else if (request_.bufferFrames > 0 && settings_.bufferFrames != request_.bufferFrames) {
    log_.say(onJack() ? "JACK sets the buffer size, so --buffer has no effect"
                      : fmt::format("The device has no buffer of {} frames", request_.bufferFrames));
  }
}

void AudioSupervisor::open(AudioSettings settings, JackServer* jack) {
  settings.clockOut = clockOut_;
  // First at the expected rate, so that JACK ports do not sit there unable to be connected while patches compile.
  session_.prepare(settings.sampleRate);
  auto stream = std::make_unique<AudioStream>(settings, callback_, jack);
  session_.prepare(stream->settings().sampleRate);
  stream_ = std::move(stream);
  settings_ = stream_->settings();
  if (settings_.output.api == "pulse") pulse_ = std::make_unique<PulseWatch>();
  ++openings_;
  seenBuffers_ = 0;
  stalledSeconds_ = soundSeconds_ = 0;
  if (jack != nullptr) jackCyclesAtLastBuffer_ = jack->cycles();
}

void AudioSupervisor::close() {
  if (pulse_) std::exchange(pulse_, nullptr)->endPinnedStreams();
  stream_.reset();
}

void AudioSupervisor::poll(JackServer* jack) {
  const Clock::time_point now = Clock::now();
  if (!started_) {
    if (now >= nextAttempt_) start(jack);
    return;
  }
  // Time in which this thread stood still too, as when the computer sleeps, says nothing about the device.
  const double elapsedSeconds = std::min(0.05, std::chrono::duration<double>(now - lastPoll_).count());
  lastPoll_ = now;
  if (stream_ && pulse_ && pulse_->takeChanged()) followPulse();
  if (stream_ && onJack() && jack != nullptr && now >= nextJackLook_) followJackDevice(*jack);
  if (stream_) watch(jack, elapsedSeconds);

  // After a short break the notes carry on. After a long one their tails would come out of nowhere.
  if (lostAt_ && soundSeconds_ == 0 && !silenced_ && now - *lostAt_ > std::chrono::seconds(1)) {
    session_.panic();
    silenced_ = true;
  }
  if (!stream_ && now >= nextAttempt_) {
    reopen(jack);
    nextAttempt_ = Clock::now() + std::chrono::milliseconds(onJack() ? 50 : 250);
  }
}

void AudioSupervisor::watch(const JackServer* jack, double elapsedSeconds) {
  const bool seesJack = onJack() && jack != nullptr;
  if (const int frames = stream_->bufferFrames(); frames != settings_.bufferFrames) {
    settings_.bufferFrames = frames;
    if (!lostAt_) session_.showAudioDevice(settings_.output.name, frames);
    if (!lostAt_) log_.say("Audio is now: " + description());
  }
  if (const int rate = seesJack ? jack->sampleRate() : 0; rate != 0 && rate != settings_.sampleRate) {
    lose(fmt::format("JACK has changed to {} Hz", rate));
    return close();
  }
  if (stream_->racing()) {
    lose("the device has gone");
    return close();
  }

  const double periodSeconds = static_cast<double>(settings_.bufferFrames) / settings_.sampleRate;
  if (const std::uint64_t buffers = stream_->buffers(); buffers != seenBuffers_) {
    soundSeconds_ += static_cast<double>(buffers - seenBuffers_) * periodSeconds;
    seenBuffers_ = buffers;
    stalledSeconds_ = 0;
    if (seesJack) jackCyclesAtLastBuffer_ = jack->cycles();
    adviseOnPriority();
    // A dead device may still take the first few buffers.
    if (lostAt_ && (seesJack || soundSeconds_ > 0.3 + 9 * periodSeconds)) {
      lostAt_.reset();
      session_.showAudioDevice(settings_.output.name, settings_.bufferFrames);
      log_.say("Audio is back: " + description());
    }
    return;
  }

  // A sound server may take seconds to start a stream on an idle or wireless device.
  const bool starting = !seesJack && soundSeconds_ < 0.5;
  stalledSeconds_ += elapsedSeconds;
  if (stalledSeconds_ < (starting ? 3 : 0.5) + 4 * periodSeconds) return;
  lose("the device has stalled");
  // A frozen JACK server carries on when it wakes, and until then would only hang the attempt to close.
  if (!seesJack || jack->cycles() > jackCyclesAtLastBuffer_ + 16) close();
}

// On PipeWire a card can go while the server runs on.
void AudioSupervisor::followJackDevice(const JackServer& jack) {
  nextJackLook_ = Clock::now() + std::chrono::milliseconds(100);
  const bool away = jack.audioPortsOf(settings_.output.name, Direction::output).empty() && !jack.gone();
  const bool wasAway = std::exchange(jackDeviceAway_, away);
  if (!away) return;
  if (jack.peersOf(jack.clientName() + ":outport 0").empty()) {
    lose("the device has gone");
    close();
  } else if (!wasAway) {
    log_.say(printable(settings_.output.name) + " has gone. The sound goes on to the other ports that it is wired to");
  }
}

// The server would move the stream off a card that goes, and leave it behind when the default changes.
void AudioSupervisor::followPulse() {
  const std::vector<AudioDevice> devices = audioDevices("pulse", nullptr);
  const auto stays = [&](const KnownDevice& known, const AudioDevice& current) {
    const AudioDevice* found = known.find(devices);
    return found != nullptr && found->name == current.name;
  };
  if (stays(output_, settings_.output) && (!request_.input || stays(input_, settings_.input))) return;
  close();
  reopen(nullptr);
  if (!stream_) return lose("the device has gone");
  if (lostAt_) return;
  session_.showAudioDevice(settings_.output.name, settings_.bufferFrames);
  log_.say("Audio is now: " + description());
}

void AudioSupervisor::lose(const std::string& cause) {
  soundSeconds_ = 0;
  if (lostAt_) return;
  lostAt_ = Clock::now();
  silenced_ = false;
  session_.renderer().interrupted();
  session_.showAudioDevice("", settings_.bufferFrames);
  log_.say(fmt::format("Audio lost: {}", cause));
}

void AudioSupervisor::jackHasGone() {
  if (!onJack() || !stream_) return;
  lose("the JACK server has stopped");
  stream_->waitForSelfClose();
  close();
}

void AudioSupervisor::reopen(JackServer* jack) {
  if (jack != nullptr && jack->gone()) return;
  const std::vector<AudioDevice> devices = audioDevices(settings_.output.api, jack);
  // Neither is opened until both are there.
  if (request_.input && input_.find(devices) == nullptr) return;
  const std::optional<AudioDevice> output = output_.choose(devices);
  if (!output || !output->problem.empty()) return;
  const std::optional<AudioDevice> input = request_.input ? input_.choose(devices) : AudioDevice();
  if (!input || !input->problem.empty()) return;

  AudioSettings settings{*output, *input,
                         request_.sampleRate > 0 && !onJack() ? request_.sampleRate : output->sampleRate,
                         request_.bufferFrames};
  // The player may have wired it elsewhere, and that wiring is about to be restored.
  const bool sameDevices = output->name == settings_.output.name && settings.input.name == settings_.input.name;
  if (jack != nullptr && sameDevices) settings.wiring = AudioSettings::Wiring::none;
  try {
    open(settings, jack);
    session_.begin();
    session_.renderer().interrupted();
    stream_->start();
  } catch (const Error&) {
    close();  // Not ready yet.
  }
}

void AudioSupervisor::adviseOnPriority() {
  if (std::exchange(advised_, true)) return;
  const bool realTime = stream_->priority() == AudioStream::Priority::realTime;
  const bool locked = lockMemory();
  if (realTime && locked) return;
  log_.say(fmt::format(
      "{} refused, so a busy computer may interrupt the sound. To allow it, put \"@audio - rtprio 95\" and "
      "\"@audio - memlock unlimited\" on two lines of /etc/security/limits.d/audio.conf, join the audio group and "
      "log in again.",
      realTime ? "Locked memory was"
      : locked ? "Real-time priority was"
               : "Real-time priority and locked memory were"));
}

std::string AudioSupervisor::description() const {
  std::string text =
      fmt::format("{} ({}), {} Hz, {} frames ({:.1f} ms)", printable(settings_.output.name), settings_.output.api,
                  settings_.sampleRate, settings_.bufferFrames, 1000.0 * settings_.bufferFrames / settings_.sampleRate);
  if (settings_.output.cardDevice != settings_.output.id && !settings_.output.cardDevice.empty()) {
    text += ", on " + printable(settings_.output.cardDevice);
  }
  if (settings_.output.outputChannels == 1) text += ", mono";
  if (settings_.input.inputChannels > 0) text += ", input from " + printable(settings_.input.name);
  return text;
}

}  // namespace ringdown
