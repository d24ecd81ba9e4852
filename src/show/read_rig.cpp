#include "show/read_rig.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "base/text.hpp"
#include "patch/json/spelling.hpp"
#include "patch/language/fields.hpp"
#include "patch/language/zones.hpp"
#include "show/keys.hpp"
#include "show/limits.hpp"

namespace ringdown {
namespace {

bool isSameName(const std::string& a, const std::string& b) {
  return lowerCase(withPlainSpaces(a)) == lowerCase(withPlainSpaces(b));
}

struct CurvePoint {
  double struck = 0;
  double played = 0;
};

std::vector<CurvePoint> readCurvePoints(Report& report, const Json& json) {
  constexpr const char* wanted = "a list of points such as [[1, 1], [100, 127]]";
  std::vector<CurvePoint> points;
  if (json.items.empty() || !json.is(Json::Kind::array)) reportKind(report, json, "\"velocity\"", wanted);
  for (const Json& point : json.is(Json::Kind::array) ? std::span(json.items) : std::span<const Json>()) {
    if (!point.is(Json::Kind::array) || point.items.size() != 2) {
      reportKind(report, point, "each point of \"velocity\"", "[struck, played]");
      return {};
    }
    const auto struck = readNumber(report, point.items[0], "velocity", midiValues, Numbers::any);
    const auto played = readNumber(report, point.items[1], "velocity", midiValues, Numbers::any);
    if (!struck || !played) return {};
    if (!points.empty() && *struck <= points.back().struck) {
      report.error(point.spot,
                   fmt::format("the points of \"velocity\" must go from soft to hard, but {:g} follows {:g}", *struck,
                               points.back().struck));
      return {};
    }
    points.push_back({*struck, *played});
  }
  return points;
}

/// Flat beyond the first and last points. Never 0, which would turn a note-on into a note-off.
std::array<std::uint8_t, 128> velocityTable(const std::vector<CurvePoint>& points) {
  std::array<std::uint8_t, 128> table{};
  for (std::size_t velocity = 0; velocity < table.size(); ++velocity) {
    const auto struck = static_cast<double>(velocity);
    const auto above = std::find_if(points.begin(), points.end(), [&](CurvePoint p) { return p.struck >= struck; });
    double played = above == points.end() ? points.back().played : above->played;
    if (above != points.begin() && above != points.end()) {
      const CurvePoint below = *(above - 1);
      played = std::lerp(below.played, above->played, (struck - below.struck) / (above->struck - below.struck));
    }
    table[velocity] = static_cast<std::uint8_t>(std::max(std::lround(played), 1L));
  }
  return table;
}

Keyboard readKeyboard(Report& report, const Json& json) {
  Keyboard keyboard{.name = json.key};
  if (!expectKind(report, json, Json::Kind::object, "a keyboard", "an object such as {\"port\": NAME}"))
    return keyboard;
  const Fields fields(report, json, keyboardKeys(), "a keyboard");
  keyboard.port = withPlainSpaces(fields.text("port"));
  if (printable(keyboard.port) != keyboard.port) {
    report.error(fields["port"]->spot, inQuotes(keyboard.port) + " has a control character, so no port would match it");
  }
  keyboard.channels = readChannels(report, fields["channel"]);
  keyboard.changesSongs = fields.number("program_changes").value_or(1) != 0;
  keyboard.ignored = fields.number("ignore").value_or(0) != 0;
  if (const Json* curve = fields["velocity"]) {
    const std::vector<CurvePoint> points = readCurvePoints(report, *curve);
    if (!points.empty()) keyboard.velocities = velocityTable(points);
  }
  for (const Json& item : oneOrList(fields["invert"])) {
    const auto controller = readNumber(report, item, "invert", midiValues, Numbers::whole);
    if (controller) keyboard.inverted.set(static_cast<std::size_t>(*controller));
  }
  return keyboard;
}

std::vector<Keyboard> readKeyboards(Report& report, const Json& json) {
  std::vector<Keyboard> keyboards;
  if (!expectKind(report, json, Json::Kind::object, "\"keyboards\"", "an object of names, {\"name\": {...}}") ||
      !isWithinLimit(report, json, Rig::mostKeyboards)) {
    return keyboards;
  }
  for (const Json* member : membersAsWritten(json)) {
    const auto isNamesake = [&](const Keyboard& other) { return isSameName(other.name, member->key); };
    if (member->key.empty() || member->key.size() > limits::nameLength) {
      report.error(member->keySpot, fmt::format("a keyboard's name has 1 to {} characters", limits::nameLength));
    } else if (std::any_of(keyboards.begin(), keyboards.end(), isNamesake)) {
      report.error(member->keySpot,
                   fmt::format("the key {} is repeated, in another letter case", inQuotes(member->key)));
    }
    keyboards.push_back(readKeyboard(report, *member));
  }
  std::stable_sort(keyboards.begin(), keyboards.end(),
                   [](const Keyboard& a, const Keyboard& b) { return a.port.size() > b.port.size(); });
  return keyboards;
}

void readControl(Report& report, const Json& json, ControlTarget target, ShowScript& script) {
  if (!expectKind(report, json, Json::Kind::object, "a control", "an object such as {\"cc\": 80}")) return;
  const Fields fields(report, json, controlKeys(), "a control");
  const bool isSwitch = target.isSwitch();
  RigControl control{.target = std::move(target), .number = static_cast<int>(fields.number("cc").value_or(0))};
  if (const Json* key = fields["key"]) {
    if (!isSwitch) report.error(key->keySpot, "a key can only be a switch; give this control a \"cc\"");
    if (fields["cc"] != nullptr) report.error(key->keySpot, "give either \"cc\" or \"key\"");
    control.sender = RigControl::Sender::key;
    control.number = readKey(report, *key, "key").value_or(0);
  } else if (fields["cc"] == nullptr && !fields.hadUnknownKeys()) {
    report.error(json.spot, isSwitch ? "a switch needs a \"cc\" or a \"key\"" : "this control needs a \"cc\"");
  }
  if (const auto encoder = fields.number("encoder")) {
    if (isSwitch) report.error(fields["encoder"]->keySpot, "a switch cannot be an encoder");
    control.encoder = static_cast<RigControl::Encoder>(*encoder + 1);
  }
  if (const Json* name = fields["keyboard"]; name != nullptr && name->is(Json::Kind::string)) {
    control.keyboard = findKeyboard(report, script.show.rig, name->text, name->spot);
  }
  control.channels = readChannels(report, fields["channel"]);
  script.show.rig.controls.push_back(std::move(control));
  script.controlSpots.push_back(json.spot);
}

void readControls(Report& report, const Json& json, ShowScript& script) {
  using enum ControlTarget::Kind;
  if (!expectKind(report, json, Json::Kind::object, "\"controls\"", "an object such as {\"next\": {\"cc\": 80}}"))
    return;
  const Fields fields(report, json, controlTargetKeys(), "\"controls\"");
  for (const ControlTarget::Kind kind : {next, previous, tap, panic, volume}) {
    const Json* control = fields[controlTargetKeys()[static_cast<std::size_t>(kind)].name];
    if (control != nullptr) readControl(report, *control, {kind}, script);
  }
  const std::span<const Json> knobs = listItems(report, fields["knobs"], limits::controls);
  for (std::size_t place = 0; place < knobs.size(); ++place) {
    if (!knobs[place].is(Json::Kind::null)) readControl(report, knobs[place], {knob, place}, script);
  }
  if (fields["params"] == nullptr || !isWithinLimit(report, *fields["params"], limits::controls)) return;
  for (const Json& member : namedMembers(report, fields["params"])) {
    readControl(report, member, {param, 0, member.key}, script);
  }
}

}  // namespace

void readRig(Report& report, const Json& json, ShowScript& script) {
  if (!expectKind(report, json, Json::Kind::object, "a rig", "an object in { }") || isTooNew(report, json)) return;
  Rig& rig = script.show.rig;
  const Fields fields(report, json, rigKeys(), "a rig");
  rig.transpose = static_cast<int>(fields.number("transpose").value_or(0));
  rig.a4Hz = fields.number("a4").value_or(rig.a4Hz);
  if (const Json* keyboards = fields["keyboards"]) rig.keyboards = readKeyboards(report, *keyboards);
  if (const Json* controls = fields["controls"]) readControls(report, *controls, script);
}

std::optional<std::size_t> findKeyboard(Report& report, const Rig& rig, const std::string& name, Spot spot) {
  for (std::size_t index = 0; index < rig.keyboards.size(); ++index) {
    if (isSameName(rig.keyboards[index].name, name)) return index;
  }
  const std::vector<std::string> names = namesOf(rig.keyboards);
  const std::string advice =
      names.empty() ? "; name it under \"keyboards\" in a rig" : "; it has " + listed(names, "and");
  report.error(spot,
               fmt::format("the rig has no keyboard {}{}", inQuotes(name), report.suggestion(name, names, advice)));
  return {};
}

}  // namespace ringdown
