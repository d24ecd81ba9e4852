#include "devices/live/gig.hpp"

namespace ringdown::test {

TEST_CASE("a held note sounds through changes of JACK's buffer size without losing a sample") {
  Gig gig;
  gig.play({gig.tone, "--input", "system"});
  std::vector<float> all;
  gig.withNoStall([&] {
    const std::uint64_t start = gig.probe->send({{0x80, 69, 0}, {0x90, 69, 100}}) + 2400;
    gig.probe->waitUntil(start);
    for (const jack_nframes_t frames : {4096U, 64U, 512U}) {
      REQUIRE(jack_set_buffer_size(gig.probe->client(), frames) == 0);
      CHECK(gig.says(" " + std::to_string(frames) + " frames ("));
      gig.probe->waitFrames(4800);
    }
    all = gig.probe->tape(start, gig.probe->frames() - start);
  });
  CHECK(heardLevel(all, 440, 48000) == Approx(0.2).margin(0.001));
  CHECK(heardLargestStep(all) < 1.01 * stepOfA440);
  gig.probe->send({{0x80, 69, 0}});
  CHECK(gig.fallsSilent());
}

TEST_CASE("sound returns after JACK is killed, at its new rate, with its patch, knobs and wiring and no stuck note") {
  Gig gig;
  gig.play({gig.files.write("first.json", tonePatch("first", "3")), gig.tone});
  gig.probe->send({{0xC0, 1}, {0xB0, 20, 127}});
  // A wire that goes while JACK stalls is rightly put back, and a busy machine may stall.
  REQUIRE(eventually([&] {
    jack_disconnect(gig.probe->client(), "ringdown:outport 1", "system:playback_2");
    gig.probe->waitFrames(48000);
    return !gig.probe->wired("ringdown:outport 1", "system:playback_2");
  }));
  std::size_t outages = 0;
  for (const auto& [signal, rate] : {std::pair(SIGKILL, 48000), std::pair(SIGTERM, 44100), std::pair(SIGKILL, 96000)}) {
    gig.probe->send({{0xB0, 64, 127}, {0x90, 69, 100}});
    REQUIRE(gig.reaches(440, 0.5));
    gig.server.signal(signal);
    REQUIRE(gig.says("Audio lost", ++outages));
    gig.probe.reset();
    gig.server.stop(signal);
    gig.server.start({.sampleRate = rate});
    gig.probe.emplace(gig.server);
    REQUIRE(gig.says("Audio is back", outages));
    CHECK(eventually([&] { return gig.probe->wired("ringdown:outport 0", "probe:left"); }));
    gig.connect();
    CHECK(gig.fallsSilent());
    CHECK(gig.probe->wired("ringdown:outport 0", "system:playback_1"));
    CHECK_FALSE(gig.probe->wired("ringdown:outport 1", "system:playback_2"));
  }
  gig.probe->send({{0x90, 69, 100}});
  CHECK(gig.reaches(440, 0.5));
  CHECK(gig.quit() == 0);
  CHECK(occurrences(gig.program->err(), "Audio lost") == outages);
  CHECK_THAT(gig.program->err(), !mentions("RtApi"));
}

TEST_CASE("a server that dies again while the program is rejoining it is survived") {
  Gig gig;
  gig.play({gig.tone});
  const std::array<std::string, 3> stages{"", "ringdown:outport 0", "ringdown-midi:in"};
  for (const std::string& port : stages) {
    gig.probe.reset();
    gig.server.stop(SIGKILL);
    gig.server.start({});
    gig.probe.emplace(gig.server);
    REQUIRE(eventually([&] {
      if (!port.empty()) return jack_port_by_name(gig.probe->client(), port.c_str()) != nullptr;
      const std::unique_ptr<char, void (*)(void*)> id(
          jack_get_uuid_for_client_name(gig.probe->client(), "ringdown-watch"), jack_free);
      return id != nullptr;
    }));
    gig.server.signal(SIGKILL);
  }
  gig.probe.reset();
  gig.server.stop(SIGKILL);
  gig.server.start({});
  gig.probe.emplace(gig.server);
  gig.connect();
  REQUIRE(eventually([&] {
    return occurrences(gig.program->err(), "Audio is back") == occurrences(gig.program->err(), "Audio lost");
  }));
  gig.probe->send({{0x90, 69, 100}});
  CHECK(gig.reaches(440, 0.2));
  CHECK(gig.quit() == 0);
}

TEST_CASE("a frozen server is reported and waited for, and Ctrl-C works meanwhile") {
  Gig gig;
  gig.play({gig.tone});
  // The thread that says this also watches the device, so it is no longer waiting for JACK to wire the keys.
  gig.probe->send({{0xFE}});
  REQUIRE(gig.says("stopped its active sensing"));
  gig.server.signal(SIGSTOP);
  REQUIRE(gig.says("Audio lost: the device has stalled"));
  gig.server.signal(SIGCONT);
  REQUIRE(gig.says("Audio is back"));
  gig.probe->send({{0x90, 69, 100}});
  CHECK(gig.reaches(440, 0.2));
  gig.server.signal(SIGSTOP);
  CHECK(gig.quit() == 0);
  gig.server.signal(SIGKILL);
}

TEST_CASE("a JACK device with brackets in its name is played, and waited for when it goes") {
  Gig gig;
  const std::string name = "Scarlett 2i2 (3rd Gen)";
  std::optional<JackProbe> card;
  gig.launch(ringdownWith({"play", gig.files.write("dc.json", R"({"out": "0.2"})"), "--output", "scarlett", "--wait"}));
  REQUIRE(gig.says("Waiting for audio"));
  const auto plays = [&] { return eventually([&] { return heardPeak(card->hear(0.05)) > 0.19; }); };
  card.emplace(gig.server, name);
  CHECK(plays());
  card->waitFrames(24000);  // For the wires to be noted.
  card.reset();
  REQUIRE(gig.says("Audio lost: the device has gone"));
  CHECK(jack_port_connected(jack_port_by_name(gig.probe->client(), "system:playback_1")) == 0);
  card.emplace(gig.server, name);
  CHECK(gig.says("Audio is back: " + name));
  CHECK(plays());
  CHECK(gig.quit() == 0);
}

TEST_CASE("Ctrl-C works while the server is gone") {
  Gig gig;
  gig.play({gig.tone});
  gig.probe.reset();
  gig.server.stop(SIGKILL);
  CHECK(gig.quit() == 0);
}

TEST_CASE("a keyboard that is pulled lets go of its own notes, and plays when it is back") {
  Gig gig;
  gig.play({gig.tone, "--midi-in", "PROBE", "--midi-in", "second"});
  CHECK(gig.says("Waiting for the MIDI input \"second\""));
  JackProbe unwanted(gig.server, "third");
  unwanted.plugIn();
  JackProbe second(gig.server, "second");
  second.plugIn();
  second.awaitKeyListener();
  second.send({{0x90, 81, 100}});

  gig.probe->send({{0xB0, 64, 127}, {0x90, 69, 100}});
  REQUIRE(gig.reaches(440, 0.2));
  gig.probe->unplug();
  CHECK(gig.says("MIDI input lost: probe:keys"));
  CHECK(gig.reaches(440, 0));
  // The second time it is back before anything could see that it had gone.
  for (int replug = 0; replug < 2; ++replug) {
    gig.probe->plugIn();
    gig.probe->awaitKeyListener();
    CHECK(gig.reaches(440, 0));
    gig.probe->send({{0x90, 69, 100}});
    CHECK(gig.reaches(440, 0.2));
    gig.probe->unplug();
  }
  CHECK(gig.reaches(880, 0.2));
  CHECK(unwanted.keyListeners() == 0);
}

TEST_CASE("a program wired to our own port is heard once, and released when it is unwired") {
  Gig gig;
  gig.play({gig.tone});
  gig.probe->wire("probe:keys", "ringdown-midi:in");
  REQUIRE(eventually([&] { return gig.probe->keyListeners() == 1; }));
  gig.probe->send({{0x90, 69, 100}});
  CHECK(gig.reaches(440, 0.2));
  SECTION("by the player") { jack_disconnect(gig.probe->client(), "probe:keys", "ringdown-midi:in"); }
  SECTION("by a replugging too quick to be seen") {
    gig.probe->unplug();
    gig.probe->plugIn();
  }
  CHECK(gig.fallsSilent());
}

TEST_CASE("a misbehaving keyboard sticks no note and loses none afterwards") {
  Gig gig;
  gig.play({gig.tone});
  gig.probe->keepSensing();
  gig.probe->send({{0xB0, 64, 127}, {0x90, 69, 100}});
  REQUIRE(gig.reaches(440, 0.2));

  gig.probe->send({{0xF0, 0x7E, 0x7F, 0x06, 0x01, 0xF7}});
  gig.probe->waitFrames(24000);
  CHECK(gig.levelAt(440) == Approx(0.2).margin(0.002));
  gig.probe->stopSensing();
  CHECK(gig.says("stopped its active sensing"));
  CHECK(gig.fallsSilent());

  gig.probe->send({{0x90, 69, 100}, {0xF0, 0x7E, 0x7F}, {0x80, 69, 0}});
  CHECK(gig.fallsSilent());

  std::vector<JackProbe::Packet> flood{{0xB0, 64, 127}};
  for (int note = 0; note < 30000; ++note) flood.push_back({0x90, static_cast<std::uint8_t>(note % 128), 100});
  for (std::uint8_t key = 0; key < 128; ++key) flood.push_back({0x80, key, 0});
  flood.push_back({0xB0, 64, 0});
  gig.probe->send(flood);
  CHECK(gig.says("some notes were left out"));
  CHECK(gig.fallsSilent());

  gig.probe->send({{0x90, 69, 100}});
  CHECK(gig.reaches(440, 0.2));
}

TEST_CASE("when priority and locked memory are refused, the player is told once how to allow them") {
  if (!std::filesystem::exists("/usr/bin/setpriv")) {
    WARN("skipped: needs setpriv");
    return;
  }
  Gig gig;
  std::vector<std::string> words{"prlimit", "--rtprio=0", "--memlock=65536", RINGDOWN_PROGRAM, "play", gig.tone};
  if (geteuid() == 0) words.insert(words.begin(), {"setpriv", "--bounding-set=-sys_nice,-ipc_lock"});
  gig.launch(words);
  REQUIRE(gig.says("Real-time priority"));
  gig.probe.reset();
  gig.server.stop(SIGKILL);
  gig.server.start({});
  REQUIRE(gig.says("Audio is back"));
  CHECK(gig.quit() == 0);
  CHECK(occurrences(gig.program->err(), "@audio - rtprio") == 1);
}

}  // namespace ringdown::test
