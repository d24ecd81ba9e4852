#include <algorithm>
#include <cstring>
#include <random>

#include "base/error.hpp"
#include "remote/osc/packet.hpp"
#include "remote/osc/server.hpp"
#include "remote/remote.hpp"

namespace ringdown::test {
namespace {

// Packets are spelled out as OSC 1.0 lays them down, without liblo.

std::string oscString(const std::string& text) { return text + std::string(4 - text.size() % 4, '\0'); }

std::string oscInt(std::int32_t number) {
  return {static_cast<char>(number >> 24), static_cast<char>(number >> 16), static_cast<char>(number >> 8),
          static_cast<char>(number)};
}

std::string oscFloat(float number) {
  std::int32_t bits = 0;
  std::memcpy(&bits, &number, sizeof bits);
  return oscInt(bits);
}

std::string oscMessage(const std::string& address, const std::string& types = "", const std::string& arguments = "") {
  return oscString(address) + oscString("," + types) + arguments;
}

std::string oscNote(int key, int velocity) { return oscMessage("/note", "ii", oscInt(key) + oscInt(velocity)); }

std::string oscBundle(const std::vector<std::string>& elements) {
  std::string bytes = oscString("#bundle") + oscInt(0) + oscInt(1);
  for (const std::string& element : elements) bytes += oscInt(static_cast<std::int32_t>(element.size())) + element;
  return bytes;
}

struct OscShow : RemoteShow {
  using RemoteShow::RemoteShow;

  OscServer server{control, "0"};
  TestSocket client{SOCK_DGRAM, Link(server.url())};

  bool levelBecomes(double wanted) {
    return reaches([&](const Snapshot& now) { return now.knobs[0].value == Approx(wanted); });
  }
};

}  // namespace

TEST_CASE("OSC plays a note, moves a param within its range and ends the note") {
  OscShow show;
  show.client.write(oscNote(69, 100));
  REQUIRE(show.holds(1));
  CHECK(show.rehearsal.levelAt(440) == aboutLevel(0.2));
  show.client.write(oscMessage("/param/level", "f", oscFloat(0.05F)));
  REQUIRE(show.levelBecomes(0.05));
  CHECK(show.rehearsal.levelAt(440) == aboutLevel(0.05));
  show.client.write(oscMessage("/param/level", "i", oscInt(7)));
  CHECK(show.levelBecomes(0.5));
  show.client.write(oscMessage("/param/level", "d", oscInt(0x3FD00000) + oscInt(0)));
  CHECK(show.levelBecomes(0.25));
  show.client.write(oscMessage("/note", "ff", oscFloat(69) + oscFloat(0)));
  REQUIRE(show.holds(0));
  CHECK(show.rehearsal.levelAt(440) == aboutLevel(0));
}

TEST_CASE("OSC chooses a patch by number or by name, and panics") {
  OscShow show;
  show.client.write(oscMessage("/patch", "i", oscInt(1)));
  CHECK(show.songBecomes(1));
  show.client.write(oscMessage("/patch", "s", oscString("TONE")));
  CHECK(show.songBecomes(0));
  for (const std::string& panic : {oscMessage("/panic"), oscString("/panic")}) {
    show.client.write(oscNote(69, 100));
    REQUIRE(show.holds(1));
    show.client.write(panic);
    CHECK(show.holds(0));
    CHECK(show.rehearsal.levelAt(440) == aboutLevel(0));
  }
}

TEST_CASE("OSC steps through a show on a button's press alone, and sets the volume and a part's knob") {
  OscShow show(splitShow);
  show.client.write(
      oscBundle({oscMessage("/previous"), oscMessage("/next", "f", oscFloat(0)),
                 oscMessage("/volume", "f", oscFloat(0.5F)), oscMessage("/param/level", "f", oscFloat(0.1F)),
                 oscMessage("/param/high.level", "f", oscFloat(0.4F)), oscNote(57, 100), oscNote(69, 100)}));
  REQUIRE(show.holds(2));
  CHECK(show.rehearsal.levelAt(220) == aboutLevel(0.1 / 4));
  CHECK(show.rehearsal.levelAt(440) == aboutLevel(0.4 / 4));
  show.client.write(oscMessage("/next", "f", oscFloat(1)));
  CHECK(show.songBecomes(1));
  show.client.write(oscMessage("/previous"));
  CHECK(show.songBecomes(0));
  show.client.write(oscMessage("/song", "s", oscString("up")));
  CHECK(show.songBecomes(1));
  show.client.write(oscMessage("/param/tone.levle", "f", oscFloat(0)));
  CHECK(show.rehearsal.says(R"(did you mean "tone.level"?)"));
}

TEST_CASE("OSC sets the tempo, and taps it on a button's press alone") {
  OscShow show;
  show.client.write(oscMessage("/tempo", "f", oscFloat(90.5F)));
  CHECK(show.reaches([](const Snapshot& now) { return now.tempo.bpm == 90.5; }));
  for (int step = 1; step <= 6; ++step) {
    // The volume shows when the tap has been taken, so the taps are timed by the sound alone.
    const float mark = static_cast<float>(step) / 8;
    show.client.write(
        oscBundle({oscMessage("/tap", "i", oscInt(step % 2)), oscMessage("/volume", "f", oscFloat(mark))}));
    REQUIRE(eventually([&] { return show.control.snapshot().volume == mark; }));
    show.rehearsal.play(0.2);
  }
  CHECK(show.control.snapshot().tempo.bpm == Approx(150).margin(1));
}

TEST_CASE("A bundle's messages are obeyed in order, past one that is wrong") {
  OscShow show;
  show.client.write(oscBundle({oscMessage("/patch", "i", oscInt(1)), oscMessage("/nothing"),
                               oscBundle({oscMessage("/param/level", "f", oscFloat(0.1F)), oscNote(69, 100)})}));
  REQUIRE(show.holds(1));
  CHECK(show.rehearsal.levelAt(660) == aboutLevel(0.1));
}

TEST_CASE("A panic does not overtake the note before it, nor stop the one after") {
  OscShow show;
  show.client.write(oscBundle(
      {oscNote(69, 100), oscMessage("/panic"), oscNote(81, 100), oscMessage("/param/level", "f", oscFloat(0.25F))}));
  // No sound is rendered until all four have been taken.
  REQUIRE(eventually([&] { return show.control.snapshot().knobs[0].value == 0.25; }));
  CHECK(show.rehearsal.levelAt(440) == aboutLevel(0));
  CHECK(show.rehearsal.levelAt(880) == aboutLevel(0.25));
}

TEST_CASE("A wrong OSC message changes nothing, and the player is told why") {
  OscShow show;
  const std::vector<std::pair<std::string, std::string>> mistakes{
      {oscMessage("/param/levle", "f", oscFloat(0)), R"(tone has no param "levle"; did you mean "level"?)"},
      {oscMessage("/param/level", "f", oscFloat(NAN)), "takes one finite number"},
      {oscMessage("/volume", "s", oscString("up")), R"("/volume" takes one finite number)"},
      {oscMessage("/note", "if", oscInt(69) + oscFloat(0.7F)), "whole numbers from 0 to 127"},
      {oscMessage("/patch", "i", oscInt(-1)), "a number from 0 to 1"},
      {oscMessage("/patch", "s", oscString("sixth")), R"(no patch named "sixth")"},
      {oscMessage("/\033[2J"), "[2J\" is not one of"},
      {oscMessage("/note", "ii", oscInt(69)), "not valid OSC"},
  };
  for (const auto& [packet, complaint] : mistakes) {
    show.client.write(packet);
    CHECK(show.rehearsal.says(complaint));
  }
  CHECK(show.rehearsal.levelAt(440) == 0);
  CHECK(show.level() == Approx(0.2));
}

TEST_CASE("A mistake that is sent again and again is told once") {
  OscShow show;
  for (int count = 0; count < 50; ++count) show.client.write(oscMessage("/fader", "i", oscInt(count)));
  show.client.write(oscNote(60, 1));
  REQUIRE(show.holds(1));
  const std::vector<std::string> lines = show.rehearsal.log.take();
  CHECK(std::count_if(lines.begin(), lines.end(), [](const auto& line) { return line.starts_with("OSC: "); }) == 1);
}

TEST_CASE("A damaged OSC packet is read or refused, and nothing worse") {
  const std::string whole = oscBundle(
      {oscNote(60, 1), oscBundle({oscMessage("/x", "sbdT", oscString("text") + oscInt(4) + "blob" + "8 bytes.")})});
  REQUIRE(readOscPacket(whole).size() == 2);
  CHECK(std::get<std::string>(readOscPacket(whole)[1].arguments[0]) == "text");
  std::string deep = oscNote(60, 1);
  for (int depth = 0; depth < 3000; ++depth) deep = oscBundle({deep});
  CHECK_THROWS_AS(readOscPacket(deep), Error);

  std::mt19937 random(7);
  int refused = 0;
  constexpr int tries = 20000;
  for (int attempt = 0; attempt < tries; ++attempt) {
    std::vector<char> bytes(whole.begin(), whole.end() - (attempt % 4 == 0 ? random() % whole.size() : 0));
    for (int change = 0; change < 2; ++change) bytes[random() % bytes.size()] = static_cast<char>(random());
    try {
      readOscPacket(bytes);
    } catch (const Error&) {
      ++refused;
    }
  }
  CHECK(refused > tries / 10);
  CHECK(refused < tries);
}

}  // namespace ringdown::test
