#include "studio.hpp"
#include "support/midi_bytes.hpp"

namespace ringdown::test {

TEST_CASE_METHOD(Studio, "render plays a show from the song chosen, with its rig, and a file changes songs") {
  write(
      "show.json",
      R"({"songs": ["gate.json", {"name": "Up", "transpose": 12, "parts": [{"patch": "gate.json", "keys": [70, 80]}]}]})");
  write("rig.json", R"({"transpose": 2})");
  CHECK(peakBetween(render({"show.json"}), 0, 1) == Approx(0.005 * 60));
  CHECK(peakBetween(render({"show.json", "--song", "up"}), 0, 1) == Approx(0.005 * 82));
  CHECK(peakBetween(render({"show.json", "--song", "2", "--rig", "rig.json"}), 0, 1) == Approx(0.005 * 84));
  CHECK_THAT(run({"render", "show.json", "--song", "Upp", "-o", "x.wav"}).err, mentions("did you mean \"Up\""));

  write("set.mid", midiFileOf({"00 90 46 64 60 80 46 00 00 C0 01 00 90 46 64 60 80 46 00"}));
  const SoundFile sound = render({"show.json", "--midi-file", "set.mid"});
  CHECK(peakBetween(sound, 0, 0.49) == Approx(0.005 * 70));
  CHECK(peakBetween(sound, 0.51, 1) == Approx(0.005 * 82));
}

TEST_CASE_METHOD(Studio, "--channel takes a list of channels and spans") {
  write("three.mid", midiFileOf({"00 90 01 64 00 99 02 64 00 9A 04 64 60 B0 01 00"}));
  CHECK(peakBetween(render({"gate.json", "--midi-file", "three.mid", "--channel", "1-9,11"}), 0, 0.4) ==
        Approx(0.005 * 5));
  for (const char* wrong : {"0", "3-2", "1-17", "x", "1-"}) {
    CHECK(run({"render", "gate.json", "--channel", wrong, "-o", "x.wav"}).status == 2);
  }
}

TEST_CASE_METHOD(Studio, "--probe writes a signal instead of the output, unlimited, and --tempo sets the tempo") {
  write("beat.json", R"({"tempo": 60, "nodes": {"bpm": {"type": "gain", "in": "tempo.bpm"}}, "out": 0})");
  CHECK(peakBetween(render({"beat.json", "--probe", "bpm", "--seconds", "0.1"}), 0, 0.1) == 60);
  write("show.json", R"({"songs": [{"parts": [{"patch": "tone.json"}, {"patch": "beat.json"}]}]})");
  CHECK(peakBetween(render({"show.json", "--probe", "beat:bpm", "--tempo", "90"}), 0, 0.1) == 90);
  CHECK(peakBetween(render({"gate.json", "--probe", "note.key", "--notes", "60,64"}), 0, 0.5) == 124);
  CHECK_THAT(run({"render", "tone.json", "--probe", "note.key", "-o", "x.wav"}).err, mentions("never reads"));
  CHECK_THAT(run({"render", "tone.json", "--probe", "osk", "-o", "x.wav"}).err, mentions("osc"));
}

}  // namespace ringdown::test
