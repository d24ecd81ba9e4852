#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "response/response.hpp"

namespace ringdown {

/// What each value of a patch is while a note is held and everything that moves is stopped. An envelope stops at its
/// sustain level, a linear node settles, and any other node rests in the middle of its range.
class HeldValues {
 public:
  HeldValues(const Patch& patch, const OperatingPoint& point);

  double operator()(ValueId id);
  /// For a node's linear form: its audio inputs are 0, and the rest are within their ranges.
  std::vector<double> inputsOf(const Node& node);

  /// The moving signals that have been asked for so far, by name, and where each was stopped.
  const std::map<std::string, double>& stopped() const { return stopped_; }

 private:
  std::vector<ValueId> neededBy(const Value& value) const;
  double known(ValueId id) const { return values_[id].value_or(0); }
  std::vector<double> knownInputsOf(const Node& node) const;
  double sourceValue(const Value& value);
  double portValue(const Value& value);

  const Patch& patch_;
  const OperatingPoint& point_;
  std::vector<std::optional<double>> values_;
  std::vector<bool> started_;
  std::map<std::string, double> stopped_;
};

}  // namespace ringdown
