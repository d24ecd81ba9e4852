#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <memory>
#include <optional>

#include "base/error.hpp"
#include "base/file.hpp"
#include "base/text.hpp"
#include "cli/command.hpp"
#include "cli/interruption.hpp"
#include "cli/library_fit_run.hpp"
#include "cli/patch_options.hpp"
#include "cli/progress.hpp"
#include "cli/say.hpp"
#include "fit/fitted_patch.hpp"
#include "fit/library/library.hpp"
#include "fit/strike.hpp"
#include "midi/note_name.hpp"
#include "midi/tuning.hpp"
#include "sound_file/sound_reader.hpp"
#include "sound_file/sound_writer.hpp"

namespace ringdown {
namespace {

class Fit {
 public:
  std::vector<Argument> arguments() {
    using enum Argument::Completion;
    return {
        {"RECORDING", "", "A sound file of one strike; or a library of notes, as an SFZ file or a folder.",
         &recordingPath_, file, true},
        {"-o,--output", "FILE", "The patch to write.", &patchPath_, file, true},
        {.names = "--modes",
         .valueName = "N",
         .help = "The most modes in a note, up to 256. Default: 64, or 160 for a library.",
         .target = &maxModes_,
         .min = 1,
         .max = 256},
        {.names = "--start",
         .valueName = "SECONDS",
         .help = "Where the fit begins. Default: the onset.",
         .target = &startSeconds_,
         .min = 0,
         .max = 86400},
        {.names = "--seconds",
         .valueName = "SECONDS",
         .help = "How much is fitted. Default: until it has died away, and at most 4.",
         .target = &seconds_,
         .min = 0.001,
         .max = mostFitSeconds},
        {"--key", "KEY", "The key that plays it as recorded, such as 69 or A4. Default: the nearest in pitch.",
         &keyName_},
        {"--resynth", "FILE", "Also write the fitted span as the modes play it, at the recording's rate and level.",
         &resynthPath_, file},
        {"--plot", "FILE", "For a library, also draw each note beside its fit, as SVG.", &plotPath_, file},
    };
  }

  int run() {
    checkUsage();
    if (isLibrary(recordingPath_)) {
      runLibraryFit({recordingPath_, patchPath_, plotPath_, maxModes_.value_or(160)});
      return 0;
    }
    readRecording();
    const StrikeSpan span = strike();
    const std::span<double> recorded = std::span(samples_).subspan(span.start, span.frames);
    for (double& sample : recorded) sample -= span.offset;

    // Both outputs are opened first, so that a bad name costs no waiting.
    const Interruption interruption;
    PendingFile patchFile(patchPath_);
    std::optional<SoundWriter> resynthFile;
    if (resynthPath_) resynthFile.emplace(*resynthPath_, sampleRate_, 1);

    say(fmt::format("Fitting {:.3f} s of {} from {:.4f} s.", secondsOf(span.frames), shownName(),
                    secondsOf(span.start)));
    FittedInstrument instrument{.name = std::filesystem::path(recordingPath_).stem().string(),
                                .modes = modesOf(recorded)};
    const std::vector<double> resynthesis = synthesize(instrument.modes, sampleRate_, span.frames);
    const double residual = residualDb(recorded, resynthesis);
    Pitch pitch = pitchOf(recorded, sampleRate_);
    if (pitch.hz == 0) pitch.hz = instrument.modes[0].freqHz;
    instrument.key = key_.value_or(pitch.key());
    instrument.peak = std::abs(*std::max_element(resynthesis.begin(), resynthesis.end(),
                                                 [](double a, double b) { return std::abs(a) < std::abs(b); }));
    instrument.description = fmt::format("Fitted to {}, which {} plays as recorded, with a residual of {:.1f} dB.",
                                         printable(std::filesystem::path(recordingPath_).filename().string()),
                                         noteName(instrument.key), residual);
    instrument.name = printable(instrument.name);

    patchFile.write(patchText(instrument));
    if (resynthFile) resynthFile->write(std::vector<float>(resynthesis.begin(), resynthesis.end()));
    Interruption::check();
    if (resynthFile) resynthFile->finish();
    patchFile.commit();
    report(instrument, residual, pitch.hz, 100 * (equalTemperedKey(pitch.hz) - instrument.key));
    if (!pitch.isSure && !key_) say(shownName() + ": warning: its pitch is unclear; if that key is wrong, give --key");
    return 0;
  }

 private:
  static constexpr double mostFitSeconds = 30;
  /// How much is read after --start, or searched for the onset.
  static constexpr double mostReadSeconds = 120;
  static constexpr double poorResidualDb = -10;

  std::string shownName() const { return printable(recordingPath_); }
  double secondsOf(std::size_t frames) const { return static_cast<double>(frames) / sampleRate_; }

  void checkUsage() {
    if (keyName_) key_ = keyGivenAs(*keyName_);
    if (resynthPath_) soundFormatOf(*resynthPath_);
    const auto same = [](const std::string& a, const std::string& b) {
      std::error_code ignored;
      return a == b || std::filesystem::equivalent(a, b, ignored);
    };
    if (same(recordingPath_, patchPath_) || (resynthPath_ && same(recordingPath_, *resynthPath_))) {
      throw UsageError("an output would replace the recording; give it another name");
    }
    if (resynthPath_ && same(patchPath_, *resynthPath_)) throw UsageError("--output and --resynth name the same file");
    if (plotPath_ && (same(*plotPath_, patchPath_) || same(*plotPath_, recordingPath_))) {
      throw UsageError("--plot needs a file of its own");
    }
    if (isLibrary(recordingPath_) && (startSeconds_ || seconds_ || keyName_ || resynthPath_)) {
      throw UsageError("--start, --seconds, --key and --resynth are for one recording, not for a library");
    }
    if (!isLibrary(recordingPath_) && plotPath_) throw UsageError("--plot is for a library: an SFZ file or a folder");
  }

  void readRecording() {
    SoundReader reader(recordingPath_);
    sampleRate_ = reader.sampleRate();
    samples_ = reader.readMono((startSeconds_.value_or(0) + mostReadSeconds) * sampleRate_);
  }

  StrikeSpan strike() const {
    try {
      StrikeSpan span = findStrike(samples_, sampleRate_, startSeconds_, seconds_);
      for (const std::string& warning : span.warnings) say(fmt::format("{}: warning: {}", shownName(), warning));
      return span;
    } catch (const Error& error) {
      throw Error(fmt::format("{}: {}", shownName(), error.what()));
    }
  }

  std::vector<FittedMode> modesOf(std::span<const double> recorded) const {
    Progress progress("Fitting");
    std::vector<FittedMode> modes =
        fitModes(recorded, sampleRate_, maxModes_.value_or(64), [&](const FitProgress& state) {
          Interruption::check();
          progress.show(state.fraction, fmt::format("{} modes, residual {:.1f} dB", state.modes, state.residualDb));
        });
    if (modes.empty())
      throw Error(shownName() + ": this is not a decaying strike: it is noise, with no mode that rings");
    return modes;
  }

  void report(const FittedInstrument& instrument, double residual, double pitchHz, double cents) const {
    const std::size_t count = instrument.modes.size();
    const std::string key = noteName(instrument.key);
    fmt::print("Wrote {}: {} mode{}, residual {:.1f} dB.\n", printable(patchPath_), count, count == 1 ? "" : "s",
               residual);
    fmt::print("Key {} ({}) plays it as recorded. Its pitch is {:.1f} Hz", instrument.key, key, pitchHz);
    const bool isTunable = std::abs(cents) >= 1 && std::abs(cents) <= 100;
    fmt::print("{}.\n", isTunable ? fmt::format("; a \"tune\" of {:.0f} brings that to concert pitch", -cents) : "");
    if (residual > poorResidualDb) {
      say(fmt::format(
          "{}: warning: the patch leaves out {:.0f}% of the sound's energy, which may be noise, reverberation or "
          "further strikes; try a drier recording, or more --modes",
          shownName(), 100 * std::pow(10, residual / 10)));
    }
  }

  std::string recordingPath_;
  std::string patchPath_;
  std::optional<int> maxModes_;
  std::optional<double> startSeconds_;
  std::optional<double> seconds_;
  std::optional<std::string> keyName_;
  std::optional<std::string> resynthPath_;
  std::optional<std::string> plotPath_;

  std::optional<int> key_;
  std::vector<double> samples_;
  int sampleRate_ = 0;
};

}  // namespace

Command fitCommand() {
  const auto fit = std::make_shared<Fit>();
  return {"fit", "Turn a recorded strike, or a library of notes, into a playable patch.", fit->arguments(),
          [fit] { return fit->run(); }};
}

}  // namespace ringdown
