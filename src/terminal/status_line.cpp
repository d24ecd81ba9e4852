#include "terminal/status_line.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "base/text.hpp"
#include "midi/note_name.hpp"

namespace ringdown {
namespace {

std::string firstCharacters(const std::string& text, int count) {
  std::size_t end = 0;
  for (; end < text.size(); ++end) {
    if (startsCharacter(text[end]) && count-- <= 0) break;
  }
  return text.substr(0, end);
}

std::string levelMeter(float peak, bool withBar) {
  constexpr double floorDb = -60;
  constexpr int cells = 10;
  const double db = std::clamp(20 * std::log10(static_cast<double>(peak) + 1e-9), floorDb, 99.0);
  const std::string number = db > floorDb ? fmt::format("{:3} dB", std::lround(db)) : " -- dB";
  const auto lit = static_cast<std::size_t>(std::ceil(std::min(1.0, 1 - db / floorDb) * cells));
  return withBar ? fmt::format("[{:<{}}] {}", std::string(lit, '='), cells, number) : number;
}

/// Such as "C4 on 100" or "CC 1 = 64 ch 2".
std::string describeMessage(MidiMessage message) {
  using Kind = MidiMessage::Kind;
  std::string text;
  switch (message.kind()) {
    case Kind::noteOn:
    case Kind::noteOff:
      text = noteName(message.data1) + (message.endsNote() ? " off" : fmt::format(" on {}", message.data2));
      break;
    case Kind::keyPressure: text = fmt::format("{} pressure {}", noteName(message.data1), message.data2); break;
    case Kind::controller: text = fmt::format("CC {} = {}", message.data1, message.data2); break;
    case Kind::program: text = fmt::format("program {}", message.data1 + 1); break;
    case Kind::channelPressure: text = fmt::format("pressure {}", message.data1); break;
    case Kind::bend: text = fmt::format("bend {:+}", (message.data2 << 7 | message.data1) - 8192); break;
    default: break;
  }
  return message.channel() == 0 ? text : fmt::format("{} ch {}", text, message.channel() + 1);
}

}  // namespace

std::string statusLine(const Snapshot& now, float peak, int columns) {
  const bool roomy = columns >= 100;
  const std::vector<Song>& songs = now.show->songs;
  std::string line = songs.size() > 1 ? fmt::format("{}/{} ", now.song + 1, songs.size()) : "";
  line += firstCharacters(printable(songs[now.song].name), roomy ? 24 : 16);
  if (!now.show->isPatchList() && now.song + 1 < songs.size()) {
    line += " > " + firstCharacters(printable(songs[now.song + 1].name), roomy ? 16 : 10);
  }
  if (hasErrors(now.diagnostics)) line += " (broken save)";
  if (now.audioDevice.empty()) line += "  NO AUDIO: waiting for the device";
  for (const std::string& keyboard : now.lostKeyboards) line += "  LOST: " + firstCharacters(printable(keyboard), 16);
  if (now.volume < 1) line += fmt::format("  volume {:.0f}%", 100 * now.volume);
  if (now.recordedSeconds) {
    const auto seconds = static_cast<long>(*now.recordedSeconds);
    line += fmt::format("  REC {}:{:02}", seconds / 60, seconds % 60);
  }
  if (!now.audioDevice.empty()) {
    const char* unit = !now.tempo.isOutside ? "bpm" : now.tempo.isRunning ? "bpm (clock)" : "bpm (stopped)";
    line += fmt::format("  {:3.0f} {}", now.tempo.bpm, unit);
    // Fixed widths, so that nothing jumps about.
    line += fmt::format("  voices {:<3} {}  load {:2.0f}%  xruns {}", now.voices, levelMeter(peak, roomy),
                        100 * now.load, now.xruns);
    if (now.lastMessage) line += "  " + describeMessage(*now.lastMessage);
  }
  return firstCharacters(line, columns - 1);
}

}  // namespace ringdown
