#pragma once

#include <memory>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "engine/show/patch_player.hpp"

namespace ringdown {

/// One use of a patch, with every version of it that the audio thread may still hold. For the controlling thread,
/// except for player().
class LoadedPatch {
 public:
  /// Takes over the knobs of `namesake`, if there is one, as an edit would.
  LoadedPatch(const std::shared_ptr<const Patch>& patch, const LoadedPatch* namesake, InstructionSet set,
              Limiting limiting);

  PatchPlayer& player() noexcept { return player_; }
  const PatchInstance& latest() const { return *instances_.back(); }

  /// Hands the player an edit. False when it changes nothing that can be heard.
  bool edit(const std::shared_ptr<const Patch>& edited);
  /// Has the player add this signal of its patch to the probe, or none. An edit ends it.
  void probe(const std::optional<StereoValue>& signal);
  /// Frees what the player is done with, and adds its faults, each once.
  void collect(std::vector<std::string>& reports);

 private:
  bool handOver(const std::shared_ptr<const Patch>& edited);

  InstructionSet set_;
  std::shared_ptr<const Patch> patch_;
  std::vector<std::unique_ptr<PatchInstance>> instances_;  ///< The latest last.
  std::set<std::string> reported_;
  PatchPlayer player_;
};

}  // namespace ringdown
