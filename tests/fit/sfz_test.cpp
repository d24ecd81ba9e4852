// Reading libraries: SFZ files, and the names in a folder.
#include "base/error.hpp"
#include "fit/library/file_name.hpp"
#include "fit/library/sfz_notes.hpp"
#include "support/catch.hpp"

namespace ringdown::test {
namespace {

Library libraryOf(const std::string& text, const std::map<std::string, std::string>& files = {}) {
  return sfzNotes(parseSfz("main.sfz", text, [&](const std::string& path) {
    if (!files.contains(path)) throw Error("cannot read " + path);
    return files.at(path);
  }));
}

}  // namespace

TEST_CASE("An SFZ file is read with its definitions, includes, paths and inherited opcodes") {
  const Library library = libraryOf(
      "\xEF\xBB\xBF// <region> sample=no.wav\r\n#define $EXT flac\r\n#define $KEY 1\n#define $KEYS 2\n"
      "<control> default_path=My Samples\\ \n<global> volume=-3 ampeg_release=0.7 /* <region>\nsample=no.wav */\n"
      "<group> #define $V soft lovel=1 hivel=59 tune=-12 #include \"Data\\keys.txt\"\n"
      "<group>lovel=60 #define $V loud #include \"Data/keys.txt\"<curve>v000=0 volume=9\n",
      {{"Data/keys.txt",
        "<region> sample=Low $V F#$KEYS.$EXT key=f#2 offset=120\n"
        "<region>pitch_keycenter=072 transpose=1 volume=2 sample=high_$V.$EXT"}});
  REQUIRE(library.takes.size() == 4);
  const LibraryTake& low = library.takes[0];
  CHECK(low.path == "My Samples/Low soft F#2.flac");
  CHECK(low.namedKeys.at(0) == 42);
  CHECK(low.velocity == 30);
  CHECK(low.volumeDb == -3);
  CHECK(low.tuneCents == -12);
  CHECK(low.offsetFrames == 120);
  const LibraryTake& high = library.takes[3];
  CHECK(high.path == "My Samples/high_loud.flac");
  CHECK(high.namedKeys.at(0) == 71);
  CHECK(high.velocity == 94);
  CHECK(high.volumeDb == 2);
  CHECK(high.tuneCents == 0);
  CHECK(library.releaseSeconds == 0.7);
  CHECK(library.warnings.empty());
}

TEST_CASE("What is not a note is passed over, under its reason") {
  const auto [opcodes, reason] = GENERATE(table<std::string, std::string>({{"key=62 trigger=release", "release"},
                                                                           {"key=-1 on_locc64=127", "pedal"},
                                                                           {"key=62 locc64=64", "position of a pedal"},
                                                                           {"key=62 hicc20=10", "position of a pedal"},
                                                                           {"key=62 sw_last=c#0", "key switch"},
                                                                           {"key=62 seq_position=2", "round robins"},
                                                                           {"key=62 lorand=0.5", "round robins"},
                                                                           {"key=60", "second microphones"},
                                                                           {"key=62 sample=note.wav", "used twice"},
                                                                           {"key=62 sample=*sine", "no recording"}}));
  const Library library = libraryOf(
      "<control> set_hdcc20=0.5 <global> sw_default=c0 <region> sample=note.wav key=60 sw_last=c0 locc20=1 "
      "<region> sample=other.wav " +
      opcodes);
  REQUIRE(library.takes.size() == 1);
  CHECK(library.takes[0].path == "note.wav");
  REQUIRE(library.passedOver.size() == 1);
  CHECK_THAT(library.passedOver.begin()->first, mentions(reason));
}

TEST_CASE("A velocity is the middle of its span or crossfades, unless all the names say better") {
  const auto velocityOf = [](const std::string& region) {
    return libraryOf("<region> " + region).takes.at(0).velocity;
  };
  CHECK(velocityOf("sample=a_v098.wav lovel=60 hivel=110") == 98);
  CHECK(velocityOf("sample=a_v2.wav lovel=1 hivel=41") == 21);
  CHECK(velocityOf("sample=a.wav xfin_lovel=20 xfin_hivel=60 xfout_lovel=70 xfout_hivel=90") == 60);
}

TEST_CASE("A fault in an SFZ file is named with its file and line") {
  CHECK_THROWS_WITH(libraryOf("\n\n#include \"gone.txt\""), mentions("main.sfz:3") && mentions("gone.txt"));
  CHECK_THROWS_WITH(libraryOf("#include \"a\"", {{"a", "\n<region\n"}}), mentions("a:2") && mentions("closing >"));
  CHECK_THROWS_WITH(libraryOf("#include \"a\"", {{"a", "#include \"a\""}}), mentions("include itself"));
  std::string doubling = "#define $A xx\n";
  for (int line = 0; line < 40; ++line) doubling += "#define $A $A$A\n";
  CHECK_THROWS_WITH(libraryOf(doubling), mentions("longer than"));
  const Library library = libraryOf("<region> sample=a.wav key=60\n<region> sample=b.wav key=\x1B[2J");
  CHECK(library.takes.size() == 1);
  CHECK_THAT(library.warnings.at(0), mentions("main.sfz:2") && mentions("not a key") && !mentions("\x1B"));
}

TEST_CASE("A file's name gives a key and a velocity, or says that it is no note") {
  const auto named = [](const std::string& name) {
    LibraryTake take;
    REQUIRE(readFileName(name, take).empty());
    return std::pair(take.namedKeys.at(0).value_or(-1), take.velocity.value_or(0));
  };
  CHECK(named("piano_k030_Fs1_v098.flac") == std::pair(30, 98.0));
  CHECK(named("Samples/FF A#2.WAV") == std::pair(46, 112.0));
  CHECK(named("pp/Bb-1.aiff") == std::pair(10, 32.0));
  CHECK(named("HarpF4vel40.wav") == std::pair(65, 40.0));
  CHECK(named("take 7.wav") == std::pair(-1, 0.0));
  for (const char* name : {"rel12.wav", "Release/C4.wav", "pedalD1.wav", "C4_rr2.wav", "readme.txt"}) {
    LibraryTake take;
    CHECK_FALSE(readFileName(name, take).empty());
  }
}

}  // namespace ringdown::test
