#include "cli/parser.hpp"

#include "support/catch.hpp"

namespace {

using Words = std::vector<std::string>;

struct Parsed {
  Words patches;
  Words assignments;
  std::optional<std::string> panel;
  std::optional<int> key;

  explicit Parsed(const Words& words) {
    const ringdown::Command command{.name = "play",
                                    .arguments = {{.names = "PATCH", .target = &patches},
                                                  {.names = "--set", .target = &assignments},
                                                  {.names = "--panel", .target = &panel, .valueIsOptional = true},
                                                  {.names = "--key", .target = &key}}};
    parseArguments(command, words);
  }
};

}  // namespace

TEST_CASE("Patches and options come in any order, and reach the command as they were typed") {
  const Parsed parsed({"[live]", "--set", "a=1", "b c.json", "--set=b=-2", "[x,y]", "--", "--odd.json"});
  CHECK(parsed.patches == Words{"[live]", "b c.json", "[x,y]", "--odd.json"});
  CHECK(parsed.assignments == Words{"a=1", "b=-2"});
  CHECK_FALSE(parsed.panel.has_value());
}

TEST_CASE("An optional value takes a port or an address, but never the patch after it") {
  CHECK(Parsed({"--panel", "organ"}).patches == Words{"organ"});
  CHECK(Parsed({"--panel", "808.json"}).panel.value_or("none").empty());
  CHECK(Parsed({"--panel", "."}).patches == Words{"."});
  CHECK(Parsed({"--panel", "../.."}).patches == Words{"../.."});
  CHECK(Parsed({"--panel", ".."}).patches == Words{".."});
  CHECK(Parsed({"--panel"}).panel.value_or("none").empty());
  CHECK(Parsed({"--panel", "8080", "organ"}).panel.value_or("none") == "8080");
  CHECK(Parsed({"--panel", "localhost:80"}).panel.value_or("none") == "localhost:80");
  CHECK(Parsed({"--panel=localhost"}).panel.value_or("none") == "localhost");
}

TEST_CASE("Whole numbers are decimal, and may be negative") {
  CHECK(Parsed({"--key", "010"}).key.value_or(0) == 10);
  CHECK(Parsed({"--key", "-12"}).key.value_or(0) == -12);
  CHECK_THROWS_WITH(Parsed({"--key", "0x10"}), mentions("takes a number"));
}

TEST_CASE("Each kind of wrong usage is named") {
  CHECK_THROWS_WITH(Parsed({"--kye", "1"}), "play has no option --kye; did you mean --key?");
  CHECK_THROWS_WITH(Parsed({"--key", "--set", "a=1"}), mentions("--key needs a value"));
  CHECK_THROWS_WITH(Parsed({"--key", "--", "1"}), mentions("--key needs a value"));
  CHECK_THROWS_WITH(Parsed({"--key=1", "--key=2"}), "--key is given more than once");
  CHECK_THROWS_WITH(Parsed({"--set="}), "the value of --set is empty");

  std::string only;
  const ringdown::Command command{.name = "new", .arguments = {{.names = "FILE", .target = &only, .required = true}}};
  CHECK_THROWS_WITH(parseArguments(command, {"--"}), "new needs FILE");
  CHECK_THROWS_WITH(parseArguments(command, {"a", "--", "--"}), "new does not expect \"--\"");
}
