#include <sndfile.h>
#include <sys/resource.h>

#include "base/error.hpp"
#include "sound_file/wav_header.hpp"
#include "support/catch.hpp"
#include "support/program.hpp"
#include "support/sound.hpp"

using namespace ringdown;
using namespace ringdown::test;

namespace {

SF_INFO infoOf(const std::filesystem::path& path) {
  SF_INFO info{};
  SNDFILE* file = sf_open(path.c_str(), SFM_READ, &info);
  REQUIRE(file != nullptr);
  sf_close(file);
  return info;
}

auto entriesIn(const Scratch& scratch) {
  return std::distance(std::filesystem::directory_iterator(scratch.folder()), {});
}

/// Makes writes fail past a size, as they do on a full disk.
class FileSizeLimit {
 public:
  explicit FileSizeLimit(rlim_t bytes) : previousHandler_(std::signal(SIGXFSZ, SIG_IGN)) {
    getrlimit(RLIMIT_FSIZE, &previous_);
    const rlimit limit{bytes, previous_.rlim_max};
    setrlimit(RLIMIT_FSIZE, &limit);
  }
  FileSizeLimit(const FileSizeLimit&) = delete;
  FileSizeLimit& operator=(const FileSizeLimit&) = delete;
  ~FileSizeLimit() {
    setrlimit(RLIMIT_FSIZE, &previous_);
    std::signal(SIGXFSZ, previousHandler_);
  }

 private:
  rlimit previous_{};
  void (*previousHandler_)(int);
};

/// The limit is lifted before anything is reported, since the report may itself go to a file.
template <typename Action>
std::string failureWithin(rlim_t bytes, const Action& action) {
  try {
    const FileSizeLimit limit(bytes);
    action();
  } catch (const Error& error) {
    return error.what();
  }
  return "no failure";
}

}  // namespace

TEST_CASE("A .wav is plain 32-bit float, exact beyond full scale, and holds nothing but its header and samples") {
  const Scratch scratch;
  const SoundFile sound = SoundFile::sines(44100, 2, 1234, 440, 3);
  const auto path = sound.write(scratch / "première prise.WAV");
  CHECK(infoOf(path).format == (SF_FORMAT_WAV | SF_FORMAT_FLOAT));
  CHECK(infoOf(path).samplerate == 44100);
  CHECK(SoundFile::read(path).samples == sound.samples);
  CHECK(std::filesystem::file_size(path) == wavHeader(44100, 2, 0).size() + sizeof(float) * sound.samples.size());
}

TEST_CASE("A .flac is rounded to 24 bits, and clips rather than wraps") {
  const Scratch scratch;
  const SoundFile sound = SoundFile::sines(48000, 2, 10000);
  CHECK(SoundFile::read(sound.write(scratch / "a.flac")).distanceTo(sound) <= std::ldexp(1, -24));
  CHECK(infoOf(scratch / "a.flac").format == (SF_FORMAT_FLAC | SF_FORMAT_PCM_24));
  CHECK(contentsOf(sound.write(scratch / "again.flac")) == contentsOf(scratch / "a.flac"));

  SoundWriter writer(scratch / "loud.flac", 48000, 1);
  writer.write(std::vector{1.0F, 1.5F, -1.0F, -1e30F});
  writer.finish();
  const float top = 1 - std::ldexp(1.0F, -23);
  CHECK(SoundFile::read(writer.path()).samples == std::vector{top, top, -1.0F, -1.0F});
  CHECK(writer.clippedSamples() == 2);
}

TEST_CASE("A sound of no length is still a readable file") {
  const Scratch scratch;
  CHECK(SoundFile::read(SoundFile{}.write(scratch / GENERATE("a.wav", "a.flac"))).frames() == 0);
}

TEST_CASE("Past 4 GiB the header becomes RF64 in the same space, and libsndfile finds the last frame") {
  const Scratch scratch;
  const std::uint64_t frames = (std::uint64_t{1} << 29) + GENERATE(-11, -10, 48000);
  const std::string header = wavHeader(48000, 2, frames);
  CHECK(header.size() == wavHeader(48000, 2, 0).size());
  CHECK(header.starts_with(header.size() - 8 + 8 * frames > 0xFFFFFFFF ? "RF64" : "RIFF"));

  const std::array<float, 2> last{0.25F, -0.5F};
  const auto path = scratch.write("long.wav", header);
  std::filesystem::resize_file(path, header.size() + 8 * (frames - 1));  // Sparse.
  std::ofstream(path, std::ios::app | std::ios::binary).write(reinterpret_cast<const char*>(last.data()), sizeof last);
  CHECK(SoundReader(path).frames().value_or(0) == frames);

  SF_INFO info{};
  SNDFILE* file = sf_open(path.c_str(), SFM_READ, &info);
  std::array<float, 2> found{};
  sf_seek(file, static_cast<sf_count_t>(frames - 1), SEEK_SET);
  sf_readf_float(file, found.data(), 1);
  sf_close(file);
  CHECK(found == last);
}

TEST_CASE("An unfinished or failed file leaves no trace, and the older one whole") {
  const Scratch scratch;
  const auto path = scratch.write(GENERATE("a.wav", "a.flac"), "older");
  const SoundFile sound = SoundFile::sines(48000, 2, 1000);  // Less than a FLAC block, so that only finish() can fail.
  SoundWriter(path, 48000, 2).write(sound.samples);
  CHECK_THAT(failureWithin(300, [&] { sound.write(path); }), mentions(path.string() + ": cannot write it"));
  CHECK(contentsOf(path) == "older");
  CHECK(entriesIn(scratch) == 1);
}

TEST_CASE("A name or a rate that cannot be written is refused before any file is made") {
  const Scratch scratch;
  CHECK_THROWS_AS(SoundWriter(scratch / "a.mp3", 48000, 2), UsageError);
  CHECK_THROWS_WITH(SoundWriter(scratch / "a.flac", 96001, 2), mentions("cannot hold a rate of 96001"));
  CHECK_THROWS_WITH(SoundWriter(scratch / "none/a.wav", 48000, 2), mentions("none/a.wav: cannot write it"));
  CHECK(entriesIn(scratch) == 0);
}

TEST_CASE("A recording takes a free name and is readable at every moment") {
  const Scratch scratch;
  scratch.write("take.wav", "first");
  scratch.write("take-2.wav", "second");
  const SoundFile sound = SoundFile::sines(48000, 2, 500);
  SoundWriter writer(scratch / "take.wav", 48000, 2, SoundWriter::Mode::recording);
  CHECK(writer.path() == scratch / "take-3.wav");
  CHECK(contentsOf(scratch / "take.wav") == "first");
  for (std::size_t writes = 0; writes < 3; ++writes) {
    CHECK(SoundFile::read(writer.path()).frames() == 500 * writes);
    writer.write(sound.samples);
  }
}

TEST_CASE("A FLAC recording that is never closed lacks at most two blocks") {
  const Scratch scratch;
  const SoundFile sound = SoundFile::sines(48000, 2, 48000);
  SoundWriter writer(scratch / "take.flac", 48000, 2, SoundWriter::Mode::recording);
  writer.write(sound.samples);
  const SoundFile found = SoundFile::read(writer.path());
  CHECK(found.frames() >= 48000 - 2 * 4096);
  CHECK(found.distanceTo(sound) <= std::ldexp(1, -24));
}

TEST_CASE("On a full disk a recording keeps what it has, and goes on when there is room") {
  const Scratch scratch;
  const SoundFile sound = SoundFile::sines(48000, 2, 500);
  SoundWriter writer(scratch / "take.wav", 48000, 2, SoundWriter::Mode::recording);
  writer.write(sound.samples);
  CHECK_THAT(failureWithin(5001, [&] { writer.write(sound.samples); }), mentions("take.wav: cannot write it"));
  CHECK(SoundFile::read(writer.path()).samples == sound.samples);

  writer.write(sound.samples);
  std::vector<float> twice = sound.samples;
  twice.insert(twice.end(), sound.samples.begin(), sound.samples.end());
  CHECK(SoundFile::read(writer.path()).samples == twice);
}
