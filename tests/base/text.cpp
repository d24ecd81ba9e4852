#include "base/text.hpp"

#include "base/diagnostic.hpp"
#include "support/catch.hpp"

using namespace ringdown;
using namespace std::string_literals;

TEST_CASE("every encoding decodes to the same UTF-8") {
  const std::string expected = "é€\n";
  CHECK(decodeText("é€\n") == expected);
  CHECK(decodeText("\xEF\xBB\xBFé€\r\n") == expected);
  CHECK(decodeText("\xE9\x80\r") == expected);
  CHECK(decodeText("\xFF\xFE\xE9\0\xAC\x20\r\0\n\0"s) == expected);
  CHECK(decodeText("\xFE\xFF\0\xE9\x20\xAC\0\n"s) == expected);
  CHECK(decodeText("\xE9\0\xAC\x20\n\0"s) == expected);
  CHECK(decodeText("\0\xE9\x20\xAC\0\n"s) == expected);
}

TEST_CASE("a UTF-16 surrogate pair is one character, and half of one is replaced") {
  CHECK(decodeText("\xFF\xFE\x34\xD8\x1E\xDD"s) == "𝄞");
  CHECK(decodeText("\xFF\xFE\x34\xD8x\0"s) == "\uFFFDx");
}

TEST_CASE("printable text cannot steer a terminal") {
  CHECK(printable("a\x1B[2J\n") == "a\\x1B[2J\\x0A");
  CHECK(printable("\xC2\x9B") == "\\u009B");
  CHECK(printable("\xFF\xC0\x80") == "\\xFF\\xC0\\x80");
  CHECK(printable("Flügel 𝄞") == "Flügel 𝄞");
}

TEST_CASE("the nearest name is one that a slip of the hand could give") {
  const std::vector<std::string> names{"lowpass", "highpass", "freq", "q"};
  CHECK(nearestName("lowpas", names) == "lowpass");
  CHECK(nearestName("HIGHPASS", names) == "highpass");
  CHECK(nearestName("ferq", names) == "freq");
  CHECK(nearestName("frequency", names) == "freq");
  CHECK(nearestName("xylophone", names).empty());
  CHECK(nearestName("x", names).empty());
  CHECK(nearestName("", names).empty());
}

TEST_CASE("wrapped text keeps its words, within 80 columns and under its label") {
  const std::string word(35, 'x');
  CHECK(wrapped("key: ", word + " " + word + " " + word) == "key: " + word + " " + word + "\n     " + word);
  CHECK(firstSentence("Decays in 0.5 s. Try it.") == "Decays in 0.5 s.");
}

TEST_CASE("a diagnostic reads file:line:column, with a caret under the place") {
  CHECK(toString({Severity::error, {"a.json", 3, 7}, "bad", "x = y", 5}) == "a.json:3:7: bad\n    x = y\n        ^");
  CHECK(toString({Severity::warning, {"a.json"}, "odd\x07"}) == "a.json: warning: odd\\x07");
}
