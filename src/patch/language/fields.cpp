#include "patch/language/fields.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "base/text.hpp"
#include "patch/json/spelling.hpp"
#include "patch/limits.hpp"

namespace ringdown {
namespace {

std::string describeValue(const Json& json) {
  switch (json.kind) {
    case Json::Kind::null: return "null";
    case Json::Kind::boolean: return json.number != 0 ? "true" : "false";
    case Json::Kind::number: return fmt::format("the number {:.10g}", json.number);
    case Json::Kind::string: return "the text " + inQuotes(json.text);
    case Json::Kind::array: return fmt::format("a list of {}", json.items.size());
    case Json::Kind::object: break;
  }
  return "an object";
}

std::optional<double> readField(Report& report, const Json& json, const KeySpec& spec) {
  switch (spec.kind) {
    case KeySpec::Kind::number: return readNumber(report, json, spec.name, spec.range, Numbers::any);
    case KeySpec::Kind::integer: return readNumber(report, json, spec.name, spec.range, Numbers::whole);
    case KeySpec::Kind::choice: return readChoice(report, json, spec.name, spec.choices);
    case KeySpec::Kind::boolean:
      if (expectKind(report, json, Json::Kind::boolean, inQuotes(spec.name), "true or false")) return json.number;
      break;
    case KeySpec::Kind::text:
      expectKind(report, json, Json::Kind::string, inQuotes(spec.name), "text in double quotes");
      break;
    case KeySpec::Kind::expression:
    case KeySpec::Kind::structure: break;
  }
  return {};
}

}  // namespace

void reportKind(Report& report, const Json& json, std::string_view what, std::string_view wanted) {
  report.error(json.spot, fmt::format("{} must be {}, not {}", what, wanted, describeValue(json)));
}

bool expectKind(Report& report, const Json& json, Json::Kind kind, std::string_view what, std::string_view wanted) {
  if (!json.is(kind)) reportKind(report, json, what, wanted);
  return json.is(kind);
}

Expression readExpression(Report& report, const Json& json, std::string_view key) {
  Expression expression{.spot = json.spot};
  if (report.isFull()) return expression;
  if (json.is(Json::Kind::number)) {
    expression.terms = {{.number = json.number}};
  } else if (json.is(Json::Kind::string)) {
    ParsedExpression parsed = parseExpression(json.text);
    if (parsed.error) report.error(report.within(json.spot, parsed.error->offset), parsed.error->message);
    report.countTerms(json.spot, parsed.terms.size());
    expression.text = json.text;
    expression.terms = std::move(parsed.terms);
  } else {
    reportKind(report, json, inQuotes(key), "a number or an expression");
  }
  return expression;
}

std::string numberProblem(std::string_view key, double value, Range range, Numbers numbers, std::string_view unit) {
  if (!contains(range, value)) return outOfRange(key, value, range, unit);
  if (numbers == Numbers::any || value == std::floor(value)) return {};
  return fmt::format("{} must be a whole number, not {:.10g}", inQuotes(key), value);
}

std::optional<double> readNumber(Report& report, const Json& json, std::string_view key, Range range, Numbers numbers) {
  std::optional<double> value;
  if (json.is(Json::Kind::number)) value = json.number;
  if (json.is(Json::Kind::string)) {
    const Expression expression = readExpression(report, json, key);
    if (expression.terms.empty()) return {};
    value = constantValue(expression.text, expression.terms);
  }
  if (!value) {
    reportKind(report, json, inQuotes(key), "a fixed number");
    return {};
  }
  const std::string problem = numberProblem(key, *value, range, numbers);
  if (problem.empty()) return value;
  report.error(json.spot, problem);
  return {};
}

std::optional<int> readChoice(Report& report, const Json& json, std::string_view key,
                              const std::vector<std::string_view>& choices) {
  const auto found = std::find(choices.begin(), choices.end(), lowerCase(json.text));
  if (found != choices.end()) return static_cast<int>(found - choices.begin());
  const std::vector<std::string> names(choices.begin(), choices.end());
  report.error(json.spot, fmt::format("{} must be {}, not {}{}", inQuotes(key), listed(names, "or"),
                                      describeValue(json), report.suggestion(json.text, names)));
  return {};
}

std::span<const Json> namedMembers(Report& report, const Json* object) {
  if (object == nullptr) return {};
  if (!expectKind(report, *object, Json::Kind::object, inQuotes(object->key), "an object of names, {\"name\": ...}")) {
    return {};
  }
  for (const Json& member : object->items) checkName(report, member.key, member.keySpot);
  return object->items;
}

bool checkName(Report& report, const std::string& name, Spot spot) {
  if (name.size() > limits::nameLength) {
    report.error(spot, fmt::format("this name is over the limit of {} characters", limits::nameLength));
  } else if (name.empty() || nameLength(name) != name.size()) {
    report.error(spot, inQuotes(name) + " cannot be a name: use letters from a to z, digits and _, and no digit first");
  } else {
    return true;
  }
  return false;
}

std::vector<const Json*> membersAsWritten(const Json& object) {
  std::vector<const Json*> members;
  members.reserve(object.items.size());
  for (const Json& member : object.items) members.push_back(&member);
  std::sort(members.begin(), members.end(),
            [](const Json* a, const Json* b) { return a->spot.offset < b->spot.offset; });
  return members;
}

bool isWithinLimit(Report& report, const Json& json, std::size_t most) {
  if (json.items.size() <= most) return true;
  report.stop(json.spot, fmt::format("{} has {} entries, over the limit of {}", inQuotes(lowerCase(json.key)),
                                     json.items.size(), most));
  return false;
}

std::span<const Json> listItems(Report& report, const Json* list, std::size_t most) {
  if (list == nullptr || !expectKind(report, *list, Json::Kind::array, inQuotes(list->key), "a list in [ ]")) return {};
  return isWithinLimit(report, *list, most) ? list->items : std::span<const Json>();
}

std::span<const Json> oneOrList(const Json* json) {
  if (json == nullptr) return {};
  return json->is(Json::Kind::array) ? std::span(json->items) : std::span(json, 1);
}

std::vector<NamedExpression> readOut(Report& report, const Json& json) {
  if (!json.is(Json::Kind::array)) return {{"out", readExpression(report, json, "out")}};
  if (json.items.size() != 2) {
    reportKind(report, json, "\"out\"", "one expression or [left, right]");
    return {{"left", {json.spot}}, {"right", {json.spot}}};
  }
  return {{"left", readExpression(report, json.items[0], "out")},
          {"right", readExpression(report, json.items[1], "out")}};
}

const Json* findMember(const Json& object, std::string_view key) {
  for (const Json& member : object.items) {
    if (member.key.size() == key.size() && lowerCase(member.key) == key) return &member;
  }
  return nullptr;
}

bool isTooNew(Report& report, const Json& object) {
  const Json* version = findMember(object, "version");
  if (version == nullptr || version->number <= limits::formatVersion) return false;
  report.error(version->spot, fmt::format("this file is in version {:.10g} of the {} format, and this Ringdown reads "
                                          "up to version {}; it needs a newer Ringdown",
                                          version->number, report.subject, limits::formatVersion));
  return true;
}

Members::Members(Report& report, const Json& object, std::vector<std::string> keys, std::string_view owner)
    : keys_(std::move(keys)), values_(keys_.size()) {
  for (const Json& member : object.items) {
    const auto found = std::find(keys_.begin(), keys_.end(), lowerCase(member.key));
    if (found == keys_.end()) {
      hadUnknownKeys_ = true;
      if (report.isFull()) return;
      report.error(member.keySpot,
                   fmt::format("{} has no key {}{}", owner, inQuotes(member.key),
                               report.suggestion(member.key, keys_, "; it takes " + listed(keys_, "and"))));
    } else if (const Json* other = std::exchange(values_[static_cast<std::size_t>(found - keys_.begin())], &member)) {
      report.error(other->spot.offset > member.spot.offset ? other->keySpot : member.keySpot,
                   fmt::format("the key {} is repeated, in another letter case", inQuotes(*found)));
    }
  }
}

const Json* Members::operator[](std::string_view key) const {
  const auto found = std::find(keys_.begin(), keys_.end(), key);
  return found == keys_.end() ? nullptr : values_[static_cast<std::size_t>(found - keys_.begin())];
}

Fields::Fields(Report& report, const Json& object, const std::vector<KeySpec>& specs, std::string_view owner)
    : Members(report, object, namesOf(specs), owner) {
  for (const KeySpec& spec : specs) {
    const Json* json = (*this)[spec.name];
    if (json == nullptr) continue;
    if (const auto value = readField(report, *json, spec)) numbers_.emplace_back(spec.name, *value);
  }
}

std::optional<double> Fields::number(std::string_view key) const {
  for (const auto& [name, value] : numbers_) {
    if (name == key) return value;
  }
  return {};
}

std::string Fields::text(std::string_view key) const {
  const Json* json = (*this)[key];
  return json == nullptr ? std::string() : json->text;
}

}  // namespace ringdown
