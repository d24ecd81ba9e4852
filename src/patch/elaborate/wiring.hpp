// Turns expressions into graph values. An expression is added as a wire, and evaluated once all that it names exists.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <deque>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "patch/language/description.hpp"

namespace ringdown {

using WireId = std::size_t;

struct Outlets {
  WireId bare = 0;
  std::vector<WireId> ports;
};

/// One inlined copy of a Body, or of a repeated list in it.
struct Scope {
  int layer = topLevel;
  std::string prefix;  ///< "chorus."
  const Body* body = nullptr;
  std::vector<Outlets> nodes;
  std::vector<WireId> inputs;
  /// Inside a library module: the user's node that uses it, where errors are reported.
  const NodeDescription* blamed = nullptr;

  /// Set in a copy of a list, which has no `body`, `nodes` or `inputs` of its own.
  const Scope* outer = nullptr;
  const Repetition* repetition = nullptr;
  std::size_t copy = 0;

  const Scope& ofBody() const { return outer != nullptr ? outer->ofBody() : *this; }
};

/// Whether note.velocity is read with its short ramp, or jumps to the new note's at once.
enum class Velocity : std::uint8_t { ramped, struck };

class Wiring {
 public:
  /// A voice's read of something outside it.
  struct Crossing {
    ValueId value;
    WireId wire;
    const Term* term;
  };

  Wiring(Graph& graph, Report& report, double sampleRate) : graph_(graph), report_(report), sampleRate_(sampleRate) {}

  double sampleRate() const { return sampleRate_; }

  /// The first scope is the top level.
  Scope& addScope(Scope scope) { return scopes_.emplace_back(std::move(scope)); }

  /// Where the names of one copy of a list are looked up. Without a repetition, that is `outer`.
  const Scope& scopeOfCopy(const Scope& outer, const std::optional<Repetition>& repetition, std::size_t copy);

  WireId fixed(ValueId value);
  /// A placeholder for a value that an error left unknown. It is not a constant, so range checks pass over it.
  WireId unknown() { return fixed(graph_.source(unknownSource)); }
  WireId expression(const Expression& expression, const Scope& scope);
  WireId sum(std::vector<WireId> parts);
  WireId mean(WireId left, WireId right);
  /// Names the wire in the error for a loop that has no node in it.
  void label(WireId wire, const std::string& name);

  /// Call it only once every scope is complete.
  ValueId value(WireId wire, Velocity velocity = Velocity::ramped);
  void evaluateAll();
  ValueId builtIn(const Reference& reference, int layer, Velocity velocity);
  /// By ValueId: whether it is computed from an unknown.
  std::vector<bool> unknownValues() const;
  const std::vector<Crossing>& crossings() const { return crossings_; }

  /// Reports in the user's own file, and says which use of a module it concerns.
  void report(Severity severity, const Scope& scope, Spot spot, const std::string& message);
  /// At the expression that gave the wire its value, following a module's inputs outwards.
  void reportValue(WireId wire, const std::string& message);
  void reportTerm(WireId wire, const Term& term, const std::string& message);

 private:
  static constexpr Source unknownSource = Source::blend;
  static constexpr ValueId pending = -1;
  static constexpr ValueId underWay = -2;

  struct Wire {
    enum class Kind : std::uint8_t { fixed, expression, sum, mean };

    Kind kind = Kind::fixed;
    bool mentionsTrigger = false;
    std::array<ValueId, 2> values{pending, pending};  ///< By Velocity.
    const Expression* expression = nullptr;
    const Scope* scope = nullptr;
    std::vector<WireId> parts;
    std::string label;
  };
  struct Need {
    WireId wire;
    Velocity velocity;
  };
  struct Visit {
    Need need;
    std::size_t next = 0;
  };

  WireId add(Wire wire);
  ValueId& slot(Need need) { return wires_[need.wire].values[static_cast<std::size_t>(need.velocity)]; }
  Velocity velocityWithin(Need need) const {
    return wires_[need.wire].mentionsTrigger ? Velocity::struck : need.velocity;
  }
  std::optional<Need> needOf(Need user, std::size_t part) const;
  ValueId known(Need need);
  ValueId compute(Need need);
  ValueId computeExpression(Need need);
  ValueId computeName(Need need, std::size_t part);
  void reportLoop(const std::vector<Visit>& path, WireId start);

  Graph& graph_;
  Report& report_;
  double sampleRate_;
  std::deque<Scope> scopes_;
  std::deque<Wire> wires_;
  std::vector<Crossing> crossings_;
  std::size_t loopsReported_ = 0;
  std::set<const Wire*> blamedForLoops_;
};

/// The error for a loop through these nodes, given in the order that sound flows.
std::string loopMessage(const std::vector<std::string>& names);

}  // namespace ringdown
