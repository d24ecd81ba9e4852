#include "live/concert.hpp"

#include <atomic>
#include <thread>
#include <utility>

#include "live/console.hpp"
#include "live/terminal.hpp"

namespace ringdown {
namespace {

const DeviceOptions& beforeAnyThread(const DeviceOptions& options) {
  JackServer::suggestBufferSize(options.audio.bufferFrames);
  return options;
}

}  // namespace

Concert::Concert(PerformanceOptions options, const DeviceOptions& devices)
    : deviceOptions_(beforeAnyThread(devices)), performance_(std::move(options), log_) {}

Concert::~Concert() { Terminal().show(log_.take(), ""); }

void Concert::play(std::optional<double> seconds) {
  using Clock = std::chrono::steady_clock;
  Devices devices(deviceOptions_, performance_, performance_.renderer(), log_);
  Console console(performance_, log_);
  const Ticker consoleTicker(std::chrono::milliseconds(5), log_, [&] { console.update(); });

  // On a thread of its own, because this one may be held up by a frozen device and that one by a frozen terminal.
  std::atomic<bool> finished = false;
  double awaySeconds = 0;
  Clock::time_point lastTick = Clock::now();
  const Ticker ending(std::chrono::milliseconds(5), log_, [&] {
    const Clock::time_point now = Clock::now();
    if (seconds && !performance_.hasAudio()) awaySeconds += std::chrono::duration<double>(now - lastTick).count();
    lastTick = now;
    if (seconds && performance_.renderer().playedSeconds() + awaySeconds >= *seconds) Signals::requestStop();
    if (finished || !Signals::stopRequested()) return;
    fadeAndFinish();
    finished = true;
  });

  while (!finished) {
    if (Signals::stopRequested()) {
      std::this_thread::sleep_for(std::chrono::milliseconds(5));
    } else {
      devices.poll();
    }
  }
}

void Concert::fadeAndFinish() {
  const auto waitUntil = [&](const auto& done) {
    for (int step = 0; step < 200 && performance_.hasAudio() && !done(); ++step) {
      std::this_thread::sleep_for(std::chrono::milliseconds(5));
    }
  };
  performance_.fadeOut();
  waitUntil([&] { return performance_.fadedOut(); });
  // Closing throws away the few buffers that the device has yet to play.
  const std::uint64_t heard = performance_.renderer().buffers() + 5;
  if (performance_.fadedOut()) waitUntil([&] { return performance_.renderer().buffers() >= heard; });
  performance_.finishRecording();
  Signals::endWithin(2);
}

}  // namespace ringdown
