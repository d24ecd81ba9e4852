// Makes the NodeType of a node's struct, and refuses to compile a declaration that is wrong.
#pragma once

#include <algorithm>
#include <vector>

#include "node/adapter.hpp"
#include "node/request.hpp"

namespace ringdown::RINGDOWN_ISA {

template <class Node>
constexpr void checkDeclaration() {
  struct Findings {
    bool repeatsName, likeUnknown, outOfRange, lateAudio, hasGate;
  };
  constexpr Findings found = [] {
    Findings f{};
    const auto& inputs = inputShapes<Node>;
    for (int i = 0; i < inputCount<Node>; ++i) {
      const auto isEarlier = [&](std::size_t name) {
        return std::any_of(inputs.begin(), inputs.begin() + i, [&](const InputShape& x) { return x.name == name; });
      };
      f.repeatsName |= isEarlier(inputs[i].name);
      f.likeUnknown |= inputs[i].sameAs != 0 && !isEarlier(inputs[i].sameAs);
      f.outOfRange |= inputs[i].fallback < inputs[i].range.min || inputs[i].fallback > inputs[i].range.max;
      f.lateAudio |= i > 0 && inputs[i].role == InputSpec::Role::audio && inputs[i - 1].role != InputSpec::Role::audio;
      f.hasGate |= inputs[i].meaning == Meaning::gate;
    }
    return f;
  }();
  static_assert(!found.repeatsName, "two inputs have one name");
  static_assert(!found.likeUnknown, "like() must name an earlier input");
  static_assert(!found.outOfRange, "an input's default is outside its range");
  static_assert(!found.lateAudio, "audio inputs must come first");
  constexpr About about = aboutOf<Node>()[0];
  static_assert(found.hasGate == (about.ending == About::Ending::followsGate),
                "followsGate and Meaning::gate go together");
  static_assert(!about.name.empty() && (about.isInternal || !about.summary.empty()),
                "a node needs a name and a summary");
  static_assert(
      outputCount<Node> <= 2 || requires { &Node::process; }, "tick() gives one or two outputs");
  static_assert(
      requires { &Node::configure; } ||
          (std::is_same_v<ConfigOf<Node>, None> && !requires { typename Node::Settings; }),
      "a node with a Config or Settings needs configure()");
}

template <class Node, class T>
InputsOf<Node, T> inputsFrom(const std::vector<T>& values) {
  return gather<InputsOf<Node, T>, inputCount<Node>>([&](int i) { return values[i]; });
}

struct AnySetting {
  template <std::derived_from<declare::Setting> T>
  operator T() const;
};

template <class Node>
auto settingsOf() {
  if constexpr (requires { typename Node::Settings; }) {
    using Settings = typename Node::Settings;
    constexpr bool allAreSettings = []<std::size_t... Index>(std::index_sequence<Index...>) {
      return requires { Settings{(void(Index), AnySetting{})...}; };
    }
    (std::make_index_sequence<(sizeof(Settings) - 1) / sizeof(declare::Setting) + 1>{});
    static_assert(allAreSettings, "every field of Settings must be a Choice, Number, List or Records");
    return Settings{};
  } else {
    return None{};
  }
}

template <class Node>
void configureNode(NodeRequest& request) {
  auto settings = settingsOf<Node>();
  for (declare::Setting& setting : fieldsOf<declare::Setting>(settings)) {
    const auto found = request.settings.find(setting.name);
    setting.given = found != request.settings.end();
    if (setting.given) setting.value = std::move(found->second);
  }
  request.setup.config = AnyConfig::of<typename Node::Config>(
      callHook<&Node::configure>(request, inputsFrom<Node>(request.inputs), settings));
}

template <class Node>
concept takesCoefficients = requires {
  Node::linearForm(std::declval<typename Node::Coefficients>());
};

/// `Node` is the top-level one, whose lanes are a double.
template <class Node>
NodeType describe() {
  checkDeclaration<Node>();
  NodeType type;
  InputsOf<Node, InputSpec> inputs{};
  for (const InputSpec& input : fieldsOf<InputSpec>(inputs)) type.inputs.push_back(input);
  OutputsOf<Node, OutputSpec> outputs{};
  for (const OutputSpec& output : fieldsOf<OutputSpec>(outputs)) type.outputs.push_back(output);
  if (outputCount<Node> == 1) type.outputs[0].range = aboutOf<Node>()[0].range;
  auto settings = settingsOf<Node>();
  for (const declare::Setting& setting : fieldsOf<declare::Setting>(settings)) type.settings.push_back(setting.spec);

  type.breaksLoops = requires { &Node::read; };
  if constexpr (requires { &Node::configure; }) type.configure = configureNode<Node>;
  if constexpr (requires { &Node::linearForm; }) {
    type.linearForm = [](const std::vector<double>& values, const Setup& setup) -> LinearForm {
      const auto x = inputsFrom<Node>(values);
      const auto& config = configIn<Node>(setup.config.get());
      if constexpr (requires { Node::linearForm(x, config, values); }) {
        return Node::linearForm(x, config, values);
      } else if constexpr (takesCoefficients<Node>) {
        return Node::linearForm(callHook<&Node::derive>(x, setup.rate(), config));
      } else {
        return callHook<&Node::linearForm>(x, setup.rate(), config);
      }
    };
  }
  if constexpr (requires { &Node::fallsSilent; }) {
    type.fallsSilent = [](const std::vector<Range>& ranges, const Setup& setup) -> std::optional<bool> {
      if (requires { &Node::configure; } && setup.config.get() == nullptr) return {};
      return callHook<&Node::fallsSilent>(inputsFrom<Node>(ranges), None{}, configIn<Node>(setup.config.get()));
    };
  }
  if constexpr (requires { &Node::formerModes; }) {
    type.formerModes = [](const Setup& before, const Setup& after) {
      return Node::formerModes(configIn<Node>(before.config.get()), configIn<Node>(after.config.get()));
    };
  }
  return type;
}

}  // namespace ringdown::RINGDOWN_ISA
