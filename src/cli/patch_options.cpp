#include "cli/patch_options.hpp"

#include <utility>

#include "base/error.hpp"
#include "base/text.hpp"
#include "cli/say.hpp"
#include "midi/note_name.hpp"
#include "patch/load/load.hpp"

namespace ringdown {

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
  arguments.push_back(setArgument(assignments));
  arguments.push_back({.names = "--channel",
                       .valueName = "N",
                       .help = "Hear only this MIDI channel, from 1 to 16. By default all are heard.",
                       .target = &channel,
                       .min = 1,
                       .max = 16});
  arguments.push_back({.names = "--no-limiter", .help = "Let the output go beyond full scale.", .target = &noLimiter});
}

EngineOptions EngineArguments::engineOptions() const {
  return {.limiting = noLimiter ? Limiting::off : Limiting::on, .channel = channel.value_or(0) - 1};
}

std::shared_ptr<const Patch> loadForCommand(const std::string& fileOrName, double sampleRate,
                                            const std::vector<std::string>& assignments) {
  const LoadResult loaded = loadPatch(fileOrName, sampleRate);
  const std::shared_ptr<const Patch> patch = loaded.orThrow();
  for (const Diagnostic& warning : loaded.diagnostics) say(toString(warning));
  return assignments.empty() ? patch : withSettings(*patch, assignments);
}

}  // namespace ringdown
