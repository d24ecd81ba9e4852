// Finds, reads and parses the files of one load, within the limits that they share.
#pragma once

#include <cstddef>
#include <cstdint>
#include <deque>
#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "base/error.hpp"
#include "patch/file_link.hpp"
#include "patch/json/json.hpp"
#include "patch/limits.hpp"
#include "sound_file/sound_clip.hpp"

namespace ringdown {

struct Origin {
  std::filesystem::path path;
  bool isEmbedded = false;  ///< Then `path` is as factoryFile() takes it.

  bool operator==(const Origin&) const = default;
};

struct Document {
  Origin origin;
  std::string bytes;
};

class Documents {
 public:
  /// With `givenLinks`, they alone say where a path on the disk leads.
  explicit Documents(Report& report, const std::vector<FileLink>* givenLinks = nullptr)
      : report_(report), givenLinks_(givenLinks) {}

  /// The file that a string in `from` names: beside `from`, or else built in. Reports why there is none.
  std::optional<Document> find(const Json& name, const Origin& from);
  /// The sound file that a string in `from` names, at its own rate. Null after an error.
  std::shared_ptr<const SoundClip> findSound(const Json& name, const Origin& from, double longestSeconds);
  /// Lives as long as this does. Null after an error.
  const Json* parse(const Document& document);
  /// Reads and parses a file that the command line names.
  const Json* open(const std::filesystem::path& path);

  std::vector<std::filesystem::path> filesSought;  ///< Those read, and those that would have been had they existed.
  std::size_t digest = 0;                          ///< Of the files that have been read.
  std::vector<Spot> soundNames;                    ///< Where each sound file is named.
  std::vector<FileLink> links;                     ///< Each path that led to a file on the disk.

 private:
  bool admit(const Json& name);
  std::optional<std::filesystem::path> placeOnDisk(const Json& name, const Origin& from);
  bool isOrdinary(const Json& name, const std::filesystem::path& path);
  void reportMissing(const Json& name, const Origin& from);
  std::optional<Document> readFromDisk(const Json& name, const std::filesystem::path& path);
  /// Throws Error.
  Document read(const std::filesystem::path& path);
  bool charge(const Json& name, std::size_t bytes);

  Report& report_;
  const std::vector<FileLink>* givenLinks_;
  std::deque<Json> roots_;
  std::map<std::string, std::uint32_t> texts_;
  std::map<std::string, std::shared_ptr<const SoundClip>> sounds_;  ///< By path.
  double soundSeconds_ = 0;
  std::size_t bytes_ = 0;
  std::size_t lookups_ = 0;
  std::size_t valuesLeft_ = limits::jsonValues;
};

/// The path in a JSON string, which may have been written on Windows.
std::filesystem::path writtenPath(const Json& name);

/// Reports a string that cannot be a path.
bool isFileName(Report& report, const Json& name);

/// Beside `from`, or if `from` is a link and the file is only there, beside its target.
std::filesystem::path pathBeside(const std::filesystem::path& from, const std::filesystem::path& written);

/// The names that the missing file at `path` could be a slip for, spelled as `written` is.
std::vector<std::string> filesBeside(const std::filesystem::path& path, const std::filesystem::path& written);

/// From a failure of readFile().
Diagnostic unreadableFile(const std::filesystem::path& path, const Error& failure);

/// As diagnostics show it.
std::string displayName(const Origin& origin);

}  // namespace ringdown
