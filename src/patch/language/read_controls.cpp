#include "patch/language/read_controls.hpp"
#include "patch/json/spelling.hpp"

#include <fmt/format.h>

#include <cmath>
#include <span>
#include <utility>

#include "base/text.hpp"
#include "midi/scala.hpp"
#include "patch/language/zones.hpp"

namespace ringdown {
namespace {

void checkParam(Report& report, const Json& json, const Fields& fields, const Param& param) {
  constexpr int firstChannelMode = 120;
  const bool lacksBounds = (fields["min"] == nullptr || fields["max"] == nullptr) && !fields.hadUnknownKeys();
  if (fields["value"] == nullptr && !fields.hadUnknownKeys()) {
    report.error(json.keySpot, fmt::format("the param {} needs a \"value\"", inQuotes(param.name)));
  }
  if (param.range.min >= param.range.max) {
    report.error(fields["max"]->spot, fmt::format("\"max\" must be above \"min\", which is {:.10g}", param.range.min));
  } else if (fields.number("value") && !contains(param.range, param.value)) {
    report.error(fields["value"]->spot, outOfRange(param.name, param.value, param.range, param.unit));
  }
  if (fields["cc"] != nullptr && lacksBounds) {
    report.error(fields["cc"]->keySpot, "\"cc\" needs both \"min\" and \"max\", to map the controller onto");
  }
  if (param.picksUp && fields["cc"] == nullptr && !fields.hadUnknownKeys()) {
    report.warn(fields["pickup"]->keySpot, R"("pickup" has no effect without a "cc")");
  }
  if (param.controller >= firstChannelMode) {
    report.warn(fields["cc"]->spot, "controllers from 120 up are channel-mode messages, such as All Notes Off");
  }
  if (param.curve == Param::Curve::log && (lacksBounds || fields.number("min").value_or(1) <= 0)) {
    report.error(fields["curve"]->spot, "a log curve needs a \"min\" above 0, and a \"max\"");
  }
}

void readGlide(Report& report, const Json& json, const std::vector<Param>& params, Layer& layer) {
  const std::string name = withPlainSpaces(json.text);
  if (const auto param = indexByName(params, name)) {
    layer.glideParam = static_cast<int>(*param);
    return;
  }
  const ParsedExpression parsed = parseExpression(json.text);
  if (json.is(Json::Kind::string) && !parsed.error && !constantValue(json.text, parsed.terms)) {
    report.error(json.spot, fmt::format("\"glide\" must be a fixed number or the name of a param, not {}{}",
                                        inQuotes(json.text), report.suggestion(name, namesOf(params))));
    return;
  }
  layer.glideSeconds = readNumber(report, json, "glide", glideRange, Numbers::any).value_or(0);
}

void readBendRange(Report& report, const Json& json, Layer& layer) {
  const std::span<const Json> sides = oneOrList(&json);
  if (json.is(Json::Kind::array) && sides.size() != 2) {
    reportKind(report, json, "\"bend_range\"", "one number or [down, up]");
    return;
  }
  layer.bendDown = readNumber(report, sides.front(), "bend_range", bendRange, Numbers::any).value_or(0);
  layer.bendUp = readNumber(report, sides.back(), "bend_range", bendRange, Numbers::any).value_or(0);
}

std::optional<ScalaFile> findScala(const Json* name, Documents& documents, const Origin& origin) {
  if (name == nullptr || !name->is(Json::Kind::string)) return {};
  std::optional<Document> document = documents.find(*name, origin);
  if (!document) return {};
  return ScalaFile{displayName(document->origin), std::move(document->bytes)};
}

}  // namespace

Param readParam(Report& report, const Json& json) {
  Param param{.name = json.key};
  if (!json.is(Json::Kind::object)) {
    param.value = readNumber(report, json, json.key, paramKeys().front().range, Numbers::any).value_or(0);
    return param;
  }
  const Fields fields(report, json, paramKeys(), "a param");
  param.description = fields.text("description");
  param.unit = fields.text("unit");
  param.value = fields.number("value").value_or(0);
  param.range = {fields.number("min").value_or(-unbounded), fields.number("max").value_or(unbounded)};
  param.curve = static_cast<Param::Curve>(fields.number("curve").value_or(0));
  param.smoothSeconds = fields.number("smooth").value_or(param.smoothSeconds);
  param.step = fields.number("step").value_or(0);
  param.controller = static_cast<int>(fields.number("cc").value_or(-1));
  param.picksUp = fields.number("pickup").value_or(0) != 0;
  checkParam(report, json, fields, param);
  if (param.range.min >= param.range.max) param.range = {};
  const double written = std::exchange(param.value, param.constrained(param.value));
  if (contains(param.range, written) && std::abs(param.value - written) > 1e-6 * param.step &&
      fields["value"] != nullptr) {
    report.warn(fields["value"]->spot, fmt::format("{:.10g} is between two steps, so {} starts at {:.10g}", written,
                                                   inQuotes(param.name), param.value));
  }
  return param;
}

Layer readLayer(Report& report, const Fields& fields, const std::vector<Param>& params) {
  Layer layer{.name = fields.text("name")};
  layer.polyphony = static_cast<int>(fields.number("polyphony").value_or(layer.polyphony));
  layer.mode = static_cast<Layer::Mode>(fields.number("mode").value_or(0));
  layer.priority = static_cast<Layer::Priority>(fields.number("priority").value_or(0));
  if (fields.number("priority") && fields.number("mode").value_or(0) == 0) {
    report.warn(fields["priority"]->keySpot, R"("priority" has no effect unless "mode" is mono or legato)");
  }
  if (const Json* glide = fields["glide"]) readGlide(report, *glide, params, layer);
  if (const Json* range = fields["bend_range"]) readBendRange(report, *range, layer);
  layer.mpeBendRange = fields.number("mpe_bend_range").value_or(layer.mpeBendRange);
  layer.mpe = fields.number("mpe").value_or(0) != 0;
  layer.transpose = fields.number("transpose").value_or(layer.transpose);
  layer.channels = readChannels(report, fields["channel"]);
  if (const Json* keys = fields["keys"]) layer.keys = readKeys(report, *keys);
  if (const Json* span = fields["velocities"]) readVelocities(report, *span, layer.lowVelocity, layer.highVelocity);
  return layer;
}

std::vector<Readout> readDriver(Report& report, const Fields& voice, Layer& layer) {
  const Json* sequence = voice["sequence"];
  const Json* arp = voice["arp"];
  if (sequence != nullptr && arp != nullptr) report.error(arp->keySpot, R"(give either "sequence" or "arp", not both)");
  const Json* json = sequence != nullptr ? sequence : arp;
  const bool isArp = sequence == nullptr;
  const std::string_view key = isArp ? R"("arp")" : R"("sequence")";
  const std::string_view wanted = isArp ? R"(an object such as {"every": 0.25})" : R"(an object with a "gate")";
  if (json == nullptr || !expectKind(report, *json, Json::Kind::object, key, wanted)) return {};

  const std::vector<KeySpec>& specs = isArp ? arpKeys() : sequenceKeys();
  const Fields fields(report, *json, specs, key);
  layer.driver = isArp ? Layer::Driver::arp : Layer::Driver::sequence;
  layer.arpOrder = static_cast<Layer::ArpOrder>(fields.number("order").value_or(0));
  if (!isArp && fields["gate"] == nullptr && !fields.hadUnknownKeys()) {
    report.error(json->keySpot, R"(a "sequence" needs a "gate", such as the gate of a clock)");
  }
  std::vector<Readout> readouts;
  for (const KeySpec& spec : specs) {
    if (spec.kind != KeySpec::Kind::expression) continue;
    const Json* given = fields[spec.name];
    Readout& readout = readouts.emplace_back(Readout{&spec, given != nullptr});
    if (given != nullptr && !given->is(Json::Kind::boolean)) {
      readout.expression = readExpression(report, *given, spec.name);
    } else {
      readout.expression.spot = (given != nullptr ? given : json)->spot;
      readout.expression.terms = {{.number = given != nullptr ? given->number : spec.fallback}};
    }
  }
  return readouts;
}

Tuning readTuning(Report& report, const Json& json, Documents& documents, const Origin& origin) {
  constexpr std::size_t a4Key = 69;
  if (!expectKind(report, json, Json::Kind::object, "\"tuning\"",
                  "an object such as {\"scl\": FILE} or {\"a4\": 442}")) {
    return Tuning::equalTempered();
  }
  const Fields fields(report, json, tuningKeys(), "\"tuning\"");
  const std::optional<double> a4Hz = fields.number("a4");
  if (a4Hz && fields["kbm"] != nullptr) {
    report.error(fields["a4"]->keySpot, "give either \"a4\" or \"kbm\": a keyboard map has its own reference pitch");
  }
  const auto scale = findScala(fields["scl"], documents, origin);
  const auto keyboardMap = findScala(fields["kbm"], documents, origin);
  if (!scale && !keyboardMap) return Tuning::equalTempered(a4Hz.value_or(440));

  std::vector<Diagnostic> problems;
  Tuning tuning = readScala(scale, keyboardMap, problems).value_or(Tuning::equalTempered());
  for (const Diagnostic& problem : problems) report.addForeign(json.spot, problem);
  if (a4Hz && tuning.hz[a4Key] > 0) {
    const double ratio = *a4Hz / tuning.hz[a4Key];
    for (double& hz : tuning.hz) hz *= ratio;
  }
  return tuning;
}

}  // namespace ringdown
