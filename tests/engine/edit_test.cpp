// Editing while playing, and switching between patches.
#include <fmt/format.h>

#include <cmath>

#include "support/catch.hpp"
#include "support/measure.hpp"
#include "support/playing.hpp"

using namespace ringdown;
using namespace ringdown::test;

namespace {

/// A patch with state of every kind: phase, envelope, filter, modes, and delay memory in and after the voice.
const std::string studio = R"json({"params": {"level": {"value": 0.5, "min": 0, "max": 1, "cc": 7}},
  "voice": {"polyphony": 24, "nodes": {
    "osc": {"type": "sine", "freq": "note.freq * 1"}, "env": {"type": "adsr", "attack": 0.02, "sustain": 0.8, "release": 0.05},
    "bar": {"type": "modes", "in": "0.001 * osc * env", "modes": [{"ratio": 1, "decay": 0.3}, {"ratio": 2.7, "decay": 0.2}]},
    "tone": {"type": "lowpass", "in": "osc", "freq": 900}, "body": {"type": "one_pole", "in": "tone", "freq": 2000},
    "slap": {"type": "delay", "in": "body * env", "time": 0.011}},
    "out": "0.3 * level * (body * env + bar + slap)"},
  "nodes": {"echo": {"type": "delay", "in": "0.9 * voices + 0.4 * echo", "time": 0.07}}, "out": "voices + echo"})json";

std::string changed(std::string text, const std::string& from, const std::string& to) {
  const std::size_t at = text.find(from);
  REQUIRE(at != std::string::npos);
  return text.replace(at, from.size(), to);
}

Samples joined(Samples first, const Samples& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

void holdChord(Player& player, int notes) {
  for (int note = 0; note < notes; ++note) player.noteOn(45 + note);
  player.play(0.3);
}

}  // namespace

TEST_CASE("saving a patch that sounds the same leaves the output bit for bit the same") {
  const std::string saved = GENERATE(
      std::string(studio),
      changed(studio, R"("echo": {)", R"(/* new */ "unused": {"type": "sine", "freq": "level + 0.4"}, "echo": {)"));
  Player edited(studio);
  Player untouched(studio);
  for (Player* player : {&edited, &untouched}) holdChord(*player, 3);
  CHECK(!edited.edit(saved));
  CHECK(edited.play(0.2) == untouched.play(0.2));
}

TEST_CASE("an edit keeps the state of every node that it leaves alone") {
  const int notes = GENERATE(3, 20);
  const std::string saved =
      GENERATE(changed(studio, R"("polyphony": 24)", R"("polyphony": 70)"),
               changed(studio, R"("polyphony": 24)", R"("polyphony": 20)"),
               changed(studio, R"("time": 0.011)", R"("time": 0.011, "max_time": 0.5)"),
               changed(studio, R"("time": 0.07)", R"("time": 0.07, "max_time": 2)"),
               changed(studio, R"("decay": 0.2})", R"("decay": 0.2}, {"ratio": 9, "decay": 1, "gain": 0})"),
               changed(studio, R"("release": 0.05)", R"("release": 0.06)"));
  Player edited(studio);
  Player untouched(studio);
  for (Player* player : {&edited, &untouched}) holdChord(*player, notes);
  CHECK(edited.edit(saved));
  CAPTURE(notes, saved);
  CHECK(errorDb(edited.play(0.3), untouched.play(0.3)) < -100);
}

TEST_CASE("no kind of edit clicks, now or in a later echo, and the note-off still ends the note") {
  const std::string saved = GENERATE(
      changed(studio, "0.3 * level", "0.9 * level"), changed(studio, "note.freq * 1", "note.freq * 1.5"),
      changed(studio, R"("value": 0.5)", R"("value": 1)"), changed(studio, R"("sustain": 0.8)", R"("sustain": 0.1)"),
      changed(studio, R"("type": "lowpass")", R"("type": "highpass")"),
      changed(studio, R"("time": 0.07)", R"("time": 0.19)"), changed(studio, R"("time": 0.011)", R"("time": 0.003)"),
      changed(studio, R"({"ratio": 1, "decay": 0.3}, )", ""),
      changed(studio, R"("polyphony": 24)", R"("mode": "legato", "glide": 0.1)"),
      changed(changed(studio, R"("in": "osc", "freq": 900)", R"("in": "body", "freq": 900)"), R"("in": "tone")",
              R"("in": "osc")"),
      changed(changed(studio, R"("out": "voices + echo")", R"("out": "voices + late")"), R"("echo": {)",
              R"("late": {"type": "delay", "in": "voices", "time": 0.1}, "echo": {)"),
      std::string(
          R"({"voice": {"nodes": {"a": {"type": "sine", "freq": 333}, "b": {"type": "adsr"}}, "out": "0.3 * a * b"}})"),
      std::string(R"({"out": 0})"));
  Player player(studio);
  holdChord(player, 1);
  const Samples before = player.play(0.01);
  CHECK(player.edit(saved));
  CAPTURE(saved);
  // A step of a hundredth of the level would give 6e-4.
  CHECK(clickLevel(joined(before, player.play(0.5))) < 3e-5);
  player.noteOff(45);
  CHECK(player.playToTheEnd(4) < 4);
}

TEST_CASE("a reverb's tail rings on, with no click, through an edit to the room") {
  const std::string room = R"("type": "reverb", "decay": 4, "mix": 1, "size": 1, "predelay": 0.02)";
  const std::string saved = GENERATE_COPY(
      changed(room, R"("size": 1)", R"("size": 1.05)"), changed(room, R"("size": 1)", R"("size": 0.3)"),
      changed(room, R"("size": 1)", R"("size": 3)"), changed(room, "0.02", "0.2"), changed(room, "0.02", "0"));
  const auto patchWith = GENERATE(effectPatch, voiceEffectPatch);
  CAPTURE(saved, patchWith(saved, "n"));
  Player edited(patchWith(room, "n"));
  Player untouched(patchWith(room, "n"));
  for (Player* player : {&edited, &untouched}) player->noteOn(60);

  SECTION("it keeps its level") {
    for (Player* player : {&edited, &untouched}) player->play(0.5, whiteNoise(12000));
    REQUIRE(edited.edit(patchWith(saved, "n")));
    for (int stretch = 0; stretch < 10; ++stretch) {
      CAPTURE(stretch);
      CHECK(decibels(rms(edited.play(0.1)) / rms(untouched.play(0.1))) == Approx(0).margin(4));
    }
  }
  SECTION("a tone that is still coming in stays smooth") {
    Samples tone = sineWave(96000, 200);
    for (std::size_t i = 0; i < tone.size(); ++i) tone[i] *= 0.2F * std::min(1.0F, static_cast<float>(i) / 4800);
    const Samples before = edited.play(1, tone);
    REQUIRE(edited.edit(patchWith(saved, "n")));
    CHECK(clickLevel(joined(before, edited.play(1, Samples(tone.begin() + 48000, tone.end())))) < 3e-5);
  }
}

TEST_CASE("a changed value glides, and arrives exactly") {
  Player player(R"({"nodes": {"n": {"type": "gain", "in": 1, "gain": 2}}, "out": "n"})");
  player.play(0.01);
  player.edit(R"({"nodes": {"n": {"type": "gain", "in": 1, "gain": 4}}, "out": "n"})");
  const Samples glide = player.play(0.04);
  CHECK(std::is_sorted(glide.begin(), glide.end()));
  CHECK(glide[720] == Approx(3).margin(0.01));
  CHECK(glide.back() == 4);
}

TEST_CASE("a knob that the player has moved stays put unless the edit changed it") {
  const std::string patch =
      R"({"params": {"a": {"value": 1, "min": 0, "max": 9}, "b": {"value": 2, "min": 0, "max": 9}}, "out": "10 * a + b"})";
  Player player(patch);
  player.engine.setKnob({0, 0}, 7);
  player.engine.setKnob({0, 1}, 8);
  CHECK(player.levelAfter(0.02) == 78);
  player.edit(changed(changed(patch, R"("value": 2)", R"("value": 3)"), R"({"a")", R"({"A": 0, "a")"));
  CHECK(player.levelAfter(0.05) == 73);
  CHECK(player.engine.knobValue({0, 1}) == 7);
  player.edit(changed(patch, R"("max": 9)", R"("max": 5)"));
  CHECK(player.levelAfter(0.05) == 52);
}

TEST_CASE("edits that come faster than they fade are all applied, in order") {
  Player player(R"({"out": 0})");
  for (int value = 1; value <= 5; ++value) player.edit(fmt::format(R"({{"out": {}}})", value));
  const Samples sound = player.play(0.2);
  CHECK(clickLevel(sound) < 1e-5);
  CHECK(sound.back() == 5);
}

TEST_CASE("a new tuning glides the notes that are held, and is exact for new ones") {
  Player player(R"({"voice": {"out": "note.freq * note.gate"}})");
  player.noteOn(69);
  player.play(0.01);
  player.edit(R"({"tuning": {"a4": 442}, "voice": {"out": "note.freq * note.gate"}})");
  const Samples glide = player.play(0.05);
  CHECK(glide[240] == Approx(441).margin(0.1));
  CHECK(glide.back() == Approx(442).epsilon(1e-6));
  player.send("80 45 00, 90 45 64");
  CHECK(player.levelAfter(0.01) == 442);
}

TEST_CASE("notes stay with their layer when others are added, removed or reordered") {
  const std::string bass = R"({"keys": [0, 47], "nodes": {"osc": {"type": "saw"}}, "out": "osc * note.gate"})";
  const std::string lead = R"({"keys": [48, 127], "polyphony": 20, "out": "0.1 * late * note.gate",
      "nodes": {"osc": {"type": "sine"}, "late": {"type": "delay", "in": "osc", "time": 0.1}}})";
  const auto layered = [](const std::string& layers) { return R"({"voice": [)" + layers + "]}"; };
  const auto [before, after] = GENERATE_COPY(table<std::string, std::string>(
      {{lead, bass + "," + lead}, {bass + "," + lead, lead}, {bass + "," + lead, lead + "," + bass}}));
  Player edited(layered(before));
  Player untouched(layered(before));
  for (Player* player : {&edited, &untouched}) {
    player->noteOn(57);
    player->play(0.2);
  }
  REQUIRE(edited.edit(layered(after)));
  CHECK(errorDb(edited.play(0.2), untouched.play(0.2)) < -100);
  edited.noteOff(57);
  CHECK(edited.playToTheEnd(1) < 1);
}

TEST_CASE("modes ring on when others are put before them, taken away or moved") {
  const auto patchWith = GENERATE(effectPatch, voiceEffectPatch);
  const auto bank = [&](const std::string& modes) {
    return patchWith(R"("type": "modes", "freq": 220, "modes": [)" + modes + "]", "n");
  };
  const std::string low = R"({"ratio": 1, "decay": 20},)";
  const std::string high = R"({"ratio": 7, "decay": 20, "gain": 0.01},)";
  std::string idle;
  for (int ratio = 10; ratio < 27; ++ratio) idle += fmt::format(R"({{"ratio": {}, "decay": 0.01}},)", ratio);
  const auto [before, after] = GENERATE_COPY(table<std::string, std::string>(
      {{low + high, idle + low + high}, {idle + low + high, low + high}, {low + high, high + low}}));
  Player edited(bank(before));
  Player untouched(bank(before));
  for (Player* player : {&edited, &untouched}) {
    player->noteOn(57);
    player->play(0.2, unitImpulse(1));
  }
  REQUIRE(edited.edit(bank(after)));
  CHECK(errorDb(edited.play(0.2), untouched.play(0.2)) < -90);
}

TEST_CASE("moving gain between a node's input and its `normalize` makes no bang") {
  const std::string node = GENERATE(R"("type": "string", "decay": 0.5)", R"("type": "resonator", "decay": 0.5)",
                                    R"("type": "modes", "modes": [{"ratio": 1, "decay": 0.5}])");
  const auto driven = [&](const char* keys) {
    return fmt::format(
        R"({{"nodes": {{"o": {{"type": "sine", "freq": 220}}, "n": {{"freq": 220, {}, {}}}}}, "out": "n"}})", node,
        keys);
  };
  Player player(driven(R"("in": "0.1 * o", "normalize": "peak")"));
  const double before = peak(player.play(1));
  REQUIRE(player.edit(driven(R"("in": "0.00003 * o")")));
  CHECK(peak(player.play(1)) < 2 * before);
}

TEST_CASE("a delay that is made longer than its history does not burst") {
  const auto delayed = [](double seconds) {
    return effectPatch(fmt::format(R"("type": "delay", "time": {})", seconds));
  };
  const Samples tone = sineWave(48000, 220);
  const std::ptrdiff_t savedAt = GENERATE(19200, 19264, 19328);
  Player player(delayed(0.1));
  player.filter({tone.begin(), tone.begin() + savedAt});
  REQUIRE(player.edit(delayed(0.3)));
  CHECK(peak(player.filter({tone.begin() + savedAt, tone.end()})) < 1.2);
}

TEST_CASE("a patch that is not selected stays silent when an edit makes it a drone, and fades in when it is chosen") {
  Player player({patchFrom(R"({"voice": {"out": "note.gate"}})"), patchFrom(R"({"out": 0})")});
  player.send("90 45 64, 80 45 00, C0 01");
  player.play(1);
  replacePatch(player.engine, 0, patchFrom(R"({"voice": {"out": "note.gate"}, "out": "voices + 0.3"})"));
  CHECK(peak(player.play(0.5)) == 0);
  player.send("C0 00");
  const Samples chosen = player.play(0.1);
  CHECK(chosen.front() < 0.01);
  CHECK(chosen.back() == Approx(0.3));
}

TEST_CASE("after a program change new notes use the new patch, while the old one's notes and tails finish") {
  Player player(
      {patchFrom(
           R"({"voice": {"out": "note.gate"}, "nodes": {"late": {"type": "delay", "in": "voices", "time": 0.1}}, "out": ["late", 0]})"),
       patchFrom(R"({"voice": {"out": [0, "note.gate"]}})")});
  player.send("90 3C 64");
  player.play(0.2);
  player.send("C0 01, 90 40 64, C0 05");
  Sound sound = player.playStereo(0.2);
  CHECK(sound.left == Samples(9600, 1));
  CHECK(sound.right == Samples(9600, 1));
  CHECK(player.engine.status().song == 1);
  player.send("80 3C 00, 80 40 00");
  sound = player.playStereo(0.2);
  CHECK(sound.left[4799] == 1);
  CHECK(sound.left[4800] == 0);
  CHECK(player.playToTheEnd(1) < 1);
}

TEST_CASE("a drone fades in when it is chosen and out when it is left") {
  Player player({patchFrom(R"({"voice": {"out": "note.gate"}})"), patchFrom(R"({"out": 0.5})")});
  CHECK(peak(player.play(0.05)) == 0);
  for (int round = 0; round < 2; ++round) {
    player.engine.select(1);
    Samples sound = player.play(0.05);
    CHECK(sound.back() == 0.5F);
    player.engine.select(0);
    sound = joined(joined(Samples(8), sound), player.play(0.2));
    CHECK(clickLevel(sound) < 1e-5);
    CHECK(sound.back() == 0);
  }
}

TEST_CASE("an effect that is left stops hearing the input") {
  Player player({patchFrom(R"({"out": ["input", 0]})"), patchFrom(R"({"out": [0, "input"]})")});
  player.engine.select(1);
  const Sound sound = player.playStereo(0.1, Samples(4800, 1));
  CHECK(sound.left.back() == 0);
  CHECK(sound.right.back() == 1);
}
