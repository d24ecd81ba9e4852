#include "cli/live_app.hpp"

#include <atomic>
#include <thread>
#include <utility>

#include "terminal/console.hpp"
#include "terminal/terminal.hpp"

namespace ringdown {
namespace {

const DeviceOptions& beforeAnyThread(const DeviceOptions& options) {
  JackServer::suggestBufferSize(options.audio.bufferFrames);
  if (!meansDefault(options.audio.output)) PulseWatch::pinStreams();
  return options;
}

}  // namespace

LiveApp::LiveApp(SessionOptions options, const DeviceOptions& devices)
    : deviceOptions_(beforeAnyThread(devices)), session_(std::move(options), log_) {}

LiveApp::~LiveApp() { Terminal().show(log_.take(), ""); }

void LiveApp::play(std::optional<double> seconds) {
  using Clock = std::chrono::steady_clock;
  Devices devices(deviceOptions_, session_, session_.renderer(), log_);
  Console console(session_, log_);
  const Ticker consoleTicker(std::chrono::milliseconds(5), log_, [&] { console.update(); });

  // On a thread of its own, because this one may be held up by a frozen device and that one by a frozen terminal.
  std::atomic<bool> finished = false;
  double awaySeconds = 0;
  Clock::time_point lastTick = Clock::now();
  const Ticker ending(std::chrono::milliseconds(5), log_, [&] {
    const Clock::time_point now = Clock::now();
    if (seconds && !session_.hasAudio()) awaySeconds += std::chrono::duration<double>(now - lastTick).count();
    lastTick = now;
    if (seconds && session_.renderer().playedSeconds() + awaySeconds >= *seconds) StopSignals::requestStop();
    if (finished || !StopSignals::stopRequested()) return;
    fadeAndFinish();
    finished = true;
  });

  while (!finished) {
    if (StopSignals::stopRequested()) {
      std::this_thread::sleep_for(std::chrono::milliseconds(5));
    } else {
      devices.poll();
    }
  }
}

void LiveApp::fadeAndFinish() {
  const auto waitUntil = [&](const auto& done) {
    for (int step = 0; step < 200 && session_.hasAudio() && !done(); ++step) {
      std::this_thread::sleep_for(std::chrono::milliseconds(5));
    }
  };
  session_.fadeOut();
  waitUntil([&] { return session_.fadedOut(); });
  // Closing throws away the few buffers that the device has yet to play.
  const std::uint64_t heard = session_.renderer().buffers() + 5;
  if (session_.fadedOut()) waitUntil([&] { return session_.renderer().buffers() >= heard; });
  session_.finishRecording();
  StopSignals::endWithin(2);
}

}  // namespace ringdown
