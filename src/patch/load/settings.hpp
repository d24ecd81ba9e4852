// Starting a patch's params elsewhere than its file says.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "patch/patch.hpp"

namespace ringdown {

class Report;

/// One `--set name=value`.
struct Assignment {
  std::string name;  ///< Without spaces.
  double value = 0;
  std::string problem;  ///< What is wrong with the value, or "".
};

/// Throws UsageError when there is no equals sign.
Assignment parseAssignment(const std::string& text);

/// Sets the starting value. Returns the error if it is out of range, or "".
std::string startAt(Param& param, double value);

/// `organ has no param "x"`, and the nearest name or else all of them.
std::string noSuchParam(Report& report, const std::string& owner, const std::string& name,
                        const std::vector<std::string>& names);

/// A copy whose params start as the assignments say. Throws Error for an unknown name or a value out of range.
std::shared_ptr<const Patch> withSettings(const Patch& patch, const std::vector<std::string>& assignments);

}  // namespace ringdown
