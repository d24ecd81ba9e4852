#include "live/knob_file.hpp"

#include <fmt/core.h>

#include <cmath>
#include <cstdlib>
#include <nlohmann/json.hpp>
#include <set>

#include "base/error.hpp"
#include "base/file.hpp"
#include "base/text.hpp"

namespace ringdown {
namespace {

constexpr int knobFileVersion = 1;
constexpr std::size_t maxKnobFileBytes = std::size_t{1} << 20;

std::string shownKey(const std::string& key) { return '"' + printable(key.substr(0, 80)) + '"'; }

nlohmann::json parseKnobText(const std::string& text) {
  using Event = nlohmann::json::parse_event_t;
  std::vector<std::set<std::string>> keys;
  const auto check = [&](int depth, Event event, const nlohmann::json& parsed) {
    if (depth > 16) throw Error("it is nested too deeply");
    if (event == Event::object_start) keys.emplace_back();
    if (event == Event::object_end) keys.pop_back();
    if (event == Event::key && !keys.back().insert(parsed.get<std::string>()).second) {
      throw Error(shownKey(parsed.get<std::string>()) + " is there twice");
    }
    return true;
  };
  try {
    return nlohmann::json::parse(text, check, true, true);
  } catch (const nlohmann::json::exception& failure) {
    const std::string what = failure.what();
    throw Error(printable(what.substr(what.find("] ") + 2, 200)));
  }
}

/// The object's members by their lower-case keys.
std::map<std::string, nlohmann::json> knobMembers(const nlohmann::json& object, const std::string& what) {
  if (!object.is_object()) throw Error(what + " must be an object in { }");
  std::map<std::string, nlohmann::json> members;
  for (const auto& member : object.items()) {
    if (!members.emplace(lowerCase(member.key()), member.value()).second) {
      throw Error(shownKey(member.key()) + " is there twice");
    }
  }
  return members;
}

bool isWholeNumber(const nlohmann::json& value) {
  return value.is_number() && std::floor(value.get<double>()) == value.get<double>();
}

SavedKnob knobFrom(const std::string& name, const nlohmann::json& object) {
  SavedKnob knob;
  for (const auto& [key, value] : knobMembers(object, shownKey(name))) {
    if (key == "value") {
      if (!value.is_number()) throw Error(fmt::format("the \"value\" of {} must be a number", shownKey(name)));
      knob.value = value.get<double>();
    } else if (key == "cc") {
      if (!isWholeNumber(value) || value.get<double>() < 0 || value.get<double>() > 127) {
        throw Error(fmt::format("the \"cc\" of {} must be a whole number from 0 to 127", shownKey(name)));
      }
      knob.controller = value.get<int>();
    } else {
      throw Error(fmt::format(R"({} has {}, which is neither "value" nor "cc")", shownKey(name), shownKey(key)));
    }
  }
  return knob;
}

SavedKnobs knobsFrom(const nlohmann::json& document) {
  auto members = knobMembers(document, "the whole file");
  const nlohmann::json& version = members["version"];
  if (!isWholeNumber(version) || version.get<double>() < 1) throw Error("\"version\" must be a whole number, from 1");
  if (version.get<double>() > knobFileVersion) {
    throw Error(fmt::format("it is version {:g}, from a newer Ringdown; this one reads version {}",
                            version.get<double>(), knobFileVersion));
  }
  SavedKnobs knobs;
  for (const auto& [key, value] : members) {
    if (key == "version") continue;
    if (key != "params") throw Error(shownKey(key) + R"( is neither "version" nor "params")");
    if (!value.is_object()) throw Error("\"params\" must be an object in { }");
    for (const auto& param : value.items()) knobs[param.key()] = knobFrom(param.key(), param.value());
  }
  return knobs;
}

std::string knobText(const SavedKnobs& knobs) {
  nlohmann::ordered_json params = nlohmann::ordered_json::object();
  for (const auto& [name, knob] : knobs) {
    if (knob.value) params[name]["value"] = *knob.value;
    if (knob.controller) params[name]["cc"] = *knob.controller;
  }
  return nlohmann::ordered_json{{"version", knobFileVersion}, {"params", params}}.dump(2) + '\n';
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
  const std::string text = decodeText(readFile(file, maxKnobFileBytes));
  try {
    return knobsFrom(parseKnobText(text));
  } catch (const Error& cause) {
    throw Error(fmt::format("{}: {}. The file is left as it is: mend it or move it away", printable(file.string()),
                            cause.what()));
  }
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
