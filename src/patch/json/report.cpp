#include "patch/json/report.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "base/error.hpp"
#include "base/text.hpp"
#include "patch/limits.hpp"

namespace ringdown {
namespace {

/// What other synthesizers call our keys and types.
constexpr std::array<std::pair<std::string_view, std::string_view>, 11> synonyms{{
    {"cutoff", "freq"},
    {"pitch", "freq"},
    {"resonance", "q"},
    {"input", "in"},
    {"default", "value"},
    {"square", "pulse"},
    {"oscillator", "sine"},
    {"envelope", "adsr"},
    {"vca", "gain"},
    {"lpf", "lowpass"},
    {"hpf", "highpass"},
}};

}  // namespace

std::uint32_t Report::addText(std::string name, std::string text) {
  sources_.push_back(std::make_shared<const SourceText>(std::move(name), std::move(text)));
  return static_cast<std::uint32_t>(sources_.size() - 1);
}

Diagnostic Report::withExcerpt(Diagnostic diagnostic) const {
  for (const auto& text : sources_) {
    const auto offset = text->offsetOf(diagnostic.place);
    if (!offset) continue;
    const Diagnostic shown = text->pointAt(*offset);
    diagnostic.excerpt = shown.excerpt;
    diagnostic.excerptColumn = shown.excerptColumn;
  }
  return diagnostic;
}

Spot Report::within(Spot string, std::size_t index) const {
  if (isFull()) return string;
  return {string.file, static_cast<std::uint32_t>(source(string.file).offsetInString(string.offset, index))};
}

void Report::add(Severity severity, Spot spot, const std::string& message, const std::string& context) {
  std::size_t& count = severity == Severity::error ? errors_ : warnings_;
  Key key{spot.file, spot.offset, message};
  if (isStopped_ || count >= limits::diagnostics || entries_.contains(key)) return;
  ++count;
  Diagnostic diagnostic = source(spot.file).pointAt(spot.offset);
  diagnostic.severity = severity;
  diagnostic.message = message + context;
  entries_.emplace(std::move(key), std::move(diagnostic));
}

void Report::stop(Spot spot, const std::string& message) {
  error(spot, message);
  isStopped_ = true;
}

void Report::addForeign(Spot namedAt, const Diagnostic& diagnostic) {
  ++(diagnostic.severity == Severity::error ? errors_ : warnings_);
  entries_.emplace(Key{namedAt.file, namedAt.offset, fmt::format("{:08}", entries_.size())}, diagnostic);
}

std::string Report::suggestion(std::string_view name, const std::vector<std::string>& candidates,
                               const std::string& otherwise) {
  if (!canSuggest()) return otherwise;
  const std::string lower = lowerCase(name);
  for (const auto& [elsewhere, here] : synonyms) {
    if (lower == elsewhere && std::find(candidates.begin(), candidates.end(), here) != candidates.end()) name = here;
  }
  const auto cost = [](std::string_view text) { return static_cast<std::int64_t>(text.size() + 8); };
  for (const std::string& candidate : candidates) searchBudget_ -= cost(name) * cost(candidate);
  const std::string nearest = searchBudget_ > 0 ? nearestName(name, candidates) : "";
  return nearest.empty() ? otherwise : fmt::format("; did you mean {}?", inQuotes(nearest));
}

void Report::countTerms(Spot spot, std::size_t terms) {
  terms_ += terms;
  if (terms_ > limits::terms) stop(spot, fmt::format("the {} is over the limit of {} terms", subject, limits::terms));
}

bool Report::isFull() const { return isStopped_ || errors_ >= limits::diagnostics; }

std::vector<Diagnostic> Report::diagnostics() const {
  std::vector<Diagnostic> all;
  all.reserve(entries_.size() + 1);
  for (const auto& entry : entries_) all.push_back(entry.second);
  if (errors_ >= limits::diagnostics) {
    Diagnostic& last = all.emplace_back();
    last.place.file = place({}).file;
    last.message = fmt::format("stopped after {} errors", limits::diagnostics);
  }
  return all;
}

Report Report::withoutDiagnostics() const {
  Report fresh;
  fresh.sources_ = sources_;
  return fresh;
}

void throwErrors(const std::vector<Diagnostic>& diagnostics) {
  std::string errors;
  for (const Diagnostic& diagnostic : diagnostics) {
    if (diagnostic.severity == Severity::error) errors += (errors.empty() ? "" : "\n") + toString(diagnostic);
  }
  if (!errors.empty()) throw Error(errors);
}

std::string inQuotes(std::string_view text) {
  std::size_t shown = std::min<std::size_t>(text.size(), 80);
  while (shown < text.size() && !startsCharacter(text[shown])) ++shown;
  return fmt::format("\"{}{}\"", text.substr(0, shown), shown < text.size() ? "..." : "");
}

std::string listed(const std::vector<std::string>& names, std::string_view lastJoin) {
  constexpr std::size_t mostShown = 20;
  std::string text;
  for (std::size_t i = 0; i < names.size(); ++i) {
    if (i == mostShown) return fmt::format("{} {} {} more", text, lastJoin, names.size() - i);
    if (i > 0) text += i + 1 < names.size() ? ", " : fmt::format(" {} ", lastJoin);
    text += names[i];
  }
  return text;
}

std::string describeRange(Range range) {
  if (std::isinf(range.min)) return std::isinf(range.max) ? "" : fmt::format("at most {:.10g}", range.max);
  if (std::isinf(range.max)) return fmt::format("at least {:.10g}", range.min);
  return fmt::format("from {:.10g} to {:.10g}", range.min, range.max);
}

std::string outOfRange(std::string_view name, double value, Range range, std::string_view unit) {
  return fmt::format("{} must be {}{}{}, not {:.10g}", inQuotes(name), describeRange(range), unit.empty() ? "" : " ",
                     unit, value);
}

}  // namespace ringdown
