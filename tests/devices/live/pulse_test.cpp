#include <cstring>

#include "devices/live/gig.hpp"

namespace ringdown::test {
namespace {

/// A PulseAudio server with a null sink, on a socket of its own.
class PrivatePulse {
 public:
  PrivatePulse() { start(); }

  Launch launch() const {
    const std::string folder = scratch_.folder();
    return {folder,
            {{"PULSE_SERVER", "unix:" + folder + "/socket"},
             {"HOME", folder},
             {"XDG_CONFIG_HOME", folder},
             {"XDG_RUNTIME_DIR", folder},
             {"PULSE_RUNTIME_PATH", folder},
             {"DBUS_SESSION_BUS_ADDRESS", "disabled:"},
             {"ALSA_CONFIG_PATH", scratch_.write("alsa.conf", "pcm.default.type pulse\nctl.default.type pulse\n")},
             {"ASAN_OPTIONS", "detect_leaks=0"},  // RtAudio leaks a little each time that it asks PulseAudio.
             {"JACK_DEFAULT_SERVER", "ringdown-test-none"},
             {"JACK_NO_START_SERVER", "1"}}};
  }

  void start() {
    server_.emplace(
        tiedToThisProcess({"pulseaudio", "-n", "--daemonize=no", "--use-pid-file=no", "--exit-idle-time=-1",
                           "--realtime=no", "--high-priority=no", "--disable-shm=yes", "-L",
                           "module-null-sink sink_name=stage rate=44100 format=float32le norewinds=1", "-L",
                           "module-native-protocol-unix auth-anonymous=1 socket=" + (scratch_ / "socket").string()}),
        launch());
    REQUIRE(eventually([&] { return runProgram({"pactl", "info"}, launch()).status == 0; }));
  }
  void signal(int number) { server_->signal(number); }
  void kill() { server_.reset(); }

  /// Whether the sink comes to play an unbroken tenth of a second of this sine.
  bool plays(double hz, double amplitude, const std::string& side = "left") const {
    constexpr std::size_t frames = 4410;
    const Process recorder({"parec", "-d", "stage.monitor", "--format=float32le", "--rate=44100", "--channels=1",
                            "--channel-map=front-" + side, "--latency-msec=20"},
                           launch());
    return eventually([&] {
      const std::string bytes = recorder.out();
      if (bytes.size() < frames * sizeof(float)) return false;
      std::vector<float> latest(frames);
      std::memcpy(latest.data(), &bytes[(bytes.size() / sizeof(float) - frames) * sizeof(float)],
                  frames * sizeof(float));
      return std::abs(heardLevel(latest, hz, 44100) - amplitude) < 0.002;
    });
  }

 private:
  Scratch scratch_;
  std::optional<Process> server_;
};

}  // namespace

TEST_CASE("PulseAudio is played with no MIDI at all, and again after it was killed or frozen") {
  const std::string api = GENERATE("pulse", "alsa");  // ALSA reaches it through a plug-in.
  PrivatePulse server;
  const Scratch files;
  std::vector<std::string> arguments{
      "play", files.write("drone.json", R"({"nodes": {"o": {"type": "sine", "freq": 440}}, "out": "0.2 * o"})")};
  if (api == "alsa") arguments.insert(arguments.end(), {"--api", "alsa", "--rate", "44100", "--buffer", "1024"});
  Process program(tiedToThisProcess(ringdownWith(arguments)), server.launch());
  REQUIRE(waitForLine(program, "(" + api + "), 44100 Hz"));
  CHECK(server.plays(440, 0.2));

  server.kill();
  REQUIRE(waitForLine(program, "Audio lost: the device has gone"));
  server.start();
  REQUIRE(waitForLine(program, "Audio is back"));
  CHECK(server.plays(440, 0.2));

  server.signal(SIGSTOP);
  REQUIRE(waitForLine(program, "Audio lost: the device has stalled"));
  server.signal(SIGCONT);
  REQUIRE(waitForLine(program, "Audio is back", 2));
  CHECK(server.plays(440, 0.2));
  program.signal(SIGTERM);
  const Outcome outcome = program.wait();
  CHECK(outcome.status == 0);
  CHECK(occurrences(outcome.err, "Audio lost") == 2);
  CHECK_THAT(outcome.err, !mentions("RtApi") && !mentions("ALSA lib"));
}

TEST_CASE("left and right stay apart through PulseAudio, in and out") {
  const PrivatePulse server;
  const Scratch files;
  // The sink's monitor feeds the left side back to the right.
  const auto patch = files.write("loop.json", R"({"nodes": {"o": {"type": "sine", "freq": 440}},
                                                  "out": ["0.2 * o", "0.5 * input.left"]})");
  const Process program(tiedToThisProcess(ringdownWith({"play", patch, "--input", "monitor", "--buffer", "1024"})),
                        server.launch());
  REQUIRE(waitForLine(program, "input from Monitor"));
  CHECK(server.plays(440, 0.2, "left"));
  CHECK(server.plays(440, 0.1, "right"));
}

}  // namespace ringdown::test
