#include "fit/library/sfz_notes.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "base/decimal.hpp"
#include "base/error.hpp"
#include "base/text.hpp"
#include "fit/library/file_name.hpp"
#include "midi/note_name.hpp"

namespace ringdown {
namespace {

/// Throws Error for a value that makes no sense.
class OpcodeReader {
 public:
  explicit OpcodeReader(const Opcodes& opcodes) : opcodes_(opcodes) {}

  bool has(const std::string& opcode) const { return opcodes_.contains(opcode); }
  std::string text(const std::string& opcode) const { return has(opcode) ? opcodes_.at(opcode) : ""; }

  double number(const std::string& opcode, double fallback) const {
    if (!has(opcode)) return fallback;
    const std::string value = text(opcode);
    const double found = decimalValue(value);
    if (value.find_first_of("0123456789") > 2 || !(std::abs(found) < 1e10)) refuse(opcode, "a number");
    return found;
  }

  std::optional<int> key(const std::string& opcode) const {
    if (!has(opcode) || lowerCase(text(opcode)) == "sample") return std::nullopt;
    const std::optional<int> found = parseNote(text(opcode));
    if (!found) refuse(opcode, "a key");
    return found;
  }

 private:
  [[noreturn]] void refuse(const std::string& opcode, const char* wanted) const {
    throw Error(fmt::format("{}={} is not {}", printable(opcode), printable(text(opcode)), wanted));
  }

  const Opcodes& opcodes_;
};

struct VelocitySpan {
  double low, high;
};

class RegionChooser {
 public:
  explicit RegionChooser(const SfzFile& file) : control_(file.control) {}

  void add(const SfzRegion& region) {
    const OpcodeReader opcodes(region.opcodes);
    std::string path = opcodes.text("default_path") + opcodes.text("sample");
    std::replace(path.begin(), path.end(), '\\', '/');
    LibraryTake take{path};
    try {
      std::string reason = whatElseItIs(region.opcodes);
      if (reason.empty()) reason = addNote(opcodes, take);
      if (!reason.empty()) library_.passedOver[reason].push_back(opcodes.has("sample") ? take.name() : region.place);
    } catch (const Error& error) {
      library_.warnings.push_back(fmt::format("{}: {}, so this region is left out", region.place, error.what()));
    }
  }

  /// A span of velocities may be wider than what was played, so the numbers in the names count if they all fit.
  Library finish() {
    bool namesFit = true;
    for (std::size_t i = 0; i < spans_.size(); ++i) {
      const int named = numberedVelocity(library_.takes[i].path.filename()).value_or(0);
      namesFit = namesFit && named > 16 && named >= spans_[i].low && named <= spans_[i].high;
    }
    for (std::size_t i = 0; i < spans_.size(); ++i) {
      LibraryTake& take = library_.takes[i];
      if (namesFit) {
        take.velocity = numberedVelocity(take.path.filename());
      } else if (spans_[i].high - spans_[i].low < 126) {
        take.velocity = std::round((spans_[i].low + spans_[i].high) / 2);
      }
    }
    return std::move(library_);
  }

 private:
  double startingValue(const std::string& controller) const {
    const double usual = controller == "7" ? 100 : controller == "10" ? 64 : controller == "11" ? 127 : 0;
    return control_.number("set_cc" + controller, 127 * control_.number("set_hdcc" + controller, usual / 127));
  }

  std::string whatElseItIs(const Opcodes& all) {
    const OpcodeReader opcodes(all);
    if (opcodes.text("sample").empty() || opcodes.text("sample")[0] == '*' || opcodes.number("end", 1) <= 0) {
      return "regions with no recording";
    }
    const std::string trigger = lowerCase(opcodes.text("trigger"));
    if (trigger.starts_with("release")) return "release noises";
    if (trigger == "legato") return "legato notes";
    const auto anyOpcode = [&](const auto& matches) { return std::any_of(all.begin(), all.end(), matches); };
    if (opcodes.text("hikey") == "-1" || anyOpcode([](auto& entry) { return entry.first.starts_with("on_"); })) {
      return "pedal and other noises";
    }
    const auto shutsOut = [&](const Opcodes::value_type& entry) {
      const std::string& opcode = entry.first;
      if (opcode.starts_with("locc")) return startingValue(opcode.substr(4)) < opcodes.number(opcode, 0);
      return opcode.starts_with("hicc") && startingValue(opcode.substr(4)) > opcodes.number(opcode, 0);
    };
    if (anyOpcode(shutsOut)) return "notes for another position of a pedal or knob";
    if (const auto keySwitch = opcodes.key("sw_last")) {
      if (!keySwitch_) keySwitch_ = opcodes.key("sw_default").value_or(*keySwitch);
      if (keySwitch != keySwitch_) return "notes of another key switch";
    }
    if (opcodes.has("sw_down")) return "notes of another key switch";
    return opcodes.number("seq_position", 1) > 1 || opcodes.number("lorand", 0) > 0 ? "round robins" : "";
  }

  /// Halfway through a crossfade counts as the edge.
  static VelocitySpan spanOf(const OpcodeReader& opcodes) {
    const auto middle = [&](const std::string& fade, double none) {
      return (opcodes.number(fade + "_lovel", none) + opcodes.number(fade + "_hivel", none)) / 2;
    };
    const double low = std::clamp(std::max(opcodes.number("lovel", 1), middle("xfin", 0)), 1.0, 127.0);
    return {low, std::clamp(std::min(opcodes.number("hivel", 127), middle("xfout", 127)), low, 127.0)};
  }

  std::string addNote(const OpcodeReader& opcodes, LibraryTake& take) {
    const double cents = opcodes.number("tune", opcodes.number("pitch", 0)) + 100 * opcodes.number("transpose", 0);
    const auto shift = static_cast<int>(std::clamp(cents / 100, -127.0, 127.0));
    const std::optional<int> key = opcodes.key("pitch_keycenter");
    take.namedKeys = {key ? std::optional(*key - shift) : std::nullopt};
    take.tuneCents = std::fmod(cents, 100);
    take.offsetFrames = static_cast<std::size_t>(std::clamp(opcodes.number("offset", 0), 0.0, 1e9));
    for (const char* volume : {"volume", "group_volume", "master_volume", "global_volume"}) {
      take.volumeDb += std::clamp(opcodes.number(volume, 0), -144.0, 48.0);
    }
    const VelocitySpan span = spanOf(opcodes);
    const double release = opcodes.number("ampeg_release", 0);
    if (used_.contains({take.path, take.offsetFrames})) return "recordings that are used twice";
    std::vector<VelocitySpan>& taken = spansByKey_[take.namedKeys[0].value_or(-1000)];
    const auto covers = [&](const VelocitySpan& other) {
      return span.low + span.high >= 2 * other.low && span.low + span.high <= 2 * other.high;
    };
    if (std::any_of(taken.begin(), taken.end(), covers)) return "second microphones and layers";
    if (key) taken.push_back(span);
    used_.emplace(take.path, take.offsetFrames);
    // A library's first region is usually its lowest, and the middle of the keyboard is a better guide.
    if (release > 0.02 && (!library_.releaseSeconds || key <= 60)) library_.releaseSeconds = release;
    library_.takes.push_back(take);
    spans_.push_back(span);
    return {};
  }

  OpcodeReader control_;
  Library library_;
  std::vector<VelocitySpan> spans_;  ///< Of each take.
  std::map<int, std::vector<VelocitySpan>> spansByKey_;
  std::set<std::pair<std::filesystem::path, std::size_t>> used_;
  std::optional<int> keySwitch_;
};

}  // namespace

Library sfzNotes(const SfzFile& file) {
  RegionChooser chooser(file);
  for (const SfzRegion& region : file.regions) chooser.add(region);
  return chooser.finish();
}

}  // namespace ringdown
