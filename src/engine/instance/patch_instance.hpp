// One version of a patch with all the memory that playing it needs. Built and destroyed off the audio thread.
#pragma once

#include <atomic>
#include <bitset>
#include <memory>
#include <utility>
#include <vector>

#include "compile/transition.hpp"
#include "engine/controls/knob.hpp"
#include "engine/guard/faults.hpp"
#include "engine/voices/stepper.hpp"
#include "engine/voices/voice_allocator.hpp"
#include "engine/voices/voice_pool.hpp"

namespace ringdown {

struct PatchInstance {
  struct Recipe {
    std::shared_ptr<const Patch> patch;
    Graph graph;
    std::vector<std::shared_ptr<Knob>>
        knobs;                             ///< The patch's params first; during an edit, those being faded out follow.
    std::vector<Layer> layers;             ///< Likewise.
    std::vector<int> slots;                ///< By layer.
    std::vector<Inheritance> inheritance;  ///< By node, from the program before; empty if there is none.
    std::vector<int> formerLayers;         ///< By layer, likewise: where it stood, or -1.
    bool blends = false;                   ///< It fades an edit in, and then gives way to its successor.
  };

  /// What the engine looks for in a top-level node's output.
  struct Watch {
    bool hearsRunaway = false;  ///< What it holds is cleared after one, while a large control elsewhere is not.
    bool ringsDown = false;     ///< While it sounds, a tail is still going, though the output may have a gap.
  };

  PatchInstance(Recipe from, const PatchInstance* previous, InstructionSet set);

  /// Audio thread: takes over the notes and state of the program before.
  void adopt(PatchInstance& old) noexcept;
  /// Audio thread: returns a top-level node to silence.
  void reset(NodeId node) noexcept;

  const Recipe recipe;
  Plan plan;
  AlignedBytes state;
  AlignedBytes cache;
  AlignedBytes sourceRows;
  std::vector<VoicePool> pools;
  std::vector<VoiceAllocator> allocators;
  std::vector<Stepper> steppers;
  struct alignas(vectorBytes) Bus {
    StereoBlock sound{};
    bool isRead = false;
  };
  std::vector<Bus> buses;  ///< By layer: its voices alone.
  Faults faults;
  std::vector<Watch> watches;  ///< By node.
  Mpe mpe = Mpe::ifConfigured;
  bool readsInput = false;
  bool drones = false;                                     ///< It may go on sounding with no notes and no input.
  std::bitset<128> usedControllers;                        ///< Read by an expression, or named by a param.
  std::vector<std::pair<const Param*, Knob*>> wheelKnobs;  ///< Those that are always where their controller is.
  std::vector<NodeId> smoothers;                           ///< At the top level.
  std::atomic<PatchInstance*> successor{nullptr};          ///< The next version, once there is one.
  std::atomic<bool> retired{false};

 private:
  void findControllers();
  void adoptNodeState(PatchInstance& old) noexcept;
};

/// With nothing inherited.
PatchInstance::Recipe recipeFor(const std::shared_ptr<const Patch>& patch, std::vector<std::shared_ptr<Knob>> knobs);

}  // namespace ringdown
