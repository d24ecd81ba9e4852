#include "cli/help.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "base/text.hpp"

namespace ringdown {
namespace {

using HelpRows = std::vector<std::pair<std::string, std::string>>;

std::string helpTable(const HelpRows& rows) {
  std::size_t width = 0;
  for (const auto& row : rows) width = std::max(width, row.first.size());
  std::string table;
  for (const auto& [label, text] : rows) table += "\n" + wrapped(fmt::format("  {:{}}  ", label, width), text);
  return table;
}

}  // namespace

std::string argumentLabel(const Argument& argument) {
  if (argument.isPositional()) return argument.names + (argument.repeats() ? "..." : "");
  std::string label;
  for (const std::string& spelling : argument.spellings()) label += (label.empty() ? "" : ", ") + spelling;
  if (argument.isFlag()) return label;
  return label + " " + (argument.valueIsOptional ? "[" + argument.valueName + "]" : argument.valueName);
}

std::string synopsis(const Command& command) {
  std::string positionals;
  std::string required;
  bool hasOptions = false;
  for (const Argument& argument : command.arguments) {
    if (argument.isPositional()) {
      positionals += " " + (argument.required ? argumentLabel(argument) : "[" + argumentLabel(argument) + "]");
    } else if (argument.required) {
      required += " " + argument.spellings().front() + " " + argument.valueName;
    } else {
      hasOptions = true;
    }
  }
  return command.name + positionals + required + (hasOptions ? " [options]" : "");
}

std::string commandHelp(const Command& command) {
  HelpRows rows;
  for (const Argument& argument : command.arguments) rows.emplace_back(argumentLabel(argument), argument.help);
  rows.emplace_back("-h, --help", "Show this help.");
  return fmt::format("Usage: ringdown {}\n\n{}\n{}", synopsis(command), wrapped("", command.summary), helpTable(rows));
}

std::string programHelp(const std::vector<Command>& commands) {
  HelpRows rows;
  for (const Command& command : commands) rows.emplace_back(command.name, command.summary);
  return fmt::format(
      "Ringdown is a modular synthesizer that plays JSON patches.\n\n"
      "Usage: ringdown COMMAND [arguments]\n{}\n\n"
      "\"ringdown demo\" is a good start. \"ringdown COMMAND --help\" explains a command,\n"
      "and \"ringdown --version\" gives the version and the instruction set in use.",
      helpTable(rows));
}

}  // namespace ringdown
