#include "sound_file/encoder.hpp"

#include <sndfile.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <bit>
#include <cerrno>
#include <cmath>
#include <system_error>
#include <vector>

#include "sound_file/wav_header.hpp"

namespace ringdown {
namespace {

/// Returns 0, or the cause of the failure.
int writeAll(int descriptor, const void* data, std::size_t count) {
  const auto* bytes = static_cast<const char*>(data);
  while (count > 0) {
    const ssize_t written = write(descriptor, bytes, count);
    if (written < 0 && errno == EINTR) continue;
    if (written <= 0) return written < 0 ? errno : EIO;
    bytes += written;
    count -= static_cast<std::size_t>(written);
  }
  return 0;
}

void throwIfFailed(int cause) {
  if (cause != 0) throw std::system_error(cause, std::generic_category());
}

class WavEncoder : public Encoder {
  static_assert(std::endian::native == std::endian::little, "samples are written as they lie in memory");

 public:
  WavEncoder(int descriptor, int sampleRate, int channels)
      : descriptor_(descriptor),
        sampleRate_(sampleRate),
        channels_(channels),
        seekable_(lseek(descriptor, 0, SEEK_CUR) >= 0) {
    const std::string header = wavHeader(sampleRate, channels, seekable_ ? std::optional(frames_) : std::nullopt);
    throwIfFailed(writeAll(descriptor, header.data(), header.size()));
    fileBytes_ = static_cast<off_t>(header.size());
  }

  void write(std::span<const float> samples) override {
    const int cause = writeAll(descriptor_, samples.data(), samples.size_bytes());
    // Take back a part that was written, so that the file ends on a whole frame and can go on if room is made.
    if (cause != 0 && seekable_ && ftruncate(descriptor_, fileBytes_) == 0) lseek(descriptor_, fileBytes_, SEEK_SET);
    throwIfFailed(cause);
    fileBytes_ += static_cast<off_t>(samples.size_bytes());
    frames_ += samples.size() / static_cast<std::size_t>(channels_);
  }

  void updateHeader() override {
    if (!seekable_) return;
    const std::string header = wavHeader(sampleRate_, channels_, frames_);
    if (pwrite(descriptor_, header.data(), header.size(), 0) < 0) throwIfFailed(errno);
  }

  void finish() override { updateHeader(); }

 private:
  int descriptor_;
  int sampleRate_;
  int channels_;
  bool seekable_;
  off_t fileBytes_ = 0;
  std::uint64_t frames_ = 0;
};

/// Writes through libsndfile's virtual I/O, because libsndfile hides a failure to write the last block.
class FlacEncoder : public Encoder {
 public:
  FlacEncoder(int descriptor, int sampleRate, int channels) : descriptor_(descriptor), channels_(channels) {
    SF_VIRTUAL_IO io{};
    io.get_filelen = [](void* self) -> sf_count_t {
      struct stat status {};
      return fstat(of(self).descriptor_, &status) == 0 ? status.st_size : 0;
    };
    io.seek = [](sf_count_t offset, int whence, void* self) -> sf_count_t {
      return lseek(of(self).descriptor_, offset, whence);
    };
    io.tell = [](void* self) -> sf_count_t { return lseek(of(self).descriptor_, 0, SEEK_CUR); };
    io.read = [](void* /*data*/, sf_count_t /*count*/, void* /*self*/) -> sf_count_t { return 0; };
    io.write = [](const void* data, sf_count_t count, void* self) -> sf_count_t {
      int& failure = of(self).failure_;
      if (failure == 0) failure = writeAll(of(self).descriptor_, data, static_cast<std::size_t>(count));
      return failure == 0 ? count : 0;
    };
    if (lseek(descriptor, 0, SEEK_CUR) < 0) throwIfFailed(errno);
    SF_INFO info{};
    info.samplerate = sampleRate;
    info.channels = channels;
    info.format = SF_FORMAT_FLAC | SF_FORMAT_PCM_24;
    file_.reset(sf_open_virtual(&io, SFM_WRITE, &info, this));
    if (!file_) throwIfFailed(EINVAL);
  }

  void write(std::span<const float> samples) override {
    constexpr double fullScale = 1 << 23;
    integers_.resize(samples.size());
    for (std::size_t i = 0; i < samples.size(); ++i) {
      const double sample = std::isnan(samples[i]) ? 0 : samples[i];
      if (std::abs(sample) > 1) ++clippedSamples_;
      integers_[i] = static_cast<int>(std::lrint(std::clamp(sample * fullScale, -fullScale, fullScale - 1))) * 256;
    }
    const auto frames = static_cast<sf_count_t>(samples.size()) / channels_;
    const bool complete = sf_writef_int(file_.get(), integers_.data(), frames) == frames;
    started_ = started_ || frames > 0;
    throwIfFailed(failure_ != 0 || complete ? failure_ : EINVAL);
  }

  /// A FLAC stream needs no length to be read.
  void updateHeader() override {}

  void finish() override {
    if (!started_) sf_command(file_.get(), SFC_UPDATE_HEADER_NOW, nullptr, 0);
    file_.reset();
    throwIfFailed(failure_);
  }

  std::uint64_t clippedSamples() const override { return clippedSamples_; }

 private:
  static FlacEncoder& of(void* self) { return *static_cast<FlacEncoder*>(self); }

  int descriptor_;
  int channels_;
  int failure_ = 0;
  bool started_ = false;
  std::uint64_t clippedSamples_ = 0;
  std::vector<int> integers_;
  std::unique_ptr<SNDFILE, int (*)(SNDFILE*)> file_{nullptr, sf_close};
};

}  // namespace

std::unique_ptr<Encoder> makeWavEncoder(int descriptor, int sampleRate, int channels) {
  return std::make_unique<WavEncoder>(descriptor, sampleRate, channels);
}

std::unique_ptr<Encoder> makeFlacEncoder(int descriptor, int sampleRate, int channels) {
  return std::make_unique<FlacEncoder>(descriptor, sampleRate, channels);
}

}  // namespace ringdown
