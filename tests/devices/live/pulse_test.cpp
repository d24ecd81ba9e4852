#include <cstring>

#include "devices/live/gig.hpp"
#include "devices/live/pipewire.hpp"

namespace ringdown::test {
namespace {

/// Those of PulseAudio and PipeWire that are installed.
std::vector<std::string> pulseServers() {
  std::vector<std::string> servers;
  if (hasPipeWire()) servers.emplace_back("pipewire");
  if (isInstalled("pulseaudio") || servers.empty()) servers.emplace_back("pulseaudio");
  return servers;
}

/// One of those, with a null sink called "stage", on a socket of its own.
class PrivatePulse {
 public:
  explicit PrivatePulse(std::string kind) : kind_(std::move(kind)) { start(); }

  Launch launch() const {
    const std::string folder = scratch_.folder();
    return {folder,
            {{"PULSE_SERVER", "unix:" + folder + "/pulse/native"},
             {"HOME", folder},
             {"XDG_CONFIG_HOME", folder},
             {"XDG_RUNTIME_DIR", folder},
             {"XDG_STATE_HOME", folder},
             {"PULSE_RUNTIME_PATH", folder + "/pulse"},
             {"PIPEWIRE_RUNTIME_DIR", folder},
             {"DBUS_SESSION_BUS_ADDRESS", "disabled:"},
             {"ALSA_CONFIG_PATH", scratch_.write("alsa.conf", "pcm.default.type pulse\nctl.default.type pulse\n")},
             {"ASAN_OPTIONS", "detect_leaks=0"},  // RtAudio leaks a little each time that it asks PulseAudio.
             {"JACK_DEFAULT_SERVER", "ringdown-test-none"},
             {"JACK_NO_START_SERVER", "1"}}};
  }

  void start() {
    if (kind_ == "pipewire") {
      startPipeWire(scratch_, launch(), processes_);
    } else {
      processes_.emplace_back(
          tiedToThisProcess({"pulseaudio", "-n", "--daemonize=no", "--use-pid-file=no", "--exit-idle-time=-1",
                             "--realtime=no", "--high-priority=no", "--disable-shm=yes", "-L",
                             "module-native-protocol-unix auth-anonymous=1"}),
          launch());
    }
    REQUIRE(eventually([&] { return runProgram({"pactl", "info"}, launch()).status == 0; }));
    addSink("stage");
    REQUIRE(eventually([&] {
      control({"set-default-sink", "stage"});
      return control({"get-default-sink"}) == "stage";
    }));
  }
  void signal(int number) { processes_.back().signal(number); }
  void kill() {
    while (!processes_.empty()) processes_.pop_back();
  }

  /// The first line that pactl prints.
  std::string control(std::vector<std::string> words) const {
    words.insert(words.begin(), "pactl");
    const std::string text = runProgram(words, launch()).out;
    return text.substr(0, text.find('\n'));
  }
  /// Returns the number of its module.
  std::string addSink(const std::string& name) const {
    return control({"load-module", "module-null-sink", "sink_name=" + name, "rate=44100", "format=float32le",
                    "norewinds=1", "sink_properties=device.description=" + name});
  }

  /// Whether the sink comes to play an unbroken tenth of a second of this sine.
  bool plays(double hz, double amplitude, const std::string& side = "left", const std::string& sink = "stage") const {
    constexpr std::size_t frames = 4410;
    const Process recorder({"parec", "-d", sink + ".monitor", "--format=float32le", "--rate=44100", "--channels=1",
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
  std::string kind_;
  std::deque<Process> processes_;
};

std::string droneIn(const Scratch& files) {
  return files.write("drone.json", R"({"nodes": {"o": {"type": "sine", "freq": 440}}, "out": "0.2 * o"})");
}

}  // namespace

TEST_CASE("PulseAudio is played with no MIDI at all, and again after it was killed or frozen") {
  const std::string api = GENERATE("pulse", "alsa");  // ALSA reaches it through a plug-in.
  PrivatePulse server(GENERATE(from_range(pulseServers())));
  const Scratch files;
  std::vector<std::string> arguments{"play", droneIn(files)};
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

TEST_CASE("a named sink is waited for, at the start and when it goes, and no other is played meanwhile") {
  const PrivatePulse server(GENERATE(from_range(pulseServers())));
  const Scratch files;
  const Process program(tiedToThisProcess(ringdownWith({"play", droneIn(files), "--output", "card", "--wait"})),
                        server.launch());
  REQUIRE(waitForLine(program, "Waiting for audio. There is no audio output \"card\""));
  const std::string module = server.addSink("card");
  CHECK(server.plays(440, 0.2, "left", "card"));
  server.control({"unload-module", module});
  REQUIRE(waitForLine(program, "Audio lost"));
  CHECK(eventually([&] { return server.control({"list", "short", "sink-inputs"}).empty(); }));
  server.addSink("card");
  REQUIRE(waitForLine(program, "Audio is back: card"));
  CHECK(server.plays(440, 0.2, "left", "card"));
  CHECK(occurrences(program.err(), "Waiting for audio") == 1);
}

TEST_CASE("with no --output, the sound follows the desktop's default") {
  const PrivatePulse server(GENERATE(from_range(pulseServers())));
  const Scratch files;
  server.addSink("headphones");
  const Process program(tiedToThisProcess(ringdownWith({"play", droneIn(files)})), server.launch());
  CHECK(server.plays(440, 0.2));
  server.control({"set-default-sink", "headphones"});
  CHECK(server.plays(440, 0.2, "left", "headphones"));
  CHECK(server.plays(440, 0));
}

TEST_CASE("every start on PipeWire's JACK plays") {
  if (!hasPipeWire() || !isInstalled("pw-jack")) {
    WARN("Skipped: needs PipeWire and pw-jack");
    return;
  }
  const PrivatePulse server("pipewire");
  const Scratch files;
  const char* starts = std::getenv("RINGDOWN_STARTS");
  Launch launch = server.launch();
  launch.environment.erase("JACK_DEFAULT_SERVER");  // PipeWire would take it for the name of its socket.
  for (int start = 0; start < (starts != nullptr ? std::stoi(starts) : 5); ++start) {
    Process program(tiedToThisProcess({"pw-jack", RINGDOWN_PROGRAM, "play", droneIn(files), "--output", "stage"}),
                    launch);
    CHECK((waitForLine(program, "Audio: stage (jack)") && server.plays(440, 0.2)));
    program.signal(SIGTERM);
    CHECK(program.wait().status == 0);
  }
}

TEST_CASE("left and right stay apart through PulseAudio, in and out") {
  const PrivatePulse server(GENERATE(from_range(pulseServers())));
  const Scratch files;
  // The sink's monitor feeds the left side back to the right.
  const auto patch = files.write("loop.json", R"({"nodes": {"o": {"type": "sine", "freq": 440}},
                                                  "out": ["0.2 * o", "0.5 * input.left"]})");
  const Process program(tiedToThisProcess(ringdownWith({"play", patch, "--input", "stage", "--buffer", "1024"})),
                        server.launch());
  REQUIRE(waitForLine(program, "input from"));
  CHECK(server.plays(440, 0.2, "left"));
  CHECK(server.plays(440, 0.1, "right"));
}

}  // namespace ringdown::test
