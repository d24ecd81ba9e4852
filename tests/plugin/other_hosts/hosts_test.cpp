// Bundles in hosts that others wrote.
#include "plugin/workshop.hpp"
#include "support/jack_probe.hpp"

namespace ringdown::test {

TEST_CASE_METHOD(Workshop, "lv2file plays an effect as render does") {
  fadingNoise(2, 9600).write(folder() / "dry.wav");
  succeed({"plugin", "fx_hall"});
  const Outcome outcome = runProgram(
      {"lv2file", "-i", "dry.wav", "-o", "wet.wav", "-b", "100", "-p", "space:0.5", "urn:ringdown:factory:fx_hall"},
      atHome());
  INFO(outcome.out << outcome.err);
  REQUIRE(outcome.status == 0);
  const Samples expected = rendered({"fx_hall", "--input", "dry.wav", "--set", "space=0.5"}).left;
  const Samples wet = soundIn("wet.wav").left;
  REQUIRE(wet.size() == 9600);
  CHECK(errorDb(SampleView(wet).subspan(32), SampleView(expected).first(9600 - 32)) < -140);
}

TEST_CASE_METHOD(Workshop, "jalv plays an instrument from JACK MIDI, with its controls and JACK's transport") {
  const std::string uri = exported("tone", R"({"params": {"level": {"value": 0.1, "min": 0, "max": 1}},
    "voice": {"nodes": {"osc": {"type": "sine"}}, "out": "level * osc * note.gate"}, "out": ["voices", "tempo.running"]})");
  const PrivateJack server;
  JackProbe probe(server);
  Launch launch = server.launch();
  launch.environment.merge(atHome().environment);
  // It quits when its standard input ends.
  const Process jalv(tiedToThisProcess({"sh", "-c", R"(mkfifo keys && exec "$@" <>keys)", "sh", "jalv", "-n", "jalv",
                                        "-c", "level=0.5", uri}),
                     launch);
  probe.plugIn();
  probe.wire("probe:keys", "jalv:lv2_events");
  probe.wire("jalv:lv2_out_left", "probe:left");
  probe.wire("jalv:lv2_out_right", "probe:right");
  probe.awaitKeyListener();

  const Samples note = probe.tape(probe.send({{0x90, 69, 100}}) + 4800, 9600);
  CHECK(std::abs(cents(frequencyOf(note), 440)) < 0.01);
  CHECK(peak(note) == Approx(0.5).epsilon(1e-3));
  const auto runningIs = [&](float value) {
    return eventually([&] { return probe.hear(0.01, JackProbe::Side::right).back() == value; });
  };
  jack_transport_start(probe.client());
  probe.waitFrames(4800);
  CHECK(runningIs(1));
  jack_transport_stop(probe.client());
  CHECK(runningIs(0));
}

}  // namespace ringdown::test
