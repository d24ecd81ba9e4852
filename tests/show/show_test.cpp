#include <sys/stat.h>

#include <map>

#include "patch/factory.hpp"
#include "patch/json/report.hpp"
#include "show/limits.hpp"
#include "show/show_folder.hpp"

namespace ringdown::test {
namespace {

using Names = std::vector<std::string>;

const std::string fridayShow = R"({
  "name": "Friday",
  "songs": [
    "organ", // Short for one part.
    {"name": "Ballad", "description": "Wait for the bass.", "tempo": 72, "transpose": 2, "parts": [
      {"patch": "bass", "keys": [0, "B2"], "pedal": false, "velocities": [10, 90], "channel": [1, 3], "pan": -0.5},
      {"patch": "electric_piano", "keys": ["C3", 127], "set": {"bark": 2}, "effects": ["fx_echo"], "transpose": -12},
      {"patch": "sounds/mine.json", "name": "halo", "keys": ["C3", 127], "level_db": -9, "keyboard": "upper"}
    ]}
  ],
  "master": [{"patch": "fx_hall", "set": {"space": 0.1}}],
  "rig": {"keyboards": {"rest": {}, "upper": {"port": "Stage 49"}}}
})";

const std::string gainPatch =
    R"({"name": "Gain", "params": {"g": {"value": 1, "min": 0, "max": 2, "cc": 1}}, "out": "g * input"})";

}  // namespace

TEST_CASE("A show is read as it is written") {
  ShowFolder folder;
  const auto mine = folder.write("sounds/mine.json", gainPatch);
  const Show show = folder.load(fridayShow);
  CHECK(show.name == "Friday");
  CHECK(namesOf(show.songs) == Names{"Organ", "Ballad"});
  CHECK(namesOf(show.uses) ==
        Names{"organ", "bass", "electric_piano", "electric_piano.fx_echo", "halo", "master.fx_hall"});
  CHECK(show.uses[4].source == mine);
  CHECK(show.master == std::vector<std::size_t>{5});

  const std::bitset<128> fromC3 = ~std::bitset<128>() << 48;
  const Song ballad{"Ballad",
                    "Wait for the bass.",
                    72,
                    2,
                    {{.chain = {1},
                      .keys = ~fromC3,
                      .lowVelocity = 10,
                      .highVelocity = 90,
                      .channels = 0b101,
                      .pan = -0.5,
                      .hearsPedal = false},
                     {.chain = {2, 3}, .keys = fromC3, .transpose = -12},
                     {.chain = {4}, .keys = fromC3, .keyboard = 0, .levelDb = -9}}};
  CHECK(show.songs[1] == ballad);
  CHECK(show.rig.keyboards[0].name == "upper");
  CHECK(paramOf(show, 2, "bark").value == 2);
  CHECK(paramOf(show, 5, "space").value == 0.1);
  CHECK(paramOf(show, 5, "swell").controller == -1);
}

TEST_CASE("Letter case, encoding, line ends and Windows paths make no difference to a show") {
  ShowFolder folder;
  folder.write("sounds/mine.json", gainPatch);
  const Show plain = folder.load(R"({"songs": [{"name": "Café", "parts": ["organ", {"patch": "sounds/mine.json"}]}]})");
  const std::string shouted =
      "{\"SONGS\": [{\"Name\": \"Caf\xE9\",\r\n\"Parts\": [\"Organ\", {\"PATCH\": \"sounds\\\\mine.json\"},]}]}";
  std::string utf16 = "\xFF\xFE";
  for (const char c : shouted) utf16 += std::string{c, '\0'};
  for (const std::string& text : {shouted, utf16}) {
    const Show show = folder.load(text);
    CHECK(show.songs == plain.songs);
    CHECK(namesOf(show.uses) == Names{"organ", "mine"});
    CHECK(show.uses[1].source == plain.uses[1].source);
  }
}

TEST_CASE("Pasted spaces do not change a name, and text in another code page gets a warning") {
  ShowFolder folder;
  const Show show = folder.load(showWithParts(R"({"patch": " organ ", "keyboard": "my\u00A0keys "})",
                                              R"({"keyboards": {"my keys": {"port": "\u200BStage\u00A049"}}})"));
  CHECK(show.songs[0].parts[0].keyboard == 0U);
  CHECK(show.rig.keyboards[0].port == "Stage 49");
  folder.write("s.json", "// \xC0\xC1\xC2\n{\"name\": \"\xCF\xE5\xF1\xED\xFF\", \"songs\": [\"organ\"]}");
  CHECK_THAT(linesOf(loadShow(folder.request, 48000).diagnostics), mentions("s.json:2:10: this text is not UTF-8"));
}

TEST_CASE("Default names are made unique within a song, and give way to written ones") {
  ShowFolder folder;
  folder.write("master.json", gainPatch);
  folder.write("v1.2.json", gainPatch);
  const Show show = folder.load(showWithParts(
      R"("bass", "bass", {"patch": "pad", "name": "Bass", "effects": ["fx_echo", "fx_echo"]}, "master.json", "v1.2.json")"));
  CHECK(namesOf(show.uses) == Names{"bass_2", "bass_3", "Bass", "Bass.fx_echo", "Bass.fx_echo_2", "master_2", "v1_2"});
}

TEST_CASE("Each use has its own values, and only an effect's set takes a param off its controller") {
  ShowFolder folder;
  folder.write("g.json", gainPatch);
  const Show show = folder.load(showWithParts(
      R"({"patch": "g.json", "set": {"g": "1 / 2"}, "effects": ["g.json", {"patch": "g.json", "set": {"g": 2}}]})"));
  CHECK(paramOf(show, 0, "g").value == 0.5);
  CHECK(paramOf(show, 1, "g").value == 1);
  CHECK(paramOf(show, 2, "g").value == 2);
  CHECK(paramOf(show, 0, "g").controller == 1);
  CHECK(paramOf(show, 1, "g").controller == 1);
  CHECK(paramOf(show, 2, "g").controller == -1);
}

TEST_CASE("--set reaches every use with that param, or one part's") {
  ShowFolder folder;
  folder.request.assignments = {"space=0.5", "Left Hand.grit = 3"};
  const std::string text =
      showWithParts(R"({"patch": "bass", "name": "left hand", "set": {"grit": 2}}, "bass", "pad", "organ")");
  const Show show = folder.load(text);
  CHECK(paramOf(show, 0, "grit").value == 3);
  CHECK(paramOf(show, 1, "grit").value == 1.2);
  CHECK(paramOf(show, 2, "space").value == 0.5);
  CHECK(paramOf(show, 3, "space").value == 0.5);
  const std::size_t grit = *show.uses[0].patch->findParam("grit");
  CHECK(isAssigned(folder.request, show, {0, grit}));
  CHECK_FALSE(isAssigned(folder.request, show, {1, grit}));

  folder.request.assignments = {"bas.grit=3", "space=7"};
  CHECK_THAT(folder.problemsIn(text), mentions(R"(did you mean "bass.grit"?)") && mentions("from 0 to 0.6, not 7"));
  folder.request.assignments = {"grit"};
  CHECK_THROWS_AS(folder.load(text), UsageError);
}

TEST_CASE("A slip in a show is reported at its place, with its cause") {
  const std::map<std::string, std::string> cases{
      {R"({"song": ["organ"]})", R"(s.json:1:2: a show has no key "song"; did you mean "songs"?)"},
      {R"({"songs": []})", R"(1:11: a show needs "songs": a list of at least one)"},
      {R"({"songs": "organ"})", R"(1:11: "songs" must be a list in [ ], not the text "organ")"},
      {R"({"songs": ["organ" "pad"]})", "1:19: a comma is missing"},
      {R"({"songs": ["organ"]}})", "after the end of the show"},
      {R"({"version": 2, "songs": 7})", "1:13: this file is in version 2 of the show format"},
      {R"({"songs": [3]})", "1:12: a song must be the name of a patch, or an object"},
      {R"({"songs": [{"name": "A"}]})", R"(1:12: a song needs "parts")"},
      {R"({"songs": [{"patch": "organ"}]})", R"(1:13: "patch" belongs to a part)"},
      {R"({"songs": ["orgn"]})", R"(1:12: there is no factory patch or file "orgn"; did you mean "organ"?)"},
      {R"({"songs": ["organ.json"]})", R"(did you mean "organ"?)"},
      {R"({"songs": ["mine"]})", R"(did you mean "mine.json"?)"},
      {R"({"songs": ["Mine.json"]})", R"(did you mean "mine.json"?)"},
      {R"({"songs": ["s.json"]})", "so it is a show, and a patch is needed here"},
      {R"({"songs": [""]})", R"(1:12: "" is not the name of a file)"},
      {R"({"songs": ["pipe.json"]})", "is not an ordinary file"},
      {R"({"songs": ["organ"], "master": ["pad"]})", R"(1:33: "pad" is not an effect)"},
      {R"({"songs": ["organ"], "rig": "absent.json"})", "1:29: there is no file"},
      {showWithParts("{}"), R"(1:36: a part needs a "patch")"},
      {showWithParts(R"({"patch": "pad", "level": -3})"),
       R"(1:53: a part has no key "level"; did you mean "level_db"?)"},
      {showWithParts(R"({"patch": "pad", "keys": ["C4", "C3"]})"), "60 is above 48"},
      {showWithParts(R"({"patch": "pad", "channel": [1, 17]})"), R"(1:68: "channel" must be from 1 to 16)"},
      {showWithParts(R"({"patch": "pad", "name": "a.b"})"), R"("a.b" cannot be a name)"},
      {showWithParts(R"({"patch": "pad", "name": "a"}, {"patch": "pad", "name": "A"})"), R"(the name "A" is taken)"},
      {showWithParts(R"({"patch": "pad", "set": {"atack": 1}})"),
       R"(1:61: pad has no param "atack"; did you mean "attack"?)"},
      {showWithParts(R"({"patch": "pad", "set": {"attack": 9}})"), R"(1:71: "attack" must be from 0.01 to 4 s, not 9)"},
      {showWithParts(R"({"patch": "pad", "keyboard": "uper"})", R"({"keyboards": {"upper": {}}})"),
       R"(1:65: the rig has no keyboard "uper"; did you mean "upper"?)"},
  };
  ShowFolder folder;
  folder.write("mine.json", gainPatch);
  REQUIRE(mkfifo((folder / "pipe.json").c_str(), 0600) == 0);
  for (const auto& [text, message] : cases) {
    INFO(text);
    const std::string problems = folder.problemsIn(text);
    CHECK_THAT(problems, mentions(message));
    CHECK(std::count(problems.begin(), problems.end(), '\n') == 1);
    CHECK_THROWS_AS(folder.load(text), Error);
  }
}

TEST_CASE("A fault in one part leaves the rest of the show playable, and is reported once") {
  ShowFolder folder;
  folder.write("bad.json", R"({"out": "inptu"})");
  const ShowResult result = folder.assemble(showWithParts(
      R"({"patch": "bad.json", "set": {"x": 1}}, {"patch": "pad", "keyboard": "absent", "set": {"attack": 9, "release": 2}, "effects": ["bad.json"]})"));
  CHECK(result.diagnostics.size() == 3);
  CHECK_THAT(linesOf(result.diagnostics), mentions("bad.json:1:10: unknown name"));
  const Show& show = *result.show;
  CHECK(show.uses[0].patch->graph.constantOf(show.uses[0].patch->graph.output[0]) == 0.0);
  CHECK(paramOf(show, 1, "attack").value == 0.45);
  CHECK(paramOf(show, 1, "release").value == 2);
  CHECK_FALSE(show.songs[0].parts[1].keyboard);
  const Graph& bypass = show.uses[2].patch->graph;
  CHECK((bypass[bypass.output[1]].source == Source::input && bypass[bypass.output[1]].index == 1));
}

TEST_CASE("A show that is emptied or removed in the middle of a save gives no script, and stays watched") {
  const ShowFolder folder;
  for (const char* text : {"", "{\n  \"name\": \"Fri", "absent"}) {
    folder.write("s.json", text);
    if (text == std::string("absent")) std::filesystem::remove(folder / "s.json");
    const ScriptResult read = readShowScript(folder.request, cachingLoader(48000));
    CHECK_FALSE(read.script);
    CHECK(read.files == std::vector{folder / "s.json"});
  }
}

TEST_CASE("A show is refused past each limit, and each patch is loaded once however often it is used") {
  ShowFolder folder;
  const auto songs = [](const std::string& song, std::size_t count) {
    return "{\"songs\": [" + listOf(song, count) + "]}";
  };
  folder.write("g.json", gainPatch);
  CHECK(folder.load(songs(R"({"parts": ["g.json", "g.json"]})", limits::songs)).uses.size() == limits::uses);
  int loads = 0;
  const PatchLoader counting = [&](const std::string& source) { return ++loads, loadPatch(source, 48000); };
  assembleShow(*readShowScript(folder.request, counting).script, 48000, counting);
  CHECK(loads == 1);

  CHECK_THAT(folder.problemsIn(songs(R"("g.json")", limits::songs + 1)), mentions("over the limit of 1000"));
  CHECK_THAT(folder.problemsIn(songs(R"({"parts": ["a", "b", "c"]})", 700)),
             mentions("limit of 2000 parts and effects"));
  CHECK_THAT(folder.problemsIn(showWithParts(listOf(R"("a")", 17))), mentions("over the limit of 16"));
  CHECK_THAT(folder.problemsIn(R"({"songs": ["a"], "master": [)" + listOf(R"("a")", 9) + "]}"), mentions("limit of 8"));

  folder.write(
      "long.json",
      R"({"voice": {"polyphony": 64, "out": "d", "nodes": {"d": {"type": "delay", "in": "note.trigger", "time": 20}}}})");
  CHECK_THROWS_WITH(folder.load(songs(R"("long.json")", 6)), mentions("s.json:1:77") && mentions("limit of 2048 MB"));
  folder.write("wide.json", R"({"out": "p", "nodes": {"p": {"type": "series", "in": "input", "nodes": [)" +
                                listOf(R"({"type": "gain"})", 201) + "]}}}");
  CHECK_THROWS_WITH(folder.load(songs(R"("wide.json")", 1000)), mentions("limit of 200000 nodes"));
}

TEST_CASE("A list of patches is a show, and a folder gives its patches in order, without modules, shows or rigs") {
  const Scratch scratch;
  scratch.write("10 b.json", R"({"modules": {"m": "module.json"}, "nodes": {"x": {"type": "m"}}, "out": "x"})");
  scratch.write("2 A.json", R"({"out": 0})");
  scratch.write("module.json", R"({"out": 0})");
  scratch.write("._2 A.json", "litter");
  const auto show = scratch.write("show.json", R"({"songs": ["organ"]})");
  const auto rig = scratch.write("rig.json", R"({"a4": 442})");
  const Show list = *loadShow({.arguments = {"pad", scratch.folder()}, .rig = rig}, 48000).show;
  CHECK(list.isPatchList());
  CHECK(namesOf(list.songs) == Names{"Pad", "2 A", "10 b"});
  CHECK(list.rig.a4Hz == 442);
  CHECK_THROWS_AS(loadShow({.arguments = {"pad", show}}, 48000), UsageError);
  CHECK_THROWS_WITH(loadShow({.arguments = {rig}}, 48000), mentions("--rig"));
}

TEST_CASE("With no argument, every factory patch that has voices is a song, the first release's first") {
  Names sources = namesOf(loadShow({}, 48000).show->uses);
  CHECK(sources.at(18) == "vibraphone");
  CHECK(std::is_sorted(sources.begin(), sources.begin() + 19));
  Names voiced = factoryPatchNames();
  std::erase_if(voiced, [](const std::string& name) { return loadPatch(name, 48000).orThrow()->layers.empty(); });
  std::sort(sources.begin(), sources.end());
  CHECK(sources == voiced);
}

}  // namespace ringdown::test
