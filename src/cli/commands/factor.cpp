#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <filesystem>
#include <memory>
#include <optional>

#include "base/error.hpp"
#include "base/file.hpp"
#include "base/text.hpp"
#include "cli/command.hpp"
#include "cli/patch_options.hpp"
#include "factor/filter_table.hpp"
#include "factor/node_text.hpp"
#include "patch/json/json.hpp"
#include "patch/limits.hpp"
#include "patch/load/load.hpp"

namespace ringdown {
namespace {

/// Numbers as numpy or MATLAB prints them, such as "[0.5+0.2j 0.5 -0.2j]", each as a real and an imaginary part.
FilterDesign::Rows complexNumbersIn(const std::string& text, std::string_view flag) {
  constexpr std::string_view separators = " \t\r\n,;[]()";
  FilterDesign::Rows numbers;
  bool awaitsImaginary = false;
  for (std::size_t at = 0; (at = text.find_first_not_of(separators, at)) != std::string::npos;) {
    const bool hasSign = text[at] == '+' || text[at] == '-';
    const bool continues = awaitsImaginary && hasSign && text[text.find_last_not_of(' ', at - 1)] != ',';
    const char* digits = &text[hasSign ? at + 1 : at];  // MATLAB puts a space after the sign.
    char* end = nullptr;
    const double number = std::strtod(digits, &end) * (text[at] == '-' ? -1 : 1);
    const bool isImaginary = *end == 'j' || *end == 'i';
    if (end == digits || !std::isfinite(number)) {
      const std::string word = text.substr(at, text.find_first_of(separators, at) - at);
      throw UsageError(fmt::format("{}: \"{}\" is not a number", flag, printable(word)));
    }
    if (!isImaginary || !continues) numbers.push_back({0, 0});
    numbers.back()[isImaginary ? 1 : 0] = number;
    awaitsImaginary = !isImaginary;
    at = static_cast<std::size_t>(end - text.data()) + (isImaginary ? 1 : 0);
  }
  return numbers;
}

std::vector<double> realNumbersIn(const std::string& text, std::string_view flag) {
  std::vector<double> numbers;
  for (const std::vector<double>& number : complexNumbersIn(text, flag)) {
    if (number[1] != 0) throw UsageError(fmt::format("{} takes real numbers", flag));
    numbers.push_back(number[0]);
  }
  if (numbers.empty()) throw UsageError(fmt::format("{} needs numbers, such as \"1, -0.9\"", flag));
  return numbers;
}

/// Loads a patch, or a file that is just one filter's keys.
LoadResult loadFilterFile(const std::string& path, double sampleRate) {
  std::error_code ignored;
  if (!std::filesystem::exists(path, ignored)) return loadPatch(path, sampleRate);
  std::string text = decodeText(readFile(path, limits::textBytes));
  Report report;
  std::size_t valuesLeft = limits::jsonValues;
  const auto root = parseJson(report, report.addText(path, text), valuesLeft);
  const auto has = [&](std::string_view key) {
    return root && std::any_of(root->items.begin(), root->items.end(),
                               [&](const Json& item) { return lowerCase(item.key) == key; });
  };
  if (!has("b") && !has("a") && !has("sos") && !has("zeros") && !has("poles"))
    return loadPatchText(text, sampleRate, path);

  // Its `in` names something in another patch.
  for (const Json& item : root->items) {
    if (lowerCase(item.key) != "in" || !item.is(Json::Kind::string)) continue;
    const std::size_t length = text.find('"', item.spot.offset + 1) + 1 - item.spot.offset;
    text.replace(item.spot.offset, length, fmt::format("{:<{}}", 0, length));
  }
  const std::string head =
      R"({"out": "design", "nodes": {"design": {)" + std::string(has("type") ? "" : R"("type": "filter", )");
  const Place opening = report.place(root->spot);
  LoadResult result = loadPatchText(text.replace(root->spot.offset, 1, head) + "\n}}", sampleRate, path);
  for (Diagnostic& diagnostic : result.diagnostics) {
    if (diagnostic.place.line != opening.line) continue;
    diagnostic.place.column = std::max(opening.column, diagnostic.place.column + 1 - static_cast<int>(head.size()));
    diagnostic.excerpt.clear();
  }
  return result;
}

class Factor {
 public:
  std::vector<Argument> arguments() {
    return {
        {"FILE", "", "A patch with a filter node, or JSON with just that node's keys.", &path_,
         Argument::Completion::patch},
        {"--node", "NAME", "Which filter node, if the patch has several.", &nodeName_},
        {"--b", "LIST", "Instead of a file: the numerator, such as \"0.1, 0.1\".", &b_},
        {"--a", "LIST", "The denominator, such as \"1, -0.8\".", &a_},
        {"--sos", "LIST", "Or second-order sections, six numbers each.", &sos_},
        {"--zeros", "LIST", "Or the zeros, such as \"-1, 0.5+0.5j, 0.5-0.5j\".", &zeros_},
        {"--poles", "LIST", "The poles.", &poles_},
        {"--gain", "NUMBER", "The gain that goes with them. Default: 1.", &gain_},
        {"--form", "FORM", "series or parallel. Default: the node's own, or series.", &form_},
        rateArgument(sampleRate_, "The rate that turns roots into Hz. Default: the node's own, or 48000."),
    };
  }

  int run() {
    checkUsage();
    const RootForm filter = path_ ? rootsFromFile() : stableRootsOf(designFromFlags());
    const bool isParallel = form_ ? lowerCase(*form_) == "parallel" : table_.isParallel;
    const double designRate = table_.designRate > 0 ? table_.designRate : defaultSampleRate;
    fmt::print("{}\n", nodeText(isParallel ? factorInParallel(filter, mostPastedBranchGain) : factorInSeries(filter),
                                sampleRate_ ? *sampleRate_ : designRate, jsonString(in_)));
    return 0;
  }

 private:
  void checkUsage() const {
    const int ways = (path_ ? 1 : 0) + (b_ || a_ ? 1 : 0) + (sos_ ? 1 : 0) + (zeros_ || poles_ || gain_ ? 1 : 0);
    if (ways != 1)
      throw UsageError("give the filter in one way: a FILE, --b and --a, --sos, or --zeros, --poles and --gain");
    if (nodeName_ && !path_) throw UsageError("--node goes with a FILE");
    if (form_ && lowerCase(*form_) != "series" && lowerCase(*form_) != "parallel") {
      throw UsageError(fmt::format("--form is series or parallel, not \"{}\"", printable(*form_)));
    }
  }

  FilterDesign designFromFlags() const {
    FilterDesign design;
    if (b_) design.b = realNumbersIn(*b_, "--b");
    if (a_) design.a = realNumbersIn(*a_, "--a");
    if (zeros_) design.zeros = complexNumbersIn(*zeros_, "--zeros");
    if (poles_) design.poles = complexNumbersIn(*poles_, "--poles");
    if (zeros_ || poles_ || gain_) design.gain = gain_.value_or(1);
    if (sos_) {
      const std::vector<double> numbers = realNumbersIn(*sos_, "--sos");
      if (numbers.size() % 6 != 0)
        throw UsageError(fmt::format("--sos takes six numbers for each section, and has {}", numbers.size()));
      design.sos.emplace();
      for (auto row = numbers.begin(); row != numbers.end(); row += 6) design.sos->emplace_back(row, row + 6);
    }
    return design;
  }

  RootForm rootsFromFile() {
    const auto patch = loadFilterFile(*path_, sampleRate_.value_or(defaultSampleRate)).orThrow();
    std::vector<const Node*> filters;
    std::vector<std::string> names;
    for (const Node& node : patch->graph.nodes) {
      if (node.type->name != "filter") continue;
      names.push_back(inQuotes(node.name));
      if (!nodeName_ || node.name == *nodeName_) filters.push_back(&node);
    }
    if (names.empty()) throw Error(printable(*path_) + ": the patch has no filter node");
    if (filters.empty() || (filters.size() > 1 && !nodeName_)) {
      throw Error(fmt::format("{}: choose one of its filters with --node: {}", printable(*path_), listed(names, "or")));
    }
    const Node& node = *filters[0];
    table_ = node.setup.config.as<FilterTable>();
    for (const WrittenNode& block : patch->blocks) {
      const bool isFed = block.name == node.name && block.cables.contains("in") && block.cables.at("in") != "0";
      if (isFed) in_ = block.cables.at("in");
    }
    RootForm filter;
    for (const LinearForm::Edge& edge : node.type->linearForm({0}, node.setup).edges) {
      filter *= rootsOfPolynomials(edge.transfer.b, edge.transfer.a);
      filter.delay += edge.transfer.delay;
    }
    return filter;
  }

  std::optional<std::string> path_;
  std::optional<std::string> nodeName_;
  std::optional<std::string> b_;
  std::optional<std::string> a_;
  std::optional<std::string> sos_;
  std::optional<std::string> zeros_;
  std::optional<std::string> poles_;
  std::optional<double> gain_;
  std::optional<std::string> form_;
  std::optional<int> sampleRate_;

  FilterTable table_;
  std::string in_ = "input";
};

}  // namespace

Command factorCommand() {
  const auto factor = std::make_shared<Factor>();
  return {"factor", "Print a designed filter as elementary nodes, to paste into a patch and modulate.",
          factor->arguments(), [factor] { return factor->run(); }};
}

}  // namespace ringdown
