// Not run by default: these print the figures in docs/playing-live.md, which a busy machine would spoil.
#include <iostream>

#include "devices/live/gig.hpp"

namespace ringdown::test {
namespace {

/// `trial` returns the frame at which it made its change, and leaves the sound coming on.
template <typename Trial>
void reportTime(const std::string& what, Gig& gig, const Trial& trial) {
  std::vector<double> times;
  for (int turn = 0; turn < 20; ++turn) {
    const std::uint64_t start = trial(turn);
    std::uint64_t frame = start;
    while (frame < start + gig.probe->framesIn(10) && heardPeak(gig.probe->tape(frame, 16)) < 1e-3) frame += 16;
    REQUIRE(frame < start + gig.probe->framesIn(10));
    times.push_back(1000 * static_cast<double>(frame - start) / gig.probe->sampleRate());
  }
  std::sort(times.begin(), times.end());
  std::cout << what << ": median " << std::lround(times[times.size() / 2]) << " ms, worst " << std::lround(times.back())
            << " ms\n";
}

}  // namespace

TEST_CASE("how soon things are heard", "[.timing]") {
  Gig gig;
  gig.play({gig.tone});
  const auto silence = [&](int turn) {
    REQUIRE(gig.fallsSilent());
    gig.probe->waitFrames(257 * static_cast<std::uint64_t>(turn));  // Out of step with the program's own polling.
  };
  reportTime("note-on", gig, [&](int turn) {
    gig.probe->send({{0x80, 69, 0}});
    silence(turn);
    return gig.probe->send({{0x90, 69, 100}});
  });
  reportTime("save", gig, [&](int turn) {
    gig.files.write("tone.json", tonePatch("tone", "1", "0"));
    silence(turn);
    const std::uint64_t saved = gig.probe->frames();
    gig.files.write("tone.json", tonePatch());
    return saved;
  });
  reportTime("keyboard plugged in", gig, [&](int turn) {
    gig.probe->unplug();
    silence(turn);
    const std::uint64_t plugged = gig.probe->frames();
    gig.probe->plugIn();
    gig.probe->awaitKeyListener();
    gig.probe->send({{0x90, 69, 100}});
    return plugged;
  });
  gig.files.write("tone.json", R"({"nodes": {"o": {"type": "sine", "freq": 440}}, "out": "0.2 * o"})");
  reportTime("JACK restarted", gig, [&](int turn) {
    gig.probe->waitFrames(4800 + 257 * static_cast<std::uint64_t>(turn));
    gig.probe.reset();
    gig.server.stop(turn % 2 == 0 ? SIGKILL : SIGTERM);
    gig.server.start({});
    gig.probe.emplace(gig.server);
    return 0;
  });
}

}  // namespace ringdown::test
