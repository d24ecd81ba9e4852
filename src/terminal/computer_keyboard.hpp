#pragma once

#include <chrono>
#include <map>
#include <optional>
#include <string>
#include <string_view>

#include "session/control.hpp"

namespace ringdown {

/// Plays and controls a session from the keys typed in a terminal.
class ComputerKeyboard {
 public:
  using Clock = std::chrono::steady_clock;

  explicit ComputerKeyboard(SessionControl& control);
  ComputerKeyboard(const ComputerKeyboard&) = delete;
  ComputerKeyboard& operator=(const ComputerKeyboard&) = delete;
  ~ComputerKeyboard();

  static std::string help();

  /// Call often, also with nothing typed: a terminal never tells when a key is let go, so notes end by time.
  void update(std::string_view typed, Clock::time_point now);

 private:
  struct Note {
    Clock::time_point lastTyped;
    Clock::time_point end;
  };

  void type(char character, Clock::time_point now);
  void finishEscape(char last);
  void strike(int key, Clock::time_point now);
  void setPedal(int value);
  void stepVolume(int steps);
  void saveKnobs();
  void listSongs();

  SessionControl& control_;
  int input_;
  int lowestKey_ = 60;
  int velocity_ = 100;
  int tempoSteps_ = 0;
  bool pedalDown_ = false;
  std::map<int, Note> notes_;
  std::string escape_;  ///< The start of an escape sequence, whose letters must not play.
  Clock::time_point escapeAt_;
};

}  // namespace ringdown
