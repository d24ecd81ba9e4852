// Runs real programs, with no shell in between.
#pragma once

#include <fcntl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <chrono>
#include <csignal>
#include <filesystem>
#include <fstream>
#include <map>
#include <optional>
#include <sstream>
#include <stdexcept>
#include <string>
#include <thread>
#include <utility>
#include <vector>

#include "support/scratch.hpp"

extern char** environ;  // NOLINT(readability-redundant-declaration): macOS declares it nowhere.

namespace ringdown::test {

inline std::string contentsOf(const std::filesystem::path& path) {
  std::ostringstream bytes;
  bytes << std::ifstream(path, std::ios::binary).rdbuf();
  return bytes.str();
}

/// Polls until the condition holds. Returns false if the time runs out first. A stall of the machine counts as a
/// second.
template <typename Condition>
bool eventually(const Condition& condition, double seconds = 20) {
  auto last = std::chrono::steady_clock::now();
  while (!condition()) {
    if (seconds < 0) return false;
    std::this_thread::sleep_for(std::chrono::milliseconds(3));
    const auto now = std::chrono::steady_clock::now();
    seconds -= std::min(std::chrono::duration<double>(now - std::exchange(last, now)).count(), 1.0);
  }
  return true;
}

struct Outcome {
  int status = 0;  ///< 128 plus the signal, if one ended it. 127 if it could not be started.
  std::string out;
  std::string err;
};

struct Launch {
  std::filesystem::path folder;                    ///< The working folder; by default the test's own.
  std::map<std::string, std::string> environment;  ///< On top of the test's own.
  std::filesystem::path errorPath;                 ///< Where standard error goes, if it is not to be collected.
};

/// A child process with no standard input. It is killed if it outlives this object.
class Process {
 public:
  /// The first word is looked up in PATH.
  explicit Process(std::vector<std::string> words, const Launch& launch = {}) {
    std::vector<std::string> variables;
    for (char** entry = environ; *entry != nullptr; ++entry) {
      const std::string variable = *entry;
      if (!launch.environment.contains(variable.substr(0, variable.find('=')))) variables.push_back(variable);
    }
    for (const auto& [name, value] : launch.environment)
      variables.push_back(std::string(name).append("=").append(value));
    std::vector<char*> argumentList = pointersTo(words);
    std::vector<char*> variableList = pointersTo(variables);
    const std::filesystem::path outPath = streams_ / "out";
    const std::filesystem::path errorPath = launch.errorPath.empty() ? streams_ / "err" : launch.errorPath;

    id_ = fork();
    if (id_ < 0) throw std::runtime_error("cannot start " + words[0]);
    if (id_ > 0) return;
    dup2(open("/dev/null", O_RDONLY | O_CLOEXEC), STDIN_FILENO);
    dup2(open(outPath.c_str(), O_WRONLY | O_CREAT | O_CLOEXEC, 0600), STDOUT_FILENO);
    dup2(open(errorPath.c_str(), O_WRONLY | O_CREAT | O_NOCTTY | O_CLOEXEC, 0600), STDERR_FILENO);
    environ = variableList.data();
    if (launch.folder.empty() || chdir(launch.folder.c_str()) == 0) execvp(argumentList[0], argumentList.data());
    _exit(127);
  }
  Process(const Process&) = delete;
  Process& operator=(const Process&) = delete;
  ~Process() {
    if (!running()) return;
    kill(id_, SIGKILL);
    waitpid(id_, nullptr, 0);
  }

  pid_t id() const { return id_; }
  /// What it has written so far.
  std::string out() const { return contentsOf(streams_ / "out"); }
  std::string err() const { return contentsOf(streams_ / "err"); }

  bool running() {
    int status = 0;
    if (!status_ && waitpid(id_, &status, WNOHANG) == id_) {
      status_ = WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
    }
    return !status_;
  }

  void signal(int number) {
    if (running()) kill(id_, number);
  }

  /// Throws if it has not ended in time.
  Outcome wait(double seconds = 120) {
    if (!eventually([this] { return !running(); }, seconds)) throw std::runtime_error("still running: " + err());
    return {status_.value_or(-1), out(), err()};
  }

 private:
  static std::vector<char*> pointersTo(std::vector<std::string>& strings) {
    std::vector<char*> pointers(strings.size() + 1);
    for (std::size_t i = 0; i < strings.size(); ++i) pointers[i] = strings[i].data();
    return pointers;
  }

  Scratch streams_;
  pid_t id_ = -1;
  std::optional<int> status_;
};

/// The words that start the built `ringdown` with these arguments.
inline std::vector<std::string> ringdownWith(std::vector<std::string> arguments) {
  arguments.insert(arguments.begin(), RINGDOWN_PROGRAM);
  return arguments;
}

inline Outcome runProgram(const std::vector<std::string>& words, const Launch& launch = {}) {
  return Process(words, launch).wait();
}

/// The test's CMakeLists.txt needs `add_dependencies(test_NAME ringdown)`.
inline Outcome runRingdown(const std::vector<std::string>& arguments, const Launch& launch = {}) {
  return runProgram(ringdownWith(arguments), launch);
}

}  // namespace ringdown::test
