#include "patch/language/documents.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <system_error>
#include <utility>

#include "base/error.hpp"
#include "base/file.hpp"
#include "base/text.hpp"
#include "patch/factory.hpp"

namespace ringdown {
namespace {

void addOnce(std::vector<std::filesystem::path>& paths, const std::filesystem::path& path) {
  const auto same = [&](const std::filesystem::path& other) { return other.native() == path.native(); };
  if (std::none_of(paths.begin(), paths.end(), same)) paths.push_back(path);
}

/// Beside the file, and if that is a link, beside its target: a folder of links to patches then finds their modules.
std::vector<std::filesystem::path> placesBeside(const std::filesystem::path& from,
                                                const std::filesystem::path& written) {
  std::vector<std::filesystem::path> places{from.parent_path() / written};
  std::error_code ignored;
  if (std::filesystem::is_symlink(from, ignored)) {
    places.push_back(std::filesystem::canonical(from, ignored).parent_path() / written);
  }
  return places;
}

const Json* findString(const Json& json, const std::string& part) {
  if (json.text.find(part) != std::string::npos) return &json;
  for (const Json& item : json.items) {
    if (const Json* found = findString(item, part)) return found;
  }
  return nullptr;
}

/// Western words seldom have three accented letters in a row. Cyrillic, Greek and East Asian code pages nearly always
/// do.
void warnOfOtherCodePage(Report& report, const Json& root, std::string_view bytes) {
  constexpr int mostSearches = 20;
  if (bytes.find('\0') != std::string_view::npos) return;
  const auto isAscii = [](unsigned char c) { return c < 0x80; };
  int searches = 0;
  for (auto start = bytes.begin(); start != bytes.end() && searches < mostSearches;) {
    start = std::find_if_not(start, bytes.end(), isAscii);
    const std::string run(start, std::find_if(start, bytes.end(), isAscii));
    start += static_cast<std::ptrdiff_t>(run.size());
    // Only bytes that are not UTF-8 grow when they are decoded.
    if (run.size() < 3 || decodeText(run).size() <= run.size()) continue;
    ++searches;
    if (const Json* string = findString(root, decodeText(run))) {
      report.warn(string->spot,
                  "this text is not UTF-8, and was read as Windows-1252; if it looks wrong, save the file as UTF-8");
      return;
    }
  }
}

}  // namespace

std::vector<std::string> filesBeside(const std::filesystem::path& path, const std::filesystem::path& written) {
  constexpr std::size_t mostListed = 2000;
  std::vector<std::string> names;
  std::error_code error;
  std::filesystem::directory_iterator entry(path.has_parent_path() ? path.parent_path() : ".", error);
  for (; !error && entry != std::filesystem::directory_iterator() && names.size() < mostListed;
       entry.increment(error)) {
    if (lowerCase(entry->path().extension().string()) != lowerCase(path.extension().string())) continue;
    names.push_back((written.parent_path() / entry->path().filename()).string());
  }
  if (written.parent_path() == "lib") {
    for (const std::string& module : libraryModuleNames()) names.push_back("lib/" + module + ".json");
  }
  // The folder and the extension, which they all share, must not make a name seem near.
  std::erase_if(names, [&](const std::string& name) {
    return nearestName(written.stem().string(), {std::filesystem::path(name).stem().string()}).empty();
  });
  std::sort(names.begin(), names.end());
  return names;
}

std::filesystem::path pathBeside(const std::filesystem::path& from, const std::filesystem::path& written) {
  const std::vector<std::filesystem::path> places = placesBeside(from, written);
  std::error_code ignored;
  return !std::filesystem::exists(places.front(), ignored) && std::filesystem::exists(places.back(), ignored)
             ? places.back()
             : places.front();
}

bool isFileName(Report& report, const Json& name) {
  constexpr std::size_t longestPath = 4096;
  const bool hasControl = std::any_of(name.text.begin(), name.text.end(), [](unsigned char c) { return c < ' '; });
  if (!name.text.empty() && name.text.size() <= longestPath && !hasControl) return true;
  report.error(name.spot,
               inQuotes(name.text) + " is not the name of a file" + (hasControl ? "; in a path, write / for \\" : ""));
  return false;
}

Diagnostic unreadableFile(const std::filesystem::path& path, const Error& failure) {
  // The message starts with the file's name, which a diagnostic holds apart.
  return {.place = {path.string()}, .message = std::string(failure.what()).substr(printable(path.string()).size() + 2)};
}

std::string displayName(const Origin& origin) {
  return origin.isEmbedded ? "factory:" + origin.path.string() : origin.path.string();
}

std::filesystem::path writtenPath(const Json& name) {
  std::string path = name.text;
  std::replace(path.begin(), path.end(), '\\', '/');
  return path;
}

bool Documents::admit(const Json& name) {
  if (++lookups_ == limits::moduleFiles + 1) {
    report_.error(name.spot, fmt::format("the patch is over the limit of {} files", limits::moduleFiles));
  }
  return lookups_ <= limits::moduleFiles && isFileName(report_, name);
}

std::optional<std::filesystem::path> Documents::placeOnDisk(const Json& name, const Origin& from) {
  if (from.isEmbedded) return {};
  if (givenLinks_ != nullptr) {
    for (const FileLink& link : *givenLinks_) {
      if (link.from.native() == from.path.native() && link.written == name.text) return link.to;
    }
    return {};
  }
  for (const std::filesystem::path& place : placesBeside(from.path, writtenPath(name))) {
    addOnce(filesSought, place);
    std::error_code ignored;
    if (std::filesystem::exists(place, ignored)) return links.emplace_back(FileLink{from.path, name.text, place}).to;
  }
  return {};
}

/// Reading a pipe or a device could wait for ever.
bool Documents::isOrdinary(const Json& name, const std::filesystem::path& path) {
  std::error_code ignored;
  if (std::filesystem::is_regular_file(path, ignored)) return true;
  report_.error(name.spot, fmt::format("\"{}\" is not an ordinary file", path.string()));
  return false;
}

void Documents::reportMissing(const Json& name, const Origin& from) {
  const std::filesystem::path written = writtenPath(name);
  const std::filesystem::path path = from.path.parent_path() / written;
  report_.error(
      name.spot,
      fmt::format("there is no file \"{}\"{}", path.string(),
                  report_.canSuggest() ? report_.suggestion(written.string(), filesBeside(path, written)) : ""));
}

std::optional<Document> Documents::find(const Json& name, const Origin& from) {
  if (!admit(name)) return {};
  if (const auto place = placeOnDisk(name, from)) return readFromDisk(name, *place);
  const std::filesystem::path written = writtenPath(name);
  const std::filesystem::path embedded =
      (from.isEmbedded ? from.path.parent_path() / written : written).lexically_normal();
  if (const auto bytes = embedded.has_parent_path() ? factoryFile(embedded.string()) : std::nullopt) {
    return charge(name, bytes->size()) ? std::optional(Document{{embedded, true}, std::string(*bytes)}) : std::nullopt;
  }
  reportMissing(name, from);
  return {};
}

std::shared_ptr<const SoundClip> Documents::findSound(const Json& name, const Origin& from, double longestSeconds) {
  if (!admit(name)) return nullptr;
  soundNames.push_back(name.spot);
  const auto place = placeOnDisk(name, from);
  if (!place) reportMissing(name, from);
  if (!place || !isOrdinary(name, *place) || soundSeconds_ > limits::soundSeconds) return nullptr;
  std::shared_ptr<const SoundClip>& sound = sounds_[place->string()];
  if (sound && sound->seconds() <= longestSeconds) return sound;
  try {
    sound = loadSound(*place, longestSeconds);
  } catch (const Error& failure) {
    report_.error(name.spot, failure.what());
    return nullptr;
  }
  digest = digest * 31 + sound->digest;
  soundSeconds_ += sound->seconds();
  if (soundSeconds_ <= limits::soundSeconds) return sound;
  report_.error(name.spot,
                fmt::format("with this file the patch is over the limit of {:g} s of sound", limits::soundSeconds));
  return nullptr;
}

std::optional<Document> Documents::readFromDisk(const Json& name, const std::filesystem::path& path) {
  if (!isOrdinary(name, path)) return {};
  std::error_code error;
  const auto size = std::filesystem::file_size(path, error);
  if (!error && !charge(name, size)) return {};
  try {
    return read(path);
  } catch (const Error& failure) {
    report_.error(name.spot, failure.what());
    return {};
  }
}

Document Documents::read(const std::filesystem::path& path) {
  // Not inside the braces: there GCC 12 would destroy the path twice if this throws.
  std::string bytes = readFile(path, limits::textBytes);
  digest = digest * 31 + std::hash<std::string>()(bytes);
  return {{path}, std::move(bytes)};
}

bool Documents::charge(const Json& name, std::size_t bytes) {
  if (bytes_ + bytes <= limits::textBytes) {
    bytes_ += bytes;
    return true;
  }
  report_.error(name.spot, fmt::format("with this file the {} is over the limit of {} MB", report_.subject,
                                       limits::textBytes >> 20));
  return false;
}

const Json* Documents::open(const std::filesystem::path& path) {
  addOnce(filesSought, path);
  std::error_code ignored;
  if (std::filesystem::is_other(path, ignored)) {
    report_.addForeign({}, {.place = {path.string()}, .message = "this is not an ordinary file"});
    return nullptr;
  }
  try {
    return parse(read(path));
  } catch (const Error& failure) {
    report_.addForeign({}, unreadableFile(path, failure));
    return nullptr;
  }
}

const Json* Documents::parse(const Document& document) {
  if (texts_.empty()) bytes_ += document.bytes.size();
  // A file that is included twice is shown once, and so are its errors.
  const auto [entry, isNew] = texts_.try_emplace(displayName(document.origin));
  if (isNew) entry->second = report_.addText(entry->first, decodeText(document.bytes));
  std::optional<Json> root = parseJson(report_, entry->second, valuesLeft_);
  if (root) warnOfOtherCodePage(report_, *root, document.bytes);
  return root ? &roots_.emplace_back(std::move(*root)) : nullptr;
}

}  // namespace ringdown
