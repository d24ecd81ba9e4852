#include "nodes/registry.hpp"
#include "response/linearize.hpp"
#include "support/catch.hpp"
#include "support/example_sounds.hpp"
#include "support/rendering.hpp"

namespace ringdown::test {
namespace {

constexpr std::size_t impulseFrames = 24000;
/// Evaluating outside the unit circle fades the response by this many nepers, so its cut-off tail does not count.
constexpr double fadeNepers = 16;

Complex transformOf(const Numbers& response, const PlanePoint& point) {
  const double re = point.w.real();
  const double im = point.w.imag();
  double sumRe = 0;
  double sumIm = 0;
  for (const double* sample = response.data() + response.size(); sample-- != response.data();) {
    const double next = sumRe * re - sumIm * im + *sample;
    sumIm = sumRe * im + sumIm * re;
    sumRe = next;
  }
  return {sumRe, sumIm};
}

LinearForm formOf(const Patch& patch) {
  const Node& node = patch.graph.nodes.at(0);
  const OperatingPoint point;
  return node.type->linearForm(HeldValues(patch, point).inputsOf(node), node.setup);
}

/// The node's example, with the impulse on one audio input and silence on the rest. An example that saturates is cut
/// down to its first key.
std::string exampleFedAt(const NodeType& type, std::size_t fed) {
  std::string keys = fmt::format(R"("type": "{}")", type.name);
  for (std::size_t i = 0; i < type.inputs.size(); ++i) {
    if (type.inputs[i].role != InputSpec::Role::audio) continue;
    keys += fmt::format(R"(, "{}": {})", type.inputs[i].name, i == fed ? R"("input.left")" : "0");
  }
  std::string whole = fmt::format("{{{}, {}}}", keys, withExampleSound(type.example));
  if (!formOf(*effectOf(whole)).edges.empty()) return whole;
  return fmt::format("{{{}, {}}}", keys, type.example.substr(0, type.example.find(',')));
}

void checkFormAgainstSound(const std::shared_ptr<const Patch>& patch, std::size_t input, std::size_t output) {
  const Node& node = patch->graph.nodes.at(0);
  const LinearForm form = formOf(*patch);
  REQUIRE_FALSE(form.edges.empty());
  Network network;
  const int source = network.addVertex();
  const std::vector<int> outputs = addLinearForm(network, form, node.type->outputs.size(), 0, [&](int index) {
    return index == static_cast<int>(input) ? source : -1;
  });
  const std::vector<SeriesPart> parts = seriesPartsBetween(network, source, outputs[output]);

  Numbers impulse(impulseFrames);
  impulse[0] = 1;
  const Numbers response = rendered(patch, impulse);
  double error = 0;
  double largest = 0;
  for (const double hz : {0, 35, 110, 330, 440, 660, 1000, 2500, 7000, 15000, 24000}) {
    const PlanePoint at({-fadeNepers / impulseFrames, -2 * std::numbers::pi * hz / rateHz});
    Sloped declared{parts.empty() ? 0 : 1};
    for (const SeriesPart& part : parts) declared = declared * part.responseAt(at);
    const Complex heard = transformOf(response, at);
    error = std::max(error, std::abs(declared.plain() - heard));
    largest = std::max(largest, std::abs(heard));
  }
  CHECK(error <= 1e-4 * largest);
}

}  // namespace

TEST_CASE("Every node's linear form is within -80 dB of its rendered impulse response") {
  int paths = 0;
  for (const NodeType& type : nodeTypes()) {
    for (std::size_t input = 0; input < type.inputs.size() && type.linearForm != nullptr; ++input) {
      if (type.inputs[input].role != InputSpec::Role::audio) continue;
      for (std::size_t output = 0; output < type.outputs.size(); ++output, ++paths) {
        INFO(type.name << " from " << type.inputs[input].name << " to " << type.outputs[output].name);
        checkFormAgainstSound(effectOf(exampleFedAt(type, input), fmt::format("n.{}", type.outputs[output].name)),
                              input, output);
      }
    }
  }
  CHECK(paths >= 20);
}

}  // namespace ringdown::test
