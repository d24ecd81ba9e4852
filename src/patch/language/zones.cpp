#include "patch/language/zones.hpp"

#include <fmt/format.h>

#include <span>

#include "midi/note_name.hpp"
#include "patch/language/fields.hpp"

namespace ringdown {
namespace {

std::optional<int> readMidiValue(Report& report, const Json& json, std::string_view key) {
  return readNumber(report, json, key, midiValues, Numbers::whole);
}

void readSpan(Report& report, const Json& json, std::string_view key, decltype(readKey) readBound, int& low,
              int& high) {
  if (!json.is(Json::Kind::array) || json.items.size() != 2) {
    reportKind(report, json, inQuotes(key), "[low, high]");
    return;
  }
  low = readBound(report, json.items[0], key).value_or(0);
  high = readBound(report, json.items[1], key).value_or(high);
  if (low > high) {
    report.error(json.spot, fmt::format("{} must be [low, high], but {} is above {}", inQuotes(key), low, high));
  }
}

}  // namespace

std::optional<int> readKey(Report& report, const Json& json, std::string_view key) {
  if (!json.is(Json::Kind::string)) return readMidiValue(report, json, key);
  if (const auto named = parseNote(json.text)) return named;
  reportKind(report, json, "a key", "a number, or a name from \"C-1\" to \"G9\" such as \"F#3\"");
  return {};
}

std::bitset<128> readKeys(Report& report, const Json& json) {
  const bool isList = json.is(Json::Kind::array) && !json.items.empty() && json.items[0].is(Json::Kind::array);
  std::bitset<128> keys;
  for (const Json& span : isList ? std::span<const Json>(json.items) : std::span(&json, 1)) {
    int low = 0;
    int high = 127;
    readSpan(report, span, "keys", readKey, low, high);
    for (int key = low; key <= high; ++key) keys.set(static_cast<std::size_t>(key));
  }
  return keys;
}

void readVelocities(Report& report, const Json& json, int& low, int& high) {
  readSpan(report, json, "velocities", readMidiValue, low, high);
}

ChannelSet readChannels(Report& report, const Json* json) {
  if (json == nullptr) return everyChannel;
  if (oneOrList(json).empty())
    report.error(json->spot, "this list of channels is empty; to hear them all, leave it out");
  ChannelSet channels;
  for (const Json& item : oneOrList(json)) {
    const auto channel = readNumber(report, item, "channel", {1, 16}, Numbers::whole);
    if (channel) channels.set(static_cast<std::size_t>(*channel) - 1);
  }
  return channels;
}

}  // namespace ringdown
