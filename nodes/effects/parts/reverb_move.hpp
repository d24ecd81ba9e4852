// Carries a ringing tail into a room whose lines have other lengths.
#pragma once

#include "nodes/effects/parts/reverb_room.hpp"

namespace ringdown::RINGDOWN_ISA {

/// Each line keeps its latest sound, faded at both ends. So every line's output starts from silence, and with it all
/// that the room writes back: no step is left in a line to come out later as a click.
struct RoomMove {
  using Layout = ReverbLayout;
  static constexpr double fadeSeconds = 0.004;

  const MemoryMove& move;
  const Layout& before;
  const Layout& after;
  std::uint32_t age;

  enum class Fade { in, out };

  static void fade(Fade way, float* samples, int count) {
    if (count == 0) return;
    const float share = (way == Fade::in ? 1 : -1) / static_cast<float>(count);
    const int silent = way == Fade::in ? 0 : count - 1;
    int at = 0;
    for (; at + laneCount <= count; at += laneCount) {
      const Floats gains = smoothstep((fromSigned(laneNumbers()) + (at - silent)) * share);
      storeUnaligned(samples + at, loadUnaligned<Floats>(samples + at) * gains);
    }
    for (; at < count; ++at) samples[at] *= smoothstep(static_cast<float>(at - silent) * share);
  }

  /// Returns whether the lines changed, and so were all written afresh.
  bool carry() const {
    bool same = true;
    for (int line = 0; line < Layout::lineCount; ++line) same &= before.lines[line].length == after.lines[line].length;
    if (same) {
      __builtin_memcpy(move.to, move.from, move.toSetup.memoryFloats * sizeof(float));
      return false;
    }
    const auto& old = *reinterpret_cast<const ReverbRoom*>(move.from);
    auto& room = *reinterpret_cast<ReverbRoom*>(move.to);
    room.empty(after);
    room.follow(old.decaySeconds, old.damping, after);
    for (int line = 0; line < Layout::lineCount; ++line) carryLine(line);
    return true;
  }

  /// The new line is to be read from its start.
  void carryLine(int line) const {
    const int had = before.lines[line].length;
    const int length = after.lines[line].length;
    const auto kept = static_cast<int>(min(min(1.0 * had, 1.0 * length), 1.0 * age));
    const float* ring = move.from + before.lines[line].start;
    float* to = move.to + after.lines[line].start;
    float* latest = to + length - kept;

    const int position = reinterpret_cast<const ReverbRoom*>(move.from)->positions[line];
    const int wrapped = kept > position ? kept - position : 0;
    __builtin_memcpy(latest, ring + had - wrapped, sizeof(float) * wrapped);
    __builtin_memcpy(latest + wrapped, ring + position - (kept - wrapped), sizeof(float) * (kept - wrapped));

    // A pre-delay's latest sample must still meet the input's next one.
    const bool isPredelay = line == Layout::predelays[0] || line == Layout::predelays[1];
    const auto faded = static_cast<int>(min(fadeSeconds * move.toSetup.rate.hz, isPredelay ? kept : kept / 2.0));
    fade(Fade::in, latest, faded);
    if (!isPredelay) fade(Fade::out, latest + kept - faded, faded);

    // A longer line is filled with repeats, or the tail would have a hole. A pre-delay's would be heard as echoes.
    const bool repeats = !isPredelay && kept == had;
    if (!repeats) __builtin_memset(to, 0, sizeof(float) * (length - kept));
    for (int end = length - kept; repeats && end > 0; end -= kept) {
      const int count = end < kept ? end : kept;
      __builtin_memcpy(to + end - count, to + length - count, sizeof(float) * count);
    }
    if (repeats && kept < length) fade(Fade::in, to, faded);
  }
};

}  // namespace ringdown::RINGDOWN_ISA
