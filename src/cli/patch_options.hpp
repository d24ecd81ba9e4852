// What the commands that take a patch share.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "cli/command.hpp"
#include "engine/engine.hpp"
#include "patch/load/load.hpp"
#include "show/load.hpp"

namespace ringdown {

/// A required PATCH.
Argument patchArgument(std::string& fileOrName);
/// `--set NAME=VALUE`, repeatable.
Argument setArgument(std::vector<std::string>& assignments);
/// `--rate HZ`, within the bounds of a sample rate.
Argument rateArgument(std::optional<int>& sampleRate, std::string help);

/// The value of `--key`. Throws UsageError.
int keyGivenAs(const std::string& text);

/// `--song`, `--rig`, `--tempo`, `--set`, `--channel` and `--no-limiter`.
struct EngineArguments {
  std::optional<std::string> song;
  std::optional<std::string> rig;
  std::optional<double> tempoBpm;
  std::vector<std::string> assignments;
  std::optional<std::string> channels;
  bool noLimiter = false;

  /// The arguments point into this object.
  void addTo(std::vector<Argument>& arguments);
  ShowRequest showRequest(std::vector<std::string> patchesOrShow) const;
  /// Throws UsageError.
  EngineOptions engineOptions() const;
};

/// Loads a file or a factory patch, prints its warnings and applies `--set`. Throws an Error that lists its errors.
std::shared_ptr<const Patch> loadForCommand(const std::string& fileOrName, double sampleRate,
                                            const std::vector<std::string>& assignments = {});

}  // namespace ringdown
