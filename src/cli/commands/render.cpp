#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <memory>
#include <optional>

#include "base/error.hpp"
#include "base/text.hpp"
#include "cli/command.hpp"
#include "cli/interruption.hpp"
#include "cli/offline_render.hpp"
#include "cli/patch_options.hpp"
#include "cli/say.hpp"
#include "midi/midi_file.hpp"
#include "midi/note_name.hpp"
#include "response/signal_names.hpp"

namespace ringdown {
namespace {

constexpr int middleC = 60;

/// The keys and channels on which a song has voices.
struct Reach {
  bool hasVoices = false;
  std::bitset<128> keys;
  ChannelSet channels;
};

Reach reachOf(const Show& show, std::size_t song) {
  Reach reach;
  for (const Part& part : show.songs[song].parts) {
    const int transpose = show.rig.transpose + show.songs[song].transpose + part.transpose;
    for (const Layer& layer : show.uses[part.chain[0]].patch->layers) {
      if (layer.driver == Layer::Driver::sequence) continue;
      reach.hasVoices = true;
      reach.keys |= part.keys & (transpose < 0 ? layer.keys << -transpose : layer.keys >> transpose);
      reach.channels |=
          part.channels & layer.channels & (part.keyboard ? show.rig.keyboards[*part.keyboard].channels : everyChannel);
    }
  }
  return reach;
}

/// `key` chooses among layers that each have a node of that name.
void startProbe(Engine& engine, const std::string& name, int key) {
  const Show& show = *engine.show();
  const std::vector<std::size_t> uses = show.usesOf(engine.song());
  const std::size_t colon = name.rfind(':');
  const auto isNamed = [&](std::size_t use) {
    return colon == std::string::npos || show.uses[use].name == name.substr(0, colon);
  };
  const auto use = std::find_if(uses.begin(), uses.end(), isNamed);
  if (use == uses.end())
    throw Error(printable("--probe: the song has no part or effect \"" + name.substr(0, colon) + "\""));
  const NamedSignal signal = findSignal(*show.uses[*use].patch, name.substr(colon + 1), {.key = key});
  if (signal.sides.empty()) throw Error(printable("--probe: the patch never reads \"" + name + "\""));
  engine.probe(*use, StereoValue{signal.sides.front(), signal.sides.back()});
}

class Render {
 public:
  std::vector<Argument> arguments() {
    using enum Argument::Completion;
    std::vector<Argument> list{
        {"PATCH", "", "A patch file, the name of a factory patch, or a show.", &patchName_, patch, true},
        {"-o,--output", "FILE", "The stereo file to write: .wav (32-bit float) or .flac (24-bit).", &outputPath_, file,
         true},
        {"--midi-file", "FILE", "Play this Standard MIDI File.", &midiPath_, file},
        {"--notes", "LIST", "Play a chord, such as C4,E4,67 (C4 is 60), at velocity 100.", &notes_},
        {.names = "--hold",
         .valueName = "SECONDS",
         .help = "How long the chord is held. Default: 1.",
         .target = &holdSeconds_,
         .min = 0,
         .max = maxRenderSeconds},
        {"--input", "FILE", "Feed this sound file to the patch's input.", &inputPath_, file},
        {"--probe", "SIGNAL",
         "Write this node or signal instead of the output. In a song of several parts, PART:SIGNAL.", &probe_},
        {.names = "--seconds",
         .valueName = "SECONDS",
         .help = "The exact length. Default: all the notes and input, then until the tails end.",
         .target = &seconds_,
         .min = 0,
         .max = maxRenderSeconds},
        rateArgument(sampleRate_, "The sample rate. Default: that of --input, or else 48000."),
        {.names = "--buffer",
         .valueName = "FRAMES",
         .help = "How much is rendered at a time. It never changes the result.",
         .target = &bufferFrames_,
         .min = 1,
         .max = 1 << 20},
    };
    engineArguments_.addTo(list);
    return list;
  }

  int run() {
    checkUsage();
    const std::vector<int> keys = chordKeys();
    std::optional<SoundReader> inputFile;
    if (inputPath_) inputFile.emplace(*inputPath_);
    const int sampleRate = sampleRate_.value_or(
        inputFile ? std::clamp(inputFile->sampleRate(), lowestSampleRate, highestSampleRate) : defaultSampleRate);
    EngineOptions options = engineArguments_.engineOptions();
    const std::shared_ptr<const Show> show = load(sampleRate);
    if (engineArguments_.song) options.song = chooseSong(*show, *engineArguments_.song);
    const Sequence sequence = sequenceFor(*show, options, keys);

    RenderJob job{.seconds = seconds_, .leastSeconds = sequence.seconds};
    job.bufferFrames = bufferFrames_.value_or(job.bufferFrames);
    if (midiPath_) checkLength(*midiPath_, sequence.seconds);
    std::optional<StereoReader> input;
    if (inputFile) {
      const double inputSeconds = static_cast<double>(inputFile->frames().value_or(0)) / inputFile->sampleRate();
      checkLength(*inputPath_, inputSeconds);
      job.leastSeconds = std::max(job.leastSeconds, inputSeconds);
      job.input = &input.emplace(*inputFile, sampleRate);
      describeInput(*inputFile, sampleRate);
    }
    warnOfWhatIsUnheard(*show, options, sequence);

    Engine engine(show, options);
    if (probe_) startProbe(engine, *probe_, keys.empty() ? middleC : keys[0]);
    job.writesProbe = probe_.has_value();
    engine.play(sequence);
    const Interruption interruption;
    SoundWriter output(outputPath_, sampleRate, 2);
    const RenderReport report = renderOffline(engine, job, output);
    Interruption::check();
    output.finish();
    summarise(report, output, sampleRate);
    return 0;
  }

 private:
  void checkUsage() const {
    soundFormatOf(outputPath_);
    if (midiPath_ && notes_) throw UsageError("give either --midi-file or --notes, not both");
    if (midiPath_ && holdSeconds_) throw UsageError("--hold goes with --notes; a MIDI file has its own note lengths");
    std::error_code ignored;
    if (inputPath_ && std::filesystem::equivalent(*inputPath_, outputPath_, ignored)) {
      throw UsageError("the output would replace the input; give it another name");
    }
  }

  void checkLength(const std::string& path, double seconds) const {
    if (seconds_ || seconds <= maxRenderSeconds) return;
    throw Error(fmt::format("{}: it lasts {:.1f} hours, and a render's limit is {:g}; --seconds renders its start",
                            printable(path), seconds / 3600, maxRenderSeconds / 3600));
  }

  std::vector<int> chordKeys() const {
    std::vector<int> keys;
    if (!notes_) return keys;
    for (const std::string& note : splitList(*notes_)) {
      const auto key = parseNote(note);
      if (!key) {
        throw UsageError(
            fmt::format("--notes: \"{}\" is not a note; give names from C-1 to G9, such as F#3 or Bb4, or "
                        "keys from 0 to 127, with commas between them",
                        printable(note)));
      }
      keys.push_back(*key);
    }
    return keys;
  }

  std::shared_ptr<const Show> load(int sampleRate) const {
    ShowRequest request = engineArguments_.showRequest({patchName_});
    // A folder is no set list here, and must not hide the factory patch of its name.
    if (std::error_code ignored; std::filesystem::is_directory(patchName_, ignored)) {
      loadPatch(patchName_, sampleRate).orThrow();
      request.lookup = Lookup::factoryOnly;
    }
    const ShowResult loaded = loadShow(request, sampleRate);
    for (const Diagnostic& warning : loaded.diagnostics) say(toString(warning));
    return loaded.show;
  }

  Sequence sequenceFor(const Show& show, const EngineOptions& options, std::vector<int> keys) const {
    if (midiPath_) return readMidiFile(*midiPath_);
    const Reach reach = reachOf(show, options.song);
    if (!reach.hasVoices && keys.empty()) return {};
    if (keys.empty()) {
      if ((seconds_ || inputPath_) && !holdSeconds_) {
        say("No notes were given, so the patch's voices are silent. Add --notes or --midi-file to hear them.");
        return {};
      }
      keys.push_back(Layer{.keys = reach.keys}.nearestKeyTo(middleC));
      say(fmt::format("No notes were given, so this plays {}. Choose others with --notes or --midi-file.",
                      noteName(keys[0])));
    }
    const int channel =
        lowestChannel((reach.channels & options.channels).any() ? reach.channels & options.channels : options.channels);
    Sequence chord{.seconds = holdSeconds_.value_or(1)};
    for (const int key : keys)
      chord.messages.push_back({0, MidiMessage::make(MidiMessage::Kind::noteOn, channel, key, 100)});
    for (const int key : keys) {
      chord.messages.push_back({chord.seconds, MidiMessage::make(MidiMessage::Kind::noteOff, channel, key, 64)});
    }
    return chord;
  }

  void describeInput(const SoundReader& file, int sampleRate) const {
    const std::string name = printable(inputPath_.value_or(""));
    if (file.channels() > 2)
      say(fmt::format("{}: warning: only the first 2 of its {} channels are used", name, file.channels()));
    if (file.sampleRate() != sampleRate)
      say(fmt::format("Resampling {} from {} to {} Hz.", name, file.sampleRate(), sampleRate));
  }

  void warnOfWhatIsUnheard(const Show& show, const EngineOptions& options, const Sequence& sequence) const {
    bool readsInput = false;
    bool hasVoices = false;
    for (const Song& song : show.songs) {
      for (const Part& part : song.parts) {
        readsInput = readsInput || show.uses[part.chain[0]].patch->readsInput();
        hasVoices = hasVoices || !show.uses[part.chain[0]].patch->layers.empty();
      }
    }
    for (const Part& part : show.songs[options.song].parts) {
      if (!part.keyboard || show.rig.keyboardsAt("")[*part.keyboard]) continue;
      say(printable(
          fmt::format("warning: the part \"{}\" is played only from the keyboard \"{}\", so it is not heard here",
                      show.uses[part.chain[0]].name, show.rig.keyboards[*part.keyboard].name)));
    }
    if (inputPath_ && !readsInput) say("warning: the patch never reads \"input\", so --input is not heard");
    if (!inputPath_ && readsInput) say("warning: the patch reads \"input\", which is silent without --input");

    const bool hasNotes =
        std::any_of(sequence.messages.begin(), sequence.messages.end(), [&](const TimedMessage& timed) {
          return timed.message.startsNote() && options.channels[timed.message.channel()];
        });
    if (hasNotes && !hasVoices) say("warning: the patch has no \"voice\", so notes are not heard");
    if (!hasNotes && midiPath_ && hasVoices) {
      const std::string where = engineArguments_.channels ? " on channel " + printable(*engineArguments_.channels) : "";
      say(fmt::format("{}: warning: it has no notes{}", printable(*midiPath_), where));
    }
  }

  static void summarise(const RenderReport& report, const SoundWriter& output, int sampleRate) {
    if (report.neverEnded)
      say("The sound does not die away by itself, so it was faded out. --seconds sets the length.");
    if (output.clippedSamples() > 0) {
      say(fmt::format("warning: {} samples were beyond full scale and were clipped; a .wav would keep them",
                      output.clippedSamples()));
    }
    say(fmt::format(
        "Wrote {}: {} at {} Hz, {}.", printable(output.path().string()),
        durationText(static_cast<double>(output.frames()) / sampleRate), sampleRate,
        report.peak > 0 ? fmt::format("peak {:.1f} dBFS", 20 * std::log10(report.peak)) : "all of it silent"));
  }

  std::string patchName_;
  std::string outputPath_;
  std::optional<std::string> midiPath_;
  std::optional<std::string> notes_;
  std::optional<double> holdSeconds_;
  std::optional<std::string> inputPath_;
  std::optional<std::string> probe_;
  std::optional<double> seconds_;
  std::optional<int> sampleRate_;
  std::optional<int> bufferFrames_;
  EngineArguments engineArguments_;
};

}  // namespace

Command renderCommand() {
  const auto render = std::make_shared<Render>();
  return {"render", "Render a patch or a show to a sound file, from notes, a MIDI file or an input.",
          render->arguments(), [render] { return render->run(); }};
}

}  // namespace ringdown
