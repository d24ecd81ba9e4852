#include "show/show_folder.hpp"

namespace ringdown::test {

TEST_CASE("The sound check finds gaps between zones, keyboard by keyboard") {
  ShowFolder folder;
  const auto split = [](const char* key, const char* low, const char* high, const std::string& highKeyboard = "a") {
    return showWithParts(std::string(R"({"patch": "bass", "keyboard": "a", ")") + key + "\": " + low +
                             R"(}, {"patch": "pad", "keyboard": ")" + highKeyboard + "\", \"" + key + "\": " + high +
                             "}",
                         R"({"keyboards": {"a": {}, "b": {"port": "B"}}})");
  };
  CHECK(folder.soundCheck(split("keys", R"(["C1", "B2"])", R"(["C3", "C6"])")).empty());
  CHECK(folder.soundCheck(split("keys", R"([0, "B2"])", R"(["D3", 127])")) ==
        "s.json:1:21: no part plays C3 to C#3 on \"a\"\n");
  CHECK(folder.soundCheck(split("keys", R"([0, "B2"])", R"(["D3", 127])", "b")).empty());
  CHECK_THAT(folder.soundCheck(split("velocities", "[1, 63]", "[65, 127]")), mentions("no part plays velocity 64 on"));
}

TEST_CASE("Silent keys are those pressed, allowing for transposes and the patch's own zones") {
  ShowFolder folder;
  folder.write("high.json", R"({"voice": {"keys": ["C4", 127], "out": "note.gate"}})");
  const Show show = folder.load(
      showWithParts(R"({"patch": "high.json", "transpose": 10, "keys": [0, "C7"]})", R"({"transpose": 2})"));
  CHECK(describeUnplayedKeys(show, show.songs[0]) == "A0 to B2, C#7 to C8");
  CHECK_THAT(folder.soundCheck(showWithParts(R"({"patch": "high.json", "keys": [0, "B3"]})")),
             mentions(R"(nothing can play "high")"));
}

TEST_CASE("The sound check finds controls that clash or cannot work") {
  ShowFolder folder;
  const auto check = [&](const std::string& controls) {
    return folder.soundCheck(
        showWithParts(R"({"patch": "organ", "keys": [0, "C6"]})", R"({"controls": {)" + controls + R"(},
      "keyboards": {"keys": {}, "feet": {"port": "F", "channel": 2}, "desk": {"port": "D", "ignore": true}}})"));
  };
  CHECK(check(R"("next": {"cc": 80}, "knobs": [{"cc": 80}])") == "s.json:2:52: CC80 is both \"next\" and knob 1\n");
  CHECK(check(R"("next": {"cc": 80, "channel": 1}, "previous": {"cc": 80, "channel": 2})").empty());
  CHECK_THAT(check(R"("next": {"cc": 64})"), mentions("no longer serves as the sustain pedal"));
  CHECK(check(R"("next": {"cc": 64, "keyboard": "feet"})").empty());
  CHECK_THAT(check(R"("volume": {"cc": 1, "keyboard": "keys"})"), mentions("no longer serves as organ.rotor"));
  CHECK_THAT(check(R"("knobs": [{"cc": 11}])"), mentions("midi.cc11 in organ"));
  CHECK(check(R"("volume": {"cc": 7}, "params": {"rotor": {"cc": 1}})").empty());
  CHECK_THAT(check(R"("panic": {"key": "C2"})"), mentions(R"(C2 is "panic", so it no longer plays in "S")"));
  CHECK(check(R"("panic": {"key": "A0"}, "next": {"key": "D6"}, "tap": {"key": "C2", "channel": 10})").empty());
  CHECK_THAT(check(R"("params": {"grwol": {"cc": 20}})"), mentions(R"(did you mean "growl"?)"));
  CHECK_THAT(check(R"("next": {"cc": 80, "keyboard": "desk"})"), mentions(R"(the rig ignores "desk")"));
  CHECK_THAT(check(R"("next": {"cc": 80, "keyboard": "feet", "channel": 3})"), mentions("sends on another channel"));
}

}  // namespace ringdown::test
