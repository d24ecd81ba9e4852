#include "cli/completion_script.hpp"

#include <fmt/format.h>

#include <string_view>

namespace ringdown {
namespace {

using Completion = Argument::Completion;

std::string joinedWords(const std::vector<std::string>& words, std::string_view separator = " ") {
  std::string text;
  for (const std::string& word : words) text.append(text.empty() ? "" : separator).append(word);
  return text;
}

std::string withBackslashes(const std::string& text, std::string_view special) {
  std::string result;
  for (const char c : text) result.append(special.find(c) == std::string_view::npos ? "" : "\\").push_back(c);
  return result;
}

std::string zshQuoted(const std::string& text) {
  std::string result = "'";
  for (const char c : text) result += c == '\'' ? "'\\''" : std::string(1, c);
  return result + "'";
}

/// The first sentence, which is all that fits in a menu.
std::string menuText(const std::string& help) {
  std::string sentence = help.substr(0, help.find(". "));
  if (sentence.ends_with('.')) sentence.pop_back();
  return sentence;
}

bool offersFiles(Completion completion) { return completion == Completion::file || completion == Completion::patch; }

std::string offeredNames(Completion completion, const Vocabulary& vocabulary) {
  if (completion == Completion::patch) return joinedWords(vocabulary.patchNames);
  return completion == Completion::nodeType ? joinedWords(vocabulary.nodeTypes) : "";
}

std::string bashCase(const Command& command, const Vocabulary& vocabulary) {
  const auto offer = [&](Completion completion) {
    return fmt::format("words='{}' files={}", offeredNames(completion, vocabulary), offersFiles(completion));
  };
  std::string options = "--help";
  std::string values;
  Completion positional = Completion::nothing;
  for (const Argument& argument : command.arguments) {
    if (argument.isPositional()) {
      positional = argument.completion;
      continue;
    }
    options += " " + joinedWords(argument.spellings());
    if (argument.isFlag() || argument.valueIsOptional) continue;
    values += fmt::format("        {}) {} ;;\n", joinedWords(argument.spellings(), " | "), offer(argument.completion));
  }
  return fmt::format(R"(    {})
      options='{}'
      case $previous in
{}        *) {} ;;
      esac
      ;;
)",
                     command.name, options, values, offer(positional));
}

std::string zshSpecification(const Argument& argument, const Vocabulary& vocabulary) {
  const std::string names = offeredNames(argument.completion, vocabulary);
  std::string action = names.empty() ? " " : "(" + names + ")";
  if (offersFiles(argument.completion)) action = "{compadd -- " + names + "; _files}";
  const std::string repeats = argument.repeats() ? "*" : "";
  if (argument.isPositional()) return " \\\n      " + zshQuoted(repeats + ":" + argument.names + ":" + action);

  std::string value = (argument.valueIsOptional ? "::" : ":") + withBackslashes(argument.valueName, ":") + ":" + action;
  if (argument.isFlag()) value.clear();
  const std::string help = withBackslashes(menuText(argument.help), "[]\\");
  std::string text;
  for (const std::string& spelling : argument.spellings()) {
    text += " \\\n      " + zshQuoted(fmt::format("{}{}[{}]{}", repeats, spelling, help, value));
  }
  return text;
}

std::string fishLine(const Command& command, const Argument& argument, const Vocabulary& vocabulary) {
  std::string line = fmt::format("complete -c ringdown -n '__ringdown_is {}'", command.name);
  if (!argument.isPositional()) {
    for (const std::string& spelling : argument.spellings()) {
      line += spelling.starts_with("--") ? " -l " + spelling.substr(2) : " -s " + spelling.substr(1);
    }
    if (!argument.isFlag() && !argument.valueIsOptional) line += " -r";
    line += fmt::format(" -d '{}'", withBackslashes(menuText(argument.help), "'\\"));
  }
  const std::string names = offeredNames(argument.completion, vocabulary);
  if (!names.empty()) line += fmt::format(" -a '{}'", names);
  return line + (offersFiles(argument.completion) ? " -F\n" : " -f\n");
}

}  // namespace

std::string bashCompletion(const Vocabulary& vocabulary) {
  std::string names = "help";
  std::string cases;
  for (const Command& command : vocabulary.commands) {
    names += " " + command.name;
    cases += bashCase(command, vocabulary);
  }
  return fmt::format(R"(_ringdown() {{
  local current=${{COMP_WORDS[COMP_CWORD]}} previous=${{COMP_WORDS[COMP_CWORD - 1]}} command=help
  local words='' options='' files=false match
  if ((COMP_CWORD > 1)); then command=${{COMP_WORDS[1]}}; fi
  case $command in
    help) words='{}' options='--help --version' ;;
{}  esac
  if [[ $current == -* ]]; then words=$options files=false; fi
  COMPREPLY=()
  while IFS= read -r match; do COMPREPLY+=("$match"); done < <(
    compgen -W "$words" -- "$current"
    if $files; then compgen -f -- "$current"; fi
  )
}}
complete -o filenames -F _ringdown ringdown
)",
                     names, cases);
}

std::string zshCompletion(const Vocabulary& vocabulary) {
  std::string names;
  std::string cases;
  for (const Command& command : vocabulary.commands) {
    names += fmt::format("  {}\n", zshQuoted(command.name + ":" + menuText(command.summary)));
    cases += fmt::format("  {})\n    _arguments '--help[Show the help]'", command.name);
    for (const Argument& argument : command.arguments) cases += zshSpecification(argument, vocabulary);
    cases += "\n    ;;\n";
  }
  return fmt::format(R"(#compdef ringdown

local -a subcommands=(
{})
if ((CURRENT == 2)); then
  _describe command subcommands
  return
fi
shift words
((CURRENT--))
case $words[1] in
{}esac
)",
                     names, cases);
}

std::string fishCompletion(const Vocabulary& vocabulary) {
  std::string script = R"(function __ringdown_is
    set -l words (commandline -opc)
    test "$words[2]" = $argv[1]
end

complete -c ringdown -f
complete -c ringdown -l help -d 'Show the help'
complete -c ringdown -n __fish_use_subcommand -l version -d 'Show the version and the instruction set'
)";
  for (const Command& command : vocabulary.commands) {
    script += fmt::format("\ncomplete -c ringdown -n __fish_use_subcommand -a {} -d '{}'\n", command.name,
                          withBackslashes(menuText(command.summary), "'\\"));
    for (const Argument& argument : command.arguments) script += fishLine(command, argument, vocabulary);
  }
  return script;
}

}  // namespace ringdown
