#include "devices/live/gig.hpp"

namespace ringdown::test {
namespace {

/// A click of 0.5 on the left at every sixteenth.
std::string metronomeIn(const Scratch& files) {
  return files.write("metronome.json", R"({"tempo": 137, "nodes": {"c": {"type": "clock", "every": 0.25}},
                                           "out": ["0.5 * c.trigger", 0]})");
}

}  // namespace

TEST_CASE("a clock node's steps stay on an outside JACK client's ticks") {
  Gig gig;
  gig.play({metronomeIn(gig.files)});
  JackProbe master(gig.server, "master");
  master.plugIn();
  master.wire("master:tone", "probe:right");
  master.awaitKeyListener();
  constexpr std::size_t steps = 32;
  std::vector<JackProbe::Packet> packets(1 + 6 * steps, {0xF8});
  packets[0] = {0xFA};
  std::vector<std::uint64_t> ticks;
  gig.withNoStall([&] {
    const std::uint64_t start = gig.probe->frames() - 1;
    master.sendEvenly(packets, 701);
    ticks = gig.risesPast(0.7F, start, gig.probe->frames() + 1024, JackProbe::Side::right);
  });
  REQUIRE(ticks.size() == packets.size());
  ticks.erase(ticks.begin());
  const std::vector<std::uint64_t> heard = gig.risesPast(0.25F, ticks[0] - 1, ticks.back());
  REQUIRE(heard.size() == steps);
  for (std::size_t step = 0; step < steps; ++step) {
    CHECK(static_cast<double>(heard[step]) - static_cast<double>(ticks[6 * step]) == Approx(0).margin(1));
  }
}

TEST_CASE("--clock-out waits for its JACK port, says where the song is, ticks on the frames of the steps, and stops") {
  Gig gig;
  gig.play({metronomeIn(gig.files), "--clock-out", "listener"});
  REQUIRE(gig.says("Waiting for the clock output \"listener\""));
  gig.probe->waitFrames(12000);
  gig.probe->offerListener();
  constexpr std::size_t ticks = 96;
  REQUIRE(eventually([&] { return gig.probe->received().size() > 10 + ticks; }));
  CHECK(gig.quit() == 0);
  CHECK_THAT(gig.program->err(), mentions("Clock output: probe:listener") && !mentions("MIDI input: ringdown"));

  const auto received = gig.probe->received();
  CHECK(received.back().second == JackProbe::Packet{0xFC});
  const auto resume =
      std::find_if(received.begin() + 1, received.end(), [](auto& one) { return one.second[0] == 0xFB; });
  REQUIRE(received.end() - resume > static_cast<std::ptrdiff_t>(ticks));
  const JackProbe::Packet& position = resume[-1].second;
  CHECK((position.size() == 3 && position[0] == 0xF2 && position[1] + position[2] > 0));
  const std::uint64_t first = resume[1].first;
  const std::vector<std::uint64_t> steps = gig.risesPast(0.25F, first - 1, resume[ticks].first);
  // The fade-in after a stall may hide a step.
  std::size_t hidden = 0;
  for (std::size_t tick = 0; tick < ticks; ++tick) {
    const auto& [frame, packet] = resume[static_cast<std::ptrdiff_t>(1 + tick)];
    CHECK(packet == JackProbe::Packet{0xF8});
    CHECK(static_cast<double>(frame - first) == Approx(static_cast<double>(tick) * 48000 * 60 / (137 * 24)).margin(1));
    if (tick % 6 == 0 && std::count(steps.begin(), steps.end(), frame) == 0) ++hidden;
  }
  CHECK(hidden <= occurrences(gig.program->err(), "Audio lost"));
}

}  // namespace ringdown::test
