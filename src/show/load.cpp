#include "show/load.hpp"

#include <map>
#include <system_error>
#include <utility>

#include "patch/language/documents.hpp"
#include "patch/language/fields.hpp"
#include "show/file_kind.hpp"
#include "show/patch_list.hpp"
#include "show/read_rig.hpp"
#include "show/read_show.hpp"

namespace ringdown {
namespace {

void addPatchList(ShowScript& script, const std::vector<std::string>& sources) {
  for (const std::string& source : sources) {
    script.show.songs.push_back({.parts = {{.chain = {script.uses.size()}}}});
    script.show.uses.push_back({defaultUseName(source), source});
    script.uses.emplace_back();
  }
}

/// The rig that the request or else the show gives, if there is one and it can be parsed.
const Json* findRig(const ShowRequest& request, const Json* inShow, const Show& show, Report& report,
                    Documents& documents) {
  if (!request.rig.empty()) return documents.open(request.rig);
  if (inShow == nullptr) {
    if (request.defaultRig.empty()) return nullptr;
    std::error_code ignored;
    if (std::filesystem::exists(request.defaultRig, ignored)) return documents.open(request.defaultRig);
    documents.filesSought.push_back(request.defaultRig);
    return nullptr;
  }
  if (inShow->is(Json::Kind::object)) return inShow;
  if (!expectKind(report, *inShow, Json::Kind::string, "\"rig\"", "the path of a file, or an object")) return nullptr;
  const std::optional<Document> document = documents.find(*inShow, {show.path});
  return document ? documents.parse(*document) : nullptr;
}

ScriptResult finished(const std::shared_ptr<ShowScript>& script, const Report& report, const Documents& documents) {
  script->texts = report.withoutDiagnostics();
  return {report.hasErrors() ? nullptr : script, report.diagnostics(), documents.filesSought, documents.digest,
          report.isFull() ? nullptr : script};
}

}  // namespace

ScriptResult readShowScript(const ShowRequest& request, const PatchLoader& loadPatch) {
  const auto script = std::make_shared<ShowScript>();
  Show& show = script->show;
  script->assignments = request.assignments;
  show.path = findShowFile(request);

  Report report;
  report.subject = "show";
  Documents documents(report);
  const Json* rigInShow = nullptr;
  if (show.isPatchList()) {
    addPatchList(*script, listPatchSources(request, loadPatch));
    // One file that is no patch may be a show that is half saved, and must not replace the show that is playing.
    if (show.uses.size() == 1) {
      LoadResult only = loadPatch(show.uses[0].source);
      if (!only.patch) return {nullptr, std::move(only.diagnostics), std::move(only.files), only.digest};
    }
  } else if (const Json* root = documents.open(show.path)) {
    rigInShow = readShow(report, *root, *script);
  }
  report.subject = "rig";
  if (const Json* rig = findRig(request, rigInShow, show, report, documents)) {
    readRig(report, *rig, *script);
  } else if (report.hasErrors() && (rigInShow != nullptr || !request.rig.empty())) {
    // Each keyboard would only echo the rig's error.
    for (WrittenUse& use : script->uses) use.keyboard.clear();
  }
  return finished(script, report, documents);
}

ScriptResult readRigScript(const std::filesystem::path& file) {
  const auto script = std::make_shared<ShowScript>();
  Report report;
  report.subject = "rig";
  Documents documents(report);
  if (const Json* rig = documents.open(file)) readRig(report, *rig, *script);
  return finished(script, report, documents);
}

PatchLoader cachingLoader(double sampleRate) {
  return [sampleRate, cache = std::make_shared<std::map<std::string, LoadResult>>()](const std::string& source) {
    const auto [entry, isNew] = cache->try_emplace(source);
    if (isNew) entry->second = loadPatch(source, sampleRate);
    return entry->second;
  };
}

std::size_t chooseSong(const Show& show, const std::string& nameOrNumber) {
  if (const std::optional<std::size_t> named = show.findSong(nameOrNumber)) return *named;
  for (std::size_t song = 0; song < show.songs.size(); ++song) {
    if (nameOrNumber == std::to_string(song + 1)) return song;
  }
  const std::string otherwise = "; give a name, or a number from 1 to " + std::to_string(show.songs.size());
  throw Error(printable("--song: there is no song " + inQuotes(nameOrNumber) +
                        Report().suggestion(nameOrNumber, namesOf(show.songs), otherwise)));
}

ShowResult loadShow(const ShowRequest& request, double sampleRate) {
  const PatchLoader loader = cachingLoader(sampleRate);
  const ScriptResult read = readShowScript(request, loader);
  throwErrors(read.diagnostics);
  ShowResult result = assembleShow(*read.script, sampleRate, loader);
  throwErrors(result.diagnostics);
  result.diagnostics.insert(result.diagnostics.begin(), read.diagnostics.begin(), read.diagnostics.end());
  return result;
}

}  // namespace ringdown
