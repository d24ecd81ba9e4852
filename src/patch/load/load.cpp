#include "patch/load/load.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>
#include <system_error>
#include <utility>

#include "base/error.hpp"
#include "base/file.hpp"
#include "base/text.hpp"
#include "patch/elaborate/elaborate.hpp"
#include "patch/factory.hpp"
#include "patch/language/read.hpp"

namespace ringdown {
namespace {

constexpr std::string_view factoryPrefix = "factory:";

std::string withoutFactoryPrefix(const std::string& source) {
  return source.substr(source.starts_with(factoryPrefix) ? factoryPrefix.size() : 0);
}

LoadResult failedLoad(const Origin& origin, std::string message) {
  return {.diagnostics = {{.place = {displayName(origin)}, .message = std::move(message)}}, .files = {origin.path}};
}

LoadResult elaborated(std::shared_ptr<const Description> description, double sampleRate,
                      const std::vector<Param>& params) {
  Report report = description->report;
  Patch patch = elaborate(*description, sampleRate, report);
  checkUnusedModules(*description, sampleRate, report);
  LoadResult result{.diagnostics = report.diagnostics()};
  patch.params = params;
  patch.source = std::move(description);
  if (!report.hasErrors()) result.patch = std::make_shared<const Patch>(std::move(patch));
  return result;
}

LoadResult loadDocument(const Document& document, double sampleRate, Accept accept,
                        const std::vector<FileLink>* givenLinks = nullptr) {
  const Origin& origin = document.origin;
  const auto description = std::make_shared<Description>();
  Patch& header = description->header;
  std::vector<std::filesystem::path> sought;
  std::vector<FileLink> links;
  std::size_t digest = std::hash<std::string>()(document.bytes);
  bool isReadable = false;
  {
    Documents documents(description->report, givenLinks);
    if (!origin.isEmbedded) documents.filesSought = {origin.path};
    isReadable = readDescription(*description, documents, document, accept);

    sought = std::move(documents.filesSought);
    links = std::move(documents.links);
    digest += 31 * documents.digest;
  }
  if (header.name.empty()) header.name = origin.path.stem().string();
  if (origin.isEmbedded) header.factoryName = origin.path.stem().string();
  if (!origin.isEmbedded) header.path = origin.path;

  LoadResult result = isReadable ? elaborated(description, sampleRate, header.params)
                                 : LoadResult{.diagnostics = description->report.diagnostics()};
  result.files = std::move(sought);
  result.digest = digest;
  result.links = std::move(links);
  return result;
}

std::string adviceForMissing(const std::string& fileOrName) {
  std::error_code ignored;
  std::string nearest = std::filesystem::path(fileOrName + ".json").string();
  if (!std::filesystem::exists(nearest, ignored)) {
    nearest = nearestName(std::filesystem::path(fileOrName).stem().string(), factoryPatchNames());
  }
  return nearest.empty() ? "`ringdown patches` lists the factory patches"
                         : fmt::format("did you mean \"{}\"?", nearest);
}

std::optional<Document> factoryDocument(const std::string& name) {
  const Origin embedded{lowerCase(withoutFactoryPrefix(name)) + ".json", true};
  const auto bytes = embedded.path.has_parent_path() ? std::nullopt : factoryFile(embedded.path.string());
  return bytes ? std::optional(Document{embedded, std::string(*bytes)}) : std::nullopt;
}

LoadResult loadNamed(const std::string& fileOrName, double sampleRate, Accept accept) {
  const Origin onDisk{fileOrName};
  std::error_code error;
  const std::filesystem::file_status status = std::filesystem::status(onDisk.path, error);
  const bool isFolder = std::filesystem::is_directory(status);
  if (status.type() == std::filesystem::file_type::not_found || isFolder) {
    if (const auto factory = factoryDocument(fileOrName)) return loadDocument(*factory, sampleRate, accept);
    return failedLoad(onDisk, isFolder ? "this is a folder, not a patch"
                                       : "there is no such file or factory patch; " + adviceForMissing(fileOrName));
  }
  Document document{onDisk};
  try {
    document.bytes = readFile(onDisk.path, limits::textBytes);
  } catch (const Error& failure) {
    return {.diagnostics = {unreadableFile(onDisk.path, failure)}, .files = {onDisk.path}};
  }
  return loadDocument(document, sampleRate, accept);
}

}  // namespace

std::shared_ptr<const Patch> LoadResult::orThrow() const {
  if (!patch) throwErrors(diagnostics);
  return patch;
}

LoadResult loadPatch(const std::string& fileOrName, double sampleRate) {
  return loadNamed(fileOrName, sampleRate, Accept::patch);
}

LoadResult loadFactoryPatch(const std::string& name, double sampleRate) {
  const std::optional<Document> factory = factoryDocument(name);
  return factory ? loadDocument(*factory, sampleRate, Accept::patch)
                 : failedLoad({name}, "there is no such factory patch");
}

LoadResult loadPatchOrModule(const std::string& fileOrName, double sampleRate) {
  return loadNamed(fileOrName, sampleRate, Accept::patchOrModule);
}

LoadResult loadPatchText(std::string_view text, double sampleRate, const std::filesystem::path& path) {
  if (text.size() > limits::textBytes) {
    return failedLoad({path}, fmt::format("the file is larger than the limit of {} MB", limits::textBytes >> 20));
  }
  return loadDocument({{path}, std::string(text)}, sampleRate, Accept::patch);
}

LoadResult loadLinkedPatch(const std::filesystem::path& file, const std::vector<FileLink>& links, double sampleRate) {
  const std::string bytes = readFile(file, limits::textBytes);
  return loadDocument({{file}, bytes}, sampleRate, Accept::patch, &links);
}

LoadResult withSampleRate(const Patch& patch, double sampleRate) {
  return elaborated(patch.source, sampleRate, patch.params);
}

Diagnostic withExcerpt(const Patch& patch, const Diagnostic& diagnostic) {
  return patch.source->report.withExcerpt(diagnostic);
}

std::vector<std::size_t> paramsAsWritten(const Patch& patch) {
  const std::vector<Spot>& spots = patch.source->paramSpots;
  std::vector<std::size_t> order(spots.size());
  std::iota(order.begin(), order.end(), 0);
  std::sort(order.begin(), order.end(),
            [&](std::size_t a, std::size_t b) { return spots[a].offset < spots[b].offset; });
  return order;
}

bool isFactoryPatch(const std::string& name) {
  return name.find('/') == std::string::npos && factoryFile(name + ".json");
}

std::string factorySource(const std::string& name) {
  std::error_code ignored;
  const bool isHidden = std::filesystem::exists(name, ignored) && !std::filesystem::is_directory(name, ignored);
  return isHidden || !isFactoryPatch(name) ? std::string(factoryPrefix) + name : name;
}

std::string sourceStem(const std::string& source) {
  return std::filesystem::path(withoutFactoryPrefix(source)).stem().string();
}

}  // namespace ringdown
