#include "nodes/physical/parts/fitted_tables.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <map>

namespace ringdown {
namespace {

using NotesByKey = std::map<double, FittedNote>;

constexpr Range keyRange{0, 127};
constexpr Range attackRange{0, 0.1};
constexpr Range velocityRange{1, 127};
constexpr Range modeHzRange{1, 100000};
constexpr Range modeDecayRange{0.001, 1000};
constexpr Range levelDbRange{-200, 60};

std::string rangeProblem(std::string_view name, double value, Range range) {
  if (value >= range.min && value <= range.max) return {};
  return fmt::format("{} must be from {:g} to {:g}, not {:g}", name, range.min, range.max, value);
}

/// Each of these returns what is wrong with the row, or "".
std::string addNote(const std::vector<double>& row, NotesByKey& notes) {
  if (row.size() < 3) return "a note is its key, its attack and then its velocities, such as [60, 0.002, 40, 110]";
  const FittedNote note{row[0], row[1], {row.begin() + 2, row.end()}};
  for (const std::string& problem : {rangeProblem("a note's key", note.key, keyRange),
                                     rangeProblem("a note's attack", note.attackSeconds, attackRange),
                                     rangeProblem("a velocity", note.velocities.front(), velocityRange),
                                     rangeProblem("a velocity", note.velocities.back(), velocityRange)}) {
    if (!problem.empty()) return problem;
  }
  if (note.velocities.size() > mostNoteVelocities) {
    return fmt::format("a note can have up to {} velocities, not {}", mostNoteVelocities, note.velocities.size());
  }
  const auto tooClose = [](double a, double b) { return b < a + 0.5; };
  if (std::adjacent_find(note.velocities.begin(), note.velocities.end(), tooClose) != note.velocities.end()) {
    return "a note's velocities must rise";
  }
  return notes.emplace(note.key, note).second ? "" : fmt::format("key {:g} is in `notes` twice", note.key);
}

std::string addMode(const std::vector<double>& row, NoteMode mode, NotesByKey& notes) {
  if (row.empty()) return "a mode is its key, frequency and decay, and then a level and a phase for each velocity";
  const auto found = notes.find(row[0]);
  if (found == notes.end()) return fmt::format("this mode is for key {:g}, which is not in `notes`", row[0]);
  FittedNote& note = found->second;
  const std::size_t wanted = 3 + 2 * note.velocities.size();
  if (row.size() != wanted) {
    return fmt::format(
        "a mode of key {:g} needs {} numbers, not {}: the key, frequency and decay, and a level and a phase for each "
        "velocity",
        note.key, wanted, row.size());
  }
  if (note.modes.size() == mostNoteModes)
    return fmt::format("key {:g} has more than {} modes", note.key, mostNoteModes);
  mode.hz = row[1];
  mode.decaySeconds = row[2];
  std::string problem = rangeProblem("a mode's frequency", mode.hz, modeHzRange);
  if (problem.empty()) problem = rangeProblem("a mode's decay", mode.decaySeconds, modeDecayRange);
  for (std::size_t at = 3; at < wanted && problem.empty(); at += 2) {
    problem = rangeProblem("a mode's level in dB", row[at], levelDbRange);
    mode.gains.push_back(std::polar(std::pow(10, row[at] / 20), row[at + 1]));
  }
  note.modes.push_back(std::move(mode));
  return problem;
}

}  // namespace

std::shared_ptr<const FittedKeys> fittedKeysFrom(NodeRequest& request, const declare::List& notes,
                                                 const declare::List& partials, const declare::List& knock) {
  if (notes.value.rows.empty()) {
    request.fail(notes, "`fitted` needs at least one row in `notes`, as the fit command makes from recordings");
  }
  NotesByKey byKey;
  const auto read = [&](const declare::List& table, const std::function<std::string(const std::vector<double>&)>& add) {
    int item = 0;
    for (const std::vector<double>& row : table.value.rows) {
      if (std::string problem = add(row); !problem.empty()) {
        request.fail(table, std::move(problem), item);
        return false;
      }
      ++item;
    }
    return true;
  };
  const bool isValid = !notes.value.rows.empty() && read(notes, [&](auto& row) { return addNote(row, byKey); }) &&
                       read(partials, [&](auto& row) { return addMode(row, {}, byKey); }) &&
                       read(knock, [&](auto& row) { return addMode(row, {.isKnock = true}, byKey); }) &&
                       read(notes, [&](auto& row) {
                         return byKey[row[0]].modes.empty() ? fmt::format("key {:g} has no modes", row[0]) : "";
                       });
  if (!isValid) byKey.clear();
  std::vector<FittedNote> inOrder;
  for (auto& entry : byKey) {
    request.setup.sections = std::max(request.setup.sections, entry.second.modes.size());
    inOrder.push_back(std::move(entry.second));
  }
  auto keys = std::make_shared<const FittedKeys>(std::move(inOrder));
  request.table = {keys.get(), keys->bytes()};
  return keys;
}

}  // namespace ringdown
