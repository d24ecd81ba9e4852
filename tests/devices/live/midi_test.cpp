#include "devices/live/gig.hpp"

namespace ringdown::test {

TEST_CASE("evenly spaced notes on JACK stay even to the frame, at any buffer size and with no buffer of delay") {
  const int bufferFrames = GENERATE(64, 1024);
  Gig gig({.bufferFrames = bufferFrames});
  gig.play({gig.files.write("gate.json", R"({"voice": {"nodes": {}, "out": "0.2 * note.gate"}})")});
  // A client of its own, since one that both sends and listens closes a loop, which costs a period.
  JackProbe keys(gig.server, "keyboard");
  keys.plugIn();
  keys.wire("keyboard:tone", "probe:right");
  if (GENERATE(false, true)) {
    keys.awaitKeyListener();
    keys.wire("keyboard:keys", "ringdown-midi:in");
    REQUIRE(eventually([&] { return keys.keyListeners() == 1; }));
  }
  keys.awaitKeyListener();

  constexpr std::size_t notes = 20;
  constexpr std::uint64_t spacing = 701;
  std::vector<JackProbe::Packet> packets;
  for (std::size_t note = 0; note < notes; ++note) packets.insert(packets.end(), {{0x90, 60, 100}, {0x80, 60, 0}});
  std::vector<std::uint64_t> onsets;
  gig.withNoStall([&] {
    const std::uint64_t start = gig.probe->frames() - 1;
    keys.sendEvenly(packets, spacing);
    onsets = gig.risesPast(0.1F, start, gig.probe->frames() + 4096);
  });
  CAPTURE(bufferFrames, onsets, gig.program->err());
  REQUIRE(onsets.size() == notes);
  for (std::size_t note = 1; note < notes; ++note) CHECK(onsets[note] - onsets[note - 1] == 2 * spacing);
  CHECK(gig.probe->tape(onsets[0], 1, JackProbe::Side::right)[0] > 0.9F);
}

TEST_CASE("a keyboard's DAW port is not connected unless it is named, and the player is told") {
  Gig gig;
  JackProbe keyboard(gig.server, "Keyboard 61");
  keyboard.plugIn("Keyboard 61 DAW");
  if (GENERATE(false, true)) {
    gig.play({gig.tone, "--midi-in", "probe", "--midi-in", "61 DAW"});
    keyboard.awaitKeyListener();
    keyboard.send({{0x90, 69, 0x7F}});
    CHECK(gig.reaches(440, 0.2));
  } else {
    gig.play({gig.tone});
    CHECK(gig.says("Keyboard 61 DAW is for a DAW, so it is not connected"));
    keyboard.send({{0x90, 0x5E, 0x7F}, {0xE0, 0, 0}});
    CHECK(heardPeak(gig.probe->hear(0.1)) == 0);
  }
}

}  // namespace ringdown::test
