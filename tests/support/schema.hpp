#pragma once

#include <string>
#include <vector>

#include "support/catch.hpp"
#include "support/program.hpp"

namespace ringdown::test {

/// Has python3-jsonschema judge the files and the texts against `ringdown schema KIND`: "valid" or "invalid".
inline void checkSchemaVerdicts(const std::string& kind, const std::string& verdict, std::vector<std::string> files,
                                const std::vector<std::string>& texts) {
  if (runProgram({"/usr/bin/python3", "-c", "import jsonschema"}).status != 0) {
    WARN("Skipped: /usr/bin/python3 has no jsonschema");
    return;
  }
  const Scratch scratch;
  for (const std::string& text : texts) files.push_back(scratch.write(std::to_string(files.size()) + ".json", text));
  std::vector<std::string> words{"/usr/bin/python3", RINGDOWN_SOURCE_DIR "/tests/support/validate.py",
                                 scratch.write("schema.json", runRingdown({"schema", kind}).out)};
  std::string expected;
  for (const std::string& file : files) {
    words.push_back(file);
    expected += verdict + "\n";
  }
  const Outcome outcome = runProgram(words);
  INFO(outcome.err);
  CHECK(outcome.out == expected);
}

}  // namespace ringdown::test
