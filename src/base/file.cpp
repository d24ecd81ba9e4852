#include "base/file.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <cstdio>
#include <memory>
#include <system_error>

#include "base/error.hpp"
#include "base/text.hpp"

namespace ringdown {
namespace {

namespace fs = std::filesystem;

struct CloseFile {
  void operator()(std::FILE* file) const { static_cast<void>(std::fclose(file)); }
};
using OpenFile = std::unique_ptr<std::FILE, CloseFile>;

[[noreturn]] void failOn(const fs::path& path, std::string_view action, int cause) {
  throw Error(
      fmt::format("{}: cannot {}: {}", printable(path.string()), action, std::generic_category().message(cause)));
}

}  // namespace

std::string readFile(const fs::path& path, std::size_t maxBytes) {
  const OpenFile file(std::fopen(path.c_str(), "rb"));
  if (!file) failOn(path, "read it", errno);
  std::string bytes;
  std::array<char, 65536> chunk{};
  while (const std::size_t count = std::fread(chunk.data(), 1, chunk.size(), file.get())) {
    if (bytes.size() + count > maxBytes) {
      throw Error(fmt::format("{}: the file is larger than the limit of {:g} MB", printable(path.string()),
                              static_cast<double>(maxBytes) / (1 << 20)));
    }
    bytes.append(chunk.data(), count);
  }
  if (std::ferror(file.get()) != 0) failOn(path, "read it", errno);
  return bytes;
}

PendingFile::PendingFile(const fs::path& destination) : destination_(destination) {
  std::error_code ignored;
  const fs::file_status existing = fs::status(destination, ignored);
  if (fs::is_directory(existing)) failOn(destination, "write it", EISDIR);
  if (fs::exists(existing) && !fs::is_regular_file(existing)) {
    temporary_ = destination;  // A device or a pipe must be written to, never replaced.
    return;
  }
  if (fs::exists(existing)) {
    if (access(destination.c_str(), W_OK) != 0) failOn(destination, "write it", errno);
    if (fs::is_symlink(destination, ignored)) destination_ = fs::canonical(destination);
  }
  for (int attempt = 0;; ++attempt) {
    temporary_ = destination_.parent_path() / fmt::format(".ringdown-{}-{}.part", getpid(), attempt);
    const int descriptor = open(temporary_.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    if (descriptor >= 0) {
      close(descriptor);
      break;
    }
    if (errno != EEXIST) failOn(destination, "write it", errno);
  }
  if (fs::exists(existing)) fs::permissions(temporary_, existing.permissions(), ignored);
}

PendingFile::~PendingFile() {
  std::error_code ignored;
  if (temporary_ != destination_) fs::remove(temporary_, ignored);
}

void PendingFile::write(std::string_view bytes) {
  const OpenFile file(std::fopen(temporary_.c_str(), "wb"));
  if (!file || std::fwrite(bytes.data(), 1, bytes.size(), file.get()) != bytes.size() || std::fflush(file.get()) != 0) {
    failOn(destination_, "write it", errno);
  }
  fsync(fileno(file.get()));
}

void PendingFile::commit() {
  if (temporary_ == destination_) return;
  if (std::rename(temporary_.c_str(), destination_.c_str()) != 0) failOn(destination_, "write it", errno);
  temporary_ = destination_;
}

void createFile(const fs::path& path, std::string_view bytes) {
  // Creating the empty file exclusively reserves the name against other processes.
  if (!OpenFile(std::fopen(path.c_str(), "wbx"))) {
    if (errno != EEXIST) failOn(path, "write it", errno);
    throw Error(fmt::format("{}: it already exists, and was left as it is", printable(path.string())));
  }
  try {
    writeFileAtomically(path, bytes);
  } catch (const Error&) {
    std::error_code ignored;
    fs::remove(path, ignored);
    throw;
  }
}

void writeFileAtomically(const fs::path& path, std::string_view bytes) {
  PendingFile file(path);
  file.write(bytes);
  file.commit();
}

}  // namespace ringdown
