#include "terminal/computer_keyboard.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>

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
    : control_(control), source_(control.openSource().value_or(-1)) {}

ComputerKeyboard::~ComputerKeyboard() { control_.closeSource(source_); }

std::string ComputerKeyboard::help() {
  return "Keys:  W E   T Y U   O P    Z X octave     Tab pedal    Space panic\n"
         "      A S D F G H J K L ;   C V velocity   arrows patch, ? lists them\n"
         "                            Ctrl-S saves the knobs      Ctrl-C quits";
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
  std::erase_if(notes_, [&](const auto& entry) {
    if (now >= entry.second.end) control_.note(source_, entry.first, 0);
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
    case '?': return listPatches();
    case controlS: try { control_.saveKnobs();
      } catch (const Error& error) {
        control_.report(error.what());
      }
      return;
    default: return;
  }
}

void ComputerKeyboard::finishEscape(char last) {
  const bool arrow = escape_.size() > 1 && last >= 'A' && last <= 'D';
  escape_.clear();
  if (!arrow) return;
  const Snapshot now = control_.snapshot();
  const bool forward = last == 'B' || last == 'C';  // Down or right.
  control_.select((now.slot + (forward ? 1 : now.setList.size() - 1)) % now.setList.size());
}

void ComputerKeyboard::strike(int key, Clock::time_point now) {
  using std::chrono::milliseconds;
  // No finger repeats this fast: the key is being held, and the note lasts until the repeats stop.
  const auto held = notes_.find(key);
  if (held != notes_.end() && now - held->second.lastTyped < milliseconds(95)) {
    held->second = {now, std::max(held->second.end, now + milliseconds(150))};
    return;
  }
  if (held != notes_.end()) control_.note(source_, key, 0);
  control_.note(source_, key, std::min(velocity_, 127));
  notes_[key] = {now, now + milliseconds(500)};
}

void ComputerKeyboard::setPedal(int value) {
  pedalDown_ = value > 0;
  control_.send(source_, MidiMessage::make(MidiMessage::Kind::controller, 0, 64, value));
}

void ComputerKeyboard::listPatches() {
  const Snapshot now = control_.snapshot();
  for (std::size_t slot = 0; slot < now.setList.size(); ++slot) {
    control_.report(fmt::format("{} {:2}  {}", slot == now.slot ? '>' : ' ', slot + 1, now.setList[slot]));
  }
}

}  // namespace ringdown
