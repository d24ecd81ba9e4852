#include "devices/devices.hpp"

#include <thread>
#include <utility>

namespace ringdown {

Devices::Devices(const DeviceOptions& options, Session& session, AudioCallback& callback, Log& log)
    : jack_(JackServer::connect()),
      clock_(options.clockOutput.empty() ? nullptr
                                         : std::make_unique<ClockSupervisor>(options.clockOutput, session, log)),
      audio_(options.audio, session, callback, clock_ ? &clock_->queue() : nullptr, log),
      midi_(options.midiInputs, session, log) {
  audio_.start(jack_.get());
  if (jack_) wiring_.update(*jack_, {}, Clock::now());
  midi_.start(jack_.get());
  wiredOpenings_ = audio_.openings();
}

Devices::~Devices() { leaveDeadJack(); }

void Devices::poll() {
  std::this_thread::sleep_for(std::chrono::milliseconds(10));
  const Clock::time_point now = Clock::now();
  followJack(now);
  audio_.poll(jack_.get());
  midi_.poll();
  if (jack_ && jack_->gone()) return;
  const bool reopened = std::exchange(wiredOpenings_, audio_.openings()) != audio_.openings();
  if (reopened) wiring_.oweEverything();
  if (reopened || (jack_ && jack_->takeChanged()) || now >= nextScan_) scan(now);
}

void Devices::followJack(Clock::time_point now) {
  // Under another API, JACK may still be behind an ALSA plug-in, whose client must stall and be closed first.
  const std::chrono::milliseconds pause(audio_.onJack() ? 100 : 1000);
  if (jack_ && jack_->gone()) {
    leaveDeadJack();
    nextJackAttempt_ = now + pause;
  }
  if (!jack_ && now >= nextJackAttempt_) {
    jack_ = JackServer::connect();
    nextJackAttempt_ = now + pause;
  }
}

void Devices::leaveDeadJack() {
  if (!jack_ || !jack_->gone()) return;
  audio_.jackHasGone();
  midi_.jackHasGone();
  wiring_.oweEverything();
  jack_.reset();
}

void Devices::scan(Clock::time_point now) {
  nextScan_ = now + std::chrono::milliseconds(100);
  const std::set<std::string> arrivals = jack_ ? jack_->takeArrivals() : std::set<std::string>();
  // JACK unwires a client that fails, which is not the player's doing.
  if (audio_.onJack() && !audio_.running()) wiring_.oweEverything();
  // Before any wire is restored, or a source that went and came back would keep its notes held.
  if (jack_ && !jack_->gone()) midi_.followWires(arrivals);
  if (jack_) wiring_.update(*jack_, arrivals, now);
  midi_.scan(jack_.get(), arrivals);
  if (clock_) clock_->scan(jack_.get());
}

}  // namespace ringdown
