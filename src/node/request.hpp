// What a node's configure() works with: the keys that the patch gave it, and a way to refuse them.
#pragma once

#include <cmath>
#include <initializer_list>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "node/fields.hpp"
#include "node/node_type.hpp"

namespace ringdown {

/// An input or a setting.
struct NodeKey {
  std::string_view name;
  bool given = false;
};

/// What is known of an input at load.
struct Cable : NodeKey {
  Range range;

  std::optional<double> constant() const { return range.isPoint() ? std::optional(range.min) : std::nullopt; }
};

struct NodeRequest {
  struct Problem {
    std::string key;  ///< The input or setting at fault, or "" for the node.
    std::string message;
    int item = -1;  ///< Which entry of a list.
    bool isWarning = false;
  };
  /// Memory that the Config points to. Nodes may share it, so it counts once toward the limit.
  struct SharedTable {
    const void* identity = nullptr;
    std::size_t bytes = 0;
  };

  std::vector<Cable> inputs;
  std::map<std::string_view, SettingValue> settings;  ///< Those given.
  int variant = 0;                                    ///< The index of its type in an array of About.
  bool inVoice = false;
  Setup setup;
  SharedTable table;
  std::vector<Problem> problems;

  void fail(std::string message) { fail({}, std::move(message)); }
  void fail(NodeKey key, std::string message, int item = -1);
  void warn(NodeKey key, std::string message);
  /// Reports an error when several of the keys were given.
  void atMostOne(std::initializer_list<NodeKey> keys);
  /// Reports an error when `key` was given without `partner`.
  void needsBeside(NodeKey key, NodeKey partner);
  /// Reports an error when keys of both lists were given. Returns whether any of `second` was.
  bool secondForm(std::initializer_list<NodeKey> first, std::initializer_list<NodeKey> second);
};

/// Equal for equal numbers. For Setup::stateKey and Setup::inputGainKey.
std::size_t hashOf(const std::vector<double>& numbers);

// The types of the fields of a node's Settings.
namespace declare {

struct Setting : NodeKey {
  SettingSpec spec;
  SettingValue value;

  Setting(SettingSpec declared) : NodeKey{declared.name}, spec(std::move(declared)) {}
};

/// Its rows are in `value.rows`.
struct List : Setting {
  List(std::string_view key, SettingSpec::Kind kind, std::size_t maxItems, std::string_view help, int columns = 0)
      : Setting({.name = key, .help = help, .kind = kind, .columns = columns, .maxItems = maxItems}) {}
};

/// A list of expressions. configure() gets `value.ranges`, and the kernel reads them with Frames::listed().
struct LiveList : Setting {
  LiveList(std::string_view key, std::size_t maxItems, std::string_view help, Range range = {},
           std::string_view unit = {})
      : Setting({key, help, SettingSpec::Kind::numbers, {}, unit, range}) {
    spec.maxItems = maxItems;
    spec.isLive = true;
  }
};

/// A sound file. It is `value.sound`, at the patch's rate.
struct SoundSetting : Setting {
  SoundSetting(std::string_view key, double longestSeconds, std::string_view help)
      : Setting({.name = key, .help = help, .kind = SettingSpec::Kind::soundFile, .range = {0, longestSeconds}}) {}
};

struct Number : Setting {
  Number(std::string_view key, std::string_view help, Range range = {}, std::string_view unit = {},
         SettingSpec::Kind kind = SettingSpec::Kind::number)
      : Setting({.name = key, .help = help, .kind = kind, .unit = unit, .range = range}) {}

  std::optional<double> ifGiven() const { return given ? std::optional(value.number) : std::nullopt; }
  double valueOr(double fallback) const { return given ? value.number : fallback; }
};

constexpr SettingSpec::Field field(std::string_view name, std::string_view help, std::string_view unit = {},
                                   Range range = {}) {
  return {name, help, unit, range};
}

/// A list of objects. `Keys<T>` declares their keys with field(), as Inputs<T> declares inputs.
template <template <class> class Keys>
struct Records : Setting {
  using Item = Keys<std::optional<double>>;

  Records(std::string_view key, std::string_view help) : Setting({key, help, SettingSpec::Kind::records}) {
    Keys<SettingSpec::Field> keys{};
    for (const SettingSpec::Field& each : fieldsOf<SettingSpec::Field>(keys)) spec.fields.push_back(each);
  }

  std::vector<Item> items() const {
    std::vector<Item> all;
    for (const std::vector<double>& row : value.rows)
      all.push_back(gather<Item, sizeof(Keys<char>)>(
          [&](int i) { return std::isnan(row[i]) ? std::nullopt : std::optional(row[i]); }));
    return all;
  }
};

/// The name of an enumerator, from the signature "... [Value = Enum::name]"; empty for a value that has none.
template <auto Value>
constexpr auto enumeratorName() {
  const std::string_view signature = __PRETTY_FUNCTION__;
  const std::size_t start = signature.find_last_of(":)") + 1;
  return signature.substr(start, signature[start - 1] == ':' ? signature.size() - 1 - start : 0);
}

/// The words that a patch can choose from are the enumerators' own names. The first is the default.
template <class Enum>
struct Choice : Setting {
  Choice(std::string_view key, std::string_view help, InputSpec::Presence presence = InputSpec::Presence::defaulted)
      : Setting({key, help, SettingSpec::Kind::choice}) {
    spec.hasDefault = presence == InputSpec::Presence::defaulted;
    addChoices<0>();
  }
  Enum operator*() const { return static_cast<Enum>(value.choice); }

 private:
  template <int Index>
  void addChoices() {
    constexpr std::string_view word = enumeratorName<static_cast<Enum>(Index)>();
    static_assert(Index > 0 || !word.empty(), "a choice needs an enum that counts from 0");
    if constexpr (!word.empty()) {
      spec.choices.push_back(word);
      addChoices<Index + 1>();
    }
  }
};

}  // namespace declare
}  // namespace ringdown
