#include "patch/language/read_setting.hpp"

#include <fmt/format.h>

#include <limits>
#include <utility>

#include "patch/language/fields.hpp"

namespace ringdown {
namespace {

class SettingReader {
 public:
  SettingReader(Report& report, const SettingSpec& spec) : report_(report), spec_(spec) {}

  std::optional<GivenSetting> read(const Json& json) {
    setting_.spec = &spec_;
    setting_.keySpot = json.keySpot;
    if (spec_.kind == SettingSpec::Kind::choice) {
      const auto choice = readChoice(report_, json, spec_.name, spec_.choices);
      isSound_ = choice.has_value();
      setting_.value.choice = choice.value_or(0);
    } else if (spec_.kind == SettingSpec::Kind::number || spec_.kind == SettingSpec::Kind::integer) {
      readCell(json, 0);
    } else {
      readList(json);
    }
    if (!isSound_) return {};
    return std::move(setting_);
  }

 private:
  void reject(const Json& json, const std::string& wanted) {
    reportKind(report_, json, "each item of " + inQuotes(spec_.name), wanted);
    isSound_ = false;
  }

  void readList(const Json& json) {
    isSound_ = expectKind(report_, json, Json::Kind::array, inQuotes(spec_.name), "a list in [ ]");
    if (isSound_ && json.items.size() > spec_.maxItems) {
      report_.error(json.spot, fmt::format("{} has {} items, over the limit of {}", inQuotes(spec_.name),
                                           json.items.size(), spec_.maxItems));
      isSound_ = false;
    }
    if (!isSound_) return;
    if (spec_.kind == SettingSpec::Kind::numbers) setting_.value.rows.emplace_back(json.items.size());
    for (const Json& item : json.items) {
      if (spec_.kind == SettingSpec::Kind::numbers) {
        readCell(item, setting_.itemSpots.size());
      } else if (spec_.kind == SettingSpec::Kind::records) {
        readRecord(item);
      } else {
        readRow(item);
      }
      setting_.itemSpots.push_back(item.spot);
    }
  }

  void readRow(const Json& item) {
    const bool isRoot = spec_.kind == SettingSpec::Kind::roots;
    const std::size_t columns = isRoot              ? 2
                                : spec_.columns > 0 ? static_cast<std::size_t>(spec_.columns)
                                                    : item.items.size();
    setting_.value.rows.emplace_back(columns);
    if (item.is(Json::Kind::array) && item.items.size() == columns) {
      for (std::size_t column = 0; column < columns; ++column) readCell(item.items[column], column);
    } else if (isRoot && !item.is(Json::Kind::array)) {
      readCell(item, 0);
    } else {
      reject(item, isRoot ? "a number or [re, im]" : "a list of " + spec_.rowText());
    }
  }

  void readRecord(const Json& item) {
    if (!item.is(Json::Kind::object)) {
      reject(item, "an object with " + listed(namesOf(spec_.fields), "or"));
      return;
    }
    setting_.value.rows.emplace_back(spec_.fields.size(), std::numeric_limits<double>::quiet_NaN());
    const Members members(report_, item, namesOf(spec_.fields), "an item of " + inQuotes(spec_.name));
    if (members.hadUnknownKeys()) isSound_ = false;
    for (std::size_t column = 0; column < spec_.fields.size(); ++column) {
      if (const Json* field = members[spec_.fields[column].name]) readCell(*field, column);
    }
  }

  /// Into the latest row.
  void readCell(const Json& json, std::size_t column) {
    const std::size_t row = std::max<std::size_t>(setting_.value.rows.size(), 1) - 1;
    if (json.is(Json::Kind::number)) {
      const std::string problem = storeCell(spec_, setting_.value, row, column, json.number);
      if (problem.empty()) return;
      report_.error(json.spot, problem);
      isSound_ = false;
    } else {
      setting_.formulas.push_back({row, column, readExpression(report_, json, cellName(spec_, column))});
    }
  }

  Report& report_;
  const SettingSpec& spec_;
  GivenSetting setting_;
  bool isSound_ = true;
};

}  // namespace

std::optional<GivenSetting> readSetting(Report& report, const Json& json, const SettingSpec& spec,
                                        const std::optional<Repetition>& repetition) {
  std::optional<GivenSetting> setting = SettingReader(report, spec).read(json);
  if (!setting || !repetition) return setting;
  setting->repetition = repetition;
  const std::size_t items = repetition->count * setting->itemSpots.size();
  if (items <= spec.maxItems) return setting;
  report.error(repetition->spot, fmt::format("with this count {} has {} items, over the limit of {}",
                                             inQuotes(spec.name), items, spec.maxItems));
  return {};
}

const SettingSpec* repeatableList(const NodeType& type) {
  const SettingSpec* list = nullptr;
  bool hasCount = false;
  for (const SettingSpec& setting : type.settings) {
    if (setting.kind == SettingSpec::Kind::records) list = &setting;
    hasCount |= setting.name == "count";
  }
  return hasCount ? list : nullptr;
}

std::string_view cellName(const SettingSpec& spec, std::size_t column) {
  return spec.kind == SettingSpec::Kind::records ? spec.fields[column].name : spec.name;
}

std::string storeCell(const SettingSpec& spec, SettingValue& value, std::size_t row, std::size_t column,
                      double number) {
  (value.rows.empty() ? value.number : value.rows[row][column]) = number;
  if (spec.kind == SettingSpec::Kind::records) {
    const SettingSpec::Field& field = spec.fields[column];
    return numberProblem(field.name, number, field.range, Numbers::any, field.unit);
  }
  return numberProblem(spec.name, number, spec.range,
                       spec.kind == SettingSpec::Kind::integer ? Numbers::whole : Numbers::any, spec.unit);
}

}  // namespace ringdown
