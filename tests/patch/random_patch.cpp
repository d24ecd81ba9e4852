#include "random_patch.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <random>
#include <utility>

namespace ringdown::test {

Signal NaiveCircuit::oncePerSample(Signal step) {
  return [&stepper = steppers_.emplace_back(Stepper{std::move(step)})] {
    if (!stepper.isDone) stepper.value = stepper.step();
    stepper.isDone = true;
    return stepper.value;
  };
}

Signal NaiveCircuit::delayed(Signal in, std::size_t samples) {
  return
      [&line = lines_.emplace_back(Line{std::move(in), std::deque<double>(samples)})] { return line.waiting.front(); };
}

void NaiveCircuit::gather() {
  for (Line& line : lines_) line.waiting.push_back(line.in());
  for (Stepper& stepper : steppers_) {
    if (!stepper.isDone) stepper.value = stepper.step();
    stepper.isDone = true;
  }
}

void NaiveCircuit::advance() {
  for (Line& line : lines_) line.waiting.pop_front();
  for (Stepper& stepper : steppers_) stepper.isDone = false;
}

namespace {

using Pool = std::vector<std::string>;

struct RandomExpression {
  std::string text;
  std::function<Signal(Names&)> bind;
};

struct Sides {
  Signal bare, left, right;
};

struct RandomNode {
  std::string keys;
  std::function<Sides(NaiveCircuit&, Names&, Signal in)> build;
  bool isStereo = false;
  bool delaysInput = false;
};

struct RandomBody {
  std::string nodes;
  RandomPatch::Builder build = [](NaiveCircuit&, Names&) {};
};

Sides mono(const Signal& signal) { return {signal, signal, signal}; }

Sides stereo(const Signal& left, const Signal& right) {
  return {[=] { return (left() + right()) / 2; }, left, right};
}

Pool joined(Pool first, const Pool& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

struct Formula {
  const char* pattern;
  double (*value)(double a, double b);
};

// None amplifies a small difference much, so that single precision stays close to double around the loops.
const std::vector<Formula> formulas{
    {"({0} + {1}) / 2", [](double a, double b) { return (a + b) / 2; }},
    {"0.5 * {0} - {1} * 0.25", [](double a, double b) { return 0.5 * a - b * 0.25; }},
    {"tanh({0}) * sin({1}) * 0.5", [](double a, double b) { return std::tanh(a) * std::sin(b) * 0.5; }},
    {"tanh({0}) / (2 + cos({1}))", [](double a, double b) { return std::tanh(a) / (2 + std::cos(b)); }},
    {"min({0}, {1}, 0.75)",
     [](double a, double b) {
       return std::min({a, b, 0.75});
     }},
    {"max({0}, -{1})", [](double a, double b) { return std::max(a, -b); }},
    {"clamp({0}, -0.5, abs({1}))", [](double a, double b) { return std::clamp(a, -0.5, std::abs(b)); }},
    {"mix({0}, {1}, 0.25)", [](double a, double b) { return a + (b - a) * 0.25; }},
    {"{0} + 0.25 * ({1} - {0})", [](double a, double b) { return a + 0.25 * (b - a); }},
    {"({0} - 0.5 * {1}) / 2", [](double a, double b) { return (a - 0.5 * b) / 2; }},
    {"sqrt(1 + abs({0})) - log(2 + abs({1}))",
     [](double a, double b) { return std::sqrt(1 + std::abs(a)) - std::log(2 + std::abs(b)); }},
    {"exp(-{0}^2) - 2^-abs({1})", [](double a, double b) { return std::exp(-a * a) - std::exp2(-std::abs(b)); }},
    {"db(sin({0})) - mtof(cos({1}) - 12) / 4",
     [](double a, double b) { return std::pow(10, std::sin(a) / 20) - 110 * std::exp2((std::cos(b) - 81) / 12); }},
};

class PatchGenerator {
 public:
  explicit PatchGenerator(unsigned seed) : random_(seed) {}

  RandomPatch generate() {
    RandomPatch patch;
    patch.sharedNames = {"input.left", "input.right", "knob"};
    RandomBody top;
    addNodes(top, patch.sharedNames, {}, below(4), 2);
    std::string voices;
    for (int layers = below(3); layers > 0; --layers) {
      Pool names = joined(patch.sharedNames, {"note.velocity", "note.trigger", "note.trigger", "note.key"});
      RandomBody voice;
      addNodes(voice, names, {}, 1 + below(5), 2);
      voices += "{" + finish(voice, names) + "},";
      patch.layers.push_back(voice.build);
    }
    Pool names = joined(patch.sharedNames, {"voices.left", "voices.right"});
    addNodes(top, names, {}, below(5), 2);
    const std::string rest = finish(top, names, "voices");
    patch.top = top.build;
    patch.text = fmt::format("{{\"params\": {{\"knob\": 0.375}},\n\"modules\": {{{}}},\n\"voice\": [{}],\n{}}}",
                             modules_, voices, rest);
    return patch;
  }

 private:
  int below(int count) { return static_cast<int>(random_() % static_cast<unsigned>(count)); }

  static RandomExpression named(const std::string& name) {
    const double scale = name == "note.key" ? 1.0 / 128 : 1;
    return {scale == 1 ? name : "(note.key / 128)",
            [=](Names& names) -> Signal { return [&signal = names[name], scale] { return scale * signal(); }; }};
  }

  static RandomExpression combined(const Formula& formula, const RandomExpression& a, const RandomExpression& b) {
    return {"(" + fmt::format(fmt::runtime(formula.pattern), a.text, b.text) + ")", [=](Names& names) -> Signal {
              return [value = formula.value, x = a.bind(names), y = b.bind(names)] { return value(x(), y()); };
            }};
  }

  RandomExpression expression(const Pool& pool, int depth) {
    if (depth > 0 && below(4) > 0) {
      const Formula& formula = formulas[below(static_cast<int>(formulas.size()))];
      const RandomExpression first = expression(pool, depth - 1);
      return combined(formula, first, expression(pool, depth - 1));
    }
    if (below(6) == 0) {
      const double number = (below(15) - 7) / 8.0;
      return {fmt::format("({})", number), [=](Names&) -> Signal { return [=] { return number; }; }};
    }
    if (below(12) == 0) {  // Steps only of what both precisions hold exactly.
      return combined({"(({0} > {1}) + floor({1}) - ({0} <= 0.25)) / 2",
                       [](double a, double b) { return ((a > b ? 1 : 0) + std::floor(b) - (a <= 0.25 ? 1 : 0)) / 2; }},
                      named("input.left"), named("input.right"));
    }
    const int size = static_cast<int>(pool.size());
    const int first = below(size);
    return named(pool[std::max(first, below(size))]);  // Later names are likelier, which makes graphs deep.
  }

  /// Within -0.5 to 0.5.
  RandomExpression coefficient(const Pool& pool) {
    return combined({"tanh({0}) / 2", [](double a, double) { return std::tanh(a) / 2; }}, expression(pool, 1),
                    named("input.left"));
  }

  RandomNode section(const Pool& pool) {
    const RandomExpression c = coefficient(pool);
    const int kind = below(6);
    if (kind == 5) return {R"("type": "gain")", [](NaiveCircuit&, Names&, const Signal& in) { return mono(in); }};
    constexpr std::array keys{R"("gain", "gain")", R"("one_zero", "b0": 0.5, "b1")", R"("one_pole", "b0": 0.5, "a1")",
                              R"("pan", "position")"};
    if (kind == 4) {
      return {R"("type": "biquad", "b0": 0.25, "b1": -0.125, "b2": 0.0625, "a1": -0.5, "a2": 0.25)",
              [](NaiveCircuit& circuit, Names&, const Signal& in) {
                return mono(circuit.oncePerSample([in, x1 = 0.0, x2 = 0.0, y1 = 0.0, y2 = 0.0]() mutable {
                  const double y = 0.25 * in() - 0.125 * x1 + 0.0625 * x2 + 0.5 * y1 - 0.25 * y2;
                  x2 = std::exchange(x1, in());
                  y2 = std::exchange(y1, y);
                  return y;
                }));
              }};
    }
    return {fmt::format(R"("type": {}: "{}")", keys[kind], c.text),
            [=](NaiveCircuit& circuit, Names& names, const Signal& in) {
              const Signal k = c.bind(names);
              const auto angle = [k] { return (k() + 1) * std::numbers::pi / 4; };
              if (kind == 3)
                return stereo([=] { return in() * std::cos(angle()); }, [=] { return in() * std::sin(angle()); });
              return mono(circuit.oncePerSample([=, last = 0.0]() mutable {
                if (kind == 0) return k() * in();
                if (kind == 1) return 0.5 * in() + k() * std::exchange(last, in());
                return last = 0.5 * in() - k() * last;
              }));
            },
            kind == 3};
  }

  RandomNode delay() {
    constexpr std::array lengths{1, 1, 1, 2, 3, 7, 31, 32, 33, 70};
    const int samples = lengths[below(lengths.size())];
    return {samples == 1 && below(3) > 0 ? R"("type": "unit_delay")"
                                         : fmt::format(R"("type": "delay", "time": "{} / sample_rate")", samples),
            [=](NaiveCircuit& circuit, Names&, const Signal& in) { return mono(circuit.delayed(in, samples)); }, false,
            true};
  }

  RandomNode group(const Pool& pool, int depth) {
    const bool isSeries = below(2) == 0;
    std::vector<RandomNode> children;
    RandomNode node{.keys = fmt::format(R"("type": "{}", "nodes": [)", isSeries ? "series" : "parallel"),
                    .delaysInput = !isSeries};
    for (int count = isSeries ? below(6) : 1 + below(2); count > 0; --count) {
      const RandomNode& child = children.emplace_back(anyNode(pool, depth - 1));
      node.keys += "{" + child.keys + "},";
      node.isStereo = child.isStereo || (!isSeries && node.isStereo);
      node.delaysInput = isSeries ? node.delaysInput || child.delaysInput : node.delaysInput && child.delaysInput;
    }
    node.keys += "]";
    node.build = [=](NaiveCircuit& circuit, Names& names, const Signal& in) {
      Sides sides = mono(isSeries ? in : [] { return 0.0; });
      const auto sum = [](const Signal& a, const Signal& b) -> Signal { return [=] { return a() + b(); }; };
      for (const RandomNode& child : children) {
        const Sides next = child.build(circuit, names, isSeries ? circuit.oncePerSample(sides.bare) : in);
        sides = isSeries ? next
                         : Sides{sum(sides.bare, next.bare), sum(sides.left, next.left), sum(sides.right, next.right)};
      }
      return sides;
    };
    return node;
  }

  RandomNode module(const Pool& pool, int depth) {
    const bool delaysInput = below(2) == 0;
    Pool inside = delaysInput ? Pool{"amount"} : Pool{"amount", "in"};
    RandomBody body;
    addNodes(body, inside, {"in"}, below(4), depth - 1);
    const std::string name = fmt::format("m{}", ++count_);
    modules_ += fmt::format("\n\"{}\": {{\"inputs\": {{\"in\": 0, \"amount\": 0}}, {}}},", name, finish(body, inside));
    const RandomExpression amount = expression(pool, 1);
    return {fmt::format(R"("type": "{}", "amount": "{}")", name, amount.text),
            [=](NaiveCircuit& circuit, Names& names, const Signal& in) {
              Names& own = circuit.addNames() = circuit.builtIns;
              own["in"] = in;
              own["amount"] = amount.bind(names);
              body.build(circuit, own);
              return stereo(own["out.left"], own["out.right"]);
            },
            true, delaysInput};
  }

  RandomNode anyNode(const Pool& pool, int depth) {
    const int kind = below(depth > 0 ? 9 : 6);
    return kind < 4 ? section(pool) : kind < 6 ? delay() : kind < 8 ? group(pool, depth) : module(pool, depth);
  }

  /// A node that delays its input may be fed from any of these nodes, or from `delayedOnly`; that makes the loops.
  void addNodes(RandomBody& body, Pool& pool, Pool delayedOnly, int count, int depth) {
    Pool names;
    for (int i = 0; i < count; ++i) names.push_back(fmt::format("{}{}", static_cast<char>('a' + below(26)), ++count_));
    delayedOnly = joined(delayedOnly, names);
    for (const std::string& name : names) {
      const RandomNode node = anyNode(pool, depth);
      RandomExpression in = expression(pool, 2);
      if (node.delaysInput) in = combined(formulas[1], in, expression(delayedOnly, 1));
      body.nodes += fmt::format("\n  \"{}\": {{{}, \"in\": \"{}\"}},", name, node.keys, in.text);
      body.build = [=, earlier = body.build](NaiveCircuit& circuit, Names& signals) {
        earlier(circuit, signals);
        const Sides sides = node.build(circuit, signals, circuit.oncePerSample(in.bind(signals)));
        signals[name] = sides.bare;
        signals[name + ".left"] = sides.left;
        signals[name + ".right"] = sides.right;
      };
      pool = joined(pool, node.isStereo ? Pool{name + ".left", name + ".right", name} : Pool{name, name});
    }
  }

  /// Gives the body its outputs, which surely hear its last node, and returns its keys.
  std::string finish(RandomBody& body, const Pool& pool, const std::string& alsoHeard = "") {
    RandomExpression left = combined(formulas[0], named(pool.back()), expression(pool, 2));
    const RandomExpression right = expression(pool, 2);
    if (!alsoHeard.empty()) left = combined(formulas[1], left, named(alsoHeard));
    body.build = [=, nodes = body.build](NaiveCircuit& circuit, Names& names) {
      nodes(circuit, names);
      names["out.left"] = circuit.oncePerSample(left.bind(names));
      names["out.right"] = circuit.oncePerSample(right.bind(names));
    };
    return fmt::format("\"nodes\": {{{}}},\n  \"out\": [\"{}\", \"{}\"]", body.nodes, left.text, right.text);
  }

  std::mt19937 random_;
  std::string modules_;
  int count_ = 0;
};

}  // namespace

RandomPatch randomPatch(unsigned seed) { return PatchGenerator(seed).generate(); }

}  // namespace ringdown::test
