#pragma once

#include <chrono>
#include <string>

namespace ringdown {

/// One line on standard error that is redrawn in place and wiped at the end. It shows only on a terminal, and only
/// after a short delay, so that quick commands print none.
class Progress {
 public:
  explicit Progress(std::string label);
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;
  ~Progress() { wipe(); }

  /// Cheap enough to call at every step. `fraction` is from 0 to 1, or negative when the end is not known.
  void show(double fraction, const std::string& detail = "");
  /// Clears the line for other messages. The next show() brings it back.
  void wipe();

 private:
  std::string label_;
  bool onTerminal_;
  bool drawn_ = false;
  std::chrono::steady_clock::time_point nextDraw_;
};

}  // namespace ringdown
