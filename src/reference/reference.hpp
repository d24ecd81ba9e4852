// The node reference, made from the declarations of the types and from the library's modules.
#pragma once

#include <string>
#include <vector>

namespace ringdown {

struct KeyReference {
  std::string name;
  std::string fallback;  ///< Its default, "required", or empty when it is optional.
  std::string values;    ///< Its unit, range or choices.
  std::string help;
  bool isFixed = false;  ///< A setting, which cannot move while playing.
};

/// Text is Markdown, with no markup but backticks.
struct TypeReference {
  std::string name;
  std::string summary;
  std::string details;
  std::string example;  ///< A whole node as JSON.
  std::vector<KeyReference> keys;
  std::vector<std::string> outputs;
  bool isModule = false;
};

/// Every type that a patch can name without defining it: the built-in ones and then the library's, each sorted.
std::vector<TypeReference> typeReferences();

/// docs/nodes.md.
std::string referenceMarkdown();

}  // namespace ringdown
