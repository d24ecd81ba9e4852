#pragma once

#include <chrono>
#include <filesystem>
#include <functional>
#include <optional>
#include <utility>
#include <vector>

#include "base/diagnostic.hpp"
#include "session/file_watch.hpp"

namespace ringdown {

/// The result of reading some files, read again whenever one of them is saved. A Result has `files`, `digest` and
/// `diagnostics`.
template <class Result>
class Watched {
 public:
  explicit Watched(std::function<Result()> read, FileWatch::Time readAt = std::chrono::system_clock::now())
      : read_(std::move(read)), latest_(read_()), filesOfLastGood_(latest_.files), digest_(latest_.digest) {
    watch_.watch(latest_.files, readAt);
  }

  const Result& latest() const { return latest_; }

  /// Call a few dozen times a second. True when latest() has changed. A save with errors counts only when it has stayed
  /// that way for a moment, since an editor may be half-way through writing it.
  bool poll() {
    constexpr std::chrono::milliseconds patience(250);
    const FileWatch::Change change = watch_.poll();
    if (change != FileWatch::Change::none) readAgain(change);
    if (!waiting_) return false;
    if (hasErrors(waiting_->diagnostics) &&
        (watch_.changing() || std::chrono::steady_clock::now() - waitingSince_ < patience))
      return false;
    latest_ = std::move(*waiting_);
    waiting_.reset();
    return true;
  }

  /// For a save of our own, which need not be waited for.
  void readNow() {
    readAgain(FileWatch::Change::certain);
    if (waiting_) latest_ = std::move(*waiting_);
    waiting_.reset();
    watch_.doubtChanges();
  }

 private:
  void readAgain(FileWatch::Change change) {
    const FileWatch::Time readAt = std::chrono::system_clock::now();
    Result result = read_();
    // A broken file may not have got as far as naming the others.
    if (!hasErrors(result.diagnostics)) filesOfLastGood_ = result.files;
    std::vector<std::filesystem::path> files = filesOfLastGood_;
    files.insert(files.end(), result.files.begin(), result.files.end());
    watch_.watch(files, readAt);
    const bool readsTheSame = std::exchange(digest_, result.digest) == result.digest;
    if (readsTheSame && change == FileWatch::Change::possible) return;
    waiting_ = std::move(result);
    waitingSince_ = std::chrono::steady_clock::now();
  }

  std::function<Result()> read_;
  Result latest_;
  std::vector<std::filesystem::path> filesOfLastGood_;
  std::size_t digest_;  ///< Of the last reading.
  FileWatch watch_;
  std::optional<Result> waiting_;
  std::chrono::steady_clock::time_point waitingSince_;
};

}  // namespace ringdown
