#include "patch/load/copy.hpp"

#include <algorithm>
#include <functional>
#include <map>
#include <system_error>
#include <vector>

#include "patch/language/description.hpp"
#include "patch/language/documents.hpp"
#include "patch/language/fields.hpp"

namespace ringdown {
namespace {

void collectPaths(const Json& owner, std::vector<const Json*>& paths) {
  if (const Json* tuning = findMember(owner, "tuning")) {
    for (const char* key : {"scl", "kbm"}) {
      if (const Json* file = findMember(*tuning, key)) paths.push_back(file);
    }
  }
  if (const Json* modules = findMember(owner, "modules")) {
    for (const Json& module : modules->items) {
      if (module.is(Json::Kind::string)) paths.push_back(&module);
      collectPaths(module, paths);
    }
  }
}

void collectSounds(const Json& json, const std::vector<Spot>& names, std::vector<const Json*>& paths) {
  const auto isHere = [&](Spot name) { return name.file == json.spot.file && name.offset == json.spot.offset; };
  if (json.is(Json::Kind::string) && std::any_of(names.begin(), names.end(), isHere)) paths.push_back(&json);
  for (const Json& item : json.items) collectSounds(item, names, paths);
}

std::filesystem::path folderOf(const std::filesystem::path& file) {
  std::error_code ignored;
  return std::filesystem::weakly_canonical(std::filesystem::absolute(file, ignored).parent_path(), ignored);
}

}  // namespace

std::string copyOfPatch(const Patch& patch, const std::filesystem::path& destination, const std::string& schemaPath) {
  Report report = patch.source->report;
  std::string text = report.source(0).text();
  std::size_t valuesLeft = limits::jsonValues;
  const Json root = parseJson(report, 0, valuesLeft).value_or(Json{});

  std::map<std::size_t, std::pair<std::size_t, std::string>, std::greater<>> replacements;
  std::vector<const Json*> paths;
  if (!patch.path.empty() && folderOf(patch.path) != folderOf(destination)) {
    collectPaths(root, paths);
    collectSounds(root, patch.source->soundNames, paths);
  }
  for (const Json* path : paths) {
    const std::filesystem::path file = folderOf(patch.path) / writtenPath(*path);
    std::error_code ignored;
    if (writtenPath(*path).is_absolute() || !std::filesystem::exists(file, ignored)) continue;
    replacements[path->spot.offset] = {
        path->end, (folderOf(file) / file.filename()).lexically_relative(folderOf(destination)).string()};
  }
  const Json* schema = findMember(root, "$schema");
  if (schema != nullptr) replacements[schema->spot.offset] = {schema->end, schemaPath};
  for (const auto& [offset, string] : replacements)
    text.replace(offset, string.first - offset, jsonString(string.second));
  if (schema == nullptr) {
    text.insert(root.spot.offset + 1, "\n  \"$schema\": " + jsonString(schemaPath) + (root.items.empty() ? "" : ","));
  }
  return text;
}

}  // namespace ringdown
