#include "cli/patch_options.hpp"

#include <charconv>
#include <utility>

#include "base/error.hpp"
#include "base/text.hpp"
#include "cli/say.hpp"
#include "midi/note_name.hpp"
#include "patch/load/load.hpp"

namespace ringdown {
namespace {

/// From 1 to 16, or 0 when the text is no channel.
int channelNumber(std::string text) {
  std::erase(text, ' ');
  const bool hasPlus = text.starts_with('+');
  int number = 0;
  const auto [end, failure] = std::from_chars(text.data() + (hasPlus ? 1 : 0), text.data() + text.size(), number);
  return failure == std::errc() && end == text.data() + text.size() && number >= 1 && number <= 16 ? number : 0;
}

ChannelSet channelsGivenAs(const std::string& list) {
  ChannelSet channels;
  for (const std::string& item : splitList(list)) {
    const std::size_t dash = item.find('-');
    const int first = channelNumber(item.substr(0, dash));
    const int last = dash == std::string::npos ? first : channelNumber(item.substr(dash + 1));
    if (first == 0 || last < first) {
      channels.reset();
      break;
    }
    for (int channel = first; channel <= last; ++channel) channels.set(static_cast<std::size_t>(channel) - 1);
  }
  if (channels.any()) return channels;
  throw UsageError("--channel must be from 1 to 16, or a list such as 1-9,11, not \"" + printable(list) + "\"");
}

}  // namespace

Argument patchArgument(std::string& fileOrName) {
  return {.names = "PATCH",
          .help = "A patch file, or the name of a factory patch.",
          .target = &fileOrName,
          .completion = Argument::Completion::patch,
          .required = true};
}

Argument setArgument(std::vector<std::string>& assignments) {
  return {.names = "--set",
          .valueName = "NAME=VALUE",
          .help = "Start a param at this value. May be repeated.",
          .target = &assignments};
}

Argument rateArgument(std::optional<int>& sampleRate, std::string help) {
  return {.names = "--rate",
          .valueName = "HZ",
          .help = std::move(help),
          .target = &sampleRate,
          .min = lowestSampleRate,
          .max = highestSampleRate};
}

int keyGivenAs(const std::string& text) {
  if (const auto key = parseNote(text)) return *key;
  throw UsageError("--key: \"" + printable(text) + "\" is not a key from 0 to 127, or a name such as F#3");
}

void EngineArguments::addTo(std::vector<Argument>& arguments) {
  arguments.push_back({"--song", "NAME", "Start on this song, by its name or its number from 1.", &song});
  arguments.push_back(
      {"--rig", "FILE", "Use this rig: keyboards, switches and knobs.", &rig, Argument::Completion::file});
  arguments.push_back({.names = "--tempo",
                       .valueName = "BPM",
                       .help = "The tempo, in place of the patch's, the song's and a MIDI file's.",
                       .target = &tempoBpm,
                       .min = tempoRange.min,
                       .max = tempoRange.max});
  arguments.push_back(setArgument(assignments));
  arguments.push_back({"--channel", "LIST",
                       "Hear only these MIDI channels, such as 2 or 1-9,11. By default all are heard.", &channels});
  arguments.push_back({.names = "--no-limiter", .help = "Let the output go beyond full scale.", .target = &noLimiter});
}

ShowRequest EngineArguments::showRequest(std::vector<std::string> patchesOrShow) const {
  return {.arguments = std::move(patchesOrShow), .rig = rig.value_or(""), .assignments = assignments};
}

EngineOptions EngineArguments::engineOptions() const {
  return {.limiting = noLimiter ? Limiting::off : Limiting::on,
          .channels = channels ? channelsGivenAs(*channels) : everyChannel,
          .tempoBpm = tempoBpm};
}

std::shared_ptr<const Patch> loadForCommand(const std::string& fileOrName, double sampleRate,
                                            const std::vector<std::string>& assignments) {
  const LoadResult loaded = loadPatch(fileOrName, sampleRate);
  const std::shared_ptr<const Patch> patch = loaded.orThrow();
  for (const Diagnostic& warning : loaded.diagnostics) say(toString(warning));
  return assignments.empty() ? patch : withSettings(*patch, assignments);
}

}  // namespace ringdown
