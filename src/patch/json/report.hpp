// The errors and warnings of one load, and the texts that they point into.
#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <memory>
#include <string>
#include <string_view>
#include <tuple>
#include <vector>

#include "base/diagnostic.hpp"
#include "node/node_type.hpp"
#include "patch/json/source_text.hpp"

namespace ringdown {

/// A position in one of a Report's texts.
struct Spot {
  std::uint32_t file = 0;
  std::uint32_t offset = 0;
};

class Report {
 public:
  std::string_view subject = "patch";  ///< What messages call the file that is being read.

  /// Returns the text's number, for Spot::file.
  std::uint32_t addText(std::string name, std::string text);
  const SourceText& source(std::uint32_t file) const { return *sources_[file]; }
  Place place(Spot spot) const { return source(spot.file).place(spot.offset); }
  /// Adds the line that a diagnostic points at, if that is in one of these texts.
  Diagnostic withExcerpt(Diagnostic diagnostic) const;
  /// Byte `index` of the JSON string at `string`.
  Spot within(Spot string, std::size_t index) const;

  /// A message is kept once for each spot, with the `context` that it had first.
  void add(Severity severity, Spot spot, const std::string& message, const std::string& context = {});
  void error(Spot spot, const std::string& message) { add(Severity::error, spot, message); }
  void warn(Spot spot, const std::string& message) { add(Severity::warning, spot, message); }
  /// An error after which no other is worth reporting.
  void stop(Spot spot, const std::string& message);
  /// Adds a diagnostic about a file that is not one of these texts. It is sorted at `namedAt`, where that file is
  /// named.
  void addForeign(Spot namedAt, const Diagnostic& diagnostic);

  /// `; did you mean "x"?`, or `otherwise`. All searches share a budget, so that errors cannot make loading quadratic.
  std::string suggestion(std::string_view name, const std::vector<std::string>& candidates,
                         const std::string& otherwise = {});
  bool canSuggest() const { return searchBudget_ > 0 && !isFull(); }

  /// Stops the load once its expressions pass their limit, before they fill the memory.
  void countTerms(Spot spot, std::size_t terms);

  bool hasErrors() const { return errors_ > 0; }
  /// Whether further errors are dropped.
  bool isFull() const;
  /// In the order of the files.
  std::vector<Diagnostic> diagnostics() const;
  /// A fresh report on the same texts.
  Report withoutDiagnostics() const;

 private:
  using Key = std::tuple<std::uint32_t, std::uint32_t, std::string>;

  std::vector<std::shared_ptr<const SourceText>> sources_;
  std::map<Key, Diagnostic> entries_;
  std::size_t errors_ = 0;
  std::size_t warnings_ = 0;
  std::size_t terms_ = 0;
  bool isStopped_ = false;
  std::int64_t searchBudget_ = 40'000'000;
};

/// If there are any, throws an Error that lists them.
void throwErrors(const std::vector<Diagnostic>& diagnostics);

/// In double quotes, and cut short if it is long.
std::string inQuotes(std::string_view text);

/// "a, b or c", cut short if there are many.
std::string listed(const std::vector<std::string>& names, std::string_view lastJoin);

/// "from 0 to 1", "at least 0" or "at most 1"; empty when there is no bound.
std::string describeRange(Range range);

/// `"q" must be from 0.1 to 40, not 50`
std::string outOfRange(std::string_view name, double value, Range range, std::string_view unit = {});

inline bool contains(Range range, double value) { return value >= range.min && value <= range.max; }

/// The `name` of each.
template <typename Items>
std::vector<std::string> namesOf(const Items& items) {
  std::vector<std::string> names;
  names.reserve(items.size());
  for (const auto& item : items) names.emplace_back(item.name);
  return names;
}

}  // namespace ringdown
