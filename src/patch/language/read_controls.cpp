#include "patch/language/read_controls.hpp"

#include <fmt/format.h>

#include <cmath>
#include <span>
#include <utility>

#include "midi/note_name.hpp"
#include "midi/scala.hpp"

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
  if (param.controller >= firstChannelMode) {
    report.warn(fields["cc"]->spot, "controllers from 120 up are channel-mode messages, such as All Notes Off");
  }
  if (param.curve == Param::Curve::log && (lacksBounds || fields.number("min").value_or(1) <= 0)) {
    report.error(fields["curve"]->spot, "a log curve needs a \"min\" above 0, and a \"max\"");
  }
}

std::optional<double> readBound(Report& report, const Json& json, std::string_view key) {
  constexpr Range midiValues{0, 127};
  if (key != "keys" || !json.is(Json::Kind::string)) return readNumber(report, json, key, midiValues, Numbers::whole);
  if (const auto named = parseNote(json.text)) return named;
  reportKind(report, json, "a key", "a number, or a name from \"C-1\" to \"G9\" such as \"F#3\"");
  return {};
}

void readSpan(Report& report, const Json& json, std::string_view key, int& low, int& high) {
  if (!json.is(Json::Kind::array) || json.items.size() != 2) {
    reportKind(report, json, inQuotes(key), "[low, high]");
    return;
  }
  low = static_cast<int>(readBound(report, json.items[0], key).value_or(0));
  high = static_cast<int>(readBound(report, json.items[1], key).value_or(high));
  if (low > high)
    report.error(json.spot, fmt::format("{} must be [low, high], but {} is above {}", inQuotes(key), low, high));
}

std::bitset<128> readKeys(Report& report, const Json& json) {
  const bool isList = json.is(Json::Kind::array) && !json.items.empty() && json.items[0].is(Json::Kind::array);
  std::bitset<128> keys;
  for (const Json& span : isList ? std::span<const Json>(json.items) : std::span(&json, 1)) {
    int low = 0;
    int high = 127;
    readSpan(report, span, "keys", low, high);
    for (int key = low; key <= high; ++key) keys.set(static_cast<std::size_t>(key));
  }
  return keys;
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

Layer readLayer(Report& report, const Fields& fields) {
  Layer layer;
  layer.polyphony = static_cast<int>(fields.number("polyphony").value_or(layer.polyphony));
  layer.mode = static_cast<Layer::Mode>(fields.number("mode").value_or(0));
  layer.glideSeconds = fields.number("glide").value_or(layer.glideSeconds);
  layer.bendDown = layer.bendUp = fields.number("bend_range").value_or(layer.bendUp);
  layer.mpeBendRange = fields.number("mpe_bend_range").value_or(layer.mpeBendRange);
  layer.mpe = fields.number("mpe").value_or(0) != 0;
  layer.transpose = fields.number("transpose").value_or(layer.transpose);
  if (const int channel = static_cast<int>(fields.number("channel").value_or(0)); channel > 0)
    layer.channels = 1U << (channel - 1);
  if (const Json* keys = fields["keys"]) layer.keys = readKeys(report, *keys);
  if (const Json* span = fields["velocities"])
    readSpan(report, *span, "velocities", layer.lowVelocity, layer.highVelocity);
  return layer;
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
