// Keyboards, switches, faders and encoders.
#include "band.hpp"

namespace ringdown::test {
namespace {

std::string withRig(const std::string& rig,
                    const std::string& songs = R"("keys.json", "hundreds.json", "touch.json")") {
  return R"({"rig": {)" + rig + R"(}, "songs": [)" + songs + "]}";
}

const char* const twoKeyboards = R"("keyboards": {"upper": {"port": "stage 49"}, "rest": {}})";

}  // namespace

TEST_CASE("a part plays from its own keyboard, whose bend and pedal are its own, and a pedal unit serves all") {
  Band band(withRig(
      twoKeyboards,
      R"({"parts": [{"patch": "pitch.json", "keyboard": "upper"}, {"patch": "keys.json", "keyboard": "rest"}]})"));
  CHECK(band.after("90 45 64", Band::upper) == 440);
  CHECK(band.after("90 01 64, E0 00 00, B0 40 7F, 80 01 00", Band::lower) == 441);
  CHECK(band.after("80 45 00", Band::upper) == 1);
  CHECK(band.after("B0 40 00", Band::lower) == 0);
  band.after("B0 40 7F", Band::pedals);
  band.after("90 45 64, 80 45 00", Band::upper);
  CHECK(band.after("90 02 64, 80 02 00", Band::lower) == 442);
  CHECK(band.after("B0 40 00", Band::pedals) == 0);
}

TEST_CASE("two keyboards on one port are told apart by their channels, and other channels are not heard") {
  Band band(withRig(R"("keyboards": {"a": {"port": "Stage", "channel": 1}, "b": {"port": "Stage", "channel": [2, 3]}})",
                    R"({"parts": [{"patch": "keys.json"}, {"patch": "hundreds.json", "keyboard": "b"}]})"));
  CHECK(band.after("90 01 64, 92 02 64, 93 04 64") == 203);
}

TEST_CASE("a part with pedal false ignores sustain and sostenuto") {
  Band band(oneSong(R"({"patch": "keys.json", "pedal": false}, {"patch": "hundreds.json"})"));
  band.after(GENERATE("90 01 64, B0 40 7F", "90 01 64, B0 42 7F"));
  CHECK(band.after("80 01 00") == 100);
}

TEST_CASE("a keyboard's velocity curve, polarity and program changes are its own") {
  Band band(withRig(
      R"("keyboards": {"upper": {"port": "Stage", "velocity": [[1, 1], [64, 127]], "invert": [64], "program_changes": false},
                                     "desk": {"port": "Pedal", "ignore": true}})",
      R"("touch.json", "keys.json")"));
  CHECK(band.after("C0 01, 90 3C 21") == Approx(65));
  CHECK(band.after("90 3C 21", Band::lower) == Approx(65 + 33));
  CHECK(band.after("90 3C 21, C0 01", Band::pedals) == Approx(65 + 33));
  CHECK(band.after("B0 40 00, 80 3C 00") == Approx(65 + 33));
  CHECK(band.after("B0 40 7F") == Approx(33));
  band.after("C0 01", Band::lower);
  CHECK(band.engine.song() == 1);
}

TEST_CASE("a4 retunes every part, and notes that are sounding") {
  Band band(withRig(R"("a4": 442)", R"("pitch.json")"));
  CHECK(band.after("90 51 64") == Approx(884).epsilon(1e-6));
  band.editShow(withRig("", R"("pitch.json")"));
  CHECK(band.after("") == 880);
}

TEST_CASE("a switch acts once for each press however it bounces, stops at the ends, and does nothing else") {
  Band band(withRig(R"("controls": {"next": {"cc": 64}, "previous": {"key": "A0"}})"));
  for (const char* value : {"7F", "00", "7F", "50", "00", "7F"}) {
    band.send(std::string("B0 40 ") + value);
    band.play(0.003);
  }
  CHECK(band.after("90 01 64, 80 01 00") == 0);
  band.send("B0 40 00, B0 40 7F, B0 40 3F");
  band.play(0.04);
  CHECK(band.engine.song() == 1);
  for (int press = 0; press < 3; ++press) band.after("B0 40 40, B0 40 00");
  CHECK(band.engine.song() == 2);
  CHECK(band.after("90 15 01") == 0);
  CHECK(band.engine.song() == 1);
  band.after("80 15 00, 90 15 64, 80 15 00, 90 15 64");
  CHECK(band.engine.song() == 0);
}

TEST_CASE("a switch that was down when its cable was pulled works at the next press") {
  Band band(withRig(R"("controls": {"next": {"cc": 80}})"));
  band.after("B0 50 7F");
  band.engine.handle(MidiMessage::system(MidiMessage::Kind::release), Band::upper);
  band.after("B0 50 7F");
  CHECK(band.engine.song() == 2);
}

TEST_CASE("the panic switch ends every note") {
  Band band(withRig(R"("controls": {"panic": {"cc": 82}})"));
  band.after("B0 40 7F, 90 01 64", Band::lower);
  CHECK(band.after("B0 52 7F") == 0);
  CHECK(band.voices() == 0);
}

TEST_CASE("the volume is the square of its fader, glides, serves every song, and listens to its keyboard only") {
  Band band(withRig(std::string(twoKeyboards) + R"(, "controls": {"volume": {"cc": 7, "keyboard": "upper"}})",
                    R"("volume.json", "volume.json")"));
  CHECK(band.after("90 3C 64") == 1);
  band.send("B0 07 40");
  const Samples fall = band.play(0.04);
  CHECK(fall[0] > 0.99);
  CHECK(fall.back() == Approx(std::pow(64 / 127.0, 2)));
  CHECK(band.after("80 3C 00, C0 01, 90 3C 64") == fall.back());
  band.after("B0 07 00", Band::lower);
  CHECK(band.engine.volume() == Approx(64 / 127.0));
}

TEST_CASE("a controller that becomes a control leaves no old value with the parts") {
  Band band(withRig("", R"("volume.json")"));
  CHECK(band.after("B0 07 00, 90 3C 64") == 0);
  band.editShow(withRig(R"("controls": {"volume": {"cc": 7}})", R"("volume.json")"));
  CHECK(band.after("") == 1);
}

TEST_CASE("the rig's knobs serve each song's in order, and never jump, even after moving in another song") {
  Band band(withRig(R"("controls": {"knobs": [{"cc": 21}, {"cc": 22}]})", R"("wheel.json", "wheel.json")"));
  const auto tone = [&](std::size_t song, const std::string& messages) {
    band.after(messages);
    return band.engine.knobValue({song, 1});
  };
  CHECK(tone(0, "B0 16 10") == 64);
  CHECK(tone(0, "B0 16 50") == Approx(80));
  CHECK(tone(1, "C0 01, B0 16 70") == 64);
  CHECK(tone(0, "C0 00, B0 16 71") == Approx(80));
  CHECK(tone(0, "B0 16 48") == Approx(72));
}

TEST_CASE("a rig's param moves that knob in every part and effect of the song") {
  Band band(oneSong(R"({"patch": "keys.json", "set": {"gain": 0}}, {"patch": "keys.json", "set": {"gain": 0}})",
                    R"(, "rig": {"controls": {"params": {"gain": {"cc": 74}}}})"));
  CHECK(band.after("90 01 64, B0 4A 00, B0 4A 0A") == Approx(20));
}

TEST_CASE("an encoder turns its knob by a 127th for each detent") {
  const auto [kind, upThree, downOne] =
      GENERATE(table<const char*, int, int>({{"twos_complement", 3, 127}, {"offset", 67, 63}, {"sign_bit", 3, 65}}));
  Band band(withRig(fmt::format(R"("controls": {{"params": {{"tone": {{"cc": 22, "encoder": "{}"}}}}}})", kind),
                    R"("wheel.json")"));
  band.after(fmt::format("B0 16 {0:X}, B0 16 {0:X}, B0 16 {1:X}", upThree, downOne));
  CHECK(band.engine.knobValue({0, 1}) == Approx(69));
}

TEST_CASE("an encoder moves a stepped knob by a whole step") {
  Band band(withRig(""));
  band.write("steps.json", R"({"params": {"k": {"value": 1, "min": 0, "max": 3, "step": 1}}, "out": "k"})");
  band.editShow(withRig(R"("controls": {"knobs": [{"cc": 22, "encoder": "offset"}]})", R"("steps.json")"));
  CHECK(band.after("B0 16 41") == 2);
}

}  // namespace ringdown::test
