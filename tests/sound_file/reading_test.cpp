#include <sndfile.h>

#include <limits>

#include "base/error.hpp"
#include "sound_file/stereo_reader.hpp"
#include "support/catch.hpp"
#include "support/program.hpp"
#include "support/sound.hpp"

using namespace ringdown;
using namespace ringdown::test;

namespace {

struct Form {
  const char* name;
  int format;
  int bits;
};

const std::vector<Form> soundForms{
    {"8 bit.wav", SF_FORMAT_WAV | SF_FORMAT_PCM_U8, 8},
    {"16 bit.wav", SF_FORMAT_WAV | SF_FORMAT_PCM_16, 16},
    {"24 bit.wav", SF_FORMAT_WAV | SF_FORMAT_PCM_24, 24},
    {"32 bit.wav", SF_FORMAT_WAV | SF_FORMAT_PCM_32, 24},
    {"flöat.WAV", SF_FORMAT_WAV | SF_FORMAT_FLOAT, 24},
    {"double.wav", SF_FORMAT_WAV | SF_FORMAT_DOUBLE, 24},
    {"big-endian.wav", SF_FORMAT_WAV | SF_FORMAT_PCM_16 | SF_ENDIAN_BIG, 16},
    {"étendu 24.wav", SF_FORMAT_WAVEX | SF_FORMAT_PCM_24, 24},
    {"étendu float.wav", SF_FORMAT_WAVEX | SF_FORMAT_FLOAT, 24},
    {"rf64.wav", SF_FORMAT_RF64 | SF_FORMAT_PCM_24, 24},
    {"16.flac", SF_FORMAT_FLAC | SF_FORMAT_PCM_16, 16},
    {"flac by another name.wav", SF_FORMAT_FLAC | SF_FORMAT_PCM_24, 24},
    {"16.aiff", SF_FORMAT_AIFF | SF_FORMAT_PCM_16, 16},
    {"24.aif", SF_FORMAT_AIFF | SF_FORMAT_PCM_24, 24},
    {"float.aifc", SF_FORMAT_AIFF | SF_FORMAT_FLOAT, 24},
    {"16.caf", SF_FORMAT_CAF | SF_FORMAT_PCM_16, 16},
    {"16.w64", SF_FORMAT_W64 | SF_FORMAT_PCM_16, 16},
    {"16.au", SF_FORMAT_AU | SF_FORMAT_PCM_16, 16},
};

std::filesystem::path savedAs(const Scratch& scratch, const Form& form, const SoundFile& sound) {
  auto path = scratch / form.name;
  SF_INFO info{0, sound.sampleRate, static_cast<int>(sound.channels), form.format};
  SNDFILE* file = sf_open(path.c_str(), SFM_WRITE, &info);
  REQUIRE(file != nullptr);
  sf_write_float(file, sound.samples.data(), static_cast<sf_count_t>(sound.samples.size()));
  sf_close(file);
  return path;
}

SoundFile asStereo(const SoundFile& sound, int sampleRate, std::size_t framesPerRead = 777) {
  const Scratch scratch;
  SoundReader file(sound.write(scratch / "in.wav"));
  StereoReader reader(file, sampleRate);
  SoundFile stereo{sampleRate, 2, {}};
  std::vector<float> chunk(2 * framesPerRead);
  for (std::size_t count = framesPerRead; count == framesPerRead;) {
    count = reader.read(chunk);
    stereo.samples.insert(stereo.samples.end(), chunk.data(), chunk.data() + 2 * count);
  }
  return stereo;
}

}  // namespace

TEST_CASE("Every common form of sound file reads back to within its own resolution") {
  const Scratch scratch;
  const SoundFile original =
      GENERATE(SoundFile::sines(44100, 1, 5001), SoundFile::sines(96000, 2, 5000), SoundFile::sines(11025, 6, 999));
  for (const Form& form : soundForms) {
    INFO(form.name << ", channels: " << original.channels);
    const SoundFile sound = SoundFile::read(savedAs(scratch, form, original));
    CHECK(sound.sampleRate == original.sampleRate);
    CHECK(sound.channels == original.channels);
    CHECK(sound.frames() == original.frames());
    CHECK(sound.distanceTo(original) <= std::ldexp(1.5, 1 - form.bits));
  }
}

TEST_CASE("A sound file that is cut short is refused, in every form") {
  const Scratch scratch;
  for (const Form& form : soundForms) {
    const auto path = savedAs(scratch, form, SoundFile::sines(48000, 2, 20000));
    const auto size = std::filesystem::file_size(path);
    for (const auto length : {size - 16, size / 2}) {
      INFO(form.name << " cut to " << length);
      std::filesystem::resize_file(path, length);
      CHECK_THROWS_WITH(SoundFile::read(path), mentions(form.name) && (mentions("cut short") || mentions("malformed")));
    }
  }
}

TEST_CASE("Damage in the middle of a FLAC file is not read as silence") {
  const Scratch scratch;
  std::string bytes = contentsOf(SoundFile::sines(48000, 2, 48000).write(scratch / "whole.flac"));
  bytes.replace(bytes.size() / 2, 8, "scratch!");
  CHECK_THROWS_WITH(SoundFile::read(scratch.write("worn.flac", bytes)), mentions("worn.flac") && mentions("damaged"));
}

TEST_CASE("A WAV file that was streamed is read to its end, and one that was never closed is named") {
  const Scratch scratch;
  const SoundFile original = SoundFile::sines(48000, 2, 1000);
  std::string bytes = contentsOf(savedAs(scratch, {"a.wav", SF_FORMAT_WAV | SF_FORMAT_FLOAT, 24}, original));
  const std::size_t size = bytes.find("data") + 4;
  bytes.replace(4, 4, 4, '\xFF');
  CHECK(SoundFile::read(scratch.write("piped.wav", bytes.replace(size, 4, 4, '\xFF'))).samples == original.samples);
  CHECK_THROWS_WITH(SoundFile::read(scratch.write("open.wav", bytes.replace(size, 4, 4, '\0'))),
                    mentions("never closed"));
}

TEST_CASE("A sample that is not finite is refused with its time and channel") {
  const Scratch scratch;
  SoundFile sound = SoundFile::sines(8000, 2, 4000);
  sound.samples[2 * 2000 + 1] =
      GENERATE(std::numeric_limits<float>::quiet_NaN(), std::numeric_limits<float>::infinity());
  CHECK_THROWS_WITH(SoundFile::read(sound.write(scratch / "a.wav")), mentions("0.250 s (frame 2000, channel 2)"));
}

TEST_CASE("What is not a sound file is named for what it is") {
  const Scratch scratch;
  CHECK_THROWS_WITH(SoundReader(scratch / "none.wav"), mentions("none.wav: cannot read it: No such file"));
  CHECK_THROWS_WITH(SoundReader(scratch.folder()), mentions("a folder"));
  CHECK_THROWS_WITH(SoundReader(scratch.write("a.wav", "")), mentions("empty"));
  CHECK_THROWS_WITH(SoundReader(scratch.write("b.wav", std::string(100, 'x'))), mentions("not a sound file"));
}

TEST_CASE("At its own rate a file passes unchanged, mono to both sides and wider files by their first two") {
  const SoundFile stereo = SoundFile::sines(44100, 2, GENERATE(0, 4096, 10000));
  CHECK(asStereo(stereo, 44100).samples == stereo.samples);
  CHECK(asStereo(SoundFile::sines(44100, 5, stereo.frames()), 44100).samples == stereo.samples);
  CHECK(asStereo({44100, 1, {0.25F, -2}}, 44100).samples == std::vector<float>{0.25F, 0.25F, -2, -2});
}

TEST_CASE("Resampling keeps pitch, level, timing and length, with errors under -120 dB") {
  const auto [from, to] = GENERATE(table<int, int>({{44100, 48000}, {48000, 44100}, {8000, 96000}, {192000, 44101}}));
  const SoundFile sound = asStereo(SoundFile::sines(from, 2, static_cast<std::size_t>(from), 1700), to);
  CHECK(sound.frames() == static_cast<std::size_t>(to));
  CHECK(sound.distanceTo(SoundFile::sines(to, 2, sound.frames(), 1700), sound.frames() / 10) < 0.5e-6);
}

TEST_CASE("Resampling removes what the new rate cannot hold, and does not depend on how much is read at a time") {
  const SoundFile ultrasound = SoundFile::sines(96000, 1, 48000, 25000);
  const SoundFile sound = asStereo(ultrasound, 48000);
  CHECK(sound.distanceTo(SoundFile::sines(48000, 2, 24000, 0), 2400) < 0.5e-6);
  CHECK(asStereo(ultrasound, 48000, 10000).samples == sound.samples);
}
