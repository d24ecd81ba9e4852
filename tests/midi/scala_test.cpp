#include "midi/scala.hpp"

#include <clocale>
#include <cmath>

#include "base/file.hpp"
#include "support/catch.hpp"
#include "support/corpus.hpp"
#include "support/program.hpp"

using namespace ringdown;
using namespace ringdown::test;

namespace {

const double middleCHz = 440 * std::pow(2.0, -9.0 / 12);
const std::string justScale = "! just.scl\nA just chord\n 3\n!\n 5/4\n 701.955\n 2\n";

struct Reading {
  std::optional<Tuning> tuning;
  std::string problems;

  double hz(std::size_t key) const {
    INFO(problems);
    REQUIRE(tuning.has_value());
    return tuning.value_or(Tuning{}).hz.at(key);
  }
};

/// "-" stands for no file.
Reading tuningOf(const std::string& scale, const std::string& map = "-") {
  const auto file = [](const char* name, const std::string& text) {
    return text == "-" ? std::nullopt : std::optional(ScalaFile{name, text});
  };
  std::vector<Diagnostic> problems;
  Reading reading{readScala(file("a.scl", scale), file("a.kbm", map), problems)};
  for (const Diagnostic& problem : problems) reading.problems += toString(problem) + "\n";
  return reading;
}

Approx nearHz(double hz) { return Approx(hz).epsilon(1e-9); }

std::string replacedAll(std::string text, const std::string& from, const std::string& to) {
  for (std::size_t at = 0; (at = text.find(from, at)) != std::string::npos; at += to.size())
    text.replace(at, from.size(), to);
  return text;
}

}  // namespace

TEST_CASE("A scale of no pitches gives every key degree 0, with a warning") {
  const Reading reading = tuningOf("name\n0\n");
  CHECK(reading.hz(0) == nearHz(middleCHz));
  CHECK(reading.hz(127) == nearHz(middleCHz));
  CHECK_THAT(reading.problems, mentions("only degree 0"));
}

TEST_CASE("A decimal point is read inside a program whose locale has a decimal comma") {
  const Scratch scratch;
  const auto characters = scratch.write("characters", "CHARMAP\n<U0000>..<U007F> \\x00\nEND CHARMAP\n");
  const auto source =
      scratch.write("source", "LC_NUMERIC\ndecimal_point \",\"\nthousands_sep \".\"\ngrouping 3\nEND LC_NUMERIC\n");
  if (runProgram({"localedef", "-c", "-f", characters, "-i", source, scratch / "comma"}).status == 127) {
    WARN("Skipped: needs localedef");
    return;
  }
  setenv("LOCPATH", scratch.folder().c_str(), 1);
  REQUIRE(std::setlocale(LC_NUMERIC, "comma") != nullptr);
  const double byStrtod = std::strtod("0.5", nullptr);
  const Reading reading = tuningOf("name\n1\n0.5\n");
  static_cast<void>(std::setlocale(LC_NUMERIC, "C"));
  unsetenv("LOCPATH");
  CHECK(byStrtod == 0);
  CHECK(reading.hz(61) == nearHz(middleCHz * std::exp2(0.5 / 1200)));
}

TEST_CASE("With no map, degree 0 is middle C and the scale repeats at its last pitch") {
  const Reading reading = tuningOf(justScale);
  CHECK(reading.problems.empty());
  CHECK(reading.hz(60) == nearHz(middleCHz));
  CHECK(reading.hz(61) == nearHz(middleCHz * 1.25));
  CHECK(reading.hz(65) == nearHz(middleCHz * 2 * std::exp2(701.955 / 1200)));
  CHECK(reading.hz(55) == nearHz(middleCHz * 1.25 / 4));
}

TEST_CASE("Pitches are read in every form that real scales have") {
  const std::vector<std::pair<std::string, double>> cases{
      {"261.", std::exp2(261.0 / 1200)},
      {"-100.5", std::exp2(-100.5 / 1200)},
      {"−100.5", std::exp2(-100.5 / 1200)},
      {".5", std::exp2(0.5 / 1200)},
      {"600.0cents", std::sqrt(2.0)},
      {"\t3/2!fifth", 1.5},
      {"5/4 E\\ 386.3", 1.25},
      {"7 / 4", 1.75},
      {"3", 3},
      {"3/2, the fifth", 1.5},
      {"36472996377170786403/18446744073709551616", std::pow(3.0, 41) / std::pow(2.0, 64)},
      {"3" + std::string(400, '0') + "/2" + std::string(400, '0'), 1.5},
  };
  for (const auto& [pitch, ratio] : cases) {
    INFO(pitch);
    CHECK(tuningOf("\n2\n" + pitch + "\n2/1").hz(61) == nearHz(middleCHz * ratio));
  }
}

TEST_CASE("A scale is the same however it was saved") {
  std::string utf16 = "\xFF\xFE";
  for (const char c : justScale) utf16 += {c, '\0'};
  for (const std::string& text :
       {"\xEF\xBB\xBF" + justScale, utf16, replacedAll(justScale, "\n", "\r\n"), replacedAll(justScale, "\n", "\r"),
        replacedAll(justScale, "just", "juste \xE0 l'oreille"), replacedAll(justScale, " ", "\u00A0"),
        replacedAll(justScale, "A just chord", ""), replacedAll(justScale, "A just chord", "12"), "\n\n" + justScale,
        justScale + "\x1A", justScale + "\nSome notes on it.\n"}) {
    const Reading reading = tuningOf(text);
    INFO(text << reading.problems);
    CHECK(reading.problems.empty());
    CHECK(reading.tuning == tuningOf(justScale).tuning);
  }
}

TEST_CASE("A damaged scale's error gives the line, the column and the cause") {
  const std::vector<std::pair<std::string, std::string>> cases{{"701,955", "has a comma"},
                                                               {"700 cents", "need a decimal point"},
                                                               {"3:2", "':' cannot come here"},
                                                               {"7\\12", "'\\' cannot come"},
                                                               {"1.5/1", "'/' cannot come"},
                                                               {"3/2.0", "'.' cannot come"},
                                                               {"1.2e3", "no exponent"},
                                                               {"-3/2", "cannot be negative"},
                                                               {"3/0", "above zero"},
                                                               {"3//2", "'/' cannot come"},
                                                               {"fifth", "expected a pitch"},
                                                               {"", "this line is blank"},
                                                               {std::string(400, '9') + ".0", "too large"}};
  for (const auto& [pitch, cause] : cases) {
    const Reading reading = tuningOf("! a comment\nname\n2\n  " + pitch + "\n2/1\n");
    CHECK_FALSE(reading.tuning.has_value());
    CHECK_THAT(reading.problems, mentions("a.scl:4:3: ") && mentions(cause));
  }
  CHECK_THAT(tuningOf("").problems, mentions("a.scl: the file holds no scale"));
  CHECK_THAT(tuningOf("name\n-1\n").problems, mentions("a.scl:2:1: the number of pitches must be from 0"));
  CHECK_THAT(tuningOf("name\n3\n3/2\n2/1\n").problems, mentions("a.scl:4:1: the file ends before pitch 3 of 3"));
}

TEST_CASE("A keyboard map places degrees, silences keys and repeats at its own degree") {
  const Reading reading = tuningOf(justScale, "3\n50\n70\n60\n62\n500.0 Hz\n1\n0\nx\n3 ! an octave\n");
  CHECK(reading.problems.empty());
  CHECK(reading.hz(62) == nearHz(500));
  CHECK(reading.hz(60) == nearHz(250));
  CHECK(reading.hz(63) == nearHz(250 * 1.25));
  CHECK(reading.hz(56) == nearHz(500 / 1.25 / 1.25));
  for (const std::size_t silent : {48, 61, 64, 71}) CHECK(reading.hz(silent) == 0);
  CHECK(tuningOf("-", "0\n0\n127\n60\n69\n415\n0\n").hz(81) == nearHz(830));
}

TEST_CASE("A damaged keyboard map's error gives the line and the cause") {
  CHECK_THAT(tuningOf("-", "1\n0\n127\n60\n69\n440,5\n12\n0").problems, mentions("a.kbm:6:1: this number has a comma"));
  CHECK_THAT(tuningOf("-", "1\n0\n127\n60\n69\n0\n12\n0").problems, mentions("a.kbm:6:1: expected the reference freq"));
  CHECK_THAT(tuningOf("-", "1\n80\n20\n60").problems, mentions("a.kbm:3:1: the last key to tune must be from 80"));
  CHECK_THAT(tuningOf("-", "1\n0\n127\n60\n69\n440\n12\nx").problems, mentions("a.kbm:8:1: the map gives no key"));
}

TEST_CASE("What is doubtful but usable gives a tuning and a warning") {
  const Reading surplus = tuningOf("name\n1\n3/2\n2/1\n");
  CHECK(surplus.hz(62) == nearHz(middleCHz * 2.25));
  CHECK_THAT(surplus.problems, mentions("a.scl:4:1: warning: "));

  const Reading shortMap = tuningOf("-", "2\n0\n127\n60\n61\n440\n2\n0\n");
  CHECK(shortMap.hz(61) == 0);
  CHECK(shortMap.hz(62) == nearHz(440 * std::exp2(1.0 / 12)));
  CHECK_THAT(shortMap.problems,
             mentions("only 1 of its 2 entries") && mentions("a.kbm:5:1: warning: the reference key"));
}

TEST_CASE("Keys that a scale sends beyond all reason are silent") {
  const Reading reading = tuningOf("\n1\n1000000/1");
  CHECK(reading.hz(60) == nearHz(middleCHz));
  CHECK(reading.hz(127) == 0);
}

TEST_CASE("Public Scala files load or are refused as published, and give the published frequencies", "[corpus]") {
  const auto folder = corpusFolder("scala");
  if (!folder) return;
  const auto text = [&](const std::string& name) { return name == "-" ? name : readFile(*folder / name, 1 << 20); };
  for (auto& row : readTable(*folder / "files.tsv")) {
    const std::string& name = row["file"];
    const Reading reading = name.ends_with(".scl") ? tuningOf(text(name)) : tuningOf("-", text(name));
    INFO(name << ": " << reading.problems);
    CHECK(reading.tuning.has_value() == (row["verdict"] != "refuse"));
  }
  for (auto& row : readTable(*folder / "expected.tsv")) {
    INFO(row["scl"] << " " << row["kbm"] << " " << row["midi_note"]);
    // That file's figures were worked out from logarithms of five decimals: its 7/6 is 0.003 cent off.
    const double tolerance = row["scl"] == "6-exact.scl" ? 4e-6 : 1e-8;
    const std::string expected = row[row["plain_reading_hz"] == "same" ? "hz" : "plain_reading_hz"];
    CHECK(tuningOf(text(row["scl"]), text(row["kbm"])).hz(std::stoul(row["midi_note"])) ==
          Approx(expected == "unmapped" ? 0 : std::stod(expected)).epsilon(tolerance));
  }
}
