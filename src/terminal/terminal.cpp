#include "terminal/terminal.hpp"

#include <poll.h>
#include <sys/ioctl.h>
#include <termios.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <cerrno>
#include <cstdlib>
#include <string_view>

namespace ringdown {
namespace {

constexpr std::string_view clearLine = "\r\033[K";

// Globals, so that a signal handler can reach them.
termios originalSettings{};
std::atomic<bool> settingsChanged = false;
std::atomic<bool> statusShown = false;
std::atomic<bool> inUse = false;
std::atomic<bool> givenUp = false;

/// Marks the terminal as in use for a scope. giveUp() waits for that to end.
struct TerminalUse {
  TerminalUse() { inUse = true; }
  TerminalUse(const TerminalUse&) = delete;
  TerminalUse& operator=(const TerminalUse&) = delete;
  ~TerminalUse() { inUse = false; }
};

bool inForeground(int descriptor) {
  if (isatty(descriptor) == 0) return false;
  const pid_t group = tcgetpgrp(descriptor);
  return group < 0 || group == getpgrp();  // Less than 0 when it is not the controlling terminal.
}

bool readyFor(int descriptor, short event) {
  pollfd wanted{descriptor, event, 0};
  return poll(&wanted, 1, 0) > 0 && (wanted.revents & event) != 0;
}

void writeToStandardError(std::string_view text) {
  while (!text.empty()) {
    const ssize_t count = write(STDERR_FILENO, text.data(), text.size());
    if (count < 0 && errno != EINTR) return;
    if (count > 0) text.remove_prefix(static_cast<std::size_t>(count));
  }
}

}  // namespace

void Terminal::restore() noexcept {
  if (settingsChanged.exchange(false)) {
    tcflush(STDIN_FILENO, TCIFLUSH);  // Or the last notes typed would go to the shell.
    tcsetattr(STDIN_FILENO, TCSANOW, &originalSettings);
  }
  if (statusShown.exchange(false) && readyFor(STDERR_FILENO, POLLOUT)) writeToStandardError(clearLine);
}

void Terminal::giveUp() noexcept {
  givenUp = true;
  // Not for ever: the signal may have interrupted the very thread that is using it.
  for (int waitedMs = 0; inUse && waitedMs < 200; ++waitedMs) poll(nullptr, 0, 1);
  restore();
}

bool Terminal::hasKeys() const { return inForeground(STDIN_FILENO); }

bool Terminal::hasStatusLine() const {
  const char* kind = std::getenv("TERM");
  return inForeground(STDERR_FILENO) && (kind == nullptr || std::string_view(kind) != "dumb");
}

int Terminal::columns() const {
  winsize size{};
  return ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col : 80;
}

std::string Terminal::readKeys() {
  const TerminalUse use;
  termios settings{};
  if (givenUp || !hasKeys() || tcgetattr(STDIN_FILENO, &settings) != 0) return {};
  // Looked at every time, since a shell puts its own settings back when it takes the terminal for a while.
  if (!settingsChanged || (settings.c_lflag & ICANON) != 0) {
    if (!settingsChanged) originalSettings = settings;
    settingsChanged = true;
    settings.c_lflag &= ~static_cast<tcflag_t>(ICANON | ECHO | IEXTEN);
    settings.c_iflag &= ~static_cast<tcflag_t>(IXON);
    settings.c_cc[VMIN] = 0;
    settings.c_cc[VTIME] = 0;
    tcsetattr(STDIN_FILENO, TCSANOW, &settings);
  }
  std::array<char, 256> bytes{};
  const ssize_t count = readyFor(STDIN_FILENO, POLLIN) ? read(STDIN_FILENO, bytes.data(), bytes.size()) : 0;
  return {bytes.data(), count > 0 ? static_cast<std::size_t>(count) : 0};
}

void Terminal::show(const std::vector<std::string>& lines, const std::string& status) {
  const TerminalUse use;
  const bool withStatus = !givenUp && !status.empty() && hasStatusLine();
  if (lines.empty() && withStatus == statusShown && (!withStatus || status == status_)) return;
  std::string text;
  if (statusShown && (!lines.empty() || !withStatus)) text = clearLine;
  for (const std::string& line : lines) text += line + '\n';
  // Written over the old one, so that it does not flicker, and without wrapping, in case of wide characters.
  if (withStatus) text += "\r\033[?7l" + status + "\033[K\033[?7h";
  status_ = status;
  statusShown = withStatus;
  writeToStandardError(text);
}

}  // namespace ringdown
