#include "plugin/pending_bundle.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <utility>

#include "base/error.hpp"
#include "base/file.hpp"
#include "base/text.hpp"
#include "plugin/port_symbols.hpp"
#include "plugin/turtle.hpp"

namespace ringdown {
namespace {

namespace fs = std::filesystem;

constexpr const char* libraryFolderName = "lib";
/// Leaves room within a file's name, and once escaped, within a UriSlot.
constexpr std::size_t longestNameBytes = 200;

[[noreturn]] void failExport(const fs::path& path, std::string_view cause) {
  throw Error(fmt::format("{}: {}", printable(path.string()), cause));
}

void checkWrite(const fs::path& path, const std::error_code& error) {
  if (error) failExport(path, "cannot write it: " + error.message());
}

void makeFolder(const fs::path& path) {
  std::error_code error;
  fs::create_directories(path, error);
  checkWrite(path, error);
}

bool isUnreserved(char c) { return port_symbols::isSymbolCharacter(c) || c == '-' || c == '.'; }

std::string uriEscaped(std::string_view name) {
  std::string escaped;
  for (const char c : name)
    escaped += isUnreserved(c) ? std::string(1, c) : fmt::format("%{:02X}", static_cast<unsigned char>(c));
  return escaped;
}

/// Letters of any script stay. Spaces and punctuation, which trip hosts that turn paths into URIs, do not.
std::string plainFileName(std::string_view name) {
  std::string plain = printable(name);
  for (char& c : plain) {
    if (!isUnreserved(c) && static_cast<unsigned char>(c) < 0x80) c = '_';
  }
  std::size_t size = std::min(plain.size(), longestNameBytes);
  while (!startsCharacter(plain[size])) --size;
  return plain.substr(0, size);
}

bool startsWithHeading(const fs::path& file) {
  try {
    std::error_code ignored;
    return fs::is_regular_file(file, ignored) && readFile(file, mostBundledBytes).starts_with(turtleHeading);
  } catch (const Error&) {
    return false;
  }
}

}  // namespace

PendingBundle::PendingBundle(LoadResult loaded, const ExportOptions& options)
    : loaded_(std::move(loaded)), options_(options) {
  const Patch& patch = *loaded_.patch;
  const std::string name = options.name.value_or(patch.path.empty() ? patch.factoryName : patch.path.stem().string());
  if (name.empty() || name.size() > longestNameBytes) {
    throw Error(fmt::format("\"{}\" cannot name a plug-in; give --name one of 1 to {} bytes", printable(name),
                            longestNameBytes));
  }
  // A factory patch is the same for everyone, so no user's patch may take its URI.
  const bool isFactory = patch.path.empty() && !options.name;
  std::error_code ignored;
  contents_.uri = fmt::format("urn:ringdown:{}:{}", isFactory ? "factory" : "patch", uriEscaped(name));
  contents_.source =
      patch.path.empty() ? "factory:" + patch.factoryName : printable(fs::canonical(patch.path, ignored).string());
  contents_.factoryName = patch.factoryName;
  contents_.isLimited = options.isLimited;
  contents_.ports.assign(port_symbols::fixed.begin(), port_symbols::fixed.end());
  destination_ = options.folder / fmt::format("ringdown-{}{}.lv2", isFactory ? "factory-" : "", plainFileName(name));

  if (fs::exists(options.folder / manifestFileName, ignored))
    failExport(options.folder, "this is a bundle, and hosts would not look inside it; name the folder that holds it");
  hasEarlier_ = fs::exists(fs::symlink_status(destination_, ignored));
  if (hasEarlier_) inheritFromEarlier();
}

PendingBundle::~PendingBundle() {
  std::error_code ignored;
  if (!temporary_.empty()) fs::remove_all(temporary_, ignored);
}

void PendingBundle::inheritFromEarlier() {
  BundleContents earlier;
  try {
    earlier = readContents(destination_);
  } catch (const Error& failure) {
    if (!startsWithHeading(destination_ / manifestFileName)) {
      failExport(destination_, "Ringdown did not write this, and leaves it as it is; choose another --name or folder");
    }
    if (options_.replacesOtherPatch) return;
    throw Error(
        fmt::format("{}\nIt cannot be told which patch that bundle holds. --replace writes it afresh", failure.what()));
  }
  const fs::path& file = loaded_.patch->path;
  // Two files with the same text may still have different sounds beside them.
  std::error_code ignored;
  const bool hasOnlyMoved = !file.empty() && !earlier.files.empty() && !fs::exists(earlier.source, ignored) &&
                            earlier.files[0].checksum == checksumOf(readFile(file, mostBundledBytes));
  const bool isSamePlugin = earlier.uri == contents_.uri;
  if (!options_.replacesOtherPatch && (!isSamePlugin || (earlier.source != contents_.source && !hasOnlyMoved))) {
    failExport(destination_,
               fmt::format("this was exported from {}, and projects may use it. Give this patch another --name, or "
                           "--replace to have those projects play it instead",
                           printable(earlier.source)));
  }
  // Hosts keep automation by a port's index, so none is ever moved or taken away.
  if (isSamePlugin) contents_.ports = std::move(earlier.ports);
}

void PendingBundle::copyPatchFiles(const fs::path& folder) {
  if (loaded_.patch->path.empty()) return;
  makeFolder(folder);
  std::vector<std::string> originals;
  const auto copyOnce = [&](const fs::path& path) {
    // A link to a file stays apart from its target, since the paths in it may lead elsewhere.
    std::error_code ignored;
    const fs::path place = fs::canonical(fs::absolute(path, ignored).parent_path(), ignored) / path.filename();
    const auto index =
        static_cast<std::size_t>(std::find(originals.begin(), originals.end(), place.native()) - originals.begin());
    if (index < originals.size()) return index;
    originals.push_back(place);
    const std::string bytes = readFile(path, mostBundledBytes);
    BundledFile& file = contents_.files.emplace_back();
    file.name = fmt::format("{}-{}", index, plainFileName(path.filename().native()));
    file.checksum = checksumOf(bytes);
    writeFileAtomically(folder / file.name, bytes);
    return index;
  };
  copyOnce(loaded_.patch->path);
  for (const FileLink& link : loaded_.links) {
    const std::size_t to = copyOnce(link.to);
    const std::size_t from = copyOnce(link.from);
    contents_.files[from].links.push_back({link.written, to});
  }
}

/// Such as presets, or a MOD device's skin.
void PendingBundle::keepOthersFiles(const fs::path& bundle) const {
  std::error_code error;
  for (fs::directory_iterator entry(destination_, error); !error && entry != fs::directory_iterator();
       entry.increment(error)) {
    const fs::path name = entry->path().filename();
    if (name == patchFolderName || fs::exists(bundle / name, error)) continue;
    fs::copy(entry->path(), bundle / name, fs::copy_options::recursive | fs::copy_options::copy_symlinks, error);
    if (error) break;
  }
  checkWrite(destination_, error);
}

void PendingBundle::write(const ModuleFile& module) {
  makeFolder(options_.folder);
  std::error_code error;
  if (hasEarlier_ && fs::is_symlink(destination_, error)) destination_ = fs::canonical(destination_, error);
  std::string pattern = destination_.parent_path() / ".ringdown-XXXXXX";
  if (mkdtemp(pattern.data()) == nullptr) checkWrite(destination_, {errno, std::generic_category()});
  temporary_ = pattern;
  const fs::path bundle = temporary_ / destination_.filename();
  makeFolder(bundle / libraryFolderName);

  copyPatchFiles(bundle / patchFolderName);
  // The copy is what will be played, and the original may have been saved again meanwhile.
  const std::shared_ptr<const Patch> patch = loadBundledPatch(bundle, contents_, defaultSampleRate);
  const auto addPort = [&](const std::string& symbol) {
    if (std::count(contents_.ports.begin(), contents_.ports.end(), symbol) == 0) contents_.ports.push_back(symbol);
  };
  for (const std::string_view symbol : port_symbols::inputs) {
    if (patch->readsInput()) addPort(std::string(symbol));
  }
  for (const std::size_t param : paramsAsWritten(*patch)) addPort(port_symbols::ofParam(patch->params[param].name));

  writeFileAtomically(bundle / contentsFileName, contentsText(contents_));
  writeFileAtomically(bundle / manifestFileName, manifestTurtle(contents_));
  writeFileAtomically(bundle / descriptionFileName,
                      descriptionTurtle(contents_, options_.name.value_or(loaded_.patch->name), *patch));
  writeFileAtomically(bundle / binaryFileName, module.bytesWithUri(contents_.uri));
  for (const fs::path& library : module.libraries())
    writeFileAtomically(bundle / libraryFolderName / library.filename(), readFile(library, mostBundledBytes));
  if (hasEarlier_) keepOthersFiles(bundle);
}

void PendingBundle::commit() {
  const fs::path bundle = temporary_ / destination_.filename();
#ifdef RENAME_EXCHANGE
  if (hasEarlier_ && renameat2(AT_FDCWD, bundle.c_str(), AT_FDCWD, destination_.c_str(), RENAME_EXCHANGE) == 0) return;
#endif
  // Not every file system can exchange two folders in one step.
  std::error_code error;
  if (hasEarlier_) fs::rename(destination_, temporary_ / "earlier", error);
  checkWrite(destination_, error);
  fs::rename(bundle, destination_, error);
  if (std::error_code ignored; error && hasEarlier_) fs::rename(temporary_ / "earlier", destination_, ignored);
  checkWrite(destination_, error);
}

}  // namespace ringdown
