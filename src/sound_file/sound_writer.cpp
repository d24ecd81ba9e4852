#include "sound_file/sound_writer.hpp"

#include <fcntl.h>
#include <fmt/format.h>

#include <cerrno>
#include <optional>
#include <string>
#include <system_error>

#include "base/error.hpp"
#include "base/file.hpp"
#include "base/text.hpp"
#include "sound_file/descriptor.hpp"
#include "sound_file/encoder.hpp"

namespace ringdown {
namespace {

bool isPipeOrDevice(const std::filesystem::path& path) {
  std::error_code ignored;
  return std::filesystem::is_other(path, ignored);
}

int openForWriting(const std::filesystem::path& path) { return open(path.c_str(), O_WRONLY | O_CLOEXEC); }

/// Creates the first of "take.wav", "take-2.wav", ... that is free, and sets `path` to it.
int createNewTake(std::filesystem::path& path) {
  if (isPipeOrDevice(path)) return openForWriting(path);
  const std::string stem = path.stem().string();
  const std::string extension = path.extension().string();
  for (int take = 2;; ++take) {
    const int descriptor = open(path.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    if (descriptor >= 0 || errno != EEXIST) return descriptor;
    path.replace_filename(fmt::format("{}-{}{}", stem, take, extension));
  }
}

}  // namespace

SoundFormat soundFormatOf(const std::filesystem::path& path) {
  const std::string extension = lowerCase(path.extension().string());
  if (extension == ".flac") return SoundFormat::flac;
  if (extension == ".wav" || isPipeOrDevice(path)) return SoundFormat::wav;
  throw UsageError(
      fmt::format("{}: the name of a sound file to write must end in .wav or .flac", printable(path.string())));
}

struct SoundWriter::Parts {
  std::filesystem::path path;
  int channels = 0;
  std::uint64_t frames = 0;
  std::optional<PendingFile> pending;  ///< Absent for a recording.
  std::optional<Descriptor> descriptor;
  std::unique_ptr<Encoder> encoder;

  template <typename Action>
  void namingTheFile(const Action& action) const {
    try {
      action();
    } catch (const std::system_error& error) {
      throw Error(fmt::format("{}: cannot write it: {}", printable(path.string()), error.code().message()));
    }
  }
};

SoundWriter::SoundWriter(const std::filesystem::path& path, int sampleRate, int channels, Mode mode)
    : parts_(std::make_unique<Parts>()) {
  Parts& p = *parts_;
  p.path = path;
  p.channels = channels;
  const SoundFormat format = soundFormatOf(path);
  // Above 65,535 Hz a FLAC frame states its rate in tens.
  if (format == SoundFormat::flac && (sampleRate > 655350 || (sampleRate > 65535 && sampleRate % 10 != 0))) {
    throw Error(
        fmt::format("{}: FLAC cannot hold a rate of {} Hz; write a .wav", printable(path.string()), sampleRate));
  }
  p.namingTheFile([&] {
    const int number = mode == Mode::whole ? openForWriting(p.pending.emplace(path).path()) : createNewTake(p.path);
    if (number < 0) throw std::system_error(errno, std::generic_category());
    p.descriptor.emplace(number);
    p.encoder = (format == SoundFormat::wav ? makeWavEncoder : makeFlacEncoder)(number, sampleRate, channels);
  });
}

SoundWriter::~SoundWriter() = default;

const std::filesystem::path& SoundWriter::path() const { return parts_->path; }
std::uint64_t SoundWriter::frames() const { return parts_->frames; }
std::uint64_t SoundWriter::clippedSamples() const { return parts_->encoder->clippedSamples(); }

void SoundWriter::write(std::span<const float> samples) {
  Parts& p = *parts_;
  p.namingTheFile([&] {
    p.encoder->write(samples);
    p.frames += samples.size() / static_cast<std::size_t>(p.channels);
    if (!p.pending) p.encoder->updateHeader();
  });
}

void SoundWriter::finish() {
  Parts& p = *parts_;
  p.namingTheFile([&] { p.encoder->finish(); });
  p.descriptor.reset();
  if (p.pending) p.pending->commit();
}

}  // namespace ringdown
