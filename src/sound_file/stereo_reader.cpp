#include "sound_file/stereo_reader.hpp"

#include <fmt/format.h>
#include <soxr.h>

#include <algorithm>

#include "base/error.hpp"

namespace ringdown {
namespace {

constexpr std::size_t framesPerRefill = 4096;

void checkResampler(soxr_error_t error) {
  if (error != nullptr) throw Error(fmt::format("cannot resample the input: {}", error));
}

}  // namespace

StereoReader::StereoReader(SoundReader& file, int sampleRate)
    : file_(file),
      resampler_(nullptr, soxr_delete),
      fileFrames_(framesPerRefill * static_cast<std::size_t>(file.channels())),
      stereoFrames_(2 * framesPerRefill) {
  if (sampleRate == file.sampleRate()) return;
  const soxr_quality_spec_t quality = soxr_quality_spec(SOXR_VHQ, 0);
  soxr_error_t error = nullptr;
  resampler_.reset(soxr_create(file.sampleRate(), sampleRate, 2, &error, nullptr, &quality, nullptr));
  checkResampler(error);
}

std::size_t StereoReader::read(std::span<float> samples) {
  std::size_t frames = 0;
  while (frames < samples.size() / 2) {
    if (unread_.empty() && !fileEnded_) refill();
    const bool draining = unread_.empty();
    const std::size_t made = convert(samples.subspan(2 * frames));
    if (made == 0 && draining) break;
    frames += made;
  }
  return frames;
}

void StereoReader::refill() {
  const auto channels = static_cast<std::size_t>(file_.channels());
  const std::size_t frames = file_.read(fileFrames_);
  for (std::size_t frame = 0; frame < frames; ++frame) {
    stereoFrames_[2 * frame] = fileFrames_[frame * channels];
    stereoFrames_[2 * frame + 1] = fileFrames_[frame * channels + (channels > 1 ? 1 : 0)];
  }
  unread_ = std::span(stereoFrames_).first(2 * frames);
  fileEnded_ = frames < framesPerRefill;
}

std::size_t StereoReader::convert(std::span<float> samples) {
  std::size_t used = std::min(unread_.size(), samples.size()) / 2;
  std::size_t made = used;
  if (resampler_) {
    // A null input flushes the resampler.
    checkResampler(soxr_process(resampler_.get(), unread_.empty() ? nullptr : unread_.data(), unread_.size() / 2, &used,
                                samples.data(), samples.size() / 2, &made));
  } else {
    std::copy_n(unread_.begin(), 2 * used, samples.begin());
  }
  unread_ = unread_.subspan(2 * used);
  return made;
}

}  // namespace ringdown
