// A node type as the rest of the program sees it. describe.hpp makes one from each struct in nodes/.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "node/formulas.hpp"
#include "node/linear_form.hpp"
#include "node/ports.hpp"
#include "node/setup.hpp"

namespace ringdown {

struct NodeRequest;
struct SoundClip;

/// A value that is fixed at load: a choice, a constant or a table of constants.
struct SettingSpec {
  enum class Kind {
    choice,     ///< One of `choices`, the first by default.
    number,     ///< Within `range`.
    integer,    ///< Within `range`.
    numbers,    ///< A list of numbers; one row.
    table,      ///< A list of lists of `columns` numbers each, or of any length if that is 0.
    roots,      ///< A list of numbers or [re, im]; a row of two each.
    records,    ///< A list of objects with `fields`; a row each, NaN for a field left out.
    soundFile,  ///< Of up to `range.max` seconds.
  };
  struct Field {
    std::string_view name;
    std::string_view help;
    std::string_view unit;
    Range range;
  };

  std::string_view name;
  std::string_view help;
  Kind kind = Kind::number;
  std::vector<std::string_view> choices;
  std::string_view unit;
  Range range;
  int columns = 0;
  std::vector<Field> fields;
  std::size_t maxItems = 4096;
  bool hasDefault = true;  ///< For a choice.
  bool isLive = false;     ///< For numbers: they may move, and reach the node as inputs after its declared ones.

  std::string rowText() const { return columns > 0 ? std::to_string(columns) + " numbers" : "numbers"; }
};

struct SettingValue {
  int choice = 0;  ///< Index into the spec's choices.
  double number = 0;
  std::vector<std::vector<double>> rows;
  std::vector<Range> ranges;  ///< What each entry of a live list can reach.
  Formulas formulas;          ///< For the cells of records that follow knobs or notes. In `rows` each of those is 1.
  std::shared_ptr<const SoundClip> sound;  ///< At the patch's rate, by the time that a node sees it.
};

/// A node's page in the reference, and its traits.
struct About {
  /// What is left at the outputs long after a note's release.
  enum class Ending {
    followsInput,  ///< Silence, if the audio inputs fall silent.
    followsGate,   ///< Silence, if the input marked Meaning::gate rests at zero.
    endless,
  };

  std::string_view name;
  std::string_view summary;
  std::string_view details;
  std::string_view example;  ///< The node's keys as JSON, without "type" and "in"; tests load it.
  Range range;               ///< Of its output, when it has only one.
  Ending ending = Ending::followsInput;
  int sections = 0;         ///< Its cost against the limit on filter sections, unless configure() counts them.
  bool isEnvelope = false;  ///< Keeps its voice alive until it is back at zero.
  /// It fills the lanes with one voice, so it would lose more in a narrow group than the other nodes gain.
  bool wantsWideVectors = false;
  bool isInternal = false;  ///< Only the engine adds it; a patch cannot name it.
};

struct NodeType : About {
  std::vector<InputSpec> inputs;
  std::vector<SettingSpec> settings;
  std::vector<OutputSpec> outputs;
  bool breaksLoops = false;  ///< Its output never depends on this sample of its first input.
  void (*configure)(NodeRequest&) = nullptr;
  /// From the values of all inputs (the audio ones are ignored). Null, or no edges, when it is not linear.
  LinearForm (*linearForm)(const std::vector<double>& inputs, const Setup&) = nullptr;
  /// Overrides `ending` for a node that can ring for ever or stop by itself, from its inputs' final ranges.
  std::optional<bool> (*fallsSilent)(const std::vector<Range>& inputs, const Setup&) = nullptr;
  /// For a bank of modes: by mode, the one before an edit whose ringing it takes over, or -1.
  std::vector<int> (*formerModes)(const Setup& before, const Setup& after) = nullptr;
  int kernel = -1;  ///< Index into KernelSet::nodes.
  int variant = 0;  ///< Which of the types that share that kernel.

  /// A node may have more inputs than its type declares: what the expressions in its lists read.
  const InputSpec& input(std::size_t index) const {
    static constexpr InputSpec undeclared{.name = "list"};
    return index < inputs.size() ? inputs[index] : undeclared;
  }

  /// Its bare name then means the mean of both outputs.
  bool isStereo() const { return outputs.size() == 2 && outputs[0].name == "left"; }

  std::optional<std::size_t> inputWith(Meaning meaning) const {
    for (std::size_t index = 0; index < inputs.size(); ++index) {
      if (inputs[index].meaning == meaning) return index;
    }
    return {};
  }
};

}  // namespace ringdown
