// A command describes its arguments as data. The parser, the help, the manual page and shell completion all read that.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <variant>
#include <vector>

namespace ringdown {

/// The items between commas, without the spaces around them.
std::vector<std::string> splitList(const std::string& list);

struct Argument {
  /// What shell completion offers.
  enum class Completion { nothing, file, patch, nodeType };
  using Target = std::variant<bool*, std::string*, std::vector<std::string>*, std::optional<std::string>*,
                              std::optional<int>*, std::optional<double>*>;

  std::string names;      ///< "--rate" or "-o,--output"; a positional argument has a bare name such as "PATCH".
  std::string valueName;  ///< "HZ".
  std::string help;
  Target target;  ///< A bool is a flag; a vector repeats.
  Completion completion = Completion::nothing;
  bool required = false;
  bool valueIsOptional = false;  ///< Given bare, an optional string becomes "".
  std::optional<double> min;     ///< Numbers outside these, or not finite, are wrong usage.
  std::optional<double> max;

  bool isPositional() const { return !names.starts_with('-'); }
  bool isFlag() const { return std::holds_alternative<bool*>(target); }
  bool repeats() const { return std::holds_alternative<std::vector<std::string>*>(target); }
  /// "-o" and "--output".
  std::vector<std::string> spellings() const { return splitList(names); }
};

/// `commands/NAME.cpp` defines `Command NAMECommand()`, and the build lists it.
struct Command {
  std::string name;
  std::string summary;
  std::vector<Argument> arguments;
  /// Owns what the arguments point to. Returns the exit status, or throws Error or UsageError.
  std::function<int()> run;
};

/// Made by the build, in alphabetical order.
std::vector<Command> allCommands();

}  // namespace ringdown
