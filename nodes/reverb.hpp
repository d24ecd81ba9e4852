#pragma once

#include <bit>

#include "node/node.hpp"
#include "nodes/parts/reverb_move.hpp"
#include "nodes/parts/reverb_room.hpp"

namespace ringdown::RINGDOWN_ISA {

/// Each voice has a room of its own, and they run one after another.
template <Lanes V>
struct Reverb : NodeDefaults<V> {
  enum Input { leftInput, rightInput, decayInput, dampingInput, mixInput };
  static constexpr int oldAge = 1 << 30;

  std::int32_t ages[widthOf<V>];

  [[gnu::noinline]] static void follow(ReverbRoom& room, float decaySeconds, float damping, const Config& config) {
    room.gains = TankGains::of(decaySeconds, damping, config);
    room.decaySeconds = decaySeconds;
    room.damping = damping;
  }

  static void runVoice(const Frames<V>& frames, int lane, const Writer<V>* outs) {
    const Config& config = frames.config();
    std::int32_t& age = frames.template state<Reverb>().ages[lane];
    auto& room = *reinterpret_cast<ReverbRoom*>(frames.memory(lane));
    if (age == 0) room = {};
    const Reader<V> mix = frames.reader(mixInput);
    const auto shortest = static_cast<int>(config.table[ReverbLayout::shortestCell]);
    for (int done = 0, count = 0; done < frames.count(); done += count) {
      // Gains change on the engine's own grid, so that it makes no difference how a block is cut up.
      const auto phase = static_cast<int>((frames.pass.clock + frames.pass.begin + done) % blockFrames);
      const float decay = frames.reader(decayInput).lane(done, lane);
      const float damping = frames.reader(dampingInput).lane(done, lane);
      if (age == 0 || (phase == 0 && (decay != room.decaySeconds || damping != room.damping)))
        follow(room, decay, damping, config);
      count = frames.count() - done < blockFrames - phase ? frames.count() - done : blockFrames - phase;
      if (count > shortest) count = shortest;

      FrameRow sides[2] = {};
      for (int side = 0; side < 2; ++side) {
        const Reader<V> in = frames.reader(side);
        for (int frame = 0; frame < count; ++frame) sides[side].at[frame] = in.lane(done + frame, lane);
      }
      const FrameRow dry[2] = {sides[0], sides[1]};
      room.reverberate({config, frames.memory(lane), count, age}, sides);
      for (int frame = 0; frame < count; ++frame) {
        const auto wet = static_cast<float>(clamp<double>(mix.lane(done + frame, lane), 0, 1));
        for (int side = 0; side < 2; ++side)
          outs[side].lane(done + frame, lane) = (1 - wet) * dry[side].at[frame] + wet * sides[side].at[frame];
      }
      if (age < oldAge) age += count;
    }
  }

  [[gnu::flatten]] static void moveMemory(const MemoryMove& move) {
    std::int32_t& age = reinterpret_cast<Reverb*>(move.state)->ages[move.lane];
    if (age == 0) return;
    if (RoomMove{move, age}.isSameRoom()) {
      __builtin_memcpy(move.to, move.from, move.toConfig.memoryFloats * sizeof(float));
      return;
    }
    const auto& old = *reinterpret_cast<const ReverbRoom*>(move.from);
    auto& room = *reinterpret_cast<ReverbRoom*>(move.to) = {};
    follow(room, old.decaySeconds, old.damping, move.toConfig);
    for (int line = 0; line < ReverbLayout::lines; ++line) RoomMove{move, age}.carry(line);
    age = oldAge;
  }

  [[gnu::flatten]] static void run(const Frames<V>& frames) {
    const Writer<V> outs[2] = {frames.writer(0), frames.writer(1)};
    for (Writer<V> unused : outs) {
      for (int frame = 0; frames.pass.voices < widthOf<V> && frame < frames.count(); ++frame) unused.put(0);
    }
    for (int lane = 0; lane < frames.pass.voices; ++lane) runVoice(frames, lane, outs);
  }
};

inline LinearForm reverbForm(const std::vector<double>& inputs, const Setup& setup) {
  using Layout = ReverbLayout;
  const TankGains gains = TankGains::of(inputs[2], inputs[3], setup.config());
  const double wet = clamp(inputs[4], 0, 1);
  const double share = setup.floatTable[Layout::shelfShareCell];
  LinearForm form;
  // Inner vertex 2 n is the start of line n, and the next is its end.
  const auto start = [](int line) { return LinearForm::inner(2 * line); };
  const auto end = [](int line) { return LinearForm::inner(2 * line + 1); };
  int vertices = 2 * Layout::lines;
  const auto scale = [&](LinearForm::Vertex from, LinearForm::Vertex to, double gain) {
    form.edges.push_back({from, to, {{gain}}});
  };
  for (int line = 0; line < Layout::lines; ++line) {
    const double allPass = setup.floatTable[line * Layout::columns + Layout::allPass];
    const auto whole = static_cast<int>(setup.table[line * Layout::columns + Layout::wholeSamples]);
    form.edges.push_back({start(line), end(line), {{allPass, 1}, {1, allPass}, whole}});
  }
  for (int side = 0; side < 2; ++side) {
    const int first = Layout::predelays[side];
    scale(LinearForm::input(side), LinearForm::output(side), 1 - wet);
    form.edges.push_back({LinearForm::input(side), start(first), {{share, share}, {1, 2 * share - 1}}});
    LinearForm::Vertex sound = end(first);
    for (int line = first + 1; line <= first + Layout::diffusers; ++line) {
      scale(sound, start(line), 1);
      scale(end(line), start(line), Layout::diffusion);
      sound = LinearForm::inner(vertices++);
      scale(end(line), sound, 1);
      scale(start(line), sound, -Layout::diffusion);
    }
    for (int line = side; line < Layout::tankLines; line += 2)
      scale(sound, start(line), (Layout::inputSigns >> line & 1) != 0 ? -gains.input : gains.input);
  }
  for (int line = 0; line < Layout::tankLines; ++line) {
    const double bass = gains.bass[line] * share;
    const double treble = gains.bass[line] * gains.trebleShare[line] * (1 - share);
    const LinearForm::Vertex damped = LinearForm::inner(vertices++);
    form.edges.push_back({end(line), damped, {{bass + treble, bass - treble}, {1, 2 * share - 1}}});
    const auto sign = [&](int row) { return std::popcount(static_cast<unsigned>(row & line)) % 2 == 0 ? 1.0 : -1.0; };
    for (int row = 0; row < Layout::tankLines; ++row) scale(damped, start(row), sign(row));
    scale(damped, LinearForm::output(0), wet * sign(Layout::leftRow));
    scale(damped, LinearForm::output(1), wet * sign(Layout::rightRow));
  }
  return form;
}

inline std::vector<NodeType> describeReverb() {
  return {{
      .name = "reverb",
      .summary = "A stereo room with a dense tail.",
      .details =
          "Nothing in it is modulated, so pitches stay pure. The reverberation is about as loud as its input "
          "whatever the decay, and falls off above 8 kHz. It follows `decay` and `damping` every 32 samples. After an "
          "edit to `size` or `predelay`, the tail rings on in the new room.",
      .example = R"("decay": 0.8, "mix": 0.4)",
      .inputs =
          {audio("in", "The left side, or both."), audio("in_right", "The right side.").like("in"),
           control("decay", 2, "Time to fall 60 dB at 1 kHz, held between 0.2 and 1000.").in("s").within(notNegative),
           control("damping", 0.1, "At 0 the treble lasts as long as the rest; at 1, an eighth as long.")
               .within({0, 1}),
           control("mix", 0.25, "From 0 (the input alone) to 1 (the reverberation alone).").within({0, 1})},
      .settings = {{.name = "size", .help = "Scales the room: 1, the default, is a hall.", .range = {0.1, 3}},
                   {.name = "predelay",
                    .help = "More time before the first reflection; 0 by default.",
                    .unit = "s",
                    .range = {0, 1}}},
      .outputs = {{"left"}, {"right"}},
      .configure = configureReverb,
      .linearForm = reverbForm,
  }};
}

}  // namespace ringdown::RINGDOWN_ISA
