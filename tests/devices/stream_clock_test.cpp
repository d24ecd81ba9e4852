#include "devices/drivers/stream_clock.hpp"

#include <cmath>
#include <random>
#include <vector>

#include "support/catch.hpp"

namespace ringdown {

TEST_CASE("messages keep their spacing within 0.2 ms and wait one buffer, however unevenly the callbacks come") {
  constexpr double rate = 48000;
  const int frames = GENERATE(128, 1024);
  const int burst = GENERATE(1, 4);  // A sound server asks for several buffers at once.
  const double drift = GENERATE(-1e-4, 1e-4);
  const double periodSeconds = frames / rate * (1 + drift);
  const auto at = [](double seconds) {
    return LiveClock::time_point(std::chrono::nanoseconds(std::llround(1e9 * seconds)));
  };
  std::mt19937 random(1);
  StreamClock clock;
  double leastDelay = 1;
  double mostDelay = -1;
  double arrival = 0;
  double lostSeconds = 0;
  for (int buffer = 0; buffer * periodSeconds < 20; ++buffer) {
    const double streamSeconds = buffer * periodSeconds;
    if (streamSeconds > 10) lostSeconds = 0.5;  // The device stops and starts again.
    const double lateness = random() % 2 == 0 ? 0 : 1e-6 * static_cast<double>(random() % 2000);
    const double now = 1 + lostSeconds + (buffer - buffer % burst) * periodSeconds + lateness;
    const BufferTime time{clock.startOfBuffer(at(now), static_cast<std::size_t>(frames), rate)};
    for (int frame = 0; arrival <= now && (frame = time.frameOf({at(arrival)}, frames, rate)) < frames;
         arrival += 0.0137) {
      if (std::fmod(streamSeconds, 10) < 1.5) continue;
      // Against the moment when the callback of that frame's buffer would have come at the earliest.
      const double delay = 1 + lostSeconds + streamSeconds - (burst - 1) * periodSeconds + frame / rate - arrival;
      leastDelay = std::min(leastDelay, delay);
      mostDelay = std::max(mostDelay, delay);
    }
  }
  CHECK(leastDelay == Approx(periodSeconds).margin(0.0002));
  CHECK(mostDelay == Approx(leastDelay).margin(0.0002));
}

TEST_CASE(
    "a sound server that asks 3 ms later from some moment on moves no message by more than 0.1 ms against the last") {
  StreamClock clock;
  LiveClock::time_point previous;
  for (int buffer = 0; buffer < 2000; ++buffer) {
    const auto now = LiveClock::time_point(std::chrono::milliseconds(10 * buffer + (buffer < 200 ? 0 : 3)));
    const LiveClock::time_point start = clock.startOfBuffer(now, 480, 48000);
    if (buffer > 0) REQUIRE(std::chrono::abs(start - previous - std::chrono::milliseconds(10)).count() < 100000);
    previous = start;
    if (buffer == 1999) CHECK(std::chrono::abs(now - start - std::chrono::milliseconds(10)).count() < 100000);
  }
}

TEST_CASE(
    "while the requests of a waking sound server slip by 12 ms, messages stay even to half a millisecond a second") {
  using Seconds = std::chrono::duration<double>;
  constexpr int buffersPerSecond = 100;
  StreamClock clock;
  std::vector<double> offsets;
  for (int buffer = 0; buffer < 60 * buffersPerSecond; ++buffer) {
    const double streamSeconds = static_cast<double>(buffer) / buffersPerSecond;
    const Seconds now(streamSeconds + 0.012 * (1 - std::exp(-streamSeconds)));
    const LiveClock::time_point start =
        clock.startOfBuffer(LiveClock::time_point(std::chrono::duration_cast<LiveClock::duration>(now)), 480, 48000);
    offsets.push_back(Seconds(start.time_since_epoch()).count() - streamSeconds);
  }
  double worst = 0;
  for (std::size_t buffer = buffersPerSecond; buffer < offsets.size(); ++buffer)
    worst = std::max(worst, std::abs(offsets[buffer] - offsets[buffer - buffersPerSecond]));
  CHECK(worst < 0.0005);
  CHECK(offsets.back() - offsets.front() == Approx(0.012).margin(0.0001));
}

}  // namespace ringdown
