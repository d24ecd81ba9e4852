#pragma once

#include "session/session.hpp"
#include "session/tone_patch.hpp"
#include "support/catch.hpp"
#include "support/listening.hpp"
#include "support/program.hpp"

namespace ringdown::test {

/// A session whose audio thread is the test's own.
class Rehearsal {
 public:
  explicit Rehearsal(SessionOptions options) : session(std::move(options), log) {
    session.begin();
    session.showAudioDevice("none", bufferFrames);
  }

  static constexpr int bufferFrames = 128;
  Log log;
  Session session;
  int sampleRate = 48000;
  MidiInput& keys = session.inputs()[session.inputs().open().value()];

  void press(std::initializer_list<std::uint8_t> packet) { keys.receive({packet.begin(), packet.size()}); }

  /// The left channel.
  std::vector<float> play(double seconds) {
    std::vector<float> left;
    std::array<float, 2 * bufferFrames> buffer{};
    while (static_cast<double>(left.size()) < seconds * sampleRate) {
      session.renderer().render({}, buffer);
      for (std::size_t i = 0; i < buffer.size(); i += 2) left.push_back(buffer[i]);
    }
    return left;
  }

  /// The amplitude at `hz`, once things have settled.
  double levelAt(double hz) {
    play(0.1);
    return heardLevel(play(0.1), hz, sampleRate);
  }

  /// Plays on until the log has the text, and then forgets the log.
  bool says(const std::string& text) {
    const bool said = eventually([&] {
      play(0.002);
      for (const std::string& line : log.take()) lines_ += line + '\n';
      return lines_.find(text) != std::string::npos;
    });
    UNSCOPED_INFO(std::exchange(lines_, ""));
    return said;
  }

 private:
  std::string lines_;
};

inline Approx aboutLevel(double amplitude) { return Approx(amplitude).margin(0.002); }

}  // namespace ringdown::test
