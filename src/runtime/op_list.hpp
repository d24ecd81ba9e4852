// One part of a plan, bound to one set of kernels and ready for the audio thread.
#pragma once

#include <cstddef>
#include <vector>

#include "graph/graph.hpp"
#include "node/aligned_bytes.hpp"
#include "runtime/frame_loop.hpp"
#include "runtime/settled_controls.hpp"

namespace ringdown {

/// A Chain with its coefficients. The sections' state stays with their nodes, so that any of them can leave the chain
/// in a reload.
class SectionChain {
 public:
  SectionChain(const KernelSet& kernels, const std::vector<StateSpace>& sections,
               std::vector<std::size_t> stateOffsets);

  void run(const Call& call, const Pass& pass) noexcept;

 private:
  std::size_t cell(std::size_t section, std::size_t field, std::size_t fields) const;

  const KernelSet* kernels_;
  std::size_t lanes_;
  std::size_t depth_;
  bool directForm_ = true;
  std::vector<std::size_t> stateOffsets_;
  std::vector<std::size_t> stateCells_;
  AlignedBytes rows_;
  AlignedBytes state_;
};

struct OpList {
  struct Op {
    Run run;
    Call call;
  };

  struct Reach {
    int (*of)(const Call&, const Pass&);
    std::size_t op;
  };

  /// A run of ops: one, or a whole loop.
  struct Stage {
    std::size_t firstOp = 0;
    std::size_t endOp = 0;
    bool isLoop = false;
    int chain = -1;
    int frameLoop = -1;
    std::vector<Reach> reaches;  ///< A loop with none steps one frame at a time.
    std::vector<NodeId> nodes;
    std::vector<Signal*> outputs;
  };

  const KernelSet* kernels = nullptr;
  int width = 1;  ///< Floats in a frame of a signal.
  SettledControls controls;
  std::vector<Op> ops;
  std::vector<Stage> stages;
  std::vector<SectionChain> chains;
  std::vector<FrameLoop> frameLoops;
  std::size_t cacheBytes = 0;
  bool hasLoop = false;

  /// Each of these runs its own part of the stages.
  void runControls(const Pass& pass) noexcept;
  void runRest(const Pass& pass) noexcept;
  void run(const Stage& stage, const Pass& pass) noexcept;
};

}  // namespace ringdown
