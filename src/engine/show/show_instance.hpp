// One version of a show, ready for the audio thread. Built and destroyed off it. Versions share their LoadedPatches.
#pragma once

#include <atomic>
#include <bitset>
#include <memory>
#include <vector>

#include "engine/controls/input_names.hpp"
#include "engine/show/part_player.hpp"

namespace ringdown {

/// A knob, with what a controller needs in order to reach it.
struct KnobRoute {
  std::shared_ptr<Knob> knob;
  const Param* param;
  const PartPlayer* part;
};

struct SongInstance {
  std::vector<PartPlayer*> parts;    ///< The master last.
  std::vector<KnobRoute> knobs;      ///< In the order of Show::knobsOf().
  std::bitset<128> usedControllers;  ///< Read by a patch, or named by the rig.
  std::optional<double> tempoBpm;    ///< Its own, or else that of its first patch that has one.
};

struct ShowInstance {
  struct Context {
    const MidiState& state;
    InputNames& inputs;
    InstructionSet instructionSet;
    Limiting limiting;
  };
  /// Whether the audio thread has taken up the instance before. Until then, any of its patches may yet be played.
  enum class Previous { pending, adopted };

  /// With `old`, it takes over the patches that the edit kept, and hands them their own edits.
  ShowInstance(std::shared_ptr<const Show> from, const Context& context, const ShowInstance* old, Previous previous);

  std::shared_ptr<const Show> show;
  std::shared_ptr<const KeyboardMap> keyboards;
  std::vector<std::shared_ptr<LoadedPatch>> uses;
  /// The songs' parts in order, then those that edits took out and that may still sound.
  std::vector<std::unique_ptr<PartPlayer>> parts;
  std::unique_ptr<PartPlayer> master;
  std::vector<SongInstance> songs;
  Rig::KeyboardSet assignedKeyboards;  ///< Those with a port of their own that some part names.

  // From the instance before.
  std::vector<std::size_t> songHeirs;  ///< By old song: itself, or else the one now in its place.
  std::vector<PartPlayer*> partHeirs;  ///< By old part. Null for one that has gone and fallen silent.
  bool rigChanged = false;
  bool changesSound = false;

  /// The audio thread's: the parts that are awake. It has room for all.
  std::vector<PartPlayer*> awake;
  std::atomic<bool> retired{false};
};

}  // namespace ringdown
