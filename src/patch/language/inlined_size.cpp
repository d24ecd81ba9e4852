#include "patch/language/inlined_size.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <unordered_map>

#include "patch/limits.hpp"

namespace ringdown {
namespace {

struct InlinedSize {
  /// Text is copied for each use too, so this many characters count as one term against the limit.
  static constexpr std::size_t charactersPerTerm = 32;

  std::size_t nodes = 0;
  std::size_t characters = 0;  ///< Including each term, as the characters that it counts for.
  int depth = 0;

  void addTerms(std::size_t terms) { characters += terms * charactersPerTerm; }
  void add(const Expression& expression, std::size_t nameLength = 0) {
    addTerms(std::max<std::size_t>(expression.terms.size(), 1));
    characters += nameLength + expression.text.size();
  }
  void add(const InlinedSize& other, std::size_t copies = 1) {
    nodes += copies * other.nodes;
    characters += copies * other.characters;
    depth = std::max(depth, other.depth);
  }
};

class SizeMeter {
 public:
  explicit SizeMeter(Report& report) : report_(report) {}

  bool hasFailed() const { return hasFailed_; }

  void addBody(InlinedSize& total, const Body& body) {
    addNodes(total, body.nodes);
    for (const NamedExpression& output : body.outputs) {
      total.add(output.expression, output.name.size());
      check(total, output.expression.spot);
    }
  }

  InlinedSize ofModule(const Module& module, Spot usedAt) {
    if (const auto known = sizes_.find(&module); known != sizes_.end()) return known->second;
    if (const auto again = std::find(open_.begin(), open_.end(), &module); again != open_.end()) {
      std::string chain;
      for (auto user = again; user != open_.end(); ++user) chain += (*user)->name + " -> ";
      fail(usedAt, fmt::format("the module {} contains itself ({}{}), and that recursion would never end",
                               inQuotes(module.name), chain, module.name));
      return {};
    }
    open_.push_back(&module);
    InlinedSize size;
    for (const NamedExpression& input : module.inputs) size.add(input.expression);
    addBody(size, module.body);
    open_.pop_back();
    return sizes_[&module] = size;
  }

  void check(const InlinedSize& size, Spot spot) {
    if (size.nodes > limits::nodes) {
      fail(spot, fmt::format("with its modules and counts written out, the patch is over the limit of {} nodes",
                             limits::nodes));
    } else if (size.characters > limits::terms * InlinedSize::charactersPerTerm) {
      fail(spot, fmt::format("with its modules and counts written out, the patch is over the limit of {} terms",
                             limits::terms));
    } else if (size.depth + depth_ > limits::nestingDepth) {
      fail(spot,
           fmt::format("modules, series and parallels are nested deeper than the limit of {}", limits::nestingDepth));
    }
  }

 private:
  void fail(Spot spot, const std::string& message) {
    if (!hasFailed_) report_.error(spot, message);
    hasFailed_ = true;
  }

  void addNodes(InlinedSize& total, const std::vector<NodeDescription>& nodes) {
    for (const NodeDescription& node : nodes) {
      check({}, node.spot);
      if (hasFailed_) return;
      total.add(ofNode(node));
      check(total, node.spot);
    }
  }

  /// Each product is checked before the next is formed, so none can overflow.
  void addCopies(InlinedSize& total, InlinedSize each, const std::optional<Repetition>& repetition) {
    if (hasFailed_) return;
    // A copy's number is part of every name inside it, and even an empty copy takes time.
    if (repetition) each.characters += 1 + each.nodes * std::string_view("[50000]").size();
    total.add(each, repetition ? repetition->count : 1);
    if (repetition) check(total, repetition->spot);
  }

  InlinedSize ofNode(const NodeDescription& node) {
    InlinedSize size;
    ++depth_;
    if (node.module != nullptr) size = ofModule(*node.module, node.spot);
    InlinedSize children;
    addNodes(children, node.children);
    --depth_;
    addCopies(size, children, node.repetition);
    if (node.type == nullptr) ++size.depth;
    ++size.nodes;
    // Its name is part of every name inside it.
    size.characters += size.nodes * (node.name.size() + 1);
    const Module* portsFrom = node.portOwner().module;
    if (portsFrom != nullptr && portsFrom != node.module) size.addTerms(portsFrom->body.outputs.size());
    for (const GivenInput& input : node.inputs) size.add(input.expression, node.inputName(input.index).size());
    for (const GivenSetting& setting : node.settings) {
      InlinedSize items;
      items.addTerms(setting.itemSpots.size());
      for (const GivenSetting::Formula& formula : setting.formulas) items.add(formula.expression);
      addCopies(size, items, setting.repetition);
    }
    return size;
  }

  Report& report_;
  std::unordered_map<const Module*, InlinedSize> sizes_;
  std::vector<const Module*> open_;
  int depth_ = 0;
  bool hasFailed_ = false;
};

}  // namespace

bool checkInlinedSize(Description& description) {
  SizeMeter meter(description.report);
  InlinedSize total;
  meter.addBody(total, description.top);
  for (const Body& voice : description.voices) meter.addBody(total, voice);
  for (const std::vector<Readout>& readouts : description.readouts) {
    for (const Readout& readout : readouts) total.add(readout.expression);
  }
  meter.check(total, description.spot);
  for (const Module& module : description.modules) {
    const InlinedSize size = meter.ofModule(module, description.spot);
    // An unused module is inlined once, to check it.
    if (!module.isUsed) total.add(size);
    meter.check(total, description.spot);
  }
  return !meter.hasFailed();
}

}  // namespace ringdown
