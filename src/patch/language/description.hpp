// A patch as it was written, with its files read and its names resolved. It does not depend on the sample rate.
#pragma once

#include <algorithm>
#include <cstddef>
#include <deque>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "patch/json/report.hpp"
#include "patch/language/expression.hpp"
#include "patch/language/keys.hpp"
#include "patch/patch.hpp"

namespace ringdown {

struct NamedExpression {
  std::string name;
  Expression expression;
};

struct GivenInput {
  std::size_t index = 0;  ///< Among the inputs of the type or module.
  Spot keySpot;
  Expression expression;
  std::optional<Expression> right;  ///< Of `"in": [left, right]`, until its node has become a pair.
};

/// The `count` and `index` of a list.
struct Repetition {
  std::size_t count = 1;
  std::string index;  ///< May be empty.
  Spot spot;
};

struct GivenSetting {
  /// A number that was written as an expression, and so may differ between uses of a module.
  struct Formula {
    std::size_t row = 0;
    std::size_t column = 0;
    Expression expression;
  };

  const SettingSpec* spec = nullptr;
  Spot keySpot;
  SettingValue value;
  std::vector<Formula> formulas;
  std::vector<Spot> itemSpots;
  std::optional<Repetition> repetition;  ///< Of the rows.
};

struct Module;

struct NodeDescription {
  /// A pair's children are two copies of a mono node, "left" and "right".
  enum class Kind { unknown, builtIn, module, series, parallel, pair };

  Kind kind = Kind::unknown;
  std::string name;  ///< In a series or parallel, made from its type: "lowpass#2".
  std::string typeName;
  Spot spot;
  const NodeType* type = nullptr;
  const Module* module = nullptr;
  std::vector<GivenInput> inputs;
  std::vector<GivenSetting> settings;
  std::vector<NodeDescription> children;
  std::optional<Repetition> repetition;  ///< Of the children.
  std::optional<std::size_t> feedInput;  ///< Which input is `in`. None for a source.
  bool isStereo = false;
  bool isDamaged = false;  ///< An error was reported, and checking its keys further would only echo that.

  /// The node whose outputs this one shows: the last of a series, else itself.
  const NodeDescription& portOwner() const;
  std::vector<std::string> portNames() const;
  std::string_view inputName(std::size_t index) const;
};

/// The top level, a voice, or the inside of a module.
struct Body {
  std::vector<NodeDescription> nodes;    ///< Sorted by name.
  std::vector<NamedExpression> outputs;  ///< Sorted by name. A list of two is "left" and "right".

  bool isStereo() const;
};

/// One key of a voice's `sequence` or `arp`. It is a top-level expression.
struct Readout {
  const KeySpec* spec = nullptr;
  bool isGiven = false;
  Expression expression;
};

struct Module {
  std::string name;
  std::string description;
  std::vector<NamedExpression> inputs;  ///< With their defaults; sorted by name.
  Body body;
  bool isLibrary = false;
  bool isBroken = false;
  bool isUsed = false;
};

struct Description {
  Description() = default;
  Description(const Description&) = delete;
  Description& operator=(const Description&) = delete;

  Patch header;  ///< All but the rate, the graph and the blocks.
  Spot spot;
  std::vector<Spot> paramSpots;
  std::vector<Spot> soundNames;  ///< Where each sound file is named.
  Body top;
  std::vector<Body> voices;                    ///< One for each of header.layers.
  std::vector<std::vector<Readout>> readouts;  ///< Likewise, in the order of Layer::SequenceReadout or ArpReadout.
  std::deque<Module> modules;                  ///< Nodes point into this.
  Report report;
  bool isModuleFile = false;
};

}  // namespace ringdown
