#pragma once

#include <string>
#include <vector>

#include "base/error.hpp"
#include "show/load.hpp"
#include "show/sound_check.hpp"
#include "support/catch.hpp"
#include "support/program.hpp"

namespace ringdown::test {

/// Each on a line, as "file:line:column: message" without the folder.
inline std::string linesOf(const std::vector<Diagnostic>& diagnostics) {
  std::string lines;
  for (const Diagnostic& diagnostic : diagnostics) {
    const Place& place = diagnostic.place;
    lines += std::filesystem::path(place.file).filename().string() + ":" + std::to_string(place.line) + ":" +
             std::to_string(place.column) + ": " + diagnostic.message + "\n";
  }
  return lines;
}

/// A folder in which to write a show, s.json, and load it.
class ShowFolder : public Scratch {
 public:
  ShowRequest request{.arguments = {*this / "s.json"}};

  Show load(const std::string& text) {
    write("s.json", text);
    return *loadShow(request, 48000).show;
  }

  /// As `play` loads it, through errors in its parts.
  ShowResult assemble(const std::string& text) {
    write("s.json", text);
    const ScriptResult read = readShowScript(request, loader_);
    if (!read.script) return {nullptr, read.diagnostics};
    ShowResult result = assembleShow(*read.script, 48000, loader_);
    warnings_ = linesOf(soundCheckWarnings(*read.script, *result.show));
    return result;
  }

  std::string problemsIn(const std::string& text) { return linesOf(assemble(text).diagnostics); }

  std::string soundCheck(const std::string& text) {
    REQUIRE(problemsIn(text).empty());
    return warnings_;
  }

 private:
  PatchLoader loader_ = [](const std::string& source) { return loadPatch(source, 48000); };
  std::string warnings_;
};

inline std::string showWithParts(const std::string& parts, const std::string& rig = "{}") {
  return R"({"songs": [{"name": "S", "parts": [)" + parts + "]}],\n\"rig\": " + rig + "}";
}

inline std::string showWithRig(const std::string& rig) { return showWithParts(R"("organ")", rig); }

inline std::string listOf(const std::string& item, std::size_t count) {
  std::string list = item;
  for (std::size_t i = 1; i < count; ++i) list += ", " + item;
  return list;
}

inline const Param& paramOf(const Show& show, std::size_t use, const std::string& name) {
  return show.param({use, show.uses.at(use).patch->findParam(name).value()});
}

}  // namespace ringdown::test
