#pragma once

#include <cstddef>
#include <optional>
#include <string>

#include "patch/json/json.hpp"
#include "patch/language/description.hpp"

namespace ringdown {

/// Gives nothing after an error.
std::optional<GivenSetting> readSetting(Report& report, const Json& json, const SettingSpec& spec,
                                        const std::optional<Repetition>& repetition);

/// The list that `count` and `index` repeat, or null: a list of objects, in a type that has a `count`.
const SettingSpec* repeatableList(const NodeType& type);

/// The key under which a column's numbers are written: a record's field, else the setting itself.
std::string_view cellName(const SettingSpec& spec, std::size_t column);

/// Puts one number in its place. Returns what is wrong with it, or "".
std::string storeCell(const SettingSpec& spec, SettingValue& value, std::size_t row, std::size_t column, double number);

}  // namespace ringdown
