#include "cli/progress.hpp"

#include <fmt/format.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <string_view>
#include <utility>

#include "base/text.hpp"

namespace ringdown {
namespace {

constexpr std::chrono::milliseconds redrawInterval{100};

bool canRedrawLine() {
  const char* terminal = std::getenv("TERM");
  return isatty(STDERR_FILENO) != 0 && (terminal == nullptr || std::string_view(terminal) != "dumb");
}

/// A line that wraps cannot be redrawn.
std::string cutToTerminal(std::string line) {
  winsize size{};
  std::size_t length = ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col - 1U : 79U;
  if (line.size() <= length) return line;
  while (length > 0 && (line[length] & 0xC0) == 0x80) --length;
  line.resize(length);
  return line;
}

}  // namespace

Progress::Progress(std::string label)
    : label_(std::move(label)),
      onTerminal_(canRedrawLine()),
      nextDraw_(std::chrono::steady_clock::now() + redrawInterval) {}

void Progress::show(double fraction, const std::string& detail) {
  if (!onTerminal_) return;
  const auto now = std::chrono::steady_clock::now();
  if (now < nextDraw_) return;
  nextDraw_ = now + redrawInterval;

  constexpr int barWidth = 24;
  std::string bar;
  if (fraction >= 0) {
    const double done = std::min(fraction, 1.0);
    const std::string filled(static_cast<std::size_t>(done * barWidth), '#');
    bar = fmt::format(" [{:.<{}}] {:3}%", filled, barWidth, static_cast<int>(100 * done));
  }
  const std::string line = cutToTerminal(printable(fmt::format("{}{}  {}", label_, bar, detail)));
  static_cast<void>(std::fprintf(stderr, "\r%s\x1B[K", line.c_str()));
  drawn_ = true;
}

void Progress::wipe() {
  if (std::exchange(drawn_, false)) static_cast<void>(std::fputs("\r\x1B[K", stderr));
}

}  // namespace ringdown
