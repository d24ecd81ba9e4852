#include "session/resume.hpp"

#include <fmt/format.h>

#include <cstdint>
#include <utility>

#include "base/error.hpp"
#include "session/user_folders.hpp"

namespace ringdown {

std::filesystem::path resumeFileFor(const ShowRequest& request) {
  // FNV-1a, since the name must be the same in every build.
  std::uint64_t hash = 0xCBF29CE484222325;
  for (const std::string& argument : request.arguments) {
    std::error_code missing;
    const std::filesystem::path file = std::filesystem::canonical(argument, missing);
    for (const char byte : (missing ? argument : file.string()) + '\n')
      hash = (hash ^ static_cast<unsigned char>(byte)) * 0x100000001B3;
  }
  const std::filesystem::path folder = stateFolder();
  return folder.empty() ? folder : folder / fmt::format("resume-{:016x}.knobs", hash);
}

KnobFile ResumePoint::read() const {
  if (!options_.resumes) return {};
  try {
    KnobFile state = readKnobFile(options_.file);
    log_.say(state.song ? "Resuming where it left off" : "There is nothing to resume yet, so it starts afresh");
    return state;
  } catch (const Error& error) {
    log_.say(fmt::format("Cannot resume, so it starts afresh: {}", error.what()));
    return {};
  }
}

bool ResumePoint::isDue(std::size_t song) const {
  return !options_.file.empty() && (song != song_ || std::chrono::steady_clock::now() >= dueAt_);
}

void ResumePoint::write(const KnobFile& state, std::size_t song) {
  song_ = song;
  dueAt_ = std::chrono::steady_clock::now() + std::chrono::milliseconds(500);
  if (options_.file.empty() || written_ == state) return;
  try {
    writeKnobFile(options_.file, state);
    written_ = state;
  } catch (const Error& error) {
    if (options_.resumes && !std::exchange(failed_, true))
      log_.say(fmt::format("{}. The next --resume will not know of this", error.what()));
  }
}

}  // namespace ringdown
