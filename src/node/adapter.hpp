// The one place that owns the sample loop. It turns a node's per-sample step into a Kernel.
//
// A node is a struct over the lane type whose data members are its state. It has:
//   struct Signals, struct Controls   its inputs in declared order, all V; leave out either if it has none
//   tick(signals, coefficients)       one frame; returns a V, or a Pair for two outputs
// and where it needs them:
//   derive(controls, config)          static; makes its Coefficients, per frame only while a control moves
//   using Control = Precise<V>        controls arrive in double precision
//   preciseFields                     how many Precise members its state starts with
//   refine(coefficients, frames)      static; improves steady coefficients at a cost too high for every frame
//   start(frames), finish(coefficients, frames)
//   shortcut(coefficients, frames)    computes the frames a cheaper way, when controls are steady and it can
//   isLean(frames)                    chooses leanTick(), a version that leaves out what is not in use
//   isSection                         linear, with at most two state variables, so it can join a pipelined chain
//   hasTwins                          often doubled in series, so worth a kernel that runs two on one derive()
//   read, write, reach, moveMemory    static; see Kernel
// A node that needs its own loops has a static run(frames) instead of tick(), and size(config) if that varies.
#pragma once

#include <type_traits>
#include <utility>

#include "node/frames.hpp"

namespace ringdown::RINGDOWN_ISA {

struct None {};

template <Lanes V>
struct Pair {
  V first;
  V second;
};

/// Declares the members that a node may leave out.
template <Lanes V>
struct NodeDefaults {
  using Signals = None;
  using Controls = None;
  using Control = V;
  static constexpr int preciseFields = 0;
  static constexpr bool isSection = false;
  static constexpr bool hasTwins = false;
};

template <class Node, Lanes V>
class Adapter {
  using Signals = typename Node::Signals;
  using Controls = typename Node::Controls;
  using Control = typename Node::Control;

  static constexpr int signalCount = std::is_empty_v<Signals> ? 0 : sizeof(Signals) / sizeof(V);
  static constexpr int controlCount = std::is_empty_v<Controls> ? 0 : sizeof(Controls) / sizeof(Control);
  static constexpr int inputCount = signalCount + controlCount;
  static constexpr bool derives = requires { &Node::derive; };
  static constexpr bool isPrecise = std::is_same_v<Control, Precise<V>>;

  /// A struct of `Count` fields, each from `field(index)`.
  template <class Struct, int Count, class Field>
  static Struct gather(Field field) {
    return [&]<int... Index>(std::integer_sequence<int, Index...>) { return Struct{field(Index)...}; }
    (std::make_integer_sequence<int, Count>{});
  }

  static auto derive(const Controls& controls, const Config& config) {
    if constexpr (derives) {
      return Node::derive(controls, config);
    } else {
      return controls;
    }
  }

  using Coefficients = decltype(derive(std::declval<Controls>(), std::declval<Config>()));

  struct Cache {
    Coefficients coefficients;
    SeenInputs<V, controlCount == 0 ? 1 : controlCount> seen;
  };

  static Controls steadyControls(const Frames<V>& frames) {
    return gather<Controls, controlCount>([&](int i) {
      if constexpr (isPrecise) {
        return frames.precise(signalCount + i);
      } else {
        return frames.steady(signalCount + i);
      }
    });
  }

  [[gnu::noinline, gnu::flatten]] static void deriveSteady(Cache& cache, const Frames<V>& frames) {
    cache.coefficients = derive(steadyControls(frames), frames.config());
    if constexpr (requires { &Node::refine; }) Node::refine(cache.coefficients, frames);
  }

  static Coefficients steadyCoefficients(const Frames<V>& frames) {
    if constexpr (derives && controlCount > 0) {
      auto& cache = frames.template cache<Cache>();
      if (cache.seen.update(frames, signalCount)) deriveSteady(cache, frames);
      return cache.coefficients;
    } else {
      return derive(steadyControls(frames), frames.config());
    }
  }

  template <class Tick, class NextCoefficients>
  static void loop(const Frames<V>& frames, Tick tick, NextCoefficients nextCoefficients) {
    constexpr bool isPair = !std::is_same_v<decltype(tick(Signals{}, nextCoefficients())), V>;
    Reader<V> readers[signalCount + 1];
    for (int i = 0; i < signalCount; ++i) readers[i] = frames.reader(i);
    Writer<V> first = frames.writer(0);
    [[maybe_unused]] Writer<V> second = frames.writer(isPair ? 1 : 0);
    for (int frame = frames.count(); frame > 0; --frame) {
      const auto result =
          tick(gather<Signals, signalCount>([&](int i) { return readers[i].next(); }), nextCoefficients());
      if constexpr (isPair) {
        first.put(result.first);
        second.put(result.second);
      } else {
        first.put(result);
      }
    }
  }

  template <class NextCoefficients>
  static void tickAll(Node& node, const Frames<V>& frames, NextCoefficients nextCoefficients) {
    if constexpr (requires { &Node::isLean; }) {
      if (node.isLean(frames)) {
        return loop(
            frames, [&](const Signals& x, const Coefficients& c) { return node.leanTick(x, c); }, nextCoefficients);
      }
    }
    loop(
        frames, [&](const Signals& x, const Coefficients& c) { return node.tick(x, c); }, nextCoefficients);
  }

  static bool takesShortcut(Node& node, const Coefficients& coefficients, const Frames<V>& frames) {
    if constexpr (requires { &Node::shortcut; }) {
      return node.shortcut(coefficients, frames);
    } else if constexpr (std::is_empty_v<Node>) {
      if (frames.anyMoves(0, signalCount)) return false;
      const auto result =
          node.tick(gather<Signals, signalCount>([&](int i) { return frames.steady(i); }), coefficients);
      if constexpr (std::is_same_v<decltype(result), const V>) {
        frames.hold(result);
      } else {
        frames.hold(result.first, 0);
        frames.hold(result.second, 1);
      }
      return true;
    } else {
      return false;
    }
  }

  /// The compiler would copy a large state with string instructions, which are slow to start.
  static void copyState(Node& to, const Node& from) {
    if constexpr (!isSingle<V> && sizeof(Node) > 12 * sizeof(V)) {
      using Row [[gnu::may_alias]] = native::Floats;
#pragma GCC unroll 64
      for (std::size_t i = 0; i < sizeof(Node) / sizeof(V); ++i)
        reinterpret_cast<Row*>(&to)[i] = reinterpret_cast<const Row*>(&from)[i];
    } else if constexpr (!std::is_empty_v<Node>) {
      to = from;
    }
  }

  /// Works on a copy of the state, which the compiler can keep in registers.
  template <class Body>
  static void withState(const Frames<V>& frames, Body body) {
    Node node;
    copyState(node, frames.template state<Node>());
    if constexpr (requires { &Node::start; }) node.start(frames);
    [[maybe_unused]] const Coefficients last = body(node);
    if constexpr (requires { &Node::finish; }) node.finish(last, frames);
    copyState(frames.template state<Node>(), node);
  }

  [[gnu::noinline, gnu::flatten]] static void runMoving(const Frames<V>& frames) {
    withState(frames, [&](Node& node) {
      const Config config = frames.config();
      Reader<V> readers[controlCount];
      [[maybe_unused]] double residuals[controlCount];
      for (int i = 0; i < controlCount; ++i) {
        readers[i] = frames.reader(signalCount + i);
        residuals[i] = frames.call.inputs[signalCount + i]->residual;
      }
      const auto next = [&](int i) {
        if constexpr (isPrecise) {
          return widen(readers[i].next()) + residuals[i];
        } else {
          return readers[i].next();
        }
      };
      Coefficients coefficients{};
      tickAll(node, frames, [&] { return coefficients = derive(gather<Controls, controlCount>(next), config); });
      return coefficients;
    });
  }

 public:
  [[gnu::flatten]] static void run(const Call& call, const Pass& pass) {
    const Frames<V> frames{call, pass};
    if constexpr (controlCount > 0) {
      if (!call.constantControls && frames.anyMoves(signalCount, inputCount)) return runMoving(frames);
    }
    const Coefficients coefficients = steadyCoefficients(frames);
    withState(frames, [&](Node& node) {
      if (!takesShortcut(node, coefficients, frames)) tickAll(node, frames, [&] { return coefficients; });
      return coefficients;
    });
  }

  static KernelSize size(const Config& /*config*/) {
    return {std::is_empty_v<Node> ? 0 : sizeof(Node), Node::preciseFields, derives ? sizeof(Cache) : 0};
  }

  /// Found by stepping the node itself from unit states, so it cannot disagree with tick().
  static StateSpace stateSpace(const double* inputs, const Config& config) {
    const auto coefficients =
        derive(gather<Controls, controlCount>([&](int i) { return inputs[signalCount + i]; }), config);
    const auto probe = [&](double in, double(&state)[2]) {
      auto node = loadUnaligned<Node>(state);
      const double out = node.tick({in}, coefficients);
      __builtin_memcpy(state, &node, sizeof node);
      return out;
    };
    StateSpace form{};
    form.direct = probe(1, form.in);
    for (std::size_t i = 0; i < sizeof(Node) / sizeof(double); ++i) {
      double state[2] = {};
      state[i] = 1;
      form.out[i] = probe(0, state);
      form.next[0][i] = state[0];
      form.next[1][i] = state[1];
    }
    return form;
  }
};

template <class Node, Lanes V>
struct Twins {
  using Signals = typename Node::Signals;
  using Controls = typename Node::Controls;
  using Control = typename Node::Control;
  using Coefficients = typename Node::Coefficients;

  Node first, second;

  static Coefficients derive(const Controls& controls, const Config& config) { return Node::derive(controls, config); }
  V tick(const Signals& x, const Coefficients& c) { return second.tick({first.tick(x, c)}, c); }
  bool isLean(const Frames<V>& frames) const { return first.isLean(frames); }
  V leanTick(const Signals& x, const Coefficients& c) { return second.leanTick({first.leanTick(x, c)}, c); }
};

template <class Node, Lanes V>
constexpr Kernel makeKernel() {
  Kernel kernel{};
  if constexpr (requires { &Node::run; }) {
    kernel.run = [](const Call& call, const Pass& pass) { Node::run({call, pass}); };
    kernel.size = [](const Config&) {
      return KernelSize{std::is_empty_v<Node> ? 0 : sizeof(Node), Node::preciseFields, 0};
    };
    if constexpr (requires { &Node::size; }) kernel.size = Node::size;
  } else {
    kernel.run = Adapter<Node, V>::run;
    kernel.size = Adapter<Node, V>::size;
    if constexpr (Node::hasTwins && !isSingle<V>) kernel.runTwins = Adapter<Twins<Node, V>, V>::run;
    if constexpr (Node::isSection && isSingle<V>) kernel.stateSpace = Adapter<Node, V>::stateSpace;
  }
  if constexpr (requires { &Node::read; }) {
    kernel.read = [](const Call& call, const Pass& pass) { Node::read({call, pass}); };
    kernel.write = [](const Call& call, const Pass& pass) { Node::write({call, pass}); };
    kernel.reach = [](const Call& call, const Pass& pass) { return Node::reach({call, pass}); };
  }
  if constexpr (requires { &Node::moveMemory; }) kernel.moveMemory = Node::moveMemory;
  return kernel;
}

}  // namespace ringdown::RINGDOWN_ISA
