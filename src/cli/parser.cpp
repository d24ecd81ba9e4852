#include "cli/parser.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <limits>
#include <map>

#include "base/error.hpp"
#include "base/text.hpp"

namespace ringdown {
namespace {

std::string longName(const Argument& argument) { return argument.spellings().back(); }

[[noreturn]] void refuseValue(const Argument& argument, const std::string& wanted, const std::string& text) {
  throw UsageError(fmt::format("{} takes {}, not \"{}\"", longName(argument), wanted, printable(text)));
}

/// Decimal and finite only: "010" is ten, and "0x10" and "nan" are refused.
double numberFor(const Argument& argument, const std::string& text) {
  char* end = nullptr;
  const double number = std::strtod(text.c_str(), &end);
  if (text.empty() || *end != '\0' || text.find_first_not_of("0123456789+-.eE") != std::string::npos ||
      !std::isfinite(number)) {
    refuseValue(argument, text.find(',') == std::string::npos ? "a number" : "a number with no comma in it", text);
  }
  if (number >= argument.min.value_or(number) && number <= argument.max.value_or(number)) return number;
  if (!argument.max) refuseValue(argument, fmt::format("a number of at least {}", argument.min.value_or(0)), text);
  if (!argument.min) refuseValue(argument, fmt::format("a number of at most {}", *argument.max), text);
  refuseValue(argument, fmt::format("a number from {} to {}", *argument.min, *argument.max), text);
}

struct StoreValues {
  const Argument& argument;
  const std::vector<std::string>& texts;

  void operator()(bool* flag) const { *flag = true; }
  void operator()(std::string* text) const { *text = texts.back(); }
  void operator()(std::vector<std::string>* list) const { *list = texts; }
  void operator()(std::optional<std::string>* text) const { *text = texts.back(); }
  void operator()(std::optional<double>* number) const { *number = numberFor(argument, texts.back()); }
  void operator()(std::optional<int>* integer) const {
    const double number = numberFor(argument, texts.back());
    if (number != std::floor(number) || std::abs(number) > std::numeric_limits<int>::max()) {
      refuseValue(argument, "a whole number", texts.back());
    }
    *integer = static_cast<int>(number);
  }
};

bool looksLikeOption(const std::string& word) {
  return word.size() > 1 && word[0] == '-' && word.find_first_of("0123456789.") != 1;
}

/// In `--panel organ` the word is a patch. Only a port or an address is taken as an optional value without a "=".
bool looksLikeAddress(const std::string& word) {
  return !looksLikeOption(word) &&
         (word.find_first_not_of("0123456789.") == std::string::npos || word.find(':') != std::string::npos) &&
         !word.starts_with('.');
}

const Argument& findOption(const Command& command, const std::string& name) {
  std::vector<std::string> known{"--help"};
  for (const Argument& argument : command.arguments) {
    if (argument.isPositional()) continue;
    for (const std::string& spelling : argument.spellings()) {
      if (spelling == name) return argument;
      known.push_back(spelling);
    }
  }
  for (std::string& spelling : known) spelling.erase(0, spelling.find_first_not_of('-'));
  const std::string bare = name.substr(std::min(name.find_first_not_of('-'), name.size()));
  const std::string nearest = bare.size() > 1 ? nearestName(bare, known) : "";
  throw UsageError(fmt::format(
      "{} has no option {}{}", command.name, printable(name),
      nearest.empty() ? "" : fmt::format("; did you mean {}{}?", nearest.size() > 1 ? "--" : "-", nearest)));
}

/// The words that were given for each argument. A flag has an empty one.
using ArgumentValues = std::map<const Argument*, std::vector<std::string>>;

void addPositional(const Command& command, const std::string& word, ArgumentValues& values) {
  for (const Argument& argument : command.arguments) {
    if (argument.isPositional() && (argument.repeats() || values[&argument].empty())) {
      return values[&argument].push_back(word);
    }
  }
  throw UsageError(fmt::format("{} does not expect \"{}\"", command.name, printable(word)));
}

ArgumentValues sortWords(const Command& command, const std::vector<std::string>& words) {
  ArgumentValues values;
  const auto endOfOptions = std::find(words.begin(), words.end(), "--");
  for (auto word = words.begin(); word != words.end(); ++word) {
    if (word >= endOfOptions || !looksLikeOption(*word)) {
      if (word != endOfOptions) addPositional(command, *word, values);
      continue;
    }
    const std::size_t equals = word->find('=');
    const std::string spelling = word->substr(0, equals);
    const Argument& option = findOption(command, spelling);
    std::string& value = values[&option].emplace_back();
    const auto next = word + 1;
    if (equals != std::string::npos) {
      value = word->substr(equals + 1);
      if (option.isFlag()) refuseValue(option, "no value", value);
    } else if (option.valueIsOptional) {
      if (next != words.end() && looksLikeAddress(*next)) value = *++word;
    } else if (!option.isFlag()) {
      if (next == words.end() || next->starts_with("--")) {
        throw UsageError(fmt::format("{} needs a value: {}", *word, option.valueName));
      }
      value = *++word;
    }
  }
  return values;
}

}  // namespace

void parseArguments(const Command& command, const std::vector<std::string>& words) {
  ArgumentValues values = sortWords(command, words);
  for (const Argument& argument : command.arguments) {
    const std::vector<std::string>& texts = values[&argument];
    if (!argument.isFlag() && !argument.valueIsOptional && std::count(texts.begin(), texts.end(), "") > 0) {
      throw UsageError(fmt::format("the value of {} is empty", longName(argument)));
    }
    if (texts.size() > 1 && !argument.repeats() && !argument.isFlag()) {
      throw UsageError(fmt::format("{} is given more than once", longName(argument)));
    }
    if (!texts.empty()) {
      std::visit(StoreValues{argument, texts}, argument.target);
    } else if (argument.required) {
      const std::string value = argument.isPositional() ? "" : " " + argument.valueName;
      throw UsageError(fmt::format("{} needs {}{}", command.name, argument.spellings().front(), value));
    }
  }
}

}  // namespace ringdown
