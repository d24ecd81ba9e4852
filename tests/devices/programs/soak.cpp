// soak [MINUTES [EDITS]]: plays a show densely under a private JACK server while it is edited and its songs change, and
// fails on an allocation or a lock on the audio thread, a stuck note, a sample that is not finite, or growing memory.
#include <fmt/format.h>

#include <random>

#ifdef __GLIBC__
#include <malloc.h>
#endif

#include "devices/devices.hpp"
#include "support/audio_thread_trap.hpp"
#include "support/jack_probe.hpp"
#include "support/listening.hpp"

namespace ringdown::test {
namespace {

constexpr int patchCount = 3;
constexpr int roundCount = 10;
constexpr double stepSeconds = 0.05;

/// Variants differ in a value, in wiring, in a node's type and in polyphony, so every kind of reload happens.
std::string soakPatch(int slot, int variant) {
  const std::array<std::string, patchCount> sources{
      R"("osc": {"type": "sine", "feedback": "0.5 * note.velocity"})",
      R"("hit": {"type": "impulse"}, "osc": {"type": "modes", "in": "hit", "modes": [
           {"ratio": 1, "decay": 0.8}, {"ratio": 2.76, "decay": 0.4, "gain": 0.5}]})",
      R"("air": {"type": "noise"}, "osc": {"type": "bandpass", "in": "3 * air", "freq": "note.freq", "q": 20})"};
  return fmt::format(
      R"({{"name": "{0}/{1}", "params": {{"cutoff": {{"value": 2000, "min": 200, "max": 8000, "cc": 1}}}},
  "voice": {{"polyphony": {2}, "nodes": {{{3},
      "env": {{"type": "adsr", "attack": 0.005, "sustain": 0.7, "release": {4}}},
      "tone": {{"type": "{5}", "in": "osc", "freq": "cutoff"}}}},
    "out": "0.05 * env * {6}"}},
  "nodes": {{"echo": {{"type": "delay", "in": "voices + 0.3 * echo", "time": {7}, "max_time": 0.2}}}},
  "out": ["voices + 0.3 * echo", "voices"]}})",
      slot, variant, variant % 7 == 0 ? 16 : 32, sources.at(static_cast<std::size_t>(slot)),
      0.1 + 0.01 * (variant % 20), variant % 5 == 0 ? "allpass" : "lowpass",
      variant % 2 == 0 ? "tone" : "(tone + osc) / 2", 0.05 + 0.0001 * (variant % 1000));
}

/// Variants differ in the order of the songs, a split, a transpose, and in parts and effects that come and go.
std::string soakShow(int variant) {
  std::array<std::string, patchCount> songs;
  for (int song = 0; song < patchCount; ++song) {
    songs.at((song + variant) % patchCount) = fmt::format(
        R"({{"name": "{0}", "transpose": {2}, "parts": [{{"patch": "{0}.json", "keys": [0, {3}], "pan": -0.5}},
            {{"patch": "{1}.json", "keys": [50, 127], "effects": [{4}]}}{5}]}})",
        song, (song + 1) % patchCount, variant % 5, 60 + variant % 7, variant % 2 == 0 ? R"("fx_echo")" : "",
        variant % 3 == 0 ? R"(, {"patch": "electric_piano", "level_db": -12})" : "");
  }
  return fmt::format(R"({{"songs": [{}, {}, {}], "master": ["fx_hall"],
      "rig": {{"controls": {{"volume": {{"cc": 20}}, "knobs": [{{"cc": 21}}]}}}}}})",
                     songs[0], songs[1], songs[2]);
}

class WatchedCallback final : public AudioCallback {
 public:
  explicit WatchedCallback(AudioCallback& inner) : inner_(inner) {}

  void render(std::span<const float> input, std::span<float> output) noexcept override {
    const AudioThreadTrap trap;
    inner_.render(input, output);
    violations += trap.caught();
    badBuffers += heardPeak(output) <= 1 ? 0 : 1;
  }
  void setBufferTime(const BufferTime& time) noexcept override { inner_.setBufferTime(time); }
  void countXrun() noexcept override { inner_.countXrun(); }

  std::atomic<long> violations = 0;
  std::atomic<std::size_t> badBuffers = 0;

 private:
  AudioCallback& inner_;
};

double residentMegabytes() {
  double pages = 0;
  std::ifstream("/proc/self/statm") >> pages >> pages;
  return pages * static_cast<double>(sysconf(_SC_PAGESIZE)) / (1 << 20);
}

/// What malloc has handed out and not had back, or 0 without glibc. Resident memory follows the heap's peak instead.
double allocatedMegabytes() {
#ifdef __GLIBC__
  const struct mallinfo2 heap = mallinfo2();
  return static_cast<double>(heap.uordblks + heap.hblkhd) / (1 << 20);
#else
  return 0;
#endif
}

class Soak {
 public:
  Soak(double minutes, int edits)
      : steps_(std::max(1L, std::lround(minutes * 60 / stepSeconds))), wantedEdits_(edits) {}

  bool run() {
    for (const auto& [name, value] : server_.launch().environment) setenv(name.c_str(), value.c_str(), 1);
    writeFirstShow();
    Session session({.show = {{(files_ / "show.json").string()}}, .resume = {files_ / "resume"}}, log_);
    WatchedCallback callback(session.renderer());
    Devices devices({{"jack"}}, session, callback, log_);
    probe_.listenTo();
    probe_.plugIn();
    std::atomic<bool> finished = false;
    std::thread player([&] {
      try {
        play(session);
      } catch (const std::exception& failure) {
        fmt::print("{}\n", failure.what());
      }
      finished = true;
    });
    while (!finished) devices.poll();
    player.join();

    const auto growthOf = [](const std::vector<double>& megabytes) {
      return megabytes.size() == roundCount ? megabytes.back() - megabytes[1] : HUGE_VAL;
    };
    fmt::print(
        "{} notes, {} reloads, {} switches\n{} allocations or locks on the audio thread\n"
        "{} buffers not finite or beyond full scale\n{} rounds with a stuck note\n{} silent seconds\n"
        "{:+.2f} MB resident and {:+.3f} MB allocated from the second round to the last\n",
        notes_, reloads_, switches_, callback.violations.load(), callback.badBuffers.load(), stuckRounds_,
        silentSeconds_, growthOf(resident_), growthOf(allocated_));
    return callback.violations == 0 && callback.badBuffers == 0 && stuckRounds_ == 0 && silentSeconds_ == 0 &&
           reloads_ == wantedEdits_ && switches_ == wantedEdits_ && growthOf(resident_) < 1 &&
           growthOf(allocated_) < 0.25;
  }

 private:
  std::uint8_t draw(int low, int high) { return static_cast<std::uint8_t>(low + random_() % (high - low + 1)); }

  void play(SessionControl& control) {
    probe_.awaitKeyListener();
    long step = 0;
    for (int round = 1; round <= roundCount; ++round) {
      for (std::uint64_t due = probe_.frames(); step < steps_ * round / roundCount; ++step) {
        playStep();
        while (edits_ < wantedEdits_ * (step + 1) / steps_) editAndSwitch(control);
        probe_.waitUntil(due += probe_.framesIn(stepSeconds));
        const auto second = probe_.framesIn(1);
        if (step % 20 == 19 && heardPeak(probe_.tape(probe_.frames() - second, second)) < 1e-4) ++silentSeconds_;
      }
      rest(control);
      returnToFirstShow(control);
      resident_.push_back(residentMegabytes());
      allocated_.push_back(allocatedMegabytes());
      fmt::print("round {}: {} notes, {} reloads, {:.2f} MB resident, {:.3f} MB allocated\n", round, notes_, reloads_,
                 resident_.back(), allocated_.back());
      static_cast<void>(std::fflush(stdout));
    }
  }

  /// Forty notes a second, with the pedal, the wheel and the bend.
  void playStep() {
    std::vector<JackProbe::Packet> packets{
        {0xB0, 1, draw(0, 127)}, {0xE0, 0, draw(48, 80)}, {0xB0, 20, draw(100, 127)}, {0xB0, 21, draw(0, 127)}};
    if (draw(0, 19) == 0) packets.push_back({0xB0, 64, draw(0, 127)});
    for (int note = 0; note < 2; ++note, ++notes_) {
      packets.push_back({0x90, held_.emplace_back(draw(36, 96)), draw(20, 127)});
    }
    while (held_.size() > 10) {
      const auto key = held_.begin() + draw(0, 9);
      packets.push_back({0x80, *key, 64});
      held_.erase(key);
    }
    probe_.send(packets);
  }

  void editAndSwitch(SessionControl& control) {
    const int slot = draw(0, patchCount - 1);
    const bool editsShow = ++edits_ % 3 == 0;
    const std::string name = editsShow ? "show.json" : fmt::format("{}.json", slot);
    const std::string text = editsShow ? soakShow(edits_ / 3) : soakPatch(slot, edits_);
    if (edits_ % 2 == 0) {
      files_.write(name, text);
    } else {
      std::filesystem::rename(files_.write("saving", text), files_ / name);
    }
    const std::string reloaded = editsShow ? "Reloaded the show" : fmt::format("Reloaded {}/{}", slot, edits_);
    const int before = reloads_;
    eventually([&] {
      for (const std::string& line : log_.take()) {
        if (line == reloaded) ++reloads_;
        if (line != reloaded) fmt::print("{}\n", line);
      }
      return reloads_ > before;
    });
    const auto next = static_cast<std::uint8_t>((control.snapshot().song + 1) % patchCount);
    probe_.send({{0xC0, next}});
    switches_ += eventually([&] { return control.snapshot().song == next; }) ? 1 : 0;
  }

  /// Lifts just what is down, with no panic that could hide a stuck note.
  void rest(SessionControl& control) {
    for (const std::uint8_t key : std::exchange(held_, {})) probe_.send({{0x80, key, 64}});
    probe_.send({{0xB0, 64, 0}, {0xB0, 1, 0}});  // The wheel would keep an echo going for a minute.
    const bool quiet = eventually([&] {
      const Snapshot now = control.snapshot();
      return now.voices == 0 && now.heldKeys.none() && heardPeak(probe_.hear(0.1)) < 1e-5;
    });
    if (quiet) return;
    ++stuckRounds_;
    const Snapshot now = control.snapshot();
    fmt::print("{} voices and {} keys are left, with a peak of {}\n", now.voices, now.heldKeys.count(),
               heardPeak(probe_.hear(0.1)));
  }

  void writeFirstShow() {
    for (int slot = 0; slot < patchCount; ++slot) files_.write(fmt::format("{}.json", slot), soakPatch(slot, 0));
    files_.write("show.json", soakShow(0));
  }

  /// So that every round's memory is that of the same show.
  void returnToFirstShow(SessionControl& control) {
    // Twice, as what an edit takes out is freed by the next.
    for (int save = 0; save < 2; ++save) {
      control.panic();
      writeFirstShow();
      probe_.waitFrames(probe_.framesIn(3));
    }
    for (const std::string& line : log_.take()) {
      if (!line.starts_with("Reloaded") && !line.ends_with("sounds the same")) fmt::print("{}\n", line);
    }
  }

  long steps_;
  int wantedEdits_;
  Scratch files_;
  PrivateJack server_;
  JackProbe probe_{server_};
  Log log_;
  std::mt19937 random_{1};
  std::vector<std::uint8_t> held_;
  std::vector<double> resident_;
  std::vector<double> allocated_;
  long notes_ = 0;
  int edits_ = 0;
  int reloads_ = 0;
  int switches_ = 0;
  int stuckRounds_ = 0;
  int silentSeconds_ = 0;
};

}  // namespace
}  // namespace ringdown::test

int main(int argc, char** argv) {
  const bool passed =
      ringdown::test::Soak(argc > 1 ? std::stod(argv[1]) : 60, argc > 2 ? std::stoi(argv[2]) : 1000).run();
  fmt::print("{}\n", passed ? "passed" : "FAILED");
  return passed ? 0 : 1;
}
