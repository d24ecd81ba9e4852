// The only file that sees CLI11.
#include "cli/parser.hpp"

#include <fmt/format.h>

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <limits>

#include "base/error.hpp"
#include "base/text.hpp"

namespace ringdown {
namespace {

std::string longName(const Argument& argument) { return argument.spellings().back(); }

[[noreturn]] void refuseValue(const Argument& argument, const std::string& wanted, const std::string& text) {
  throw UsageError(fmt::format("{} takes {}, not \"{}\"", longName(argument), wanted, printable(text)));
}

/// Numbers are converted here because CLI11 reads "010" as octal and takes "nan".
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

/// Checks each option's name and gives its value as a word of its own, so that the faults users make most get hints.
std::vector<std::string> withExplicitValues(const Command& command, const std::vector<std::string>& words) {
  std::vector<std::string> result;
  for (auto word = words.begin(); word != words.end(); ++word) {
    if (*word == "--") {
      result.insert(result.end(), word, words.end());
      break;
    }
    if (!looksLikeOption(*word)) {
      result.push_back(*word);
      continue;
    }
    const std::size_t equals = word->find('=');
    const Argument& option = findOption(command, result.emplace_back(word->substr(0, equals)));
    const auto next = word + 1;
    if (equals != std::string::npos) {
      if (option.isFlag()) refuseValue(option, "no value", word->substr(equals + 1));
      result.push_back(word->substr(equals + 1));
    } else if (option.valueIsOptional) {
      result.push_back(next != words.end() && looksLikeAddress(*next) ? *++word : "");
    } else if (!option.isFlag()) {
      if (next == words.end() || next->starts_with("--")) {
        throw UsageError(fmt::format("{} needs a value: {}", *word, option.valueName));
      }
      result.push_back(*++word);
    }
  }
  return result;
}

CLI::Option* declare(CLI::App& app, const Argument& argument) {
  if (argument.isFlag()) return app.add_flag(argument.names);
  return app.add_option(argument.names)->multi_option_policy(CLI::MultiOptionPolicy::TakeAll);
}

}  // namespace

void parseArguments(const Command& command, const std::vector<std::string>& words) {
  CLI::App app;
  app.set_help_flag();
  app.allow_extras();
  std::vector<CLI::Option*> options;
  options.reserve(command.arguments.size());
  for (const Argument& argument : command.arguments) options.push_back(declare(app, argument));

  std::vector<std::string> reversed = withExplicitValues(command, words);
  std::reverse(reversed.begin(), reversed.end());
  try {
    app.parse(reversed);
  } catch (const CLI::ParseError& error) {
    throw UsageError(printable(error.what()));
  }
  // A list of patches takes its later ones from here, since CLI11's own lists would strip the name "[live]" to "live".
  std::vector<std::string> extras = app.remaining();
  std::erase(extras, "--");

  for (std::size_t i = 0; i < options.size(); ++i) {
    const Argument& argument = command.arguments[i];
    std::vector<std::string> texts = options[i]->results();
    if (argument.isPositional() && argument.repeats()) {
      texts.insert(texts.end(), extras.begin(), extras.end());
      extras.clear();
    }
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
  if (!extras.empty()) throw UsageError(fmt::format("{} does not expect \"{}\"", command.name, printable(extras[0])));
}

}  // namespace ringdown
