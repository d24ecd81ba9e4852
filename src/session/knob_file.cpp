#include "session/knob_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "base/error.hpp"
#include "base/file.hpp"
#include "base/text.hpp"
#include "patch/json/json.hpp"

namespace ringdown {
namespace {

constexpr int knobFileVersion = 1;
constexpr std::size_t maxKnobFileBytes = std::size_t{8} << 20;

bool isWholeNumber(const Json& value) {
  return value.is(Json::Kind::number) && std::floor(value.number) == value.number;
}

/// The object's members that have these keys in any letter case, in the same order, or null.
/// Errors name the first two, as the rest are written only by the program.
template <std::size_t Count>
std::array<const Json*, Count> knobMembers(Report& report, const Json& object,
                                           const std::array<std::string, Count>& keys) {
  std::array<const Json*, Count> members{};
  const std::string choices = inQuotes(keys[0]) + " and " + inQuotes(keys[1]);
  if (!object.is(Json::Kind::object)) {
    report.error(object.spot, "expected an object with " + choices);
    return members;
  }
  for (const Json& member : object.items) {
    const auto index =
        static_cast<std::size_t>(std::find(keys.begin(), keys.end(), lowerCase(member.key)) - keys.begin());
    if (index == keys.size()) {
      report.error(member.keySpot, fmt::format("unknown key {}; the keys are {}", inQuotes(member.key), choices));
    } else if (std::exchange(members[index], &member) != nullptr) {
      report.error(member.keySpot, inQuotes(keys[index]) + " is given twice");
    }
  }
  return members;
}

SavedKnob knobFrom(Report& report, const Json& object) {
  const auto [value, controller] = knobMembers<2>(report, object, {"value", "cc"});
  SavedKnob knob;
  if (value != nullptr && value->is(Json::Kind::number)) {
    knob.value = value->number;
  } else if (value != nullptr) {
    report.error(value->spot, "\"value\" must be a number");
  }
  if (controller != nullptr && isWholeNumber(*controller) && contains({0, 127}, controller->number)) {
    knob.controller = static_cast<int>(controller->number);
  } else if (controller != nullptr) {
    report.error(controller->spot, "\"cc\" must be a whole number from 0 to 127");
  }
  return knob;
}

KnobFile knobsFrom(Report& report, const Json& document) {
  // Before all else, since a newer version may have any shape.
  for (const Json& member : document.items) {
    if (lowerCase(member.key) != "version" || member.number <= knobFileVersion) continue;
    report.error(member.spot, fmt::format("version {:g} is from a newer Ringdown; this one reads version {}",
                                          member.number, knobFileVersion));
    return {};
  }
  const auto [version, params, song, volume] =
      knobMembers<4>(report, document, {"version", "params", "song", "volume"});
  if (version == nullptr || !isWholeNumber(*version) || version->number < 1) {
    report.error(version != nullptr ? version->spot : document.spot, "\"version\" must be the number 1");
  }
  KnobFile file;
  if (song != nullptr && song->is(Json::Kind::string)) file.song = song->text;
  if (volume != nullptr && volume->is(Json::Kind::number)) file.volume = volume->number;
  if (params != nullptr && params->is(Json::Kind::object)) {
    for (const Json& param : params->items) file.knobs[param.key] = knobFrom(report, param);
  } else if (params != nullptr) {
    report.error(params->spot, "\"params\" must be an object");
  }
  return file;
}

std::string knobText(const KnobFile& file) {
  std::string params;
  for (const auto& [name, knob] : file.knobs) {
    std::string members = knob.value ? fmt::format("\"value\": {}", *knob.value) : "";
    if (knob.controller) members += fmt::format("{}\"cc\": {}", members.empty() ? "" : ", ", *knob.controller);
    if (!members.empty())
      params += fmt::format("{}\n    {}: {{{}}}", params.empty() ? "" : ",", jsonString(name), members);
  }
  const std::string song = file.song ? fmt::format("  \"song\": {},\n", jsonString(*file.song)) : "";
  const std::string volume = file.volume ? fmt::format("  \"volume\": {},\n", *file.volume) : "";
  return fmt::format("{{\n  \"version\": {},\n{}{}  \"params\": {{{}\n  }}\n}}\n", knobFileVersion, song, volume,
                     params);
}

}  // namespace

KnobFile readKnobFile(const std::filesystem::path& file) {
  std::error_code ignored;
  if (file.empty() || std::filesystem::status(file, ignored).type() == std::filesystem::file_type::not_found) return {};
  Report report;
  std::size_t valuesLeft = maxKnobFileBytes;
  const std::uint32_t text = report.addText(file.string(), decodeText(readFile(file, maxKnobFileBytes)));
  const std::optional<Json> document = parseJson(report, text, valuesLeft);
  KnobFile knobs = document ? knobsFrom(report, *document) : KnobFile();
  if (!report.hasErrors()) return knobs;
  Diagnostic first = report.diagnostics().front();
  first.excerpt.clear();  // One line, for the panel as well as the terminal.
  throw Error(toString(first) + " (the file is left as it is: mend it or move it away)");
}

void writeKnobFile(const std::filesystem::path& file, const KnobFile& contents) {
  std::error_code ignored;  // Writing gives the better message.
  std::filesystem::create_directories(file.parent_path(), ignored);
  writeFileAtomically(file, knobText(contents));
}

}  // namespace ringdown
