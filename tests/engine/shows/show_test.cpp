// Songs, parts, effects and edits.
#include "band.hpp"

namespace ringdown::test {

TEST_CASE("a part plays the keys, velocities and channels of its zone, as pressed") {
  Band band(oneSong(R"({"patch": "keys.json", "keys": [0, 59], "transpose": 12},
                       {"patch": "hundreds.json", "keys": [50, 127], "velocities": [64, 127], "channel": [1, 3]})"));
  CHECK(band.after("90 30 64") == 60);
  CHECK(band.after("80 30 00, 90 3B 64") == 71 + 5900);
  CHECK(band.after("80 3B 00, 90 3C 3F") == 0);
  CHECK(band.after("91 3C 64") == 0);
  CHECK(band.after("92 3C 40") == 6000);
}

TEST_CASE("the rig's, the song's and the part's transposes add, and a key pushed off the keyboard is silent") {
  Band band(
      R"({"rig": {"transpose": 1}, "songs": [{"transpose": 2, "parts": [{"patch": "keys.json", "transpose": 4}]}]})");
  CHECK(band.after("90 3C 64") == 67);
  CHECK(band.after("90 7C 64") == 67);
}

TEST_CASE("level and pan follow the effects, which run in order, and the master follows all") {
  Band band(oneSong(R"({"patch": "keys.json", "effects": [{"patch": "double.json", "set": {"gain": 3}}, "square.json"],
                        "level_db": -20, "pan": -1}, {"patch": "keys.json"})",
                    R"(, "master": ["double.json"])"));
  band.send("90 02 64");
  const Sound sound = band.playStereo(0.01);
  CHECK(sound.left[0] == Approx(2 * (3.6 * std::sqrt(2) + 2)));
  CHECK(sound.right[0] == 4);
}

TEST_CASE("a show of one plain part sounds bit for bit as its patch") {
  Band band(R"({"songs": ["electric_piano"]})", Limiting::on);
  Player patch({loadPatch("electric_piano", 48000).orThrow()}, {});
  for (Player* player : {static_cast<Player*>(&band), &patch}) player->send("90 3C 64, 90 40 50");
  CHECK(band.play(0.2) == patch.play(0.2));
}

TEST_CASE("the next note after a change is the new song's, while the old song's keys and pedal finish") {
  Band band(R"({"songs": ["keys.json", "hundreds.json"]})");
  band.after("90 01 64, B0 40 7F, 90 02 64, 80 02 00");
  band.send("C0 01, 90 03 64");
  CHECK(band.play(0.001)[0] == 303);
  CHECK(band.after("B0 40 00") == 301);
  CHECK(band.after("80 01 00") == 300);
  CHECK(band.after("C0 02, 90 04 64") == 700);
}

TEST_CASE("echoes that have yet to come out outlast a change of song, in a part and in the master") {
  const bool inMaster = GENERATE(false, true);
  const auto echoOf = [&](const std::string& change) {
    Band band(fmt::format(
        R"({{"songs": [{{"parts": [{{"patch": "tone.json", "effects": [{}]}}]}}, "keys.json"], "master": [{}]}})",
        inMaster ? "" : R"("late.json")", inMaster ? R"("late.json")" : ""));
    band.play(1);
    band.after("90 45 64");
    band.send("80 45 00" + change);
    Samples echo = band.play(0.33);
    CHECK(band.playToTheEnd(2) < 2);
    return echo;
  };
  const Samples undisturbed = echoOf("");
  CHECK(peak(undisturbed) > 0.19);
  CHECK(echoOf(", C0 01") == undisturbed);
}

TEST_CASE("a song that is silent is not computed") {
  Band band(R"({"songs": ["keys.json"]})");
  // Its clock runs only while it is computed.
  band.write("clock.json", R"({"nodes": {"t": {"type": "one_pole", "in": 1, "b0": 1, "a1": -1}},
                               "voice": {"out": "note.gate * t"}})");
  band.editShow(R"({"songs": ["keys.json", "clock.json"]})");
  band.play(1);
  band.send("C0 01, 90 3C 64");
  CHECK(band.play(0.001)[0] == 1);
}

TEST_CASE("bank select reaches past 128 songs, and is ignored by a show that has no more") {
  const int count = GENERATE(3, 130);
  Band band(fmt::format(R"({{"songs": [{}]}})", fmt::join(std::vector<std::string>(count, R"("keys.json")"), ", ")));
  const std::string bank = GENERATE("B0 00 01", "B0 00 00, B0 20 01");
  band.after(bank + ", C0 01");
  CHECK(band.engine.song() == (count == 3 ? 1 : 129));
  band.after("B0 00 00, B0 20 00, C0 02");
  CHECK(band.engine.song() == 2);
}

TEST_CASE("reordering, renaming and adding songs keeps the current one, and changes no sample") {
  const std::string a = R"({"name": "a", "parts": [{"patch": "keys.json"}]})";
  const auto b = [](const std::string& name) {
    return R"({"name": ")" + name + R"(", "parts": [{"patch": "tone.json", "effects": ["fx_echo"]}]})";
  };
  const auto songs = [](const std::string& list) { return R"({"master": ["fx_hall"], "songs": [)" + list + "]}"; };
  Band edited(songs(a + "," + b("b")));
  Band untouched(songs(a + "," + b("b")));
  for (Band* band : {&edited, &untouched}) band->after("C0 01, 90 45 64");
  edited.editShow(songs(b("b") + ", \"tone.json\"," + a));
  CHECK(edited.engine.song() == 0);
  CHECK(edited.play(0.1) == untouched.play(0.1));
  edited.editShow(songs(a + ", \"tone.json\"," + b("renamed")));
  CHECK(edited.play(0.1) == untouched.play(0.1));
  CHECK(edited.engine.song() == 2);
}

TEST_CASE("a held note keeps its pitch through an edit of its zone and transpose, and its key still ends it") {
  Band band(oneSong(R"({"patch": "keys.json"})"));
  band.after("90 3C 64");
  band.editShow(oneSong(R"({"patch": "keys.json", "keys": [0, 10], "transpose": 5})"));
  CHECK(band.after("90 01 64") == 60 + 6);
  CHECK(band.after("80 3C 00") == 6);
}

TEST_CASE("a part or song that an edit takes out finishes its notes, and the song in its place takes over") {
  Band band(R"({"songs": ["touch.json", "keys.json", "hundreds.json"]})");
  band.after("C0 01, 90 01 64");
  band.editShow(R"({"songs": ["touch.json", "hundreds.json"]})");
  CHECK(band.after("90 02 64") == 201);
  band.editShow(R"({"songs": ["hundreds.json", "touch.json"]})");
  band.engine.collect();
  CHECK(band.after("90 03 64") == 501);
  CHECK(band.after("80 01 00") == 500);
}

TEST_CASE("no edit of a show clicks") {
  Band band(oneSong(R"({"patch": "tone.json"})"), Limiting::on);
  band.after("90 39 64");
  Samples sound = band.play(0.05);
  for (const char* part : {R"("level_db": -12)", R"("pan": 1)", R"("effects": ["double.json"])",
                           R"("effects": ["fx_echo", "double.json"])", R"("effects": ["double.json", "fx_echo"])",
                           R"("effects": [{"patch": "double.json", "set": {"gain": 0.5}}])", R"("name": "other")"}) {
    band.editShow(oneSong(fmt::format(R"({{"patch": "tone.json", {}}})", part),
                          sound.size() % 3 == 0 ? "" : R"(, "master": ["double.json"])"));
    const Samples more = band.play(0.0607);
    sound.insert(sound.end(), more.begin(), more.end());
    band.engine.collect();
  }
  CHECK(peak(sound) > 0.35);
  CHECK(clickLevel(sound) < 2e-4);  // A step of a tenth of the tone gives 5e-3.
}

TEST_CASE("a moved knob stays through an edit of the show, and belongs to its own song") {
  Band band(
      R"({"songs": [{"name": "a", "parts": [{"patch": "keys.json"}]}, {"name": "b", "parts": [{"patch": "keys.json"}]}]})");
  band.engine.setKnob({0, 0}, 7);
  band.editShow(
      R"({"songs": [{"name": "b", "parts": [{"patch": "keys.json"}]}, {"name": "a", "parts": [{"patch": "keys.json"}]}]})");
  CHECK(band.after("90 01 64") == 7);
  CHECK(band.after("80 01 00, C0 00, 90 01 64") == 1);
}

TEST_CASE("a part that runs away is named, and neither silences the others nor floods the master") {
  Band band(R"({"songs": ["tone.json"]})", Limiting::on);
  band.write(
      "wild.json",
      R"({"voice": {"nodes": {"loop": {"type": "unit_delay", "in": "1.01 * loop + 0.001"}}, "out": "loop * note.gate"}})");
  band.editShow(oneSong(R"({"patch": "tone.json", "keys": [60, 127]}, {"patch": "wild.json", "keys": [0, 59]})",
                        R"(, "master": [{"patch": "fx_hall", "set": {"space": 0.3}}])"));
  band.send("90 45 64");
  band.play(2);
  const double before = std::abs(partialAt(band.play(0.2), 440));
  band.send("90 30 64");
  band.play(0.3);
  CHECK(std::abs(partialAt(band.play(0.2), 440)) > 0.5 * before);
  CHECK_THAT(band.engine.collect().at(0), mentions("wild.json") && mentions("ran away"));
}

TEST_CASE("panic empties the effects of the parts and of the master") {
  Band band(oneSong(R"({"patch": "tone.json", "effects": ["fx_echo"]})", R"(, "master": ["fx_hall"])"));
  band.send("90 45 64, B0 40 7F");
  band.play(0.5);
  band.engine.panic();
  CHECK(peak(between(band.play(1), 0.01, 1)) < 1e-6);
  band.send("90 45 64");
  CHECK(peak(band.play(0.05)) > 0.1);
}

TEST_CASE("a message acts at its frame, with one block's delay once a buffer has not been whole blocks") {
  const int frames = GENERATE(16, 64, 100);
  Player player(R"({"voice": {"out": "note.trigger"}})");
  Samples buffer(2 * static_cast<std::size_t>(frames));
  std::vector<int> sent;
  std::vector<int> heard;
  for (int start = 0; start < 40 * frames; start += frames) {
    if (const int frame = start * 7 / frames % frames; start > 0 && start < 30 * frames) {
      player.engine.handle(MidiMessage::make(MidiMessage::Kind::noteOn, 0, start / frames, 100), 1, frame);
      sent.push_back(start + frame + (frames % 32 == 0 ? 0 : 32));
    }
    player.engine.process({}, buffer);
    for (int frame = 0; frame < frames; ++frame) {
      if (buffer[2 * static_cast<std::size_t>(frame)] != 0) heard.push_back(start + frame);
    }
  }
  CHECK(heard == sent);
}

TEST_CASE("a note-off is not lost or overtaken, even when more messages wait than the queue holds") {
  Player player(R"({"voice": {"out": "note.gate"}})");
  player.engine.handle(messagesFrom("90 3C 64")[0], 1, 100);
  for (int count = GENERATE(0, 5000); count > 0; --count) player.engine.handle(messagesFrom("B0 10 01")[0], 1, 100);
  player.engine.handle(messagesFrom("80 3C 00")[0], 1, 0);
  const Samples sound = player.play(0.05);
  CHECK(peak(sound) == 1);
  CHECK(sound.back() == 0);
}

}  // namespace ringdown::test
