#include "sound_file/sound_reader.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sndfile.h>
#include <sys/stat.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cmath>
#include <numeric>
#include <string>
#include <string_view>
#include <system_error>

#include "base/error.hpp"
#include "base/text.hpp"
#include "sound_file/descriptor.hpp"
#include "sound_file/sound_chunk.hpp"

namespace ringdown {

struct SoundReader::Parts {
  std::string name;
  Descriptor descriptor;
  SF_INFO info{};
  std::unique_ptr<SNDFILE, int (*)(SNDFILE*)> file{nullptr, sf_close};
  std::optional<std::uint64_t> frames;
  std::uint64_t position = 0;

  explicit Parts(const std::filesystem::path& path)
      : name(printable(path.string())), descriptor(open(path.c_str(), O_RDONLY | O_CLOEXEC)) {}

  [[noreturn]] void fail(std::string_view cause) const { throw Error(fmt::format("{}: {}", name, cause)); }
  double secondsAt(std::uint64_t frame) const { return static_cast<double>(frame) / info.samplerate; }

  /// For the rarer containers, libsndfile's log is the only sign that it has shortened a length to fit the file.
  bool logShowsShortenedLength() const {
    const int container = info.format & SF_FORMAT_TYPEMASK;
    if (container != SF_FORMAT_W64 && container != SF_FORMAT_CAF && container != SF_FORMAT_AU) return false;
    std::array<char, 4096> log{};
    sf_command(file.get(), SFC_GET_LOG_INFO, log.data(), static_cast<int>(log.size()));
    return std::string_view(log.data()).find("(should be") != std::string_view::npos;
  }

  /// libsndfile reads what is left of a truncated file without complaint.
  void checkLength(std::uint64_t fileBytes) const {
    const auto chunk = findSoundChunk(descriptor.number());
    if (!chunk) {
      if (logShowsShortenedLength()) fail("the file is cut short, or its header gives the wrong length");
      return;
    }
    const std::uint64_t present = fileBytes - std::min(fileBytes, chunk->offset);
    if (chunk->declaredBytes > present) {
      fail(fmt::format("the file is cut short at {:.3f} s: it holds {} of the {} bytes of sound that its header gives",
                       secondsAt(frames.value_or(0)), present, chunk->declaredBytes));
    }
    if (info.frames == 0 && chunk->declaredBytes == 0 && present > 0) {
      fail(fmt::format("its header gives a length of 0, yet {} bytes follow; the recording was never closed", present));
    }
  }
};

SoundReader::SoundReader(const std::filesystem::path& path) : parts_(std::make_unique<Parts>(path)) {
  Parts& p = *parts_;
  struct stat status {};
  if (p.descriptor.number() < 0 || fstat(p.descriptor.number(), &status) != 0) {
    p.fail("cannot read it: " + std::generic_category().message(errno));
  }
  if (S_ISDIR(status.st_mode)) p.fail("this is a folder, not a sound file");
  if (S_ISREG(status.st_mode) && status.st_size == 0) p.fail("the file is empty, so it is not a sound file");

  // libsndfile gets a copy, since some versions close the descriptor after a failure whatever they are told.
  p.file.reset(sf_open_fd(fcntl(p.descriptor.number(), F_DUPFD_CLOEXEC, 0), SFM_READ, &p.info, SF_TRUE));
  if (!p.file) {
    if (sf_error(nullptr) == SF_ERR_UNRECOGNISED_FORMAT) p.fail("not a sound file of a known kind (WAV, FLAC, AIFF)");
    const char* hint = S_ISFIFO(status.st_mode) ? " (FLAC cannot come through a pipe; WAV can)" : "";
    p.fail(fmt::format("cannot read it as sound: {}{}", printable(sf_strerror(nullptr)), hint));
  }
  if (p.info.samplerate <= 0 || p.info.channels <= 0) p.fail("its header gives no sample rate or no channels");

  if (S_ISFIFO(status.st_mode) && p.info.frames == 0)
    p.fail("its header gives a length of 0, so nothing can be read from the pipe");

  // The length of an MP3 (a constant that older libsndfile lacks) is only an estimate.
  constexpr int mpeg = 0x230000;
  if (S_ISREG(status.st_mode) && p.info.frames != SF_COUNT_MAX && (p.info.format & SF_FORMAT_TYPEMASK) != mpeg) {
    p.frames = static_cast<std::uint64_t>(p.info.frames);
    p.checkLength(static_cast<std::uint64_t>(status.st_size));
  }
}

SoundReader::~SoundReader() = default;

int SoundReader::sampleRate() const { return parts_->info.samplerate; }
int SoundReader::channels() const { return parts_->info.channels; }
std::optional<std::uint64_t> SoundReader::frames() const { return parts_->frames; }

std::size_t SoundReader::read(std::span<float> samples) {
  Parts& p = *parts_;
  const auto width = static_cast<std::size_t>(channels());
  const std::size_t wanted = samples.size() / width;
  const auto count = static_cast<std::size_t>(
      std::max<sf_count_t>(0, sf_readf_float(p.file.get(), samples.data(), static_cast<sf_count_t>(wanted))));
  for (std::size_t i = 0; i < count * width; ++i) {
    if (std::isfinite(samples[i])) continue;
    const std::uint64_t frame = p.position + i / width;
    p.fail(fmt::format("the sample at {:.3f} s (frame {}, channel {}) is not a finite number", p.secondsAt(frame),
                       frame, i % width + 1));
  }
  p.position += count;

  if (count < wanted && p.frames && p.position < *p.frames) {
    p.fail(fmt::format("the file is cut short or damaged at {:.3f} s of its {:.3f} s", p.secondsAt(p.position),
                       p.secondsAt(*p.frames)));
  }
  // A stream of no stated length, such as the FLAC of a killed recorder, may stop anywhere.
  if (sf_error(p.file.get()) != SF_ERR_NO_ERROR && (p.frames || count == wanted)) {
    p.fail(fmt::format("the file is damaged before {:.3f} s: {}", p.secondsAt(p.position),
                       printable(sf_strerror(p.file.get()))));
  }
  return count;
}

std::vector<double> SoundReader::readMono(double mostFrames) {
  const auto width = static_cast<std::size_t>(channels());
  std::vector<double> samples;
  std::vector<float> chunk(4096 * width);
  for (std::size_t count = 1; count > 0 && static_cast<double>(samples.size()) < mostFrames;) {
    count = read(chunk);
    for (const float* frame = chunk.data(); frame < chunk.data() + count * width; frame += width) {
      samples.push_back(std::accumulate(frame, frame + width, 0.0) / static_cast<double>(width));
    }
  }
  return samples;
}

}  // namespace ringdown
