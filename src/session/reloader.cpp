#include "session/reloader.hpp"

#include <utility>

namespace ringdown {

Reloader::Reloader(const std::vector<SetListEntry>& setList, Receiver receiver) : receiver_(std::move(receiver)) {
  for (std::size_t slot = 0; slot < setList.size(); ++slot) {
    const SetListEntry& entry = setList[slot];
    if (entry.loaded.patch->path.empty()) continue;
    Watched& watched = watched_.emplace_back(Watched{slot, entry.source, entry.loaded.files, entry.loaded.digest});
    watched.watch.watch(entry.loaded.files, entry.readAt);
  }
}

void Reloader::poll(double sampleRate) {
  constexpr std::chrono::milliseconds patience(250);
  for (Watched& watched : watched_) {
    const FileWatch::Change change = watched.watch.poll();
    if (change != FileWatch::Change::none) reload(watched, change, sampleRate);
    if (watched.broken && !watched.watch.changing() && std::chrono::steady_clock::now() - watched.brokenAt > patience) {
      receiver_(watched.slot, *watched.broken);
      watched.broken.reset();
    }
  }
}

void Reloader::reload(Watched& watched, FileWatch::Change change, double sampleRate) {
  const FileWatch::Time readAt = std::chrono::system_clock::now();
  LoadResult result = loadPatch(watched.file, sampleRate);
  if (result.patch && result.patch->path.empty()) {  // The file has gone, and a factory patch shares its name.
    result = {};
    Diagnostic& error = result.diagnostics.emplace_back();
    error.place.file = watched.file;
    error.message = "the file has gone";
  }

  // A broken patch may not have got as far as naming its modules.
  if (result.patch) watched.filesOfLastGood = result.files;
  std::vector<std::filesystem::path> files = watched.filesOfLastGood;
  files.insert(files.end(), result.files.begin(), result.files.end());
  watched.watch.watch(files, readAt);
  const bool readsTheSame = std::exchange(watched.digest, result.digest) == result.digest;
  if (readsTheSame && change == FileWatch::Change::possible) return;

  watched.broken.reset();
  if (result.patch) {
    receiver_(watched.slot, result);
  } else {
    watched.broken = std::move(result);
    watched.brokenAt = std::chrono::steady_clock::now();
  }
}

}  // namespace ringdown
