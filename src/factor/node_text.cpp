#include "factor/node_text.hpp"

#include <fmt/format.h>

#include <cmath>
#include <numbers>
#include <string_view>
#include <utility>

namespace ringdown {
namespace {

/// A node's keys, and its members if it is a `series` or a `parallel`.
struct PrintedNode {
  std::string keys;
  std::vector<PrintedNode> members;

  explicit PrintedNode(std::string_view type, std::vector<PrintedNode> nodes = {})
      : keys(fmt::format(R"("type": "{}")", type)), members(std::move(nodes)) {}

  PrintedNode& with(std::string_view key, double value, int digits = 15) {
    keys += fmt::format(R"(, "{}": {:.{}g})", key, value + 0.0, digits);
    return *this;
  }

  std::string text(std::size_t depth) const {
    if (members.empty()) return "{" + keys + "}";
    std::string lines = "{" + keys + R"(, "nodes": [)";
    for (const PrintedNode& member : members) {
      lines +=
          "\n" + std::string(2 * depth + 2, ' ') + member.text(depth + 1) + (&member == &members.back() ? "" : ",");
    }
    return lines + "\n" + std::string(2 * depth, ' ') + "]}";
  }
};

constexpr int gainDigits = 9;
constexpr int polarDigits = 12;

class NodePrinter {
 public:
  explicit NodePrinter(double sampleRate) : sampleRate_(sampleRate) {}

  PrintedNode whole(const Factoring& factoring) const {
    std::vector<PrintedNode> chain = delayNodes(factoring.delay);
    if (factoring.form == Factoring::Form::series) {
      for (const FilterSection& section : factoring.branches[0]) chain.push_back(sectionNode(section));
      return PrintedNode("series", std::move(chain));
    }
    std::vector<PrintedNode> branches;
    for (const Cascade& branch : factoring.branches) branches.push_back(branchNode(branch));
    if (factoring.taps.empty() && chain.empty()) return PrintedNode("parallel", std::move(branches));

    std::vector<PrintedNode> parts;
    if (!factoring.taps.empty()) {
      parts.push_back(unwrapped(whole(factorInSeries(rootsOfPolynomials(factoring.taps, {1})))));
    }
    if (!branches.empty()) {
      chain.push_back(unwrapped(PrintedNode("parallel", std::move(branches))));
      parts.emplace_back("series", std::move(chain));
    }
    return PrintedNode("parallel", std::move(parts));
  }

 private:
  static PrintedNode unwrapped(PrintedNode group) { return group.members.size() == 1 ? group.members[0] : group; }

  static std::vector<PrintedNode> delayNodes(int samples) {
    if (samples <= 4) return {static_cast<std::size_t>(samples), PrintedNode("unit_delay")};
    PrintedNode delay("delay");
    delay.keys += fmt::format(R"(, "time": "{} / sample_rate")", samples);
    return {delay};
  }

  double freqHz(double angle) const { return angle * sampleRate_ / (2 * std::numbers::pi); }

  /// Adds the roots of 1 + c1 / z + c2 / z^2: by frequency and radius where they have those, else as coefficients.
  void addRoots(PrintedNode& node, const std::string& prefix, char letter, double c1, double c2,
                double scale = 1) const {
    const double real = -c1 / 2;
    const double imaginarySquared = std::fma(-real, real, c2);
    if (c2 > 0 && imaginarySquared >= (letter == 'b' ? -1e-15 : 1e-15) * c2) {
      node.with(prefix + "freq", freqHz(std::atan2(std::sqrt(std::max(imaginarySquared, 0.0)), real)), polarDigits);
      node.with(prefix + "radius", std::sqrt(c2), polarDigits);
      return;
    }
    node.with(fmt::format("{}1", letter), c1 * scale);
    if (c2 != 0) node.with(fmt::format("{}2", letter), c2 * scale);
  }

  PrintedNode sectionNode(const FilterSection& s) const {
    const bool hasZeros = s.b1 != 0 || s.b2 != 0;
    const bool hasPoles = s.a1 != 0 || s.a2 != 0;
    if (!hasZeros && !hasPoles) return PrintedNode("gain").with("gain", s.b0, gainDigits);
    if (!hasZeros) {
      PrintedNode node = PrintedNode(s.a2 == 0 ? "one_pole" : "two_pole").with("b0", s.b0, gainDigits);
      addRoots(node, "", 'a', s.a1, s.a2);
      return node;
    }
    if (!hasPoles && s.b0 != 0) {
      PrintedNode node = PrintedNode(s.b2 == 0 ? "one_zero" : "two_zero").with("b0", s.b0);
      addRoots(node, "", 'b', s.b1 / s.b0, s.b2 / s.b0, s.b0);
      return node;
    }
    PrintedNode node("biquad");
    if (s.b0 == 0) {
      node.with("b0", 0).with("b1", s.b1).with("b2", s.b2);
    } else {
      addRoots(node.with("gain", s.b0, gainDigits), "zero_", 'b', s.b1 / s.b0, s.b2 / s.b0);
    }
    addRoots(node, "pole_", 'a', s.a1, s.a2);
    return node;
  }

  PrintedNode branchNode(const Cascade& branch) const {
    if (const auto resonator = asResonator(branch)) {
      return PrintedNode("resonator")
          .with("freq", freqHz(std::arg(resonator->pole)), polarDigits)
          .with("radius", std::abs(resonator->pole), polarDigits)
          .with("gain", std::abs(resonator->gain), gainDigits)
          .with("phase", std::arg(resonator->gain), polarDigits);
    }
    std::vector<PrintedNode> chain;
    for (const FilterSection& section : branch) chain.push_back(sectionNode(section));
    return unwrapped(PrintedNode("series", std::move(chain)));
  }

  double sampleRate_;
};

}  // namespace

std::string nodeText(const Factoring& factoring, double sampleRate, const std::string& inJson) {
  PrintedNode node = NodePrinter(sampleRate).whole(factoring);
  node.keys += fmt::format(R"(, "in": {})", inJson);
  return node.text(0);
}

}  // namespace ringdown
