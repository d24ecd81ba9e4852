// Flattens modules, series and parallels into the nodes of a graph and the wires between them.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "patch/elaborate/wiring.hpp"
#include "patch/language/description.hpp"

namespace ringdown {

/// A setting of one node, with its rows repeated as its `count` says.
struct WiredSetting {
  /// A number that was written as an expression.
  struct Cell {
    std::size_t row = 0;
    std::size_t column = 0;
    WireId wire = 0;
  };

  const GivenSetting* given = nullptr;
  SettingValue value;
  std::vector<Cell> cells;
};

/// Where a node of the graph came from.
struct NodeOrigin {
  const NodeDescription* description = nullptr;
  const Scope* scope = nullptr;
  std::vector<std::optional<WireId>> inputs;  ///< Those given, by the type's order.
  std::vector<WiredSetting> settings;
};

/// A WrittenNode whose signals are still wires.
struct WrittenNodeDraft {
  WrittenNode block;
  std::optional<WireId> in;
  Outlets outlets;
  std::vector<std::string> portNames;
  const NodeDescription* description = nullptr;
  std::vector<WrittenNodeDraft> children;
};

class Inliner {
 public:
  Inliner(Graph& graph, Wiring& wiring, const Report& report) : graph_(graph), wiring_(wiring), report_(report) {}

  /// The top level, which comes first, or a voice. Returns the wires of its outputs.
  std::vector<WireId> addBody(const Body& body, int layer);
  /// A layer's `sequence` or `arp`, after the top level. Returns the wires of its readouts.
  std::vector<WireId> addDriver(const std::vector<Readout>& readouts, Layer::Driver driver, int layer);
  /// A module that nothing uses, with unknown inputs.
  void addUnused(const Module& module, int layer);

  /// By NodeId.
  const std::vector<NodeOrigin>& origins() const { return origins_; }
  /// Once the wiring is complete.
  std::vector<WrittenNode> takeBlocks();

 private:
  std::vector<WireId> fill(Scope& scope, std::vector<WrittenNodeDraft>& drafts);
  WrittenNodeDraft addNode(const NodeDescription& node, const Scope& scope, std::string name,
                           std::optional<WireId> feed);
  void addBuiltIn(WrittenNodeDraft& draft, const Scope& scope, std::vector<std::optional<WireId>> inputs);
  void addModule(WrittenNodeDraft& draft, const Scope& scope, const std::vector<std::optional<WireId>>& inputs);
  WiredSetting wireSetting(const GivenSetting& setting, const Scope& scope);
  template <class Visit>
  void forEachChild(const WrittenNodeDraft& draft, const Scope& scope, Visit visit);
  void addPair(WrittenNodeDraft& draft, const Scope& scope);
  void addSeries(WrittenNodeDraft& draft, const Scope& scope);
  void addParallel(WrittenNodeDraft& draft, const Scope& scope);
  std::vector<WrittenNode> finish(std::vector<WrittenNodeDraft> drafts);

  Graph& graph_;
  Wiring& wiring_;
  const Report& report_;
  const Scope* top_ = nullptr;
  std::vector<NodeOrigin> origins_;
  std::vector<WrittenNodeDraft> drafts_;
};

}  // namespace ringdown
