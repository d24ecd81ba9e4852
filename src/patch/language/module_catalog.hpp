// The modules that a patch defines or borrows from the library, and which of them each place can see.
#pragma once

#include <deque>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "patch/language/description.hpp"
#include "patch/language/documents.hpp"

namespace ringdown {

/// The `modules` of a patch or a module, in front of those around it.
struct ModuleScope {
  const ModuleScope* outer = nullptr;
  const Module* owner = nullptr;
  Origin origin;  ///< The file that it is in.
  std::map<std::string, Module*> modules;
};

/// Reads each module's inputs and outputs at once, and leaves its nodes until all that they could use is known.
class ModuleCatalog {
 public:
  struct Unread {
    Module* module;
    const Json* nodes;
    const ModuleScope* scope;
  };

  ModuleCatalog(Description& description, Documents& documents) : description_(description), documents_(documents) {}

  /// The scope of a patch, from its `modules` if it has any.
  const ModuleScope& declare(const Json* modules, const Origin& origin);
  /// A module file that is checked by itself.
  void declareAlone(const Json& definition, const Origin& origin);

  static Module* findOwn(const ModuleScope& scope, const std::string& name);
  Module* findInLibrary(const std::string& lowerCaseName);
  /// Every type name that is valid there.
  static std::vector<std::string> typeNames(const ModuleScope& scope);

  std::optional<Unread> takeUnread();

 private:
  void declareAll(const Json* modules, ModuleScope& scope, const Origin& origin);
  void include(Module& module, const Document& document, const ModuleScope* outer);
  void define(Module& module, const Json& definition, const ModuleScope* outer, const Origin& origin);

  Description& description_;
  Documents& documents_;
  std::deque<ModuleScope> scopes_;
  std::map<std::string, Module*> library_;
  std::vector<Unread> unread_;
  std::vector<Origin> including_;
  int depth_ = 0;
};

}  // namespace ringdown
