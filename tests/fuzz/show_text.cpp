// Any bytes, as a show or as a rig, must give a script or an error, and never both. Any script must assemble, and any
// rig must take a learned control.
#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <map>
#include <string_view>

#include "../support/scratch.hpp"
#include "base/error.hpp"
#include "require.hpp"
#include "show/file_kind.hpp"
#include "show/script.hpp"
#include "show/sound_check.hpp"

namespace {

using namespace ringdown;

/// Only factory patches, so that the input cannot have other files read.
LoadResult loadFromFactory(const std::string& source) {
  static const PatchLoader cache = cachingLoader(48000);
  return isFactoryPatch(source) ? cache(source) : loadFactoryPatch(source, 48000);
}

void requireScriptOrError(const ScriptResult& read) {
  bool hasError = false;
  for (const Diagnostic& diagnostic : read.diagnostics) {
    hasError = hasError || diagnostic.severity == Severity::error;
    test::require(!diagnostic.message.empty() && toString(diagnostic).find('\x1B') == std::string::npos);
  }
  test::require(hasError == (read.script == nullptr));
}

void tryAsShow(const ShowRequest& request) {
  const ScriptResult read = readShowScript(request, loadFromFactory);
  requireScriptOrError(read);
  if (!read.draft) return;
  const auto show = assembleShow(*read.draft, 48000, loadFromFactory).show;
  if (!read.script) return;
  soundCheckWarnings(*read.script, *show);
  test::require(!show->songs.empty());
  for (std::size_t song = 0; song < show->songs.size(); ++song) {
    describeUnplayedKeys(*show, show->songs[song]);
    std::map<std::string, int> names;
    for (const KnobId knob : show->knobsOf(song)) test::require(++names[show->knobName(knob)] == 1);
  }
}

void tryAsRig(const std::filesystem::path& file, std::size_t choice) {
  const ScriptResult read = readRigScript(file);
  requireScriptOrError(read);
  if (!read.script) return;
  soundCheckWarnings(*read.script, read.script->show);
  const Rig& rig = read.script->show.rig;
  RigControl control{.target = {static_cast<ControlTarget::Kind>(choice % 7)}};
  if (control.target.kind == ControlTarget::Kind::knob) control.target.knob = choice % 5;
  if (control.target.kind == ControlTarget::Kind::param) control.target.param = "cutoff";
  if (!rig.controls.empty()) control.number = rig.controls[choice % rig.controls.size()].number;
  if (!rig.keyboards.empty()) control.keyboard = choice % rig.keyboards.size();
  saveRigControl({.rig = file}, rig, control);
  const ScriptResult saved = readRigScript(file);
  test::require(saved.script && saved.script->show.rig.keyboards == rig.keyboards);
  for (const RigControl& other : saved.script->show.rig.controls)
    test::require(other.overlaps(control) == (other == control));
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  static const test::Scratch scratch;
  const auto file = scratch.write("input.json", {reinterpret_cast<const char*>(data), size});
  if (kindOfFile(file) != FileKind::show) {
    tryAsRig(file, size);
    return 0;
  }
  try {
    tryAsShow({.arguments = {file}});
  } catch (const Error& error) {
    test::require(std::string_view(error.what()).find("over the limit") != std::string_view::npos);
  }
  return 0;
}
