#include "session/knob_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdlib>
#include <utility>

#include "base/error.hpp"
#include "base/file.hpp"
#include "base/text.hpp"
#include "patch/json/json.hpp"

namespace ringdown {
namespace {

constexpr int knobFileVersion = 1;
constexpr std::size_t maxKnobFileBytes = std::size_t{1} << 20;

bool isWholeNumber(const Json& value) {
  return value.is(Json::Kind::number) && std::floor(value.number) == value.number;
}

/// The object's members that have these keys in any letter case, in the same order, or null.
std::array<const Json*, 2> knobMembers(Report& report, const Json& object, const std::array<std::string, 2>& keys) {
  std::array<const Json*, 2> members{};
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
  const auto [value, controller] = knobMembers(report, object, {"value", "cc"});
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

SavedKnobs knobsFrom(Report& report, const Json& document) {
  // Before all else, since a newer version may have any shape.
  for (const Json& member : document.items) {
    if (lowerCase(member.key) != "version" || member.number <= knobFileVersion) continue;
    report.error(member.spot, fmt::format("version {:g} is from a newer Ringdown; this one reads version {}",
                                          member.number, knobFileVersion));
    return {};
  }
  const auto [version, params] = knobMembers(report, document, {"version", "params"});
  if (version == nullptr || !isWholeNumber(*version) || version->number < 1) {
    report.error(version != nullptr ? version->spot : document.spot, "\"version\" must be the number 1");
  }
  SavedKnobs knobs;
  if (params != nullptr && params->is(Json::Kind::object)) {
    for (const Json& param : params->items) knobs[param.key] = knobFrom(report, param);
  } else if (params != nullptr) {
    report.error(params->spot, "\"params\" must be an object");
  }
  return knobs;
}

std::string knobText(const SavedKnobs& knobs) {
  std::string params;
  for (const auto& [name, knob] : knobs) {
    std::string members = knob.value ? fmt::format("\"value\": {}", *knob.value) : "";
    if (knob.controller) members += fmt::format("{}\"cc\": {}", members.empty() ? "" : ", ", *knob.controller);
    if (!members.empty())
      params += fmt::format("{}\n    {}: {{{}}}", params.empty() ? "" : ",", jsonString(name), members);
  }
  return fmt::format("{{\n  \"version\": {},\n  \"params\": {{{}\n  }}\n}}\n", knobFileVersion, params);
}

std::filesystem::path configurationFolder() {
  const char* chosen = std::getenv("XDG_CONFIG_HOME");
  const char* home = std::getenv("HOME");
  if (chosen != nullptr && *chosen == '/') return chosen;
  return home != nullptr && *home != '\0' ? std::filesystem::path(home) / ".config" : "";
}

}  // namespace

std::filesystem::path knobFileFor(const Patch& patch) {
  if (!patch.path.empty()) return patch.path.string() + ".knobs";
  const std::filesystem::path folder = configurationFolder();
  return folder.empty() ? folder : folder / "ringdown" / (patch.factoryName + ".knobs");
}

SavedKnobs readKnobFile(const std::filesystem::path& file) {
  std::error_code ignored;
  if (file.empty() || std::filesystem::status(file, ignored).type() == std::filesystem::file_type::not_found) return {};
  Report report;
  std::size_t valuesLeft = maxKnobFileBytes;
  const std::uint32_t text = report.addText(file.string(), decodeText(readFile(file, maxKnobFileBytes)));
  const std::optional<Json> document = parseJson(report, text, valuesLeft);
  SavedKnobs knobs = document ? knobsFrom(report, *document) : SavedKnobs();
  if (!report.hasErrors()) return knobs;
  Diagnostic first = report.diagnostics().front();
  first.excerpt.clear();  // One line, for the panel as well as the terminal.
  throw Error(toString(first) + " (the file is left as it is: mend it or move it away)");
}

void changeKnobFile(const std::filesystem::path& file, const std::function<void(SavedKnobs&)>& change) {
  if (file.empty()) throw Error("there is nowhere to keep a factory patch's knobs: set HOME or XDG_CONFIG_HOME");
  SavedKnobs knobs = readKnobFile(file);
  change(knobs);
  std::error_code ignored;  // Writing gives the better message.
  std::filesystem::create_directories(file.parent_path(), ignored);
  writeFileAtomically(file, knobText(knobs));
}

}  // namespace ringdown
