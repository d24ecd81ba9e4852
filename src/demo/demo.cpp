#include "demo/demo.hpp"

#include <algorithm>
#include <cmath>
#include <initializer_list>
#include <random>

namespace ringdown {
namespace {

enum class Part { piano, wurlitzer, marimba, guitar, strings, vibraphone, bells };

/// Turns beats into messages, with the small unevenness of a player's hands.
class Score {
 public:
  void choose(double beat, Part part) { add(secondsAt(beat) - 0.02, Kind::program, static_cast<int>(part), 0); }

  void note(double beat, int key, double beats, int velocity) {
    const double late = 0.006 * (1 + wobble());
    add(secondsAt(beat) + late, Kind::noteOn, key, velocity + static_cast<int>(std::lround(4 * wobble())));
    add(secondsAt(beat + beats) - 0.03, Kind::noteOff, key, 64);
  }

  /// Each key `stride` beats after the last and `swell` louder. All are held to the end of `beats`.
  void roll(double beat, std::initializer_list<int> keys, double stride, double beats, int velocity, int swell = 2) {
    for (const int key : keys) {
      note(beat, key, beats, velocity);
      beat += stride;
      beats -= stride;
      velocity += swell;
    }
  }

  /// Sixteenths, accented in threes.
  void run(double beat, std::initializer_list<int> keys, int velocity) {
    int step = 0;
    for (const int key : keys) {
      note(beat + 0.25 * step, key, 0.25, velocity + (step % 8 % 3 == 0 ? 22 : 0));
      ++step;
    }
  }

  /// Down just after `from`, so that it does not catch the chord before.
  void pedal(double from, double to) {
    add(secondsAt(from) + 0.12, Kind::controller, sustainController, 127);
    add(secondsAt(to) + 0.02, Kind::controller, sustainController, 0);
  }

  void wheel(double from, double to, int first, int last) {
    constexpr int steps = 24;
    for (int step = 0; step <= steps; ++step) {
      add(secondsAt(from + (to - from) * step / steps), Kind::controller, wheelController,
          first + (last - first) * step / steps);
    }
  }

  Sequence finish() {
    std::stable_sort(messages_.begin(), messages_.end(),
                     [](const TimedMessage& a, const TimedMessage& b) { return a.seconds < b.seconds; });
    return {messages_, messages_.back().seconds};
  }

 private:
  using Kind = MidiMessage::Kind;
  static constexpr double firstBeat = -8;
  static constexpr int wheelController = 1;
  static constexpr int sustainController = 64;

  /// 96 beats a minute, slowing into the last chord.
  static double secondsAt(double beat) {
    const double slowing = std::clamp(beat - 28, 0.0, 4.0);
    return 0.1 + 0.625 * (beat - firstBeat) + 0.03 * slowing * slowing;
  }

  /// From -1 to 1. The generator's own output is the same in every standard library; a distribution's is not.
  double wobble() { return static_cast<double>(random_() % 2001) / 1000 - 1; }

  void add(double seconds, Kind kind, int first, int second) {
    messages_.push_back({seconds, MidiMessage::make(kind, 0, first, second)});
  }

  std::minstd_rand random_;
  std::vector<TimedMessage> messages_;
};

/// The piano alone: a run through its whole compass under the pedal, and a soft answer.
void playPrelude(Score& score) {
  score.choose(-8, Part::piano);
  score.roll(-8, {31, 43}, 0.01, 1, 108);
  score.pedal(-8, -4);
  score.run(-7.5, {50, 55, 59, 62, 66, 69, 71, 74, 78, 81, 83, 86}, 66);
  score.roll(-4.5, {90, 98}, 0.25, 0.5, 92);
  score.roll(-4, {33, 45, 55, 62, 64}, 0.04, 2, 50);
  score.pedal(-4, -2);
  score.roll(-3.5, {83, 81, 79}, 0.5, 1.5, 74, -8);
  score.roll(-2, {45, 55, 61, 66, 76}, 0.05, 2, 40, 4);
  score.pedal(-2, 0);
}

/// D major 9, then B minor 11, under the theme. The piano hands it to the Wurlitzer.
void playOpening(Score& score) {
  score.roll(0, {26, 38, 50, 57, 61, 64}, 0.06, 3.5, 70);
  score.pedal(0, 4);
  score.note(0.5, 69, 0.5, 78);
  score.note(1, 74, 0.5, 86);
  score.note(1.5, 76, 0.5, 92);
  score.note(2, 78, 1.5, 106);
  score.note(3.5, 76, 0.5, 80);
  score.choose(4, Part::wurlitzer);
  score.roll(4, {35, 47, 57, 62, 66}, 0.06, 3.5, 66);
  score.pedal(4, 8);
  score.note(4, 73, 1, 96);
  score.note(5, 74, 0.5, 82);
  score.note(5.5, 69, 2.5, 88);
  score.wheel(4.5, 6, 0, 100);
  score.wheel(7, 7.9, 100, 0);
}

/// G major 9 and A sus on the marimba, then the guitar picks F sharp minor 7 and B minor 9.
void playMiddle(Score& score) {
  score.choose(8, Part::marimba);
  score.note(8, 43, 2, 100);
  score.run(8, {71, 55, 62, 74, 59, 66, 78, 62, 76, 55, 62, 74, 59, 66, 71, 62}, 64);
  score.note(12, 45, 2, 104);
  score.run(12, {73, 57, 64, 76, 62, 69, 81, 64, 79, 57, 64, 76, 61, 69, 73, 64}, 72);
  score.choose(16, Part::guitar);
  score.roll(16, {42, 49, 57, 64, 69, 73}, 1.0 / 3, 2, 80, 4);
  score.roll(18, {47, 54, 62, 69, 73, 74}, 1.0 / 3, 2, 84, 4);
}

/// The strings hold E minor 9 and A 13 while the vibraphone answers the theme, and bells end it.
void playEnding(Score& score) {
  score.choose(20, Part::strings);
  score.roll(20, {40, 55, 62, 66}, 0.02, 4, 36);
  score.choose(20.4, Part::vibraphone);
  score.pedal(20.4, 23.9);
  score.roll(20.5, {71, 76, 78}, 0.5, 1.5, 94, 6);
  score.note(22, 79, 1.5, 116);
  score.note(23.5, 78, 0.5, 98);
  score.wheel(21, 23, 0, 70);
  score.choose(24, Part::strings);
  score.roll(24, {45, 55, 62, 64}, 0.02, 4, 42);
  score.choose(24.4, Part::vibraphone);
  score.pedal(24.4, 27.9);
  score.roll(24.5, {74, 76, 83}, 0.5, 1.5, 96, 9);
  score.note(26, 81, 1, 108);
  score.note(27, 76, 0.5, 98);
  score.note(27.5, 73, 0.5, 92);
  score.choose(28, Part::strings);
  score.roll(28, {38, 50, 57, 64, 66}, 0.02, 6, 36);
  score.choose(28.4, Part::vibraphone);
  score.roll(28.5, {74, 78, 81, 85, 88}, 0.5, 6, 104, -4);
  score.wheel(29.5, 31, 70, 0);
  score.choose(32, Part::bells);
  score.roll(32, {83, 71, 78}, 0.75, 6, 84, 3);  // Their minor thirds, D and A, belong to the chord.
}

}  // namespace

Demo demoPiece() {
  Score score;
  playPrelude(score);
  playOpening(score);
  playMiddle(score);
  playEnding(score);
  return {{"piano", "wurlitzer", "marimba", "nylon_guitar", "strings", "vibraphone", "bells"}, score.finish()};
}

}  // namespace ringdown
