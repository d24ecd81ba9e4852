#pragma once

#include "dsp/shuffles.hpp"
#include "nodes/physical/fast/gliding_modes.hpp"
#include "nodes/physical/fast/steady_modes.hpp"
#include "nodes/physical/modes.hpp"

namespace ringdown::RINGDOWN_ISA {

/// The plain form derives every mode at every frame, in double precision. These paths derive them once while the
/// controls are steady, at the ends of the block while they glide, and otherwise in floats.
template <Lanes V>
struct FastPath<Modes<V>> {
  using Node = Modes<V>;
  using Row = typename Node::Row;

  struct alignas(Floats) Cache {
    SeenControls<Node> seen;
    SteadyRow* rows() { return reinterpret_cast<SteadyRow*>(this + 1); }
  };

  static std::size_t cacheBytes(const ModeTable& table) {
    return Node::size(table).cacheBytes + sizeof(Cache) + ModeRows<V>{table}.count() * sizeof(SteadyRow);
  }

  static Cache& cacheOf(const Frames<Node>& frames) {
    return *reinterpret_cast<Cache*>(&frames.template cache<Floats>() + LiveModes<V>::vectors(frames.config()));
  }

  [[gnu::noinline, gnu::flatten]] static void deriveSteady(SteadyRow* steady, const Frames<Node>& frames) {
    const ModeRows<V> rows = Node::liveModes(frames).rows();
    const auto controls = ModeControls<Doubles>::of(frames.template steady<Precise<V>>());
    for (int row = 0; row < rows.count(); ++row) {
      const auto exact = rows.deriveExactly(row, controls);
      steady[row] = SteadyRow::from(exact.pole, exact.gain);
    }
  }

  static void ringSteady(Row* rings, const Frames<Node>& frames, const BankFrames& bank) {
    Cache& cache = cacheOf(frames);
    if (cache.seen.update(frames.call)) deriveSteady(cache.rows(), frames);
    const int count = ModeRows<V>{frames.config()}.count();
    if (frames.in.in.restsAt(0)) return ringSteadily<Excitation::none>(rings, cache.rows(), count, bank);
    if (frames.config().isPhased) return ringSteadily<Excitation::phased>(rings, cache.rows(), count, bank);
    ringSteadily<Excitation::real>(rings, cache.rows(), count, bank);
  }

  /// Bends, vibrato and knobs. Returns false when the controls move too fast for that.
  [[gnu::noinline, gnu::flatten]] static bool ringGliding(Row* rings, const Frames<Node>& frames,
                                                          const BankFrames& bank) {
    if (bank.count < 4) return false;
    const ModeTable& table = frames.config();
    const auto& in = frames.in;
    const Line<V> freq(frames, in.freq), damping(frames, in.damping);
    const Line<V> brightness(frames, in.brightness), position(frames, in.position);
    const V radiansPerHz = min(V(table.largestTurnsPerHz), 0.5 / max(abs(freq.first), V(1))) * (2 * pi);
    if (!all(freq.error * radiansPerHz <= 1e-4 && abs(freq.last - freq.first) * radiansPerHz <= widestGlide &&
             damping.isGentle(max(damping.first, damping.last) * 4 + 1) && brightness.isGentle(1) &&
             position.isGentle(0.1))) {
      return false;
    }
    const Glide<V> glide{Node::liveModes(frames).rows(),
                         {freq.first, damping.first, brightness.first, position.first},
                         {freq.last, damping.last, brightness.last, position.last}};
    if (in.brightness.moves() || in.position.moves() || (table.normalizes && in.damping.moves()) || table.isPhased) {
      glide.template ringAll<Gains::moving>(rings, bank);
    } else {
      glide.template ringAll<Gains::steadyAndReal>(rings, bank);
    }
    return true;
  }

  [[gnu::noinline, gnu::flatten]] static void ringModulated(Row* rings, const Frames<Node>& frames, BankFrames bank) {
    const ModeRows<V> rows = Node::liveModes(frames).rows();
    for (int frame = 0; frame < bank.count; ++frame) {
      const auto controls = ModeControls<Floats>::of(frames.at(frame));
      const Floats x = bank.in.next();
      for (int row = 0; row < rows.count(); ++row) {
        const auto c = rows.deriveQuickly(row, controls);
        bank.sums[frame] += rings[row].stepByGrowth(c.growth, c.gain, x).re;
      }
    }
  }

  static void ring(const Frames<Node>& frames, const BankFrames& bank) {
    Row* rings = &frames.template state<Row>();
    if (Node::liveModes(frames).follow(frames, inputCount<Node>)) cacheOf(frames).seen.valid = false;
    if (!frames.controlsMove()) return ringSteady(rings, frames, bank);
    if (!ringGliding(rings, frames, bank)) ringModulated(rings, frames, bank);
  }

  static void process(const Frames<Node>& frames) {
    const int count = frames.count();
    const bool corrects = (frames.pass.clock + frames.pass.end) % correctionFrames == 0;
    const Reader<V> input = frames.reader(frames.in.in);
    const Writer<V> out = frames.writer();
    if constexpr (isSingle<V>) {
      Floats in[blockFrames];
      Floats sums[blockFrames];
      for (int frame = 0; frame < count; ++frame) in[frame] = input[frame];
      for (int frame = 0; frame < (count + laneCount - 1) / laneCount * laneCount; ++frame) sums[frame] = 0;
      ring(frames, {{reinterpret_cast<const float*>(in), laneCount}, sums, count, corrects});
      Floats totals[blockFrames / laneCount];
      for (int frame = 0; frame < count; frame += laneCount) totals[frame / laneCount] = sumEachRow(sums + frame);
      __builtin_memcpy(out.at, totals, sizeof(float) * count);
    } else {
      auto* sums = reinterpret_cast<Floats*>(out.at);
      for (int frame = 0; frame < count; ++frame) sums[frame] = 0;
      ring(frames, {input, sums, count, corrects});
    }
  }
};

}  // namespace ringdown::RINGDOWN_ISA
