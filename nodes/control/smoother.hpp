#pragma once

#include "node/node.hpp"

namespace ringdown::RINGDOWN_ISA {

/// Follows a stepped value along straight ramps that end exactly, so that what it feeds can go back to its steady path.
template <Lanes V>
struct Smoother {
  static constexpr About about{.name = "smoother", .ending = Ending::endless, .isInternal = true};
  template <class T>
  struct Inputs {
    T target = signal("target", 0, "Steady within each block.");
    T start = signal("start", 0, "Where it begins.");
    T seconds = signal("seconds", 0, "The length of a ramp.");
  };

  V started, target, slope, framesLeft;

  void process(const Frames<Smoother>& frames) {
    aim(frames.steady(), frames);
    if (all(framesLeft == 0)) {
      frames.hold(target);
      frames.out.signal->residual = frames.in.target.signal->residual;
      return;
    }
    const Smoother ramp = *this;
    Writer<V> out = frames.writer();
    for (int frame = 1; frame <= frames.count(); ++frame)
      out.put(ramp.target - ramp.slope * max(ramp.framesLeft - frame, V(0)));
    framesLeft = max(framesLeft - frames.count(), V(0));
  }

  void aim(const Inputs<V>& x, const Frames<Smoother>& frames) {
    target = select(started == 0, x.start, target);
    started = 1;
    const auto moved = x.target != target;
    if (!any(moved)) return;
    // A long ramp ends with a block, so that every block of it is one straight line.
    const double offset = frames.pass.clock % blockFrames;
    const V exact = nearest(x.seconds * frames.rate().hz);
    const V length =
        select(exact < 2 * blockFrames, exact, nearest((exact + offset) * (1.0 / blockFrames)) * blockFrames - offset);
    slope = select(moved, (x.target - (target - slope * framesLeft)) / max(length, V(1)), slope);
    framesLeft = select(moved, length, framesLeft);
    target = x.target;
  }
};

}  // namespace ringdown::RINGDOWN_ISA
