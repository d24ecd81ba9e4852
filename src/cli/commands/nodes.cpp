#include <fmt/format.h>

#include <memory>

#include "base/error.hpp"
#include "base/text.hpp"
#include "cli/command.hpp"
#include "patch/json/report.hpp"
#include "reference/reference.hpp"

namespace ringdown {
namespace {

struct NodesArguments {
  std::optional<std::string> type;
  bool markdown = false;
};

void printReferenceRow(const std::string& label, const std::string& text) { fmt::print("{}\n", wrapped(label, text)); }

void listTypes() {
  bool inLibrary = false;
  for (const TypeReference& type : typeReferences()) {
    if (type.isModule && !inLibrary) fmt::print("\nLibrary modules, used in the same way:\n");
    inLibrary = type.isModule;
    printReferenceRow(fmt::format("{:<13} ", type.name), type.summary);
  }
}

void showType(const TypeReference& type) {
  printReferenceRow(type.name + ": ", type.summary);
  if (!type.details.empty()) fmt::print("\n{}\n", wrapped("", type.details));
  const KeyReference* previous = nullptr;
  for (const KeyReference& key : type.keys) {
    if (previous == nullptr || previous->isFixed != key.isFixed) {
      fmt::print("\n{}\n",
                 key.isFixed ? "Settings, fixed when the patch loads:" : "Inputs, each a number or an expression:");
    }
    previous = &key;
    std::string facts = key.values;
    if (!facts.empty() && !key.fallback.empty()) facts += "; ";
    facts += (key.fallback.empty() || key.fallback == "required" ? "" : "default ") + key.fallback;
    printReferenceRow(fmt::format("  {:<14} ", key.name),
                      key.help + (facts.empty() || key.help.empty() ? facts : " [" + facts + "]"));
  }
  if (!type.outputs.empty()) fmt::print("\nOutputs: {}\n", listed(type.outputs, "and"));
  fmt::print("\nExample:\n  {}\n", type.example);
}

int runNodes(const NodesArguments& arguments) {
  if (arguments.markdown && arguments.type)
    throw UsageError("--markdown prints the whole reference, so leave out TYPE");
  if (arguments.markdown) fmt::print("{}", referenceMarkdown());
  if (!arguments.markdown && !arguments.type) listTypes();
  if (!arguments.type) return 0;
  const std::vector<TypeReference> types = typeReferences();
  for (const TypeReference& type : types) {
    if (type.name != lowerCase(*arguments.type)) continue;
    showType(type);
    return 0;
  }
  throw Error(printable("there is no node type " + inQuotes(*arguments.type) +
                        Report().suggestion(*arguments.type, namesOf(types), "; `ringdown nodes` lists them")));
}

}  // namespace

Command nodesCommand() {
  const auto arguments = std::make_shared<NodesArguments>();
  return {"nodes",
          "List the node types, or describe one.",
          {{.names = "TYPE",
            .help = "The type to describe.",
            .target = &arguments->type,
            .completion = Argument::Completion::nodeType},
           {.names = "--markdown", .help = "Print the whole reference as Markdown.", .target = &arguments->markdown}},
          [arguments] { return runNodes(*arguments); }};
}

}  // namespace ringdown
