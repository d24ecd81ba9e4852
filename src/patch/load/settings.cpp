#include "patch/load/settings.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "base/error.hpp"
#include "base/text.hpp"
#include "patch/json/report.hpp"
#include "patch/language/expression.hpp"
#include "patch/limits.hpp"

namespace ringdown {

Assignment parseAssignment(const std::string& text) {
  const std::size_t equals = text.find('=');
  if (equals == std::string::npos) throw UsageError(printable("--set " + text + ": write it as name=value"));
  Assignment assignment{text.substr(0, equals)};
  std::erase(assignment.name, ' ');
  const std::string number = text.substr(equals + 1);
  const ParsedExpression parsed = parseExpression(number);
  const std::optional<double> value = constantValue(number, parsed.terms);
  if (!value) assignment.problem = parsed.error ? parsed.error->message : inQuotes(number) + " is not a finite number";
  assignment.value = value.value_or(0);
  return assignment;
}

std::string startAt(Param& param, double value) {
  const Range range{std::max(param.range.min, -limits::paramMagnitude),
                    std::min(param.range.max, limits::paramMagnitude)};
  if (!contains(range, value)) return outOfRange(param.name, value, range, param.unit);
  param.value = param.constrained(value);
  return {};
}

std::string noSuchParam(Report& report, const std::string& owner, const std::string& name,
                        const std::vector<std::string>& names) {
  return fmt::format("{} has no param {}{}", owner, inQuotes(name),
                     report.suggestion(name, names, "; it has " + (names.empty() ? "none" : listed(names, "and"))));
}

std::shared_ptr<const Patch> withSettings(const Patch& patch, const std::vector<std::string>& assignments) {
  Patch changed = patch;
  Report report;
  for (const std::string& text : assignments) {
    const Assignment assignment = parseAssignment(text);
    const auto index = changed.findParam(assignment.name);
    std::string problem =
        index ? assignment.problem : noSuchParam(report, patch.name, assignment.name, namesOf(patch.params));
    if (index && problem.empty()) problem = startAt(changed.params[*index], assignment.value);
    if (!problem.empty()) throw Error(printable(fmt::format("--set {}: {}", text, problem)));
  }
  return std::make_shared<const Patch>(std::move(changed));
}

}  // namespace ringdown
