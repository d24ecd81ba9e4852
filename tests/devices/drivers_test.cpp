#include <thread>

#include "devices/drivers/audio_device.hpp"
#include "devices/drivers/midi_driver.hpp"
#include "devices/drivers/race_detector.hpp"
#include "session/file_watch.hpp"
#include "support/catch.hpp"
#include "support/scratch.hpp"

namespace ringdown {
namespace {

namespace fs = std::filesystem;

int savesNoticed(FileWatch& watch) {
  int saves = 0;
  for (int look = 0; look < 4; ++look) saves += watch.poll() == FileWatch::Change::certain ? 1 : 0;
  return saves;
}

}  // namespace

TEST_CASE("a save is noticed once, however the editor makes it") {
  const test::Scratch scratch;
  const fs::path file = scratch.write("set/patch.json", "one");
  const fs::path link = scratch / "link.json";
  fs::create_symlink(file, link);
  // File times may tick as slowly as a hundred times a second.
  std::this_thread::sleep_for(std::chrono::milliseconds(30));
  FileWatch watch;
  watch.watch({link, scratch / "module.json"}, std::chrono::system_clock::now());
  REQUIRE(savesNoticed(watch) == 0);

  SECTION("in place, at the same length") { scratch.write("set/patch.json", "two"); }
  SECTION("in place, keeping the old time") {
    const auto before = fs::last_write_time(file);
    scratch.write("set/patch.json", "two");
    fs::last_write_time(file, before);
  }
  SECTION("by renaming a new file over it") { fs::rename(scratch.write("set/new", "two"), file); }
  SECTION("by moving it to a backup first") {
    fs::rename(file, scratch / "backup");
    CHECK(watch.poll() == FileWatch::Change::none);
    scratch.write("set/patch.json", "two");
  }
  SECTION("by replacing its folder") {
    fs::remove_all(scratch / "set");
    scratch.write("set/patch.json", "two");
  }
  SECTION("by pointing a link elsewhere") {
    fs::remove(link);
    fs::create_symlink(scratch.write("other.json", "one"), link);
  }
  SECTION("by making a file that was missing") { scratch.write("module.json", "{}"); }
  CHECK(savesNoticed(watch) == 1);
}

TEST_CASE("a save between the reading of a file and the start of the watch is not missed") {
  const test::Scratch scratch;
  const FileWatch::Time readAt = std::chrono::system_clock::now() - std::chrono::milliseconds(50);
  FileWatch watch;
  watch.watch({scratch.write("patch.json", "two")}, readAt);
  CHECK(watch.poll() == FileWatch::Change::possible);
  CHECK(watch.poll() == FileWatch::Change::none);
}

TEST_CASE("a stream races when it outruns the clock, not when it catches up") {
  constexpr double period = 256.0 / 48000;
  RaceDetector detector;
  bool raced = false;
  SECTION("an hour on a clock 1% fast") {
    for (int buffer = 0; buffer < 3600 / period; ++buffer) raced = detector.racing(period, 0.99 * period) || raced;
    CHECK_FALSE(raced);
  }
  SECTION("bursts of a fifth of a second") {
    for (int buffer = 0; buffer < 4000; ++buffer) {
      raced = detector.racing(period, buffer % 40 == 0 ? 40 * period : 0) || raced;
    }
    CHECK_FALSE(raced);
  }
  SECTION("running free, even after a long pause, is caught within a third of a second of sound") {
    detector.racing(period, 60);
    for (int buffer = 0; buffer < 0.33 / period; ++buffer) raced = detector.racing(period, period / 100);
    CHECK(raced);
  }
}

TEST_CASE("a device is found by its whole name, then by a part, among those that go the right way") {
  const std::vector<AudioDevice> devices{{"alsa", "USB Microphone", 0, 1, 48000, false, true},
                                         {"alsa", "HDMI 2", 8, 0, 48000},
                                         {"alsa", "HDMI", 2, 0, 48000},
                                         {"alsa", "USB Interface", 2, 2, 44100, true, false}};
  CHECK(findAudioDevice(devices, "", Direction::output) == &devices[3]);
  CHECK(findAudioDevice(devices, "default", Direction::input) == &devices[0]);
  CHECK(findAudioDevice(devices, "HDMI", Direction::output) == &devices[2]);
  CHECK(findAudioDevice(devices, "usb", Direction::output) == &devices[3]);
  CHECK(findAudioDevice(devices, "HDMI", Direction::input) == nullptr);
}

TEST_CASE("an ALSA card answers to its names in ALSA and in either RtAudio") {
  std::vector<AudioDevice> devices{{"alsa", "hw:HDA Intel,0", 2}, {"alsa", "hw:Scarlett 2i2 USB,0", 2}};
  devices[0].aliases = {"HDA Intel (USB-C dock)", "hw:Intel,0", "hw:0,0"};
  devices[1].aliases = {"Scarlett 2i2 USB (USB Audio)", "hw:USB,0", "hw:1,0"};
  for (const char* name : {"usb", "hw:USB,0", "hw:1", "Scarlett 2i2 USB (USB Audio)"}) {
    CHECK(findAudioDevice(devices, name, Direction::output) == &devices[1]);
  }
}

TEST_CASE("sound servers are tried before the card that they hold") {
  const std::vector<std::string> apis = audioApis();
  const auto place = [&](const char* api) { return std::find(apis.begin(), apis.end(), api); };
  REQUIRE_FALSE(apis.empty());
  if (place("jack") != apis.end()) CHECK(apis.front() == "jack");
  if (place("pulse") != apis.end()) CHECK(place("pulse") < place("alsa"));
}

TEST_CASE("a MIDI port's stable name leaves out only ALSA's address") {
  CHECK(stableMidiName("Keystation 88:Keystation 88 MIDI 1 24:0") == "Keystation 88:Keystation 88 MIDI 1");
  CHECK(stableMidiName("Keystation 88") == "Keystation 88");
  CHECK(stableMidiName("a2j:Keys [24] (capture): MIDI 1") == "a2j:Keys [24] (capture): MIDI 1");
  CHECK(stableMidiName("ends in a space ") == "ends in a space ");
}

}  // namespace ringdown
