#include "sound_file/sound_clip.hpp"

#include <fmt/format.h>
#include <soxr.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <map>
#include <mutex>
#include <string_view>
#include <utility>

#include "base/error.hpp"
#include "base/text.hpp"
#include "sound_file/sound_reader.hpp"

namespace ringdown {
namespace {

/// The sound of that digest and rate that something still holds, or else a new one from `make`.
std::shared_ptr<const SoundClip> sharedSound(std::size_t digest, double sampleRate,
                                             const std::function<SoundClip()>& make) {
  static std::mutex mutex;
  static std::map<std::pair<std::size_t, double>, std::weak_ptr<const SoundClip>> held;
  const std::lock_guard lock(mutex);
  std::erase_if(held, [](const auto& entry) { return entry.second.expired(); });
  std::weak_ptr<const SoundClip>& known = held[{digest, sampleRate}];
  std::shared_ptr<const SoundClip> sound = known.lock();
  if (!sound) known = sound = std::make_shared<const SoundClip>(make());
  return sound;
}

}  // namespace

std::vector<float> resampledChannel(std::vector<float> samples, double fromRate, double toRate) {
  std::vector<float> result(
      static_cast<std::size_t>(std::ceil(static_cast<double>(samples.size()) * toRate / fromRate)));
  // The resampler rounds the length down or up. With this silence after the sound, it always fills the result.
  samples.resize(samples.size() + static_cast<std::size_t>(std::ceil(fromRate / toRate)));
  const soxr_quality_spec_t quality = soxr_quality_spec(SOXR_VHQ, 0);
  const soxr_error_t error = soxr_oneshot(fromRate, toRate, 1, samples.data(), samples.size(), nullptr, result.data(),
                                          result.size(), nullptr, nullptr, &quality, nullptr);
  if (error != nullptr) throw Error(fmt::format("cannot resample a sound file: {}", error));
  return result;
}

std::shared_ptr<const SoundClip> loadSound(const std::filesystem::path& path, double longestSeconds) {
  constexpr int lowestRate = 1000;
  constexpr int highestRate = 384'000;
  constexpr std::size_t framesPerRead = 4096;
  const auto failure = [&](const std::string& cause) { return Error(printable(path.string()) + ": " + cause); };
  SoundReader file(path);
  if (file.sampleRate() < lowestRate || file.sampleRate() > highestRate) {
    throw failure(
        fmt::format("its sample rate must be from {} to {} Hz, not {}", lowestRate, highestRate, file.sampleRate()));
  }
  const auto width = static_cast<std::size_t>(file.channels());
  const double rate = file.sampleRate();
  if (const double seconds = static_cast<double>(file.frames().value_or(0)) / rate; seconds > longestSeconds) {
    throw failure(fmt::format("it lasts {:.6g} s, over the limit of {:g} s", seconds, longestSeconds));
  }

  SoundClip sound{std::vector<std::vector<float>>(std::min<std::size_t>(width, 2)), rate, rate,
                  std::hash<double>()(rate)};
  std::vector<float> block(framesPerRead * width);
  for (std::size_t frames = framesPerRead; frames == framesPerRead;) {
    frames = file.read(block);
    for (std::size_t side = 0; side < sound.channels.size(); ++side) {
      for (std::size_t frame = 0; frame < frames; ++frame) sound.channels[side].push_back(block[frame * width + side]);
    }
    // Not every file states its length.
    if (sound.seconds() > longestSeconds)
      throw failure(fmt::format("it is longer than the limit of {:g} s", longestSeconds));
  }
  if (sound.frames() == 0) throw failure("it holds no sound");
  for (std::vector<float>& channel : sound.channels) {
    channel.shrink_to_fit();
    const std::string_view bytes(reinterpret_cast<const char*>(channel.data()), channel.size() * sizeof(float));
    sound.digest = sound.digest * 31 + std::hash<std::string_view>()(bytes);
  }
  return sharedSound(sound.digest, rate, [&] { return std::move(sound); });
}

std::shared_ptr<const SoundClip> soundAtRate(const std::shared_ptr<const SoundClip>& sound, double sampleRate) {
  return sharedSound(sound->digest, sampleRate, [&] {
    SoundClip converted{{}, sampleRate, sound->fileRate, sound->digest};
    for (const std::vector<float>& channel : sound->channels) {
      converted.channels.push_back(resampledChannel(channel, sound->sampleRate, sampleRate));
    }
    return converted;
  });
}

}  // namespace ringdown
