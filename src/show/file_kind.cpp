#include "show/file_kind.hpp"

#include <algorithm>
#include <initializer_list>
#include <string>
#include <system_error>

#include "base/error.hpp"
#include "base/file.hpp"
#include "base/text.hpp"
#include "patch/language/documents.hpp"
#include "patch/language/fields.hpp"

namespace ringdown {
namespace {

template <typename HasKey>
FileKind kindByKeys(HasKey hasKey) {
  const auto hasAny = [&](std::initializer_list<const char*> keys) {
    return std::any_of(keys.begin(), keys.end(), hasKey);
  };
  if (hasAny({"songs"})) return FileKind::show;
  if (hasAny({"voice", "nodes", "out", "outputs"})) return FileKind::patch;
  // These catch a show whose "songs" is missing or misspelled.
  if (hasAny({"song", "parts", "master", "rig"})) return FileKind::show;
  return hasAny({"keyboards", "controls", "transpose", "a4"}) ? FileKind::rig : FileKind::patch;
}

FileKind kindOfDocument(const Document& document) {
  Report report;
  Documents documents(report);
  if (const Json* root = documents.parse(document)) {
    return kindByKeys([&](const char* key) { return findMember(*root, key) != nullptr; });
  }
  const std::string text = lowerCase(report.source(0).text());
  return kindByKeys([&](const std::string& key) { return text.find('"' + key + '"') != std::string::npos; });
}

}  // namespace

FileKind kindOfFile(const std::filesystem::path& file) {
  std::error_code ignored;
  // A pipe can be read only once.
  if (!std::filesystem::is_regular_file(file, ignored)) return FileKind::patch;
  Document document{{file}};
  try {
    document.bytes = readFile(file, limits::textBytes);
  } catch (const Error&) {
    return FileKind::patch;
  }
  return kindOfDocument(document);
}

std::filesystem::path findShowFile(const ShowRequest& request) {
  if (request.lookup == Lookup::factoryOnly) return {};
  for (const std::string& argument : request.arguments) {
    const std::string* standIn = request.standIns.find(argument);
    const FileKind kind = standIn != nullptr ? kindOfDocument({{argument}, *standIn}) : kindOfFile(argument);
    if (kind == FileKind::rig) throw UsageError(printable(argument) + " is a rig: name it with --rig");
    if (kind != FileKind::show) continue;
    if (request.arguments.size() == 1) return argument;
    throw UsageError(printable(argument) + " is a show, which is played alone: add the others to its \"songs\"");
  }
  return {};
}

}  // namespace ringdown
