

#include "fit/hearing/pitch.hpp"
#include "fit/mode_fit.hpp"
#include "fit/strike.hpp"
#include "support/rendering.hpp"

#include "support/catch.hpp"
#include "support/corpus.hpp"
#include "support/program.hpp"
#include "support/sound.hpp"

namespace ringdown::test {
namespace {

constexpr double fitRateHz = 16000;
constexpr double turn = 2 * std::numbers::pi;

using KnownModes = std::vector<FittedMode>;

/// `glide` raises the pitch by that share at first, as on a drum. `noise` is the peak-to-peak level of white noise.
Numbers struck(const KnownModes& modes, double seconds, double noise = 0, double glide = 0,
               double sampleRate = fitRateHz) {
  Numbers samples = noiseOf(static_cast<std::size_t>(seconds * sampleRate), 7);
  for (std::size_t n = 0; n < samples.size(); ++n) {
    const double t = static_cast<double>(n) / sampleRate;
    const double bent = t + glide * 0.05 * (1 - std::exp(-t / 0.05));
    samples[n] *= noise / 2;
    for (const FittedMode& m : modes)
      samples[n] += m.gain * std::pow(10, -3 * t / m.decaySeconds) * std::cos(turn * m.freqHz * bent + m.phase);
  }
  return samples;
}

KnownModes withRatios(double freqHz, const Numbers& ratios, double decaySeconds) {
  KnownModes modes;
  for (const double ratio : ratios)
    modes.push_back({freqHz * ratio, decaySeconds / std::sqrt(ratio), 0.2 / std::sqrt(ratio), -turn / 4});
  return modes;
}

double peakLevel(const Numbers& samples) {
  return std::max(*std::max_element(samples.begin(), samples.end()),
                  -*std::min_element(samples.begin(), samples.end()));
}

Numbers monoOf(const std::filesystem::path& path) {
  const SoundFile sound = SoundFile::read(path);
  Numbers mean(sound.frames());
  for (std::size_t i = 0; i < sound.samples.size(); ++i)
    mean[i / sound.channels] += sound.samples[i] / static_cast<double>(sound.channels);
  return mean;
}

Outcome fitOf(const Scratch& scratch, const Numbers& samples, std::vector<std::string> flags = {}) {
  SoundFile{static_cast<int>(fitRateHz), 1, {samples.begin(), samples.end()}}.write(scratch / "strike.wav");
  flags.insert(flags.begin(), {"fit", scratch / "strike.wav", "-o", scratch / "strike.json"});
  return runRingdown(flags);
}

const KnownModes beatingBell{{440, 3, 0.3, 0.5},  {440.7, 2.5, 0.2, -2}, {1213, 1, 0.1, 1},
                             {1215, 1.2, 0.1, 3}, {2378, 0.4, 0.05, -1}, {6900, 0.05, 0.1, 2}};

}  // namespace

TEST_CASE("Known modes in noise are found, with beating pairs apart and no extra ones") {
  const KnownModes found = fitModes(struck(beatingBell, 1.5, 0.003), fitRateHz, 64);
  REQUIRE(found.size() == beatingBell.size());
  for (std::size_t i = 0; i < found.size(); ++i) {
    const FittedMode& known = beatingBell[i];
    INFO(known.freqHz << " Hz");
    CHECK(found[i].freqHz == Approx(known.freqHz).epsilon(0).margin(0.01 / known.decaySeconds));
    CHECK(found[i].decaySeconds == Approx(known.decaySeconds).epsilon(0.01));
    CHECK(found[i].gain == Approx(known.gain).epsilon(0.02));
    CHECK(found[i].phase == Approx(known.phase).margin(0.02));
  }
}

TEST_CASE("Modes are found in noise that is louder than they are") {
  const KnownModes bar = withRatios(300, {1, 2.757, 5.404}, 1);
  const Numbers noisy = struck(bar, 1, 0.2);
  REQUIRE(errorDb(noisy, struck(bar, 1)) > 0);
  const KnownModes found = fitModes(noisy, fitRateHz, 16);
  CHECK(found.size() == 3);
  CHECK(errorDb(synthesize(found, fitRateHz, noisy.size()), struck(bar, 1)) < -25);
}

TEST_CASE("With too few modes the strongest are kept") {
  const KnownModes found = fitModes(struck(beatingBell, 1), fitRateHz, 2);
  REQUIRE(found.size() == 2);
  CHECK(found[0].freqHz == Approx(440).margin(0.05));
  CHECK(found[1].freqHz == Approx(440.7).margin(0.05));
}

TEST_CASE("A drum whose pitch glides is fitted to -30 dB without huge cancelling modes") {
  const Numbers drum = struck(withRatios(110, {1, 1.593, 2.136, 2.295}, 0.6), 0.6, 1e-4, 0.2);
  const KnownModes found = fitModes(drum, fitRateHz, 24);
  CHECK(errorDb(synthesize(found, fitRateHz, drum.size()), drum) < -30);
  for (const FittedMode& mode : found) CHECK(mode.gain < 5 * peakLevel(drum));
}

TEST_CASE("Hum in a recording does not make the patch ring on") {
  KnownModes modes = withRatios(500, {1, 2.32}, 0.5);
  modes.push_back({50, 1e6, 0.0005, 0});
  for (const FittedMode& mode : fitModes(struck(modes, 1, 0.02), fitRateHz, 8)) CHECK(mode.decaySeconds < 5);
}

TEST_CASE("The pitch is a bar's lowest partial, a string's fundamental however weak, and a bell's strike note") {
  const auto pitch = [](const KnownModes& modes) { return pitchOf(struck(modes, 0.5, 1e-4), fitRateHz); };
  CHECK(pitch(withRatios(440, {1, 2.757, 5.404}, 2)).hz == Approx(440).margin(0.1));
  CHECK(pitch(withRatios(220, {1, 2, 3, 4, 5, 6, 7, 8}, 2)).hz == Approx(220).margin(0.1));
  CHECK(pitch(withRatios(27.5, {3, 4.01, 5.02, 6.03, 7.05, 8.07, 9.1, 10.14}, 20)).key() == 21);
  CHECK(pitch(withRatios(262, {2, 2.96, 4.08, 5.35}, 5)).hz == Approx(262).margin(0.1));
  KnownModes thumped = withRatios(880, {1, 3.99}, 1);
  thumped.push_back({90, 0.03, 1, 0});
  CHECK(pitch(thumped).key() == 81);
  CHECK(pitch({{174.6, 8, 0.005, 0}, {1911, 3, 0.3, 0}}).key() == 53);
  CHECK(pitch(thumped).isSure);
  CHECK_FALSE(pitchOf(struck({}, 0.5, 0.1), fitRateHz).isSure);
  // A piano's top key is most of a semitone sharp.
  CHECK(pitch({{4186 * 1.05, 1, 0.3, 0}}).key() == 108);
}

TEST_CASE("The span runs from the onset until the sound is gone or is struck again") {
  const Numbers strike = struck(withRatios(400, {1, 2.757}, 0.5), 1);
  Numbers recording(4000);
  recording.insert(recording.end(), strike.begin(), strike.end());
  const StrikeSpan span = findStrike(recording, fitRateHz, {}, {});
  CHECK(span.start == Approx(4000).margin(1));
  CHECK(span.frames / fitRateHz == Approx(0.5).margin(0.05));
  CHECK(span.warnings.empty());

  std::copy(strike.begin(), strike.begin() + 8000, recording.begin() + 8000);
  const StrikeSpan twice = findStrike(recording, fitRateHz, {}, {});
  CHECK(twice.frames / fitRateHz == Approx(0.22).margin(0.03));
  REQUIRE(twice.warnings.size() == 1);
  CHECK_THAT(twice.warnings[0], mentions("struck again"));
}

TEST_CASE("A note that swells before it fades gets a warning, and dc is left out") {
  Numbers note = struck({{440, 0.9, 0.5, 0}}, 1);
  for (std::size_t n = 0; n < note.size(); ++n)
    note[n] = 0.05 + note[n] * 30 * std::pow(static_cast<double>(n) / fitRateHz, 2.5);
  const StrikeSpan span = findStrike(note, fitRateHz, 0, {});
  CHECK(span.offset == Approx(0.05).epsilon(1e-3));
  REQUIRE(span.warnings.size() == 2);
  CHECK_THAT(span.warnings[0], mentions("not a decaying strike"));
  CHECK_THAT(span.warnings[1], mentions("dc offset"));
}

TEST_CASE("A fitted patch plays the recording at its own key, and in tune at the others") {
  const Scratch scratch;
  const Numbers recording = struck(withRatios(446, {1, 1.002, 2.757, 5.404}, 1.5), 1, 1e-4);
  const Outcome outcome = fitOf(scratch, recording, {"--start", "0", "--resynth", scratch / "resynth.wav"});
  REQUIRE(outcome.status == 0);
  CHECK_THAT(outcome.out, mentions("4 modes, residual -6") && mentions("Key 69 (A4)"));
  CHECK(errorDb(monoOf(scratch / "resynth.wav"), recording) < -60);

  const LoadResult loaded = loadPatch(scratch / "strike.json", fitRateHz);
  CHECK(loaded.diagnostics.empty());
  const Numbers silence(recording.size());
  CHECK(errorDb(rendered(withSettings(*loaded.orThrow(), {"level=0"}), silence, 69), recording) < -60);

  const auto patch = withSampleRate(*loaded.orThrow(), rateHz).orThrow();
  for (const int key : {21, 45, 81, 108}) {
    INFO("key " << key);
    const Numbers note = rendered(patch, silence, key, 127);
    CHECK(peakLevel(note) < 0.5);
    CHECK(std::abs(note[0]) < 0.05 * peakLevel(note));
    const double partialHz = 446 * 2.757 * std::exp2((key - 69) / 12.0);
    const std::vector<float> heard(note.begin(), note.end());
    CHECK(std::abs(cents(frequencyOf(heard, rateHz, 0.8 * partialHz, 1.2 * partialHz), partialHz)) < 0.5);
  }
  CHECK(peakLevel(rendered(patch, silence, 69, 30)) < 0.2 * peakLevel(rendered(patch, silence, 69, 100)));

  REQUIRE(runRingdown({"render", scratch / "strike.json", "--notes", "A4", "-o", scratch / "note.wav"}).status == 0);
  CHECK(SoundFile::read(scratch / "note.wav").seconds() < 3);
}

TEST_CASE("Recorded strikes are fitted to a median of -25 dB, and given their keys", "[bulk][corpus]") {
  const auto folder = corpusFolder("strikes");
  if (!folder) return;
  struct Recording {
    std::string name;
    double pitchHz;
    double worstDb;
  };
  // bell-2 is mostly reverberation: residual_bound.py proves that no 64 modes can take it to -10 dB.
  const std::vector<Recording> recordings{{"hang-a4", 440, -10},
                                          {"tubular-bell-c4", 261.6, -10},
                                          {"vibraphone-c6", 1046.5, -10},
                                          {"water-glass-a5", 880, -10},
                                          {"bell-2", 0, -3.5}};
  Numbers residuals;
  for (const Recording& recording : recordings) {
    INFO(recording.name);
    const auto path = *folder / (recording.name + ".wav");
    const double sampleRate = SoundReader(path).sampleRate();
    const Numbers samples = monoOf(path);
    const double onsetSeconds = static_cast<double>(findStrike(samples, sampleRate, {}, {}).start) / sampleRate;
    const StrikeSpan span = findStrike(samples, sampleRate, onsetSeconds + 0.02, 2);
    const Numbers fitted(&samples[span.start], &samples[span.start] + span.frames);
    const KnownModes modes = fitModes(fitted, sampleRate, 64);
    residuals.push_back(errorDb(synthesize(modes, sampleRate, fitted.size()), fitted));
    CHECK(residuals.back() < recording.worstDb);
    if (recording.pitchHz > 0) CHECK(std::abs(cents(pitchOf(fitted, sampleRate).hz, recording.pitchHz)) < 50);
  }
  std::sort(residuals.begin(), residuals.end());
  CHECK(residuals[2] < -25);
}

TEST_CASE("fit says when a recording is silent or is no decaying strike, and writes nothing") {
  const Scratch scratch;
  const Numbers steady = struck({{440, 1e9, 0.5, 0}}, 1);
  Numbers stopped = steady;
  stopped.resize(3 * steady.size());
  Numbers swelling = struck({{440, 1, 0.5, 0}}, 1);
  std::reverse(swelling.begin(), swelling.end());
  for (const auto& [samples, cause] :
       std::vector<std::pair<Numbers, std::string>>{{Numbers(8000), "silent"},
                                                    {Numbers(8000, 0.1), "silent"},
                                                    {Numbers(10, 0.1), "too short"},
                                                    {steady, "not a decaying strike"},
                                                    {stopped, "not a decaying strike"},
                                                    {swelling, "not a decaying strike"},
                                                    {noiseOf(16000), "not a decaying strike"}}) {
    const Outcome outcome = fitOf(scratch, samples);
    CHECK(outcome.status == 1);
    CHECK_THAT(outcome.err, mentions("strike.wav") && mentions(cause));
    CHECK_FALSE(std::filesystem::exists(scratch / "strike.json"));
  }
  CHECK(runRingdown({"fit", scratch / "strike.wav", "-o", scratch / "strike.wav"}).status == 2);
}

TEST_CASE("Neither hiss nor a tick before a strike is taken for its onset") {
  Numbers samples = struck({}, 0.5, GENERATE(1e-5, 0.06));
  const Numbers strike = struck({{440, 1, 0.3, -turn / 4}, {1200, 0.5, 0.1, -turn / 4}}, 1, 1e-5);
  samples.insert(samples.end(), strike.begin(), strike.end());
  samples[GENERATE(4000, 7000)] = 0.08;
  CHECK(static_cast<double>(findStrike(samples, fitRateHz, {}, {}).start) == Approx(8000).margin(3));
  CHECK_THAT(findStrike(samples, fitRateHz, 0.49, {}).warnings.at(0), mentions("the strike comes at 0.50"));
}

TEST_CASE("A quiet first strike is not passed over for a louder second") {
  Numbers samples = struck({{440, 1, 0.2, -turn / 4}}, 1);
  const Numbers second = struck({{440, 1, 0.8, -turn / 4}}, 1);
  samples.insert(samples.end(), second.begin(), second.end());
  const StrikeSpan span = findStrike(samples, fitRateHz, {}, {});
  CHECK(span.start < 3);
  CHECK_THAT(span.warnings.at(0), mentions("struck again"));
}

TEST_CASE("A dc offset does not count as residual") {
  Numbers samples = struck({{440, 1, 0.3, 0}}, 1, 1e-4);
  for (double& sample : samples) sample += 0.1;
  const Outcome outcome = fitOf(Scratch(), samples);
  CHECK_THAT(outcome.err, mentions("dc offset") && !mentions("drier"));
  CHECK(std::stod(outcome.out.substr(outcome.out.find("residual ") + 9)) < -55);
}

}  // namespace ringdown::test
