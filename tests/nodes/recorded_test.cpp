// sample and convolve.
#include "common.hpp"
#include "support/example_sounds.hpp"

using namespace ringdown::test;

namespace {

std::string fileKeys(const char* type, const SoundFile& sound) {
  return fmt::format(R"("type": "{}", "file": {})", type, storedSound(sound));
}

Samples channelOf(const SoundFile& sound, std::size_t channel) {
  Samples samples;
  for (std::size_t i = channel; i < sound.samples.size(); i += sound.channels) samples.push_back(sound.samples[i]);
  return samples;
}

/// By the definition, which is quick where most of the input is 0.
std::vector<double> convolved(const Samples& input, const Samples& taps, std::size_t frames) {
  std::vector<double> sums(frames);
  for (std::size_t n = 0; n < input.size(); ++n) {
    const double x = input[n];
    const float* tap = taps.data();
    double* sum = sums.data() + n;
    for (std::size_t left = x == 0 ? 0 : std::min(taps.size(), frames - n); left > 0; --left) *sum++ += x * *tap++;
  }
  return sums;
}

/// `count` samples of noise, at uneven distances.
Samples sparseNoise(std::size_t frames, std::size_t count) {
  Samples input(frames);
  const Samples noise = whiteNoise(count);
  for (std::size_t i = 0; i < count; ++i) input[i * i * 7919 % frames] = noise[i];
  return input;
}

Samples sampled(Where where, const std::string& keys, double seconds) {
  return Bench(where, R"("n": {"trigger": 1, )" + keys + "}", "n").play(seconds);
}

/// A click at the start, and another after half a second of nothing.
SoundFile twoClicks() {
  SoundFile sound{48000, 1, Samples(24001)};
  sound.samples.front() = sound.samples.back() = 0.5F;
  return sound;
}

}  // namespace

TEST_CASE("a convolution is the sum that defines it, with no latency, on each side of every change of method") {
  const std::size_t taps = GENERATE(1, 64, 65, 3008, 3009, 24512, 24513);
  const SoundFile response = fadingNoise(2, taps);
  const Samples input = sparseNoise(3 * taps + 500, 40);
  Bench bench(GENERATE(Where::top, Where::voice), R"("n": {"in": "input", )" + fileKeys("convolve", response) + "}",
              R"(["n.left", "n.right"])");
  const Sound sound = bench.playStereo(static_cast<double>(input.size() + taps) / rate, input);
  CAPTURE(taps);
  CHECK(errorDb(sound.left, convolved(input, channelOf(response, 0), sound.left.size())) < -120);
  CHECK(errorDb(sound.right, convolved(input, channelOf(response, 1), sound.right.size())) < -120);
}

TEST_CASE("a convolution with the longest response is exact to its end", "[bulk]") {
  const SoundFile response = fadingNoise(1, 20 * 48000);
  const Samples input = sparseNoise(100'000, 4);
  const Samples sound =
      Bench(Where::top, R"("n": {"in": "input", )" + fileKeys("convolve", response) + "}", "n").play(24, input);
  CHECK(errorDb(sound, convolved(input, response.samples, sound.size())) < -120);
  CHECK(peak(between(sound, 23.8, 24)) == 0);
}

TEST_CASE("a convolution keeps two inputs apart") {
  const auto [channels, inputs] = GENERATE(table<std::size_t, const char*>({
      {2, R"("in": "input", "in_right": "-2 * input")"},
      {1, R"("in": "input", "in_right": "-2 * input")"},
      {1, R"("in": ["input", "-2 * input"])"},
  }));
  const SoundFile response = fadingNoise(channels, 4000);
  const Samples input = sparseNoise(2000, 20);
  Bench bench(GENERATE(Where::top, Where::voice),
              fmt::format(R"("n": {{{}, {}}})", inputs, fileKeys("convolve", response)),
              R"(["n.left", "n.right / -2"])");
  const Sound sound = bench.playStereo(0.15, input);
  CHECK(errorDb(sound.left, convolved(input, channelOf(response, 0), sound.left.size())) < -120);
  CHECK(errorDb(sound.right, convolved(input, channelOf(response, channels - 1), sound.right.size())) < -120);
}

TEST_CASE("a convolution has its file's gain at any sample rate") {
  SoundFile halving{GENERATE(22050, 96000), 1, Samples(2000)};
  halving.samples[1000] = 0.5F;
  const Samples sound = through(Where::top, fileKeys("convolve", halving), sineWave(9600, 1000));
  CHECK(std::abs(partialAt(between(sound, 0.1, 0.2), 1000)) == Approx(0.5).epsilon(1e-4));
}

TEST_CASE("a convolution in a loop of one sample is a recursive filter") {
  SoundFile response{48000, 1, Samples(201)};
  response.samples[0] = 0.25F;
  response.samples[200] = -0.5F;
  std::vector<double> a(202);
  a[0] = 1;
  a[1] = -0.25;
  a[201] = 0.5;
  Bench bench(
      GENERATE(Where::top, Where::voice),
      R"("z": {"type": "unit_delay", "in": "input + n"}, "n": {"in": "z", )" + fileKeys("convolve", response) + "}",
      "input + n");
  const Samples input = whiteNoise(2000);
  CHECK(errorDb(bench.filter(input), differenceEquation({1}, a, {input.begin(), input.end()})) < -110);
}

TEST_CASE("at a speed of 1 a sample is its file, from the trigger on") {
  const SoundFile file = fadingNoise(2, 1000);
  Samples trigger(101);
  trigger[100] = 1;
  Bench bench(GENERATE(Where::top, Where::voice), R"("n": {"trigger": "input", )" + fileKeys("sample", file) + "}",
              R"(["n.left", "n.right"])");
  const Sound sound = bench.playStereo(0.03, trigger);
  CHECK(errorDb(sound.left, convolved(trigger, channelOf(file, 0), sound.left.size())) < -200);
  CHECK(errorDb(sound.right, convolved(trigger, channelOf(file, 1), sound.right.size())) < -200);
}

TEST_CASE("a looped sine at any speed is that sine transposed, or nothing where it would alias") {
  // Each loop holds whole cycles in an odd number of frames, so the seam falls between the samples of slower copies.
  const auto [frames, cycles] = GENERATE(table<int, int>({{4801, 7}, {4801, 333}, {4801, 2000}, {101, 1}, {101, 30}}));
  const double hz = rate * cycles / frames;
  const std::string keys = fileKeys("sample", SoundFile::sines(48000, 1, frames, hz, 1));
  for (const double speed : {0.13, 0.5, 0.97, 1.0001, 1.37, 2.0, 2.01, 3.3, 7.9, 19.0, 70.0}) {
    const double heardHz = hz * static_cast<float>(speed);
    if (heardHz > 0.41 * rate && heardHz < 0.55 * rate) continue;
    const Samples sound = sampled(Where::top, fmt::format(R"({}, "loop": 1, "speed": {})", keys, speed), 0.05);
    double worst = 0;
    for (std::size_t n = 300; n < sound.size(); ++n) {
      const double expected = heardHz < rate / 2 ? std::sin(angleOf(heardHz) * static_cast<double>(n)) : 0;
      worst = std::max(worst, std::abs(sound[n] - expected));
    }
    CAPTURE(frames, hz, speed);
    CHECK(decibels(worst) < -90);
  }
}

TEST_CASE("a sample does not click when its speed sweeps across octaves, or when it is retriggered") {
  const Where where = GENERATE(Where::top, Where::voice);
  const std::string keys = fileKeys("sample", SoundFile::sines(48000, 1, 4800, 100));
  Bench swept(where,
              R"json("lfo": {"type": "sine", "freq": 5}, "n": {"trigger": 1, "loop": 1, "speed": "2^(3 * lfo)", )json" +
                  keys + "}",
              "n");
  CHECK(clickLevel(between(swept.play(0.25), 0.02, 0.25)) < 2e-4);

  // Cutting the sine off near its peak would be a step of 0.5.
  Samples triggers(4000);
  for (const int frame : {0, 1080, 1200, 1290, 2400}) triggers[frame] = 1;
  const Samples sound = Bench(where, R"("n": {"trigger": "input", )" + keys + "}", "n").filter(triggers);
  for (std::size_t n = 1; n < sound.size(); ++n) REQUIRE(std::abs(sound[n] - sound[n - 1]) < 0.025);
  CHECK(sound[2400 + 600] == Approx(0.5));
}

TEST_CASE("a voice waits through a silence in its file, and ends after it") {
  const std::string node =
      GENERATE(fileKeys("sample", twoClicks()), fileKeys("convolve", twoClicks()) + R"(, "in": "note.trigger")");
  Player player(R"({"voice": {"nodes": {"n": {)" + node + R"(}}, "out": "n"}})");
  player.noteOn(60);
  player.play(0.01);
  player.noteOff(60);
  CHECK(peak(player.play(0.6)) == Approx(0.5));
  CHECK(player.playToTheEnd(2) < 0.6);
}

TEST_CASE("an edit leaves a recording playing, and another file comes in without a click") {
  const bool convolves = GENERATE(false, true);
  const auto keysFor = [&](double hz) {
    return convolves ? fileKeys("convolve", SoundFile::sines(48000, 1, 4800, hz, 0.001)) + R"(, "in": "s")"
                     : fileKeys("sample", SoundFile::sines(48000, 1, 4800, hz)) + R"(, "trigger": 1, "loop": 1)";
  };
  const auto patchOf = [](const std::string& keys, const char* out) {
    return fmt::format(R"({{"nodes": {{"s": {{"type": "sine", "freq": 105}}, "n": {{{}}}}}, "out": "{}"}})", keys, out);
  };
  Player edited(patchOf(keysFor(100), "n"));
  Player untouched(patchOf(keysFor(100), "2 * n"));
  edited.play(0.123);
  untouched.play(0.123);
  REQUIRE(edited.edit(patchOf(keysFor(100), "2 * n")));
  Samples sound = edited.play(0.1);
  CHECK(errorDb(between(sound, 0.07, 0.1), between(untouched.play(0.1), 0.07, 0.1)) < -120);

  REQUIRE(edited.edit(patchOf(keysFor(130), "2 * n")));
  const Samples after = edited.play(0.2);
  sound.insert(sound.end(), after.begin(), after.end());
  CHECK(clickLevel(between(sound, 0.05, 0.3)) < 1e-3);
  CHECK(peak(between(after, 0.1, 0.2)) > 0.05);
}

TEST_CASE("a missing, broken or overlong sound file is an error at its name") {
  const Scratch scratch;
  const auto [type, tooLong] = GENERATE(table<const char*, std::size_t>({{"convolve", 21}, {"sample", 301}}));
  const auto load = [type = type](const std::filesystem::path& file) {
    return patchFrom(
        fmt::format("{{\"voice\": {{\"out\": \"n\", \"nodes\": {{\"n\": {{\"type\": \"{}\",\n"
                    "  \"file\": \"{}\"}}}}}}}}",
                    type, file.string()));
  };
  const auto atTheName = mentions("patch.json:2:11");
  CHECK_THROWS_WITH(load(scratch / "none.wav"), atTheName && mentions("none.wav"));
  CHECK_THROWS_WITH(load(scratch.write("text.wav", "RIFF, but no more")), atTheName && mentions("text.wav"));
  CHECK_THROWS_WITH(load(SoundFile{48000, 1, {}}.write(scratch / "empty.wav")), atTheName && mentions("no sound"));
  CHECK_THROWS_WITH(load(SoundFile{1000, 1, Samples(tooLong * 1000)}.write(scratch / "long.wav")),
                    atTheName && mentions("over the limit"));
  CHECK_THROWS_WITH(patchFrom(voiceEffectPatch(R"("type": "convolve")")), mentions("needs \"file\""));
}

TEST_CASE("each voice's convolution counts toward the memory limit, and a file's tables count once") {
  const SoundFile file = fadingNoise(1, 48000);
  const auto bytesWith = [](const std::string& keys, int copies, int polyphony) {
    return static_cast<double>(
        patchFrom(fmt::format(R"({{"voice": {{"polyphony": {}, "out": "n", "nodes": {{"n": {{"type": "parallel",
                                  "in": "note.trigger", "count": {}, "nodes": [{{{}}}]}}}}}}}})",
                              polyphony, copies, keys))
            ->memoryBytes);
  };
  const double fileBytes = 48000 * sizeof(float);
  CHECK(bytesWith(fileKeys("convolve", file), 1, 100) > 100 * 2 * fileBytes);
  CHECK_THROWS_WITH(bytesWith(fileKeys("convolve", file), 100, 100), mentions("memory"));
  const std::string series = R"("type": "series", "nodes": [{)" + fileKeys("sample", file) + R"(}, {"type": "gain"}])";
  CHECK(bytesWith(series, 10, 1) == Approx(3 * fileBytes).epsilon(0.1));
}
