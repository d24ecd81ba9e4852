#pragma once

#include <string>
#include <vector>

namespace ringdown {

/// Keys from standard input and text to standard error. Each is used as a terminal only if it is one, and only while
/// the program is in the foreground.
class Terminal {
 public:
  Terminal() = default;
  Terminal(const Terminal&) = delete;
  Terminal& operator=(const Terminal&) = delete;
  ~Terminal() { restore(); }

  /// Restores the terminal and keeps other threads from changing it again. For a signal handler that ends the program.
  static void giveUp() noexcept;

  bool hasKeys() const;
  bool hasStatusLine() const;
  int columns() const;

  /// What has been typed since the last call, without waiting and without an echo.
  std::string readKeys();
  /// Prints the lines, and under them the status if there is a line for it.
  void show(const std::vector<std::string>& lines, const std::string& status);

 private:
  /// Puts back the settings and clears the status line.
  static void restore() noexcept;

  std::string status_;
};

}  // namespace ringdown
