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

/// Opens the show's and the rig's files, or their stand-ins, and leaves a copy of each in the script.
struct ScriptFiles {
  const ShowRequest& request;
  ShowScript& script;
  Report& report;
  Documents& documents;

  const Json* open(const std::filesystem::path& path) const {
    const std::string* standIn = request.standIns.find(path);
    return copied(path, standIn != nullptr ? documents.parse({{path}, *standIn}) : documents.open(path));
  }

  /// The file that a string in the show names.
  const Json* openNamed(const Json& name) const {
    const std::filesystem::path path = pathBeside(script.show.path, writtenPath(name));
    if (request.standIns.find(path) != nullptr) return open(path);
    const std::optional<Document> document = documents.find(name, {script.show.path});
    return document ? copied(path, documents.parse(*document)) : nullptr;
  }

  const Json* copied(const std::filesystem::path& path, const Json* root) const {
    if (root != nullptr) script.files.add(path, report.source(root->spot.file).text());
    return root;
  }
};

/// The rig that the request or else the show gives, if there is one and it can be parsed.
const Json* findRig(const ScriptFiles& files, const Json* inShow) {
  const ShowRequest& request = files.request;
  if (!request.rig.empty()) return files.open(request.rig);
  if (inShow == nullptr) {
    if (request.defaultRig.empty()) return nullptr;
    std::error_code ignored;
    if (std::filesystem::exists(request.defaultRig, ignored)) return files.open(request.defaultRig);
    files.documents.filesSought.push_back(request.defaultRig);
    return nullptr;
  }
  if (inShow->is(Json::Kind::object)) return inShow;
  if (!expectKind(files.report, *inShow, Json::Kind::string, "\"rig\"", "the path of a file, or an object"))
    return nullptr;
  return files.openNamed(*inShow);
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
  const ScriptFiles files{request, *script, report, documents};
  const Json* rigInShow = nullptr;
  if (show.isPatchList()) {
    addPatchList(*script, listPatchSources(request, loadPatch));
    // One file that is no patch may be a show that is half saved, and must not replace the show that is playing.
    if (show.uses.size() == 1) {
      LoadResult only = loadPatch(show.uses[0].source);
      if (!only.patch) return {nullptr, std::move(only.diagnostics), std::move(only.files), only.digest};
    }
  } else if (const Json* root = files.open(show.path)) {
    rigInShow = readShow(report, *root, *script);
  }
  report.subject = "rig";
  if (const Json* rig = findRig(files, rigInShow)) {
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
