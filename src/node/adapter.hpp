// Turns a node into a Kernel. This is the one sample loop: y = node.tick(x, derive(x)), with derive() left out while no
// control moves. docs/adding-a-node.md lists what a node and its FastPath may have.
#pragma once

#include "dsp/decay.hpp"
#include "node/frames.hpp"
#include "node/link.hpp"

namespace ringdown::RINGDOWN_ISA {

/// Specialise it to compute the same sound more cheaply. A test compares every node with its plain form.
template <class Node>
struct FastPath {};

enum class ControlMotion { steady, moving };

/// Steps through a node's inputs. The compiler drops the ones that nothing reads.
template <class Node, ControlMotion Motion>
class InputCursor {
  using V = LanesOf<Node>;
  struct Input {
    Reader<V> reader;
    double residual;
  };
  struct All {
    Input each[inputCount<Node> + 1];
  } inputs_;

 public:
  explicit InputCursor(const Frames<Node>& frames)
      : inputs_(gather<All, inputCount<Node>>([&](auto i) {
          Signal* signal = frames.call.inputs[i];
          const bool rests = Motion == ControlMotion::steady && isControl<Node, i>;
          return Input{rests ? Reader<V>{signal->data, 0} : frames.reader({signal}), signal->residual};
        })) {}

  template <class T>
  InputsOf<Node, T> now() const {
    return gather<InputsOf<Node, T>, inputCount<Node>>([&](auto i) {
      return Frames<Node>::template arriving<T, i>(inputs_.each[i].reader[0], inputs_.each[i].residual);
    });
  }

  void advance() {
#pragma GCC unroll 16
    for (int i = 0; i < inputCount<Node>; ++i) inputs_.each[i].reader.next();
  }
};

template <class T>
inline constexpr bool hasDerive = requires {
  &T::derive;
};
template <class T>
inline constexpr bool hasProcess = requires {
  &T::process;
};

/// Only declared, to find whether a derive() takes Inputs<V> or Inputs<Precise<V>>.
template <class Result, template <class> class Inputs, class T, class... Rest>
T precisionOf(Result (*derive)(const Inputs<T>&, Rest...));

/// `Fast` is FastPath<Node>, or None for the plain form.
template <class Node, class Fast>
class Adapter {
  using V = LanesOf<Node>;
  static constexpr bool derives = hasDerive<Node>;
  static constexpr bool hasControls = [] {
    bool found = false;
    for (int i = 0; i < inputCount<Node>; ++i) found |= inputShapes<Node>[i].role == InputSpec::Role::control;
    return found;
  }();

  static constexpr unsigned audioInputs = [] {
    unsigned found = 0;
    for (int i = 0; i < inputCount<Node>; ++i)
      found |= unsigned{inputShapes<Node>[i].role == InputSpec::Role::audio} << i;
    return found;
  }();

  static auto deriveSteady(const Frames<Node>& frames) {
    if constexpr (derives) {
      using T = decltype(precisionOf(&Node::derive));
      return callHook<&Node::derive>(frames.template steady<T>(), frames.rate(), frames.config());
    } else {
      return None{};
    }
  }

  using Coefficients = decltype(deriveSteady(std::declval<Frames<Node>>()));

  static Coefficients deriveMoving([[maybe_unused]] const auto& in, [[maybe_unused]] Rate rate,
                                   [[maybe_unused]] const auto& config) {
    if constexpr (derives) {
      using Deriver = std::conditional_t<hasDerive<Fast>, Fast, Node>;
      return callHook<&Deriver::derive>(in.template now<decltype(precisionOf(&Deriver::derive))>(), rate, config);
    } else {
      return {};
    }
  }

  static constexpr bool hasBlockPath = requires(Coefficients c) { Fast::prepare(c); };
  static constexpr bool caches = derives && (hasControls || hasBlockPath);

  static auto prepareBlock([[maybe_unused]] const Coefficients& c) {
    if constexpr (hasBlockPath) {
      return Fast::prepare(c);
    } else {
      return None{};
    }
  }

  struct Cache {
    Coefficients coefficients;
    [[no_unique_address]] decltype(prepareBlock(std::declval<Coefficients>())) prepared;
    SeenControls<Node> seen;
  };

  [[gnu::noinline, gnu::flatten]] static void refill(Cache& cache, const Call& call, const Pass& pass) {
    cache.coefficients = deriveSteady({{call, pass}});
    cache.prepared = prepareBlock(cache.coefficients);
  }

  static Cache& freshCache(const Frames<Node>& frames) {
    auto& cache = frames.template cache<Cache>();
    if (cache.seen.update(frames.call)) refill(cache, frames.call, frames.pass);
    return cache;
  }

  static Coefficients steadyCoefficients(const Frames<Node>& frames) {
    if constexpr (caches) {
      return freshCache(frames).coefficients;
    } else {
      return deriveSteady(frames);
    }
  }

  static auto tick(Node& node, const InputsOf<Node, V>& x, const Coefficients& c) {
    if constexpr (derives) {
      return node.tick(x, c);
    } else {
      return node.tick(x);
    }
  }

  /// Calls `action(index, value)` for each output of a frame.
  template <class Action>
  static void eachOutput(const auto& y, Action action) {
    if constexpr (outputCount<Node> == 1) {
      action(0, y);
    } else {
      const auto& [first, second] = y;
      action(0, first);
      action(1, second);
    }
  }

  /// Gives `eachFrame` the fast path's tick, that of the node's own loop, or its tick(), in that order of preference.
  static void withTick(Node& node, [[maybe_unused]] const Frames<Node>& frames, auto eachFrame) {
    if constexpr (requires {
                    { Fast::run(node, frames, eachFrame) } -> std::same_as<void>;
                  }) {
      Fast::run(node, frames, eachFrame);
    } else {
      if constexpr (requires { Fast::run(node, frames, eachFrame); }) {
        if (Fast::run(node, frames, eachFrame)) return;
      }
      if constexpr (requires { node.run(frames, eachFrame); }) {
        node.run(frames, eachFrame);
      } else {
        eachFrame([&](const InputsOf<Node, V>& x, const Coefficients& c) { return tick(node, x, c); });
      }
    }
  }

  template <ControlMotion Motion, class CoefficientsAt>
  static void runFrames(Node& node, const Frames<Node>& frames, CoefficientsAt coefficientsAt) {
    withTick(node, frames, [&](auto step) {
      InputCursor<Node, Motion> in(frames);
      Writer<V> outs[] = {frames.writer(), frames.writer({frames.call.outputs[outputCount<Node> - 1]})};
      for (int frame = frames.count(); frame > 0; --frame, in.advance())
        eachOutput(step(in.template now<V>(), coefficientsAt(in)), [&](int i, V value) { outs[i].put(value); });
    });
  }

  /// Returns false when there is no shortcut for these frames.
  static bool takesShortcut(Node& node, const Coefficients& c, const Frames<Node>& frames) {
    if constexpr (requires { &Fast::runSteady; }) {
      return Fast::runSteady(node, c, frames);
    } else if constexpr (std::is_empty_v<Node>) {
      for (int i = 0; i < inputCount<Node>; ++i) {
        if (frames.call.inputs[i]->moving) return false;
      }
      eachOutput(tick(node, frames.steady(), c), [&](int i, V value) { frames.hold(value, {frames.call.outputs[i]}); });
      return true;
    } else {
      return false;
    }
  }

  /// Whether it is a linear section with no input, and next to nothing left in it.
  static bool hasDiedAway(const Frames<Node>& frames) {
    if constexpr (aboutOf<Node>()[0].sections == 1 && requires { &Node::linearForm; }) {
      for (int i = 0; i < inputCount<Node>; ++i) {
        if ((audioInputs >> i & 1) != 0 && !Port<V>{frames.call.inputs[i]}.restsAt(0)) return false;
      }
      const auto* field = &frames.template state<std::byte>();
      const auto* end = field + sizeof(Node);
      V size = 0;
      if constexpr (!isSingle<V>) {
        for (int i = 0; i < countPreciseFields<Node>(); ++i, field += sizeof(Doubles))
          size += abs(narrow(loadUnaligned<Doubles>(field)));
      }
      for (; field != end; field += sizeof(V)) size += abs(loadUnaligned<V>(field));
      return all(size < vanishingLevel);
    }
    return false;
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

  /// Works on a copy of the state, which the compiler can keep in registers. `body` returns its last coefficients.
  template <class Body>
  static void withState(const Frames<Node>& frames, Body body) {
    Node node;
    copyState(node, frames.template state<Node>());
    [[maybe_unused]] const Coefficients last = body(node);
    if constexpr (requires { &Node::finish; }) node.finish(last, frames);
    copyState(frames.template state<Node>(), node);
  }

  [[gnu::noinline, gnu::flatten]] static void runMoving(const Call& call, const Pass& pass) {
    const Frames<Node> frames{{call, pass}};
    if constexpr (requires(Node node) { Fast::runMovingBlock(node, frames); }) {
      if (frames.isWholeBlock() && Fast::runMovingBlock(frames.template state<Node>(), frames)) return;
    }
    withState(frames, [&](Node& node) {
      const Rate rate = frames.rate();
      const auto& config = frames.config();
      Coefficients c{};
      runFrames<ControlMotion::moving>(
          node, frames, [&](const auto& in) -> const Coefficients& { return c = deriveMoving(in, rate, config); });
      return c;
    });
  }

  [[gnu::flatten]] static bool prepareLink(const Call& call, const Pass& pass) {
    const Frames<Node> frames{{call, pass}};
    if (frames.controlsMove()) return false;
    steadyCoefficients(frames);
    return true;
  }

  static V tickAt(const Call& call, const Pass& pass, std::ptrdiff_t offset, V in) {
    const Pass frame = oneFrameOf<V>(pass, offset);
    const Frames<Node> frames{{call, frame}};
    const auto x = gather<InputsOf<Node, V>, inputCount<Node>>([&](auto i) {
      if (i == 0) return in;
      return Frames<Node>::template withinRange<i>(frameAt<V>(call.inputs[i], isControl<Node, i> ? 0 : offset));
    });
    Node& node = frames.template state<Node>();
    Coefficients c{};
    if constexpr (derives) c = frames.template cache<Cache>().coefficients;
    V first;
    withTick(node, frames, [&](auto step) {
      eachOutput(step(x, c), [&](int i, V value) {
        if (i == 0) first = value;
        if (i > 0) store(call.outputs[i]->data + offset, value);
      });
    });
    if constexpr (requires { &Node::finish; }) node.finish(c, frames);
    return first;
  }

  [[gnu::flatten]] static HeldValue<V> runAsLink(const LoopLink* link, const Pass& pass, std::ptrdiff_t offset,
                                                 HeldValue<V> held) {
    return passOn(link, pass, offset, tickAt(link->call, pass, offset, held));
  }

 public:
  /// Only a small node that sound passes through gains enough to be worth compiling once more.
  static constexpr NodeLink link() {
    constexpr bool hasOwnLoop = requires(Node node, Frames<Node> frames) {
      node.run(frames, [](auto) {});
    };
    if constexpr (inputShapes<Node>[0].role == InputSpec::Role::audio && !hasOwnLoop && (hasControls || !derives) &&
                  sizeof(Node) <= 8 * sizeof(V)) {
      return {&linkTo<runAsLink>, prepareLink};
    } else {
      return {};
    }
  }

  [[gnu::flatten]] static void run(const Call& call, const Pass& pass) {
    const Frames<Node> frames{{call, pass}};
    if constexpr (hasControls) {
      if (!call.constantControls && frames.controlsMove()) return runMoving(call, pass);
    }
    if (!std::is_same_v<Fast, None> && hasDiedAway(frames)) {
      for (int i = 0; i < outputCount<Node>; ++i) frames.hold(0, {call.outputs[i]});
      return;
    }
    if constexpr (hasBlockPath) {
      if (frames.isWholeBlock() &&
          Fast::runSteadyBlock(frames.template state<Node>(), freshCache(frames).prepared, frames))
        return;
    }
    const Coefficients c = steadyCoefficients(frames);
    withState(frames, [&](Node& node) {
      if (!takesShortcut(node, c, frames))
        runFrames<ControlMotion::steady>(node, frames, [&](const auto& /*in*/) -> const Coefficients& { return c; });
      return c;
    });
  }

  static constexpr std::size_t cacheBytes() {
    if constexpr (caches) return sizeof(Cache);
    return 0;
  }

  /// Found by stepping the node itself from unit states, so it cannot disagree with tick().
  static StateSpace stateSpace(const double* inputs, const KernelSetup& setup) {
    auto x = gather<InputsOf<Node, double>, inputCount<Node>>([&](int i) { return inputs[i]; });
    Coefficients c{};
    if constexpr (derives) c = callHook<&Node::derive>(x, setup.rate, configIn<Node>(setup.config));
    const auto probe = [&](double in, double(&state)[2]) {
      auto node = loadUnaligned<Node>(state);
      x.in = in;
      const double out = tick(node, x, c);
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

/// Calls a member function that takes the frames, on the node's state where it lies.
template <class Node, auto Member>
[[gnu::flatten]] auto inPlace(const Call& call, const Pass& pass) {
  const Frames<Node> frames{{call, pass}};
  if constexpr (std::is_member_function_pointer_v<decltype(Member)>) {
    return (frames.template state<Node>().*Member)(frames);
  } else {
    return Member(frames);
  }
}

template <class Node>
constexpr KernelSize fixedSize(std::size_t cacheBytes) {
  if constexpr (isSingle<LanesOf<Node>>) {
    return {std::is_empty_v<Node> ? 0 : sizeof(Node), 0, cacheBytes};
  } else {
    return {std::is_empty_v<Node> ? 0 : sizeof(Node), countPreciseFields<Node>(), cacheBytes};
  }
}

/// A node with no state treats all frames alike, so outside a loop a single signal can use the kernel for voices.
template <template <class> class Node>
constexpr void shareKernelOfVoices(Kernel& kernel, Node<double>* /*type*/) {
  using Single = Adapter<Node<double>, FastPath<Node<double>>>;
  using Voices = Adapter<Node<Floats>, FastPath<Node<Floats>>>;
  kernel.run = [](const Call& call, const Pass& pass) {
    call.inLoop ? Single::run(call, pass) : Voices::run(call, framesAcrossLanes(pass));
  };
  kernel.size = [](const void* /*config*/) { return KernelSize{0, 0, Voices::cacheBytes()}; };
}

template <class Node, class Fast = FastPath<Node>>
constexpr Kernel makeKernel() {
  using V = LanesOf<Node>;
  Kernel kernel{};
  if constexpr (hasProcess<Node>) {
    using Processor = std::conditional_t<hasProcess<Fast>, Fast, Node>;
    kernel.run = inPlace<Node, &Processor::process>;
    kernel.size = [](const void* config) {
      KernelSize size = fixedSize<Node>(0);
      if constexpr (requires { &Node::size; }) size = Node::size(configIn<Node>(config));
      if constexpr (requires { &Fast::cacheBytes; }) size.cacheBytes = Fast::cacheBytes(configIn<Node>(config));
      return size;
    };
  } else {
    kernel.run = Adapter<Node, Fast>::run;
    kernel.size = [](const void* /*config*/) { return fixedSize<Node>(Adapter<Node, Fast>::cacheBytes()); };
    if constexpr (isSingle<V> && std::is_empty_v<Node> && !std::is_same_v<Fast, None>)
      shareKernelOfVoices(kernel, static_cast<Node*>(nullptr));
    kernel.link = Adapter<Node, Fast>::link();
    if constexpr (requires { typename Fast::Twins; }) {
      using Twins = Adapter<typename Fast::Twins, FastPath<typename Fast::Twins>>;
      kernel.runTwins = Twins::run;
      kernel.twinsLink = Twins::link();
    }
    // One linear section from `in` to a single output can join a pipelined chain.
    if constexpr (isSingle<V> && aboutOf<Node>()[0].sections == 1 && outputCount<Node> == 1 &&
                  sizeof(Node) <= 2 * sizeof(double) && requires { &Node::linearForm; })
      kernel.stateSpace = Adapter<Node, Fast>::stateSpace;
  }
  if constexpr (requires { &Node::read; }) {
    using Halves = std::conditional_t < requires { &Fast::read; }
    , Fast, Node > ;
    kernel.read = inPlace<Node, &Halves::read>;
    kernel.write = inPlace<Node, &Halves::write>;
    kernel.reach = inPlace<Node, &Halves::reach>;
    kernel.isUnitDelay = requires { requires Node::isUnitDelay; };
  }
  if constexpr (requires { &Node::moveMemory; }) {
    kernel.moveMemory = [](const MemoryMove& move) { reinterpret_cast<Node*>(move.state)->moveMemory(move); };
  }
  return kernel;
}

}  // namespace ringdown::RINGDOWN_ISA
