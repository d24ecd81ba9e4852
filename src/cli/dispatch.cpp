#include "cli/dispatch.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cerrno>
#include <csignal>
#include <cstdio>
#include <iostream>
#include <new>
#include <system_error>

#include "base/error.hpp"
#include "base/text.hpp"
#include "cli/help.hpp"
#include "cli/interruption.hpp"
#include "cli/parser.hpp"
#include "cli/say.hpp"
#include "runtime/instruction_set.hpp"

namespace ringdown {
namespace {

constexpr int badInputStatus = 1;
constexpr int wrongUsageStatus = 2;

bool asksForHelp(const std::string& word) { return word == "--help" || word == "-h"; }

const Command& findCommand(const std::vector<Command>& commands, const std::string& name) {
  std::vector<std::string> names{"help", "--help", "--version"};
  for (const Command& command : commands) {
    if (command.name == name) return command;
    names.push_back(command.name);
  }
  const std::string nearest = lowerCase(name).ends_with(".json") ? "play " + printable(name) : nearestName(name, names);
  throw UsageError(fmt::format("there is no command \"{}\"{}", printable(name),
                               nearest.empty() ? "" : fmt::format("; did you mean \"{}\"?", nearest)));
}

/// Sets `chosen` as soon as it is known, so that wrong usage can point to its help.
int runWords(const std::vector<Command>& commands, const std::vector<std::string>& words, const Command*& chosen) {
  if (words.empty()) {
    say(programHelp(commands));
    return wrongUsageStatus;
  }
  if (words[0] == "help" || asksForHelp(words[0])) {
    const bool namesCommand = words.size() > 1 && words[1] != "help" && !words[1].starts_with('-');
    fmt::print("{}\n", namesCommand ? commandHelp(findCommand(commands, words[1])) : programHelp(commands));
    return 0;
  }
  if (words[0] == "--version" || words[0] == "-V") {
    fmt::print("ringdown {} ({})\n", RINGDOWN_VERSION, toString(preferredInstructionSet()));
    return 0;
  }
  chosen = &findCommand(commands, words[0]);
  if (std::any_of(words.begin(), std::find(words.begin(), words.end(), "--"), asksForHelp)) {
    fmt::print("{}\n", commandHelp(*chosen));
    return 0;
  }
  parseArguments(*chosen, {words.begin() + 1, words.end()});
  return chosen->run();
}

void flushResults() {
  if (std::cout.flush() && std::fflush(stdout) == 0 && std::ferror(stdout) == 0) return;
  throw Error("cannot write to standard output: " + std::generic_category().message(errno));
}

}  // namespace

int dispatch(const std::vector<Command>& commands, const std::vector<std::string>& words) {
  // Past `ulimit -f` a write should fail as on a full disk, not kill the program.
  static_cast<void>(std::signal(SIGXFSZ, SIG_IGN));
  const Command* chosen = nullptr;
  try {
    const int status = runWords(commands, words, chosen);
    flushResults();
    return status;
  } catch (const Interrupted& interrupted) {
    // Dying of the signal, now that the stack has cleaned up, lets a calling script stop too.
    static_cast<void>(std::signal(interrupted.signal, SIG_DFL));
    static_cast<void>(std::raise(interrupted.signal));
  } catch (const UsageError& error) {
    say(fmt::format("ringdown: {}\nSee \"ringdown {}--help\".", error.what(),
                    chosen != nullptr ? chosen->name + " " : ""));
    return wrongUsageStatus;
  } catch (const Error& error) {
    say(error.what());
  } catch (const std::bad_alloc&) {
    say("ringdown: out of memory");
  } catch (const std::exception& error) {
    say("ringdown: " + printable(error.what()));
  }
  return badInputStatus;
}

}  // namespace ringdown
