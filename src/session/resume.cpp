#include "session/resume.hpp"

#include <fmt/format.h>

#include <cstdint>
#include <utility>

#include "base/error.hpp"
#include "base/file.hpp"
#include "base/text.hpp"
#include "patch/json/json.hpp"
#include "session/user_folders.hpp"

namespace ringdown {
namespace {

/// One JSON object, from each file's path to its text.
std::string textOfSaves(const FileTexts& saves) {
  std::string members;
  for (const auto& [path, text] : saves.byPath)
    members += fmt::format("{}\n  {}: {}", members.empty() ? "" : ",", jsonString(path), jsonString(text));
  return "{" + members + "\n}\n";
}

FileTexts savesInFile(const std::filesystem::path& file) {
  constexpr std::size_t mostBytes = std::size_t{256} << 20;
  Report report;
  std::size_t valuesLeft = mostBytes;
  const std::optional<Json> root =
      parseJson(report, report.addText(file.string(), readFile(file, mostBytes)), valuesLeft);
  if (!root || report.hasErrors()) throw Error(printable(file.string()) + " is damaged");
  FileTexts saves;
  for (const Json& member : root->items) saves.byPath[member.key] = member.text;
  return saves;
}

}  // namespace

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

FileTexts ResumePoint::readGoodSaves() const {
  std::error_code ignored;
  if (!options_.resumes || options_.file.empty() || !std::filesystem::exists(goodSavesFile(), ignored)) return {};
  try {
    return savesInFile(goodSavesFile());
  } catch (const Error& error) {
    log_.say(fmt::format("The copy of the last good saves cannot be used: {}", error.what()));
    return {};
  }
}

bool ResumePoint::isDue(std::size_t song) const {
  return !options_.file.empty() && (song != song_ || std::chrono::steady_clock::now() >= dueAt_);
}

KnobFile ResumePoint::knobFileOf(const Positions& positions) const {
  const Show& show = *positions.show;
  KnobFile file{.song = songKey(show, positions.song), .volume = positions.volume};
  const std::vector<std::string> prefixes = knobPrefixes(show);
  const std::vector<KnobId> knobs = allKnobs(show);
  const std::vector<SavedKnob> saved = store_.find(show, knobs);
  for (std::size_t index = 0; index < knobs.size(); ++index) {
    const Param& param = show.param(knobs[index]);
    const double value = positions.knobs[index];
    if (hasMoved(value, param) || saved[index].value) file.knobs[prefixes[knobs[index].use] + param.name].value = value;
  }
  return file;
}

void ResumePoint::write(Positions positions, std::shared_ptr<const FileTexts> goodSaves) {
  song_ = positions.song;
  dueAt_ = std::chrono::steady_clock::now() + std::chrono::milliseconds(500);
  if (options_.file.empty()) return;
  try {
    if (positions != written_) writeKnobFile(options_.file, knobFileOf(positions));
    written_ = std::move(positions);
    if (goodSaves != writtenSaves_) writeFileAtomically(goodSavesFile(), textOfSaves(*goodSaves));
    writtenSaves_ = std::move(goodSaves);
  } catch (const Error& error) {
    if (options_.resumes && !std::exchange(failed_, true))
      log_.say(fmt::format("{}. The next --resume will not know of this", error.what()));
  }
}

}  // namespace ringdown
