#pragma once

#include "node/node.hpp"
#include "nodes/effects/parts/reverb_move.hpp"
#include "nodes/effects/parts/reverb_room.hpp"

namespace ringdown::RINGDOWN_ISA {

/// Each voice has a room of its own, and they run one after another. reverb_room.hpp has the network.
template <Lanes V>
struct Reverb {
  static constexpr About about{
      .name = "reverb",
      .summary = "A stereo room with a dense tail.",
      .details =
          "Nothing in it is modulated, so pitches stay pure. The reverberation is about as loud as its input "
          "whatever the decay, and falls off above 8 kHz. It follows `decay` and `damping` every 32 samples. "
          "After an edit to `size` or `predelay`, the tail rings on in the new room.",
      .example = R"("decay": 0.8, "mix": 0.4)",
  };
  template <class T>
  struct Inputs {
    T left = audio("in", "The left side, or both.");
    T right = audio("in_right", "The right side.").like("in");
    T decay = duration("decay", 2, "Time to fall 60 dB at 1 kHz, held between 0.2 and 1000.");
    T damping =
        control("damping", 0.1, "At 0 the treble lasts as long as the rest; at 1, an eighth as long.").within({0, 1});
    T mix = control("mix", 0.25, "From 0 (the input alone) to 1 (the reverberation alone).").within({0, 1});
  };
  template <class T>
  struct Outputs {
    T left = output("left"), right = output("right");
  };
  struct Settings {
    Number size{"size", "Scales the room: 1, the default, is a hall.", {0.1, 3}};
    Number predelay{"predelay", "More time before the first reflection; 0 by default.", {0, 1}, "s"};
  };
  using Config = ReverbLayout;
  /// An age past the length of any line.
  static constexpr std::uint32_t oldAge = 1 << 30;

  PerLane<V> ages;  ///< Frames since the room was emptied.

  void process(const Frames<Reverb>& frames) {
    const Outputs<Writer<V>> out{frames.laneWriter(frames.out.left), frames.laneWriter(frames.out.right)};
    for (int lane = 0; lane < frames.pass.voices; ++lane) processVoice(frames, lane, out);
  }

  void processVoice(const Frames<Reverb>& frames, int lane, const Outputs<Writer<V>>& out) {
    const ReverbLayout& layout = frames.config();
    std::uint32_t& age = ages[lane];
    auto& room = *reinterpret_cast<ReverbRoom*>(frames.memory(lane));
    if (age == 0) room.empty(layout);
    for (int done = 0, count = 0; done < frames.count(); done += count) {
      // Gains change on the engine's own grid, so that it makes no difference how a block is cut up.
      const auto phase = static_cast<int>((frames.pass.clock + frames.pass.begin + done) % blockFrames);
      const Inputs<float> first = frames.inLane(lane, done);
      if (age == 0 || (phase == 0 && (first.decay != room.decaySeconds || first.damping != room.damping)))
        room.follow(first.decay, first.damping, layout);
      count = frames.count() - done < blockFrames - phase ? frames.count() - done : blockFrames - phase;
      if (count > layout.shortestLine) count = layout.shortestLine;

      const auto rowOf = [&](Port<V> input) {
        FrameRow row{};
        if (isSingle<V> && count == blockFrames) {
          for (int i = 0; i < FrameRow::count; ++i) row.vectors[i] = vectorsOf(input)[i];
        } else {
          for (int frame = 0; frame < count; ++frame) row[frame] = frames.reader(input).lane(done + frame, lane);
        }
        return row;
      };
      FrameRow sides[] = {rowOf(frames.in.left), rowOf(frames.in.right)};
      room.reverberate(layout, count, static_cast<int>(age), rowOf(frames.in.mix), sides);
      for (int side = 0; side < 2; ++side) {
        const Writer<V> to = side == 0 ? out.left : out.right;
        if (isSingle<V> && count == blockFrames) {
          sides[side].storeAt(to.at);
        } else {
          for (int frame = 0; frame < count; ++frame) to.lane(done + frame, lane) = sides[side][frame];
        }
      }
      if (age < oldAge) age += count;
    }
  }

  void moveMemory(const MemoryMove& move) {
    std::uint32_t& age = ages[move.lane];
    if (age == 0) return;
    const RoomMove rooms{move, configIn<Reverb>(move.fromSetup.config), configIn<Reverb>(move.toSetup.config), age};
    if (rooms.carry()) age = oldAge;
  }

  static LinearForm linearForm(const Inputs<double>& x, const ReverbLayout& layout) {
    return reverbNetwork(layout, TankGains::of(x.decay, x.damping, layout), x.mix);
  }

  static ReverbLayout configure(NodeRequest& request, const Settings& settings) {
    return layOutReverb(request.setup, settings.size.valueOr(1), settings.predelay.valueOr(0));
  }
};

}  // namespace ringdown::RINGDOWN_ISA
