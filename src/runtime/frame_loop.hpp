// A loop that goes round once in each frame, as a chain of links (see node/link.hpp). It sounds the same as running
// each op's block kernel a frame at a time, without setting up a kernel for each frame.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "node/kernel.hpp"
#include "node/math_op.hpp"

namespace ringdown {

class FrameLoop {
 public:
  /// One op of the loop.
  struct Member {
    enum class Kind { math, node, unitDelayRead, unitDelayWrite };

    Kind kind;
    Run run;
    Call call;
    std::size_t outputCount;
    MathOp op{};
    NodeLink own{};  ///< A node's, if it has one.
  };

  /// `members` are in the order that they run. A frame of their signals is `width` floats.
  FrameLoop(const LinkKernels& kernels, int width, std::span<const Member> members);

  /// The members' outputs must be marked as moving, and have room for one frame more than the pass.
  void run(const Pass& pass) noexcept;

 private:
  class Builder;

  struct NodePlace {
    std::size_t link;
    NodeLink own;
  };

  /// A signal from outside the loop, which may move or rest, and lie elsewhere, in each pass.
  struct OutsideOperand {
    std::size_t link, operand;
    const Signal* signal;
  };

  const LinkKernels* kernels_;
  std::vector<LoopLink> links_;
  std::vector<NodePlace> nodes_;
  std::vector<OutsideOperand> outside_;
  std::vector<Member> reads_, writes_;  ///< Of the unit delays, which run only at the ends of a pass.
  const Signal* firstHeld_ = nullptr;
};

}  // namespace ringdown
