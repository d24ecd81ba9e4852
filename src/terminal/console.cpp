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
  if (now >= nextLook_) look(now);
  terminal_.show(log_.take(), status_);
}

void Console::look(Clock::time_point now) {
  // Often enough to miss no peak, while the line itself changes slowly enough to be read.
  nextLook_ = now + std::chrono::milliseconds(40);
  const Snapshot snapshot = control_.snapshot();
  peak_ = std::max({peak_, snapshot.peakLeft, snapshot.peakRight});
  const bool switched = slot_ != snapshot.slot;
  if (switched && (!slot_ || !terminal_.hasStatusLine())) {
    const std::size_t count = snapshot.setList.size();
    log_.say("Playing " + printable(snapshot.patch->name) +
             (count > 1 ? fmt::format(" ({} of {})", snapshot.slot + 1, count) : ""));
  }
  slot_ = snapshot.slot;
  if (!switched && now < nextStatus_) return;
  nextStatus_ = now + std::chrono::milliseconds(200);
  status_ = statusLine(snapshot, peak_, terminal_.columns());
  peak_ = 0;
}

}  // namespace ringdown
