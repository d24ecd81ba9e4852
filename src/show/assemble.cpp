// Loads the patches that a script names, and sets their params.
#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <system_error>
#include <utility>

#include "base/error.hpp"
#include "base/text.hpp"
#include "patch/factory.hpp"
#include "patch/language/documents.hpp"
#include "show/limits.hpp"
#include "show/load.hpp"
#include "show/read_rig.hpp"
#include "show/script.hpp"

namespace ringdown {
namespace {

/// The param of that use which `--set` means by `name`.
std::optional<std::size_t> assignedParam(const PatchUse& use, const std::string& name) {
  const std::size_t dot = name.rfind('.');
  if (dot == std::string::npos) return use.patch->findParam(name);
  std::string useName = lowerCase(use.name);
  std::erase(useName, ' ');
  return lowerCase(name.substr(0, dot)) == useName ? use.patch->findParam(name.substr(dot + 1)) : std::nullopt;
}

class ShowAssembler {
 public:
  ShowAssembler(const ShowScript& script, double sampleRate, const PatchLoader& loadPatch)
      : script_(script), loadPatch_(loadPatch), show_(script.show), report_(script.texts) {
    show_.sampleRate = sampleRate;
  }

  ShowResult assemble() && {
    // Every use is counted before any patch is copied to set its params.
    for (std::size_t use = 0; use < show_.uses.size(); ++use) {
      show_.uses[use].patch = playablePatch(show_.uses[use].source, script_.uses[use]);
      if (!show_.isPatchList()) charge(*show_.uses[use].patch, script_.uses[use].spot);
    }
    for (std::size_t use = 0; use < show_.uses.size(); ++use) applyValues(show_.uses[use], script_.uses[use]);
    for (const std::size_t use : show_.master) detachControllers(show_.uses[use]);
    for (const std::string& assignment : script_.assignments) applyAssignment(assignment);
    for (Song& song : show_.songs) {
      if (song.name.empty() && !song.parts.empty()) song.name = show_.uses[song.parts[0].chain[0]].patch->name;
      for (Part& part : song.parts) {
        const WrittenUse& written = script_.uses[part.chain[0]];
        if (written.keyboard.empty()) continue;
        part.keyboard = findKeyboard(report_, show_.rig, written.keyboard, written.keyboardSpot);
      }
    }
    std::vector<Diagnostic> diagnostics = report_.diagnostics();
    diagnostics.insert(diagnostics.end(), others_.begin(), others_.end());
    return {std::make_shared<const Show>(std::move(show_)), std::move(diagnostics)};
  }

 private:
  using Role = WrittenUse::Role;

  std::shared_ptr<const Patch> playablePatch(const std::string& source, const WrittenUse& written) {
    if (source.empty()) return standIn(source, written.role);
    const auto [entry, isNew] = loaded_.try_emplace(source);
    if (isNew) entry->second = loadPatch_(source);
    const LoadResult& result = entry->second;
    for (const Diagnostic& diagnostic : result.diagnostics) {
      // What is wrong with the file as a whole is shown where the show names it.
      if (result.diagnostics.size() == 1 && diagnostic.place.line == 0 && !show_.isPatchList()) {
        report_.error(written.spot, unreadable(source, written.writtenName, diagnostic.message));
      } else if (isNew) {
        others_.push_back(diagnostic);
      }
    }
    if (result.patch && (written.role == Role::instrument || result.patch->readsInput())) return result.patch;
    if (result.patch) {
      report_.error(written.spot, inQuotes(written.writtenName) + " is not an effect: it does not read \"input\"");
    }
    return standIn(source, written.role);
  }

  std::string unreadable(const std::string& source, const std::string& writtenName, const std::string& cause) {
    std::error_code ignored;
    if (std::filesystem::exists(source, ignored)) return fmt::format("\"{}\": {}", source, cause);
    const bool isBareName = writtenName.find_first_of("./") == std::string::npos;
    std::string advice;
    if (std::filesystem::exists(source + ".json", ignored)) {
      advice = fmt::format("; did you mean {}?", inQuotes(writtenName + ".json"));
    } else if (report_.canSuggest()) {
      if (!isBareName) advice = report_.suggestion(writtenName, filesBeside(source, writtenName));
      if (advice.empty()) advice = report_.suggestion(sourceStem(writtenName), factoryPatchNames());
    }
    return isBareName ? fmt::format("there is no factory patch or file {}{}", inQuotes(writtenName), advice)
                      : fmt::format("there is no file \"{}\"{}", source, advice);
  }

  std::shared_ptr<const Patch> standIn(const std::string& source, Role role) {
    const char* text = role == Role::effect ? R"({"out": ["input.left", "input.right"]})" : R"({"out": 0})";
    auto patch = loadPatchText(text, show_.sampleRate, source).orThrow();
    standIns_.push_back(patch.get());
    return patch;
  }

  bool isStandIn(const PatchUse& use) const {
    return std::find(standIns_.begin(), standIns_.end(), use.patch.get()) != standIns_.end();
  }

  void charge(const Patch& patch, Spot spot) {
    nodes_ += patch.graph.nodes.size();
    values_ += patch.graph.values().size() + patch.params.size();
    memoryBytes_ += patch.memoryBytes;
    std::string limit;
    if (values_ > limits::showValues) limit = fmt::format("{} terms", limits::showValues);
    if (nodes_ > limits::showNodes) limit = fmt::format("{} nodes", limits::showNodes);
    if (memoryBytes_ > limits::showMemoryBytes) limit = fmt::format("{} MB of memory", limits::showMemoryBytes >> 20);
    if (limit.empty()) return;
    Report refusal = script_.texts;
    refusal.error(spot, "with this patch the show is over the limit of " + limit);
    throwErrors(refusal.diagnostics());
  }

  void applyValues(PatchUse& use, const WrittenUse& written) {
    if (written.values.empty() || isStandIn(use)) return;
    Patch patch = *use.patch;
    for (const WrittenValue& given : written.values) {
      const auto index = patch.findParam(given.param);
      if (!index) {
        report_.error(given.nameSpot, noSuchParam(report_, written.writtenName, given.param, namesOf(patch.params)));
      } else if (const std::string problem = startAt(patch.params[*index], given.value); !problem.empty()) {
        report_.error(given.valueSpot, problem);
      } else if (written.role == Role::effect) {
        // Otherwise the wheel that plays the instruments would undo the setting.
        patch.params[*index].controller = -1;
      }
    }
    use.patch = std::make_shared<const Patch>(std::move(patch));
  }

  /// The wheel that plays one part must not move the whole show's reverb.
  void detachControllers(PatchUse& use) const {
    if (isStandIn(use)) return;
    Patch patch = *use.patch;
    for (Param& param : patch.params) param.controller = -1;
    use.patch = std::make_shared<const Patch>(std::move(patch));
  }

  void applyAssignment(const std::string& text) {
    const Assignment assignment = parseAssignment(text);
    std::string problem = assignment.problem;
    bool isKnown = false;
    for (PatchUse& use : show_.uses) {
      const auto index = assignedParam(use, assignment.name);
      isKnown = isKnown || index || isStandIn(use);
      if (!index || !assignment.problem.empty()) continue;
      Patch patch = *use.patch;
      if (std::string refusal = startAt(patch.params[*index], assignment.value); !refusal.empty()) {
        problem = std::move(refusal);
      } else {
        use.patch = std::make_shared<const Patch>(std::move(patch));
      }
    }
    if (!isKnown) {
      const std::string owner = show_.uses.size() == 1 ? show_.uses[0].patch->name : "the show";
      problem = noSuchParam(report_, owner, assignment.name, namesLike(assignment.name));
    }
    if (!problem.empty()) others_.push_back({.message = "--set " + text + ": " + problem});
  }

  /// Every knob's name, with its part's if `name` has a part's.
  std::vector<std::string> namesLike(const std::string& name) const {
    std::vector<std::string> names;
    for (const PatchUse& use : show_.uses) {
      const std::string prefix = name.find('.') == std::string::npos ? "" : use.name + ".";
      for (const Param& param : use.patch->params) names.push_back(prefix + param.name);
    }
    std::sort(names.begin(), names.end());
    names.erase(std::unique(names.begin(), names.end()), names.end());
    return names;
  }

  const ShowScript& script_;
  const PatchLoader& loadPatch_;
  Show show_;
  Report report_;
  std::vector<Diagnostic> others_;  ///< The patches' and the command line's.
  std::map<std::string, LoadResult> loaded_;
  std::vector<const Patch*> standIns_;
  std::size_t nodes_ = 0;
  std::size_t values_ = 0;
  std::size_t memoryBytes_ = 0;
};

}  // namespace

ShowResult assembleShow(const ShowScript& script, double sampleRate, const PatchLoader& loadPatch) {
  return ShowAssembler(script, sampleRate, loadPatch).assemble();
}

bool isAssigned(const ShowRequest& request, const Show& show, KnobId knob) {
  return std::any_of(request.assignments.begin(), request.assignments.end(), [&](const std::string& text) {
    return assignedParam(show.uses[knob.use], parseAssignment(text).name) == knob.param;
  });
}

}  // namespace ringdown
