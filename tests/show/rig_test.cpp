#include <map>

#include "patch/json/report.hpp"
#include "show/show_folder.hpp"

namespace ringdown::test {
namespace {

using enum ControlTarget::Kind;

/// The rig's file once the control is saved into it.
std::string afterSaving(const std::string& text, const RigControl& control) {
  const Scratch scratch;
  const ShowRequest request{.arguments = {"organ"}, .rig = scratch.write("rig.json", text)};
  CHECK(saveRigControl(request, loadShow(request, 48000).show->rig, control) == request.rig);
  const std::vector<RigControl> saved = loadShow(request, 48000).show->rig.controls;
  CHECK(std::count(saved.begin(), saved.end(), control) == 1);
  return contentsOf(request.rig);
}

}  // namespace

TEST_CASE("A rig is read as it is written") {
  const Rig rig = ShowFolder()
                      .load(showWithRig(R"({
    "transpose": -1, "a4": 442,
    "keyboards": {
      "rest":  {},
      "desk":  {"port": "Faders", "ignore": true},
      "upper": {"port": "Stage 49", "channel": [1, 2], "velocity": [[1, 1], [100, 127]], "invert": [64], "program_changes": false}
    },
    "controls": {
      "next": {"cc": 80}, "previous": {"key": "A0", "channel": 16}, "tap": {"cc": 81}, "panic": {"cc": 82},
      "volume": {"cc": 20, "keyboard": "Desk"},
      "knobs":  [{"cc": 21}, null, {"cc": 22, "encoder": "sign_bit"}],
      "params": {"cutoff": {"cc": 74}}
    }})"))
                      .rig;
  CHECK(rig.transpose == -1);
  CHECK(rig.a4Hz == 442);
  REQUIRE(namesOf(rig.keyboards) == std::vector<std::string>{"upper", "desk", "rest"});
  const Keyboard& upper = rig.keyboards[0];
  CHECK((upper.channels == 0b11 && upper.inverted == std::bitset<128>().set(64) && !upper.changesSongs &&
         !upper.ignored));
  CHECK(rig.keyboards[1].ignored);
  CHECK(rig.keyboards[2] == Keyboard{"rest"});
  for (int velocity = 1; velocity < 128; ++velocity) {
    CHECK(upper.velocities.value()[velocity] == Approx(std::min(1 + (velocity - 1) * 126 / 99.0, 127.0)).margin(0.5));
  }
  const std::vector<RigControl> controls{
      {.target = {next}, .number = 80},
      {.target = {previous}, .sender = RigControl::Sender::key, .number = 21, .channels = 0x8000},
      {.target = {tap}, .number = 81},
      {.target = {panic}, .number = 82},
      {.target = {volume}, .number = 20, .keyboard = 1},
      {.target = {knob, 0}, .number = 21},
      {.target = {knob, 2}, .number = 22, .encoder = RigControl::Encoder::signBit},
      {.target = {param, 0, "cutoff"}, .number = 74}};
  CHECK(rig.controls == controls);
}

TEST_CASE("A velocity curve never turns a note-on into a note-off") {
  const Rig rig = ShowFolder().load(showWithRig(R"({"keyboards": {"k": {"velocity": [[20, 0], [127, 107]]}}})")).rig;
  CHECK(rig.keyboards[0].velocities.value()[5] == 1);
  CHECK(rig.keyboards[0].velocities.value()[70] == 50);
}

TEST_CASE("The rig comes from --rig, else from the show, else from the default file") {
  ShowFolder folder;
  folder.request.defaultRig = folder / "default.json";
  const std::string bare = R"({"songs": ["organ"]})";
  CHECK(folder.load(bare).rig == Rig{});
  CHECK(readShowScript(folder.request, {}).files == std::vector{folder / "s.json", folder / "default.json"});
  folder.write("default.json", R"({"transpose": 1})");
  CHECK(folder.load(bare).rig.transpose == 1);
  folder.write("rigs/r.json", R"({"transpose": 2})");
  CHECK(folder.load(showWithRig(R"("rigs/r.json")")).rig.transpose == 2);
  folder.request.rig = folder.write("borrowed.json", R"({"transpose": 3})");
  CHECK(folder.load(showWithRig(R"("rigs/r.json")")).rig.transpose == 3);
  folder.request.rig = folder / "absent.json";
  CHECK_THROWS_WITH(folder.load(bare), mentions("absent.json: cannot read it"));
}

TEST_CASE("A slip in a rig is reported at its place, with its cause") {
  std::string keyboards;
  for (char name = 'a'; name <= 'q'; ++name) keyboards += std::string("\"") + name + "\": {},";
  const std::map<std::string, std::string> cases{
      {R"({"keyboard": {}})", R"(2:9: a rig has no key "keyboard"; did you mean "keyboards"?)"},
      {R"({"a4": 44})", R"(2:15: "a4" must be from 220 to 880)"},
      {R"({"keyboards": {"a": {}, "A": {}}})", "2:32: the key \"A\" is repeated"},
      {R"({"keyboards": {"a": {"port": "Nord\u0000"}}})", "has a control character"},
      {R"({"keyboards": {"a": "Nord"}})", "a keyboard must be an object"},
      {R"({"keyboards": {"a": {"velocity": [[90, 1], [10, 127]]}}})", "from soft to hard"},
      {R"({"keyboards": {"a": {"velocity": [1, 127]}}})", "[struck, played]"},
      {R"({"keyboards": {"a": {"channel": []}}})", "list of channels is empty"},
      {R"({"keyboards": {)" + keyboards + "}}", "over the limit of 16"},
      {R"({"controls": {"next": 80}})", R"(an object such as {"cc": 80})"},
      {R"({"controls": {"next": {}}})", R"(a switch needs a "cc" or a "key")"},
      {R"({"controls": {"next": {"cc": 1, "key": 2}}})", R"(either "cc" or "key")"},
      {R"({"controls": {"next": {"cc": 1, "encoder": "offset"}}})", "a switch cannot be an encoder"},
      {R"({"controls": {"volume": {"key": "A0"}}})", "a key can only be a switch"},
      {R"({"controls": {"volume": {"cc": 1, "keyboard": "x"}}})", R"(the rig has no keyboard "x")"},
      {R"({"controls": {"knobs": [{"cc": 1, "encoder": "ofset"}]}})", R"(did you mean "offset"?)"},
      {R"({"controls": {"knobs": [)" + listOf("null", 129) + "]}}", "over the limit of 128"},
  };
  ShowFolder folder;
  for (const auto& [rig, message] : cases) {
    INFO(rig);
    const std::string problems = folder.problemsIn(showWithRig(rig));
    CHECK_THAT(problems, mentions(message));
    CHECK(std::count(problems.begin(), problems.end(), '\n') == 1);
  }
}

TEST_CASE("A learned control is written among the user's comments, in the file's own layout") {
  const std::string rig = R"({ // Mine.
    "controls": {
        "next": {"cc": 80}, // Left foot.
        "knobs": [{"cc": 21}, {"cc": 22}] /* , Two. */
    }
})";
  CHECK(afterSaving(rig, {.target = {next}, .sender = RigControl::Sender::key, .number = 22, .channels = 0b110}) ==
        R"({ // Mine.
    "controls": {
        "next": {"key": "A#0", "channel": [2, 3]}, // Left foot.
        "knobs": [{"cc": 21}, {"cc": 22}] /* , Two. */
    }
})");
  CHECK(afterSaving(rig, {.target = {param, 0, "Tone"}, .number = 21, .encoder = RigControl::Encoder::offset}) ==
        R"({ // Mine.
    "controls": {
        "next": {"cc": 80}, // Left foot.
        "knobs": [null, {"cc": 22}], /* , Two. */
        "params": {"Tone": {"cc": 21, "encoder": "offset"}}
    }
})");
  CHECK(afterSaving(rig, {.target = {knob, 3}, .number = 80}) == R"({ // Mine.
    "controls": {
        // Left foot.
        "knobs": [{"cc": 21}, {"cc": 22}, null, {"cc": 80}] /* , Two. */
    }
})");
  CHECK(afterSaving(R"({"a4": 442})", {.target = {panic}, .number = 9}) ==
        R"({"a4": 442, "controls": {"panic": {"cc": 9}}})");
  CHECK(afterSaving("{\"Controls\": {\n  \"Panic\": {\"cc\": 1},\n  \"tap\": {\"cc\": 9}\n},}",
                    {.target = {panic}, .number = 9}) == "{\"Controls\": {\n  \"Panic\": {\"cc\": 9}\n},}");
}

TEST_CASE("Learning a control keeps the file's encoding and line ends") {
  const std::string before = "// Fl\xFCgel\r\n{\r\n\t\"keyboards\": {\"\xE9\": {}} // \xE9\r\n}\r\n";
  const std::string after =
      "// Fl\xFCgel\r\n{\r\n\t\"keyboards\": {\"\xE9\": {}}, // \xE9\r\n\t\"controls\": {\r\n"
      "\t  \"next\": {\"cc\": 80, \"keyboard\": \"\\u00e9\"}\r\n\t}\r\n}\r\n";
  const RigControl control{.target = {next}, .number = 80, .keyboard = 0};
  CHECK(afterSaving(before, control) == after);
  const std::string commentWithNul("// \0\n", 5);
  CHECK(afterSaving(commentWithNul + "{}", {.target = {next}}) ==
        commentWithNul + R"({"controls": {"next": {"cc": 0}}})");
  for (const std::string mark : {"\xFF\xFE", "\xFE\xFF", ""}) {
    const auto utf16 = [&](const std::string& text) {
      std::string bytes = mark;
      for (const char c : text) bytes += mark == "\xFE\xFF" ? std::string{'\0', c} : std::string{c, '\0'};
      return bytes;
    };
    CHECK(afterSaving(utf16(before), control) == utf16(after));
  }
}

TEST_CASE("A control is saved into the rig in use, or a new default one, and never into a broken file") {
  ShowFolder folder;
  const RigControl control{.target = {volume}, .number = 7};
  folder.request.defaultRig = folder / "config/ringdown/rig.json";
  folder.write("r.json", "{}");
  const std::map<std::string, std::filesystem::path> places{{showWithRig("{}"), folder / "s.json"},
                                                            {showWithRig(R"("r.json")"), folder / "r.json"},
                                                            {R"({"songs": ["pad"]})", folder.request.defaultRig}};
  for (const auto& [show, file] : places) {
    CHECK(saveRigControl(folder.request, folder.load(show).rig, control) == file);
    CHECK(loadShow(folder.request, 48000).show->rig.controls == std::vector{control});
  }
  for (const char* broken : {R"({"controls": {"next": {"cc": 80})", R"({"controls": []})"}) {
    folder.request.rig = folder.write("broken.json", broken);
    CHECK_THROWS_WITH(saveRigControl(folder.request, {}, control), mentions("broken.json:1:"));
    CHECK(contentsOf(folder.request.rig) == broken);
  }
}

}  // namespace ringdown::test
