#pragma once

#include "session/tone_patch.hpp"
#include "support/catch.hpp"
#include "support/jack_probe.hpp"
#include "support/listening.hpp"

namespace ringdown::test {

/// The largest step between two samples of tonePatch() playing A4.
inline constexpr double stepOfA440 = 0.2 * 2 * std::numbers::pi * 440 / 48000;

inline std::size_t occurrences(const std::string& text, const std::string& part) {
  std::size_t count = 0;
  for (std::size_t at = text.find(part); at != std::string::npos; at = text.find(part, at + 1)) ++count;
  return count;
}

inline bool waitForLine(const Process& program, const std::string& text, std::size_t times = 1) {
  const bool said = eventually([&] { return occurrences(program.err(), text) >= times; });
  UNSCOPED_INFO(program.err());
  return said;
}

/// The real program on a private JACK server, with an outside client at its keys and its outputs.
struct Gig {
  explicit Gig(const PrivateJack::Settings& settings = {}) : server(settings), probe(std::in_place, server) {}
  Gig(const Gig&) = delete;
  Gig& operator=(const Gig&) = delete;
  /// JACK takes many seconds to get over clients that were killed, so it is not left to.
  ~Gig() {
    if (program) program->signal(SIGTERM);
    if (program && !(eventually([this] { return !program->running(); }, 10) && program->wait().status == 0)) {
      server.signal(SIGKILL);
    }
  }

  Scratch files;
  std::string tone = files.write("tone.json", tonePatch());
  PrivateJack server;
  std::optional<JackProbe> probe;
  std::optional<Process> program;

  void launch(const std::vector<std::string>& words) {
    program.emplace(tiedToThisProcess(words), server.launch());
    REQUIRE(says("Playing"));
  }
  /// Starts `ringdown play` with these arguments, and gets ready to play it.
  void play(std::vector<std::string> arguments) {
    arguments.insert(arguments.begin(), "play");
    launch(ringdownWith(arguments));
    connect();
  }
  void connect() {
    probe->listenTo();
    probe->plugIn();
    probe->awaitKeyListener();
  }

  bool says(const std::string& text, std::size_t times = 1) const { return waitForLine(*program, text, times); }

  double levelAt(double hz) const { return heardLevel(probe->hear(0.1), hz, probe->sampleRate()); }
  /// Whether the partial at `hz` comes to this amplitude.
  bool reaches(double hz, double amplitude) const {
    double level = 0;
    const bool reached = eventually([&] { return std::abs((level = levelAt(hz)) - amplitude) < 0.002; });
    UNSCOPED_INFO("level " << level << " at " << hz << " Hz\n" << program->err());
    return reached;
  }
  /// The frames after `start` at which the sound rises past the level.
  std::vector<std::uint64_t> risesPast(float level, std::uint64_t start, std::uint64_t end,
                                       JackProbe::Side side = JackProbe::Side::left) const {
    const std::vector<float> heard = probe->tape(start, end - start, side);
    std::vector<std::uint64_t> frames;
    for (std::size_t i = 1; i < heard.size(); ++i) {
      if (heard[i] > level && heard[i - 1] <= level) frames.push_back(start + i);
    }
    return frames;
  }
  /// Repeats a measurement that a stall of the machine has spoiled, since notes are rightly dropped in one.
  template <typename Measurement>
  void withNoStall(const Measurement& measure) const {
    const auto losses = [this] { return occurrences(program->err(), "Audio lost"); };
    for (int attempt = 0; attempt < 10; ++attempt) {
      const std::size_t before = losses();
      if (before > 0) REQUIRE(says("Audio is back", before));
      probe->waitFrames(2400);  // For the sound to fade in again.
      measure();
      if (losses() == before) return;
    }
  }
  bool fallsSilent() const {
    return eventually([&] { return heardPeak(probe->hear(0.1)) < 1e-5; });
  }

  int quit(int signal = SIGINT) {
    program->signal(signal);
    return program->wait(30).status;
  }
};

}  // namespace ringdown::test
