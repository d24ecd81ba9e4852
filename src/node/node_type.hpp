// How a node type declares itself. Validation, the reference, the schema and the tests over all nodes derive from this.
#pragma once

#include <cstddef>
#include <cstdint>
#include <limits>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "node/kernel.hpp"
#include "node/linear_form.hpp"

namespace ringdown {

inline constexpr double unbounded = std::numeric_limits<double>::infinity();

struct Range {
  double min = -unbounded;
  double max = unbounded;

  bool operator==(const Range&) const = default;
};

/// A cable: a number or an expression that may move at audio rate.
struct InputSpec {
  enum class Role {
    audio,    ///< The sound that passes through.
    signal,   ///< Read every sample, but not a sound: a gate, a phase.
    control,  ///< Coefficients derive from it, again only when it moves.
  };
  enum class Presence {
    defaulted,  ///< Takes `fallback`.
    optional,   ///< Giving it chooses a form of the node; it has no default to show.
    required,   ///< An error to leave out, unless `voiceDefault` applies.
  };

  std::string_view name;
  std::string_view help;
  Role role = Role::control;
  Presence presence = Presence::defaulted;
  double fallback = 0;
  std::string_view unit;
  Range range;                    ///< A constant outside it is an error; a moving value is clamped.
  std::string_view voiceDefault;  ///< A built-in name that replaces `fallback` inside a voice.
  std::string_view sameAs;        ///< An earlier input whose value replaces `fallback`.
  bool latched = false;           ///< Read at a trigger, so it must see the new note's velocity at once.
};

struct OutputSpec {
  std::string_view name = "out";
  Range range;
};

/// A value that is fixed at load: a choice, a constant or a table of constants.
struct SettingSpec {
  enum class Kind {
    choice,   ///< One of `choices`, the first by default.
    number,   ///< Within `range`.
    integer,  ///< Within `range`.
    numbers,  ///< A list of numbers; one row.
    table,    ///< A list of lists of `columns` numbers each.
    roots,    ///< A list of numbers or [re, im]; a row of two each.
    records,  ///< A list of objects with `fields`; a row each, NaN for a field left out.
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
};

struct SettingValue {
  int choice = 0;  ///< Index into the spec's choices.
  double number = 0;
  std::vector<std::vector<double>> rows;
};

/// All that a node's kernel knows besides its inputs. Two nodes with equal setups differ only in their cables.
struct Setup {
  double sampleRate = 0;
  int form = 0;    ///< Which structure runs. State carries over a reload only within one form.
  int option = 0;  ///< A choice that leaves the meaning of the state alone.
  int count = 0;   ///< Modes or sections.
  std::vector<double> table;
  std::vector<float> floatTable;
  std::size_t memoryFloats = 0;  ///< Delay memory for each voice.
  double tailSeconds = 0;        ///< The longest that sound can hide inside before it shows at an output.
  std::uint32_t seed = 0;        ///< From the node's name.

  /// Points into this setup's tables.
  Config config() const;
  bool operator==(const Setup&) const = default;
};

/// What a patch said about one node, for its type to check and turn into a Setup.
struct NodeRequest {
  struct Input {
    bool given = false;
    Range range;  ///< What it can be; one point for a constant.
  };
  struct Problem {
    std::string key;  ///< The input or setting at fault, or "" for the node.
    std::string message;
    int item = -1;  ///< Which entry of a list.
    bool isWarning = false;
  };

  std::map<std::string_view, Input> inputs;           ///< All of them.
  std::map<std::string_view, SettingValue> settings;  ///< Those given.
  bool inVoice = false;
  Setup setup;
  std::vector<Problem> problems;

  bool has(std::string_view key) const;
  std::optional<double> constant(std::string_view input) const;
  int choice(std::string_view setting) const;
  double number(std::string_view setting, double fallback) const;
  void fail(std::string_view key, std::string message, int item = -1);
  void warn(std::string_view key, std::string message);
  /// Which of `keys` was given, or -1. Giving several is an error.
  int oneOf(const std::vector<std::string_view>& keys);
  /// Reports an error when keys of both lists were given. Returns whether any of `second` was.
  bool secondForm(const std::vector<std::string_view>& first, const std::vector<std::string_view>& second);
};

struct NodeType {
  /// What is left at the outputs, in the end, once a note has been released.
  enum class Ending {
    followsInput,  ///< Silence, if the audio inputs fall silent.
    followsGate,   ///< Silence, if the first input (a gate, trigger or rate) rests at zero.
    endless,
  };

  std::string_view name;
  std::string_view summary;
  std::string_view details;
  std::string_view example;       ///< The node's keys as JSON, without "type" and "in"; tests load it.
  std::vector<InputSpec> inputs;  ///< Audio and signal inputs first, in the order of the kernel's fields.
  std::vector<SettingSpec> settings;
  std::vector<OutputSpec> outputs{{}};
  Ending ending = Ending::followsInput;
  bool breaksLoops = false;  ///< Its output never depends on this sample of its first input.
  bool isEnvelope = false;   ///< Keeps its voice alive until it is back at zero.
  bool isInternal = false;   ///< Only the engine adds it; a patch cannot name it.
  void (*configure)(NodeRequest&) = nullptr;
  /// From the values of all inputs (the audio ones are ignored). Null, or no edges, when it is not linear.
  LinearForm (*linearForm)(const std::vector<double>& inputs, const Setup&) = nullptr;
  /// Overrides `ending` for a node that can ring for ever or stop by itself, from its inputs' final ranges.
  std::optional<bool> (*fallsSilent)(const std::vector<Range>& inputs, const Setup&) = nullptr;
  /// For a bank of modes: by mode, the one before an edit whose ringing it takes over, or -1.
  std::vector<int> (*formerModes)(const Setup& before, const Setup& after) = nullptr;
  int kernel = -1;  ///< Set by the registry.

  /// Its bare name then means the mean of both outputs.
  bool isStereo() const { return outputs.size() == 2 && outputs[0].name == "left"; }
};

}  // namespace ringdown
