#include "terminal/console.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/text.hpp"
#include "terminal/status_line.hpp"

namespace ringdown {

Console::Console(SessionControl& control, Log& log) : control_(control), log_(log), keyboard_(control) {
  if (terminal_.hasKeys()) log_.say(ComputerKeyboard::help());
}

void Console::update() {
  const Clock::time_point now = Clock::now();
  keyboard_.update(terminal_.readKeys(), now);
  if (now >= nextPoll_) pollSession(now);
  terminal_.show(log_.take(), status_);
}

void Console::pollSession(Clock::time_point now) {
  // Often enough to miss no peak, while the line itself changes slowly enough to be read.
  nextPoll_ = now + std::chrono::milliseconds(40);
  const Snapshot snapshot = control_.snapshot();
  peak_ = std::max({peak_, snapshot.peakLeft, snapshot.peakRight});
  const bool switched = song_ != snapshot.song;
  if (switched && (!song_ || !terminal_.hasStatusLine())) {
    const std::size_t count = snapshot.show->songs.size();
    log_.say("Playing " + printable(snapshot.show->songs[snapshot.song].name) +
             (count > 1 ? fmt::format(" ({} of {})", snapshot.song + 1, count) : ""));
  }
  song_ = snapshot.song;
  if (!switched && now < nextStatus_) return;
  nextStatus_ = now + std::chrono::milliseconds(200);
  status_ = statusLine(snapshot, peak_, terminal_.columns());
  peak_ = 0;
}

}  // namespace ringdown
