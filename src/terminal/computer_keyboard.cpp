#include "terminal/computer_keyboard.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <cmath>
#include <utility>

#include "base/error.hpp"
#include "midi/note_name.hpp"

namespace ringdown {
namespace {

/// The home row is the white keys, and the row above it the black ones.
constexpr std::string_view pianoKeys = "awsedftgyhujkolp;'";
constexpr char escapeCharacter = '\033';
constexpr char controlS = '\023';

}  // namespace

ComputerKeyboard::ComputerKeyboard(SessionControl& control)
    : control_(control), input_(control.openInput().value_or(-1)) {}

ComputerKeyboard::~ComputerKeyboard() { control_.closeInput(input_); }

std::string ComputerKeyboard::help() {
  return "Keys:  W E   T Y U   O P    Z X octave     Tab pedal    Space panic\n"
         "      A S D F G H J K L ;   C V velocity   arrows song, ? lists them\n"
         "      B taps, < > tempo     - + volume     Ctrl-S saves the knobs, Ctrl-C quits";
}

void ComputerKeyboard::update(std::string_view typed, Clock::time_point now) {
  if (typed.empty() && now - escapeAt_ > std::chrono::milliseconds(50)) escape_.clear();  // The Esc key itself.
  for (const char character : typed) {
    if (character == escapeCharacter) {
      escape_ = character;
      escapeAt_ = now;
    } else if (escape_.empty()) {
      type(static_cast<char>(std::tolower(static_cast<unsigned char>(character))), now);
    } else if (escape_.size() == 1 ? character == '[' || character == 'O' : character < '@') {
      escape_ += character;
    } else {
      finishEscape(character);
    }
  }
  // All at once, since the snapshot has a new tempo only after the next buffer.
  if (tempoSteps_ != 0) control_.setTempo(std::round(control_.snapshot().tempo.bpm) + std::exchange(tempoSteps_, 0));
  std::erase_if(notes_, [&](const auto& entry) {
    if (now >= entry.second.end) control_.note(input_, entry.first, 0);
    return now >= entry.second.end;
  });
}

void ComputerKeyboard::type(char character, Clock::time_point now) {
  if (const std::size_t step = pianoKeys.find(character); step != std::string_view::npos) {
    return strike(lowestKey_ + static_cast<int>(step), now);
  }
  switch (character) {
    case 'z':
    case 'x':
      lowestKey_ = std::clamp(lowestKey_ + (character == 'x' ? 12 : -12), 0, 108);
      return control_.report("The A key plays " + noteName(lowestKey_));
    case 'c':
    case 'v':
      velocity_ = std::clamp(velocity_ + (character == 'v' ? 20 : -20), 20, 140);
      return control_.report(fmt::format("Velocity {}", std::min(velocity_, 127)));
    case '\t': return setPedal(pedalDown_ ? 0 : 127);
    case ' ':
      control_.panic();
      notes_.clear();
      pedalDown_ = false;
      return control_.report("Panic: all notes stopped");
    case '-': return stepVolume(-1);
    case '+':
    case '=': return stepVolume(1);
    case 'b': return control_.tap();
    case ',':
    case '<': --tempoSteps_; return;
    case '.':
    case '>': ++tempoSteps_; return;
    case '?': return listSongs();
    case controlS: return saveKnobs();
    default: return;
  }
}

void ComputerKeyboard::finishEscape(char last) {
  const bool arrow = escape_.size() > 1 && last >= 'A' && last <= 'D';
  escape_.clear();
  if (!arrow) return;
  const Snapshot now = control_.snapshot();
  const bool forward = last == 'B' || last == 'C';  // Down or right.
  // A list of patches is for browsing, so it wraps round. A show stops at its ends.
  if (!now.show->isPatchList()) return control_.stepSong(forward ? 1 : -1);
  const std::size_t count = now.show->songs.size();
  control_.select((now.song + (forward ? 1 : count - 1)) % count);
}

void ComputerKeyboard::stepVolume(int steps) {
  constexpr double stepsToFull = 20;
  control_.setVolume((std::round(control_.snapshot().volume * stepsToFull) + steps) / stepsToFull);
}

void ComputerKeyboard::saveKnobs() {
  try {
    control_.saveKnobs();
  } catch (const Error& error) {
    control_.report(error.what());
  }
}

void ComputerKeyboard::strike(int key, Clock::time_point now) {
  using std::chrono::milliseconds;
  // No finger repeats this fast: the key is being held, and the note lasts until the repeats stop.
  const auto held = notes_.find(key);
  if (held != notes_.end() && now - held->second.lastTyped < milliseconds(95)) {
    held->second = {now, std::max(held->second.end, now + milliseconds(150))};
    return;
  }
  if (held != notes_.end()) control_.note(input_, key, 0);
  control_.note(input_, key, std::min(velocity_, 127));
  notes_[key] = {now, now + milliseconds(500)};
}

void ComputerKeyboard::setPedal(int value) {
  pedalDown_ = value > 0;
  control_.send(input_, MidiMessage::make(MidiMessage::Kind::controller, 0, 64, value));
}

void ComputerKeyboard::listSongs() {
  const Snapshot now = control_.snapshot();
  for (std::size_t song = 0; song < now.show->songs.size(); ++song) {
    control_.report(fmt::format("{} {:2}  {}", song == now.song ? '>' : ' ', song + 1, now.show->songs[song].name));
  }
}

}  // namespace ringdown
