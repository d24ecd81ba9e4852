#pragma once

#include <cstddef>
#include <string_view>
#include <vector>

#include "patch/json/json.hpp"
#include "patch/language/description.hpp"
#include "patch/language/module_catalog.hpp"

namespace ringdown {

class NodeReader {
 public:
  NodeReader(Report& report, ModuleCatalog& catalog, Documents& documents)
      : report_(report), catalog_(catalog), documents_(documents) {}

  /// From an object of nodes by name. Null gives none.
  std::vector<NodeDescription> read(const Json* nodes, const ModuleScope& scope);

 private:
  bool admit(const Json& json);
  NodeDescription readNode(const Json& json, const ModuleScope& scope);
  void findType(NodeDescription& node, const Json& type, const ModuleScope& scope);
  void readBuiltIn(NodeDescription& node, const Json& json, const ModuleScope& scope);
  std::optional<GivenSetting> readSoundFile(const Json& json, const SettingSpec& spec, const ModuleScope& scope);
  void readModuleUse(NodeDescription& node, const Json& json);
  void readGroup(NodeDescription& node, const Json& json, const ModuleScope& scope);
  std::optional<Repetition> readRepetition(const Json* count, const Json* index);
  NodeDescription asPair(NodeDescription node);
  void checkFeed(const NodeDescription& group, const NodeDescription& child);
  void give(NodeDescription& node, std::size_t input, const Json& json);

  Report& report_;
  ModuleCatalog& catalog_;
  Documents& documents_;
  std::size_t count_ = 0;
};

}  // namespace ringdown
