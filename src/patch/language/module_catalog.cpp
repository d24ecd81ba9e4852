#include "patch/language/module_catalog.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <system_error>

#include "base/text.hpp"
#include "nodes/registry.hpp"
#include "patch/factory.hpp"
#include "patch/language/fields.hpp"

namespace ringdown {
namespace {

Origin canonicalOrigin(Origin origin) {
  std::error_code error;
  const std::filesystem::path path = origin.isEmbedded ? origin.path : std::filesystem::canonical(origin.path, error);
  if (!error) origin.path = path;
  return origin;
}

std::vector<NamedExpression> readNamedExpressions(Report& report, const Json* object) {
  std::vector<NamedExpression> expressions;
  for (const Json& member : namedMembers(report, object)) {
    expressions.push_back({member.key, readExpression(report, member, member.key)});
  }
  return expressions;
}

}  // namespace

const ModuleScope& ModuleCatalog::declare(const Json* modules, const Origin& origin) {
  ModuleScope& scope = scopes_.emplace_back(ModuleScope{.origin = origin});
  declareAll(modules, scope, origin);
  return scope;
}

void ModuleCatalog::declareAlone(const Json& definition, const Origin& origin) {
  define(description_.modules.emplace_back(Module{.name = origin.path.stem().string()}), definition, nullptr, origin);
}

void ModuleCatalog::declareAll(const Json* modules, ModuleScope& scope, const Origin& origin) {
  Report& report = description_.report;
  for (const Json& member : namedMembers(report, modules)) {
    if (description_.modules.size() >= limits::nodes) {
      report.stop(modules->keySpot, fmt::format("the patch is over the limit of {} modules", limits::nodes));
      return;
    }
    Module& module = description_.modules.emplace_back(Module{.name = member.key, .isBroken = true});
    scope.modules.emplace(member.key, &module);
    if (depth_ >= limits::nestingDepth) {
      report.error(member.keySpot, fmt::format("modules are nested deeper than the limit of {}", limits::nestingDepth));
    } else if (!member.is(Json::Kind::string)) {
      define(module, member, &scope, origin);
    } else if (const auto document = documents_.find(member, origin)) {
      const Origin canonical = canonicalOrigin(document->origin);
      if (std::find(including_.begin(), including_.end(), canonical) != including_.end()) {
        report.error(member.spot, inQuotes(member.text) + " includes itself, so inlining it would never end");
        continue;
      }
      including_.push_back(canonical);
      // Library modules cannot see the patch's modules, which might hide the types that they use.
      include(module, *document, document->origin.isEmbedded ? nullptr : &scope);
      including_.pop_back();
    }
  }
}

void ModuleCatalog::include(Module& module, const Document& document, const ModuleScope* outer) {
  module.isLibrary = document.origin.isEmbedded;
  if (const Json* definition = documents_.parse(document)) define(module, *definition, outer, document.origin);
}

void ModuleCatalog::define(Module& module, const Json& definition, const ModuleScope* outer, const Origin& origin) {
  Report& report = description_.report;
  const std::string title = "the module " + inQuotes(module.name);
  if (!expectKind(report, definition, Json::Kind::object, title, "an object or the name of a file")) return;
  if (isTooNew(report, definition)) return;
  const Fields fields(report, definition, moduleKeys(), "a module");

  module.description = fields.text("description");
  module.inputs = readNamedExpressions(report, fields["inputs"]);
  if (const Json* reserved = module.inputs.empty() ? nullptr : findMember(*fields["inputs"], "type")) {
    report.error(reserved->keySpot, "an input cannot be called \"type\": that key chooses the module");
  }
  const Json* out = fields["out"];
  const Json* outputs = fields["outputs"];
  if (out != nullptr && outputs != nullptr)
    report.error(outputs->keySpot, "give either \"out\" or \"outputs\", not both");
  module.body.outputs = out != nullptr ? readOut(report, *out) : readNamedExpressions(report, outputs);
  module.isBroken = module.body.outputs.empty();
  if (module.isBroken && !fields.hadUnknownKeys()) {
    report.error(definition.keySpot, title + " needs \"out\", or \"outputs\" with at least one name");
  }

  ModuleScope& scope = scopes_.emplace_back(ModuleScope{outer, &module, origin});
  unread_.push_back({&module, fields["nodes"], &scope});
  ++depth_;
  declareAll(fields["modules"], scope, origin);
  --depth_;
}

Module* ModuleCatalog::findOwn(const ModuleScope& scope, const std::string& name) {
  for (const ModuleScope* around = &scope; around != nullptr; around = around->outer) {
    if (const auto found = around->modules.find(name); found != around->modules.end()) return found->second;
  }
  return nullptr;
}

Module* ModuleCatalog::findInLibrary(const std::string& lowerCaseName) {
  if (const auto found = library_.find(lowerCaseName); found != library_.end()) return found->second;
  const std::string path = "lib/" + lowerCaseName + ".json";
  const auto bytes = factoryFile(path);
  if (!bytes) return nullptr;
  Module& module = description_.modules.emplace_back(Module{.name = lowerCaseName, .isBroken = true});
  library_.emplace(lowerCaseName, &module);
  include(module, {{path, true}, std::string(*bytes)}, nullptr);
  return &module;
}

std::vector<std::string> ModuleCatalog::typeNames(const ModuleScope& scope) {
  std::vector<std::string> names;
  for (const ModuleScope* around = &scope; around != nullptr; around = around->outer) {
    for (const auto& entry : around->modules) names.push_back(entry.first);
  }
  for (const auto& builtIn : {namesOf(nodeTypes()), libraryModuleNames(), {"series", "parallel"}}) {
    names.insert(names.end(), builtIn.begin(), builtIn.end());
  }
  return names;
}

std::optional<ModuleCatalog::Unread> ModuleCatalog::takeUnread() {
  if (unread_.empty()) return {};
  const Unread next = unread_.back();
  unread_.pop_back();
  return next;
}

}  // namespace ringdown
