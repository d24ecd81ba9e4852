#include "plugin/contents.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstdint>

#include "base/error.hpp"
#include "base/file.hpp"
#include "base/text.hpp"
#include "patch/json/editor.hpp"
#include "patch/load/load.hpp"
#include "plugin/port_symbols.hpp"

namespace ringdown {
namespace {

constexpr int contentsVersion = 1;

[[noreturn]] void failBundleFile(const std::filesystem::path& file, std::string_view cause) {
  throw Error(fmt::format("{}: {}", printable(file.string()), cause));
}

/// Reading a pipe or a device could hang the host.
std::string readBundleFile(const std::filesystem::path& file) {
  if (std::error_code ignored; std::filesystem::is_other(file, ignored))
    failBundleFile(file, "this is not an ordinary file");
  return readFile(file, mostBundledBytes);
}

}  // namespace

// 64-bit FNV-1a, which unlike std::hash is the same on every machine.
std::string checksumOf(std::string_view bytes) {
  std::uint64_t sum = 0xCBF29CE484222325;
  for (const char byte : bytes) sum = (sum ^ static_cast<unsigned char>(byte)) * 0x100000001B3;
  return fmt::format("{:016x}", sum);
}

std::string contentsText(const BundleContents& contents) {
  std::string ports;
  for (const std::string& symbol : contents.ports) ports += (ports.empty() ? "" : ", ") + jsonString(symbol);
  std::string files;
  for (const BundledFile& file : contents.files) {
    std::string links;
    for (const BundledFile::Link& link : file.links) {
      links += fmt::format(R"({}{{"written": {}, "file": {}}})", links.empty() ? "" : ", ", jsonString(link.written),
                           link.file);
    }
    files += fmt::format("{}\n    {{\"name\": {}, \"checksum\": \"{}\", \"links\": [{}]}}", files.empty() ? "" : ",",
                         jsonString(file.name), file.checksum, links);
  }
  return fmt::format(R"({{
  "ringdown_bundle": {},
  "uri": {},
  "source": {},
  "factory": {},
  "limiter": {},
  "ports": [{}],
  "files": [{}]
}}
)",
                     contentsVersion, jsonString(contents.uri), jsonString(contents.source),
                     jsonString(contents.factoryName), contents.isLimited, ports, files);
}

BundleContents readContents(const std::filesystem::path& bundle) {
  using Kind = Json::Kind;
  const std::filesystem::path path = bundle / contentsFileName;
  const JsonEditor document(path.string(), readBundleFile(path));
  const auto member = [&](const Json& object, std::string_view key, Kind kind) -> const Json& {
    for (const Json& item : object.items) {
      if (item.key == key && item.is(kind)) return item;
    }
    failBundleFile(path, fmt::format("\"{}\" is missing or damaged", key));
  };
  const Json& root = document.root();
  if (member(root, "ringdown_bundle", Kind::number).number != contentsVersion)
    failBundleFile(path, "another release of Ringdown wrote it");

  BundleContents contents;
  contents.uri = member(root, "uri", Kind::string).text;
  contents.source = member(root, "source", Kind::string).text;
  contents.factoryName = member(root, "factory", Kind::string).text;
  contents.isLimited = member(root, "limiter", Kind::boolean).number != 0;
  for (const Json& port : member(root, "ports", Kind::array).items) {
    const bool isSymbol =
        !port.text.empty() && std::all_of(port.text.begin(), port.text.end(), port_symbols::isSymbolCharacter);
    if (!isSymbol || std::count(contents.ports.begin(), contents.ports.end(), port.text) > 0)
      failBundleFile(path, "\"ports\" is damaged");
    contents.ports.push_back(port.text);
  }
  if (contents.ports.size() < port_symbols::fixed.size() ||
      !std::equal(port_symbols::fixed.begin(), port_symbols::fixed.end(), contents.ports.begin()))
    failBundleFile(path, "\"ports\" is damaged");

  const std::vector<Json>& files = member(root, "files", Kind::array).items;
  if (files.empty() == contents.factoryName.empty()) failBundleFile(path, "\"files\" is damaged");
  for (const Json& entry : files) {
    BundledFile& file = contents.files.emplace_back();
    file.name = member(entry, "name", Kind::string).text;
    file.checksum = member(entry, "checksum", Kind::string).text;
    if (file.name.find('/') != std::string::npos) failBundleFile(path, "\"files\" is damaged");
    for (const Json& link : member(entry, "links", Kind::array).items) {
      const double index = member(link, "file", Kind::number).number;
      if (index < 0 || index >= static_cast<double>(files.size())) failBundleFile(path, "\"links\" is damaged");
      file.links.push_back({member(link, "written", Kind::string).text, static_cast<std::size_t>(index)});
    }
  }
  return contents;
}

std::shared_ptr<const Patch> loadBundledPatch(const std::filesystem::path& bundle, const BundleContents& contents,
                                              double sampleRate) {
  if (contents.files.empty()) return loadFactoryPatch(contents.factoryName, sampleRate).orThrow();
  const auto pathOf = [&](const BundledFile& file) { return bundle / patchFolderName / file.name; };
  std::vector<FileLink> links;
  for (const BundledFile& file : contents.files) {
    if (checksumOf(readBundleFile(pathOf(file))) != file.checksum)
      failBundleFile(pathOf(file), "it has changed since it was exported");
    for (const BundledFile::Link& link : file.links)
      links.push_back({pathOf(file), link.written, pathOf(contents.files[link.file])});
  }
  return loadLinkedPatch(pathOf(contents.files[0]), links, sampleRate).orThrow();
}

}  // namespace ringdown
