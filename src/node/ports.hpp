// How a node declares its inputs and outputs: as the default values of the fields of Inputs<T> and Outputs<T>.
//
// The one struct then serves every purpose. Inputs<InputSpec>{} is the declaration, Inputs<V> is a frame of samples,
// and Inputs<Range> is what they can reach. A default value is only compiled when it is used, so T can be any type.
#pragma once

#include <limits>
#include <string_view>

namespace ringdown {

inline constexpr double unbounded = std::numeric_limits<double>::infinity();

struct Range {
  double min = -unbounded;
  double max = unbounded;

  constexpr bool isPoint() const { return min == max; }
  bool operator==(const Range&) const = default;
};

inline constexpr Range notNegative{0, unbounded};

/// Marks an input for the passes that treat it specially, so that none of them knows a name.
enum class Meaning {
  none,
  gate,          ///< See About::Ending::followsGate.
  restingLevel,  ///< Where the output of a node that is not linear settles.
  // An oscillator's inputs, for hard sync.
  frequency,
  phase,
  reset,
  width,
  phaseFeedback,
  lag,
};

/// An input takes a number or an expression, which may move at audio rate.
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
  Meaning meaning = Meaning::none;

  template <class T>
  constexpr InputSpec with(T InputSpec::*field, T value) const {
    InputSpec changed = *this;
    changed.*field = value;
    return changed;
  }

  constexpr InputSpec in(std::string_view newUnit) const { return with(&InputSpec::unit, newUnit); }
  constexpr InputSpec within(Range newRange) const { return with(&InputSpec::range, newRange); }
  constexpr InputSpec inVoice(std::string_view builtIn) const { return with(&InputSpec::voiceDefault, builtIn); }
  constexpr InputSpec like(std::string_view input) const { return with(&InputSpec::sameAs, input); }
  constexpr InputSpec required() const { return with(&InputSpec::presence, Presence::required); }
  constexpr InputSpec optional() const { return with(&InputSpec::presence, Presence::optional); }
  constexpr InputSpec readAtTrigger() const { return with(&InputSpec::latched, true); }
  constexpr InputSpec as(Meaning newMeaning) const { return with(&InputSpec::meaning, newMeaning); }
};

struct OutputSpec {
  std::string_view name = "out";
  Range range;
};

namespace declare {

constexpr InputSpec audio(std::string_view name = "in", std::string_view help = "The signal to process.") {
  return {.name = name, .help = help, .role = InputSpec::Role::audio};
}

constexpr InputSpec signal(std::string_view name, double fallback, std::string_view help) {
  return {.name = name, .help = help, .role = InputSpec::Role::signal, .fallback = fallback};
}

constexpr InputSpec control(std::string_view name, double fallback, std::string_view help) {
  return {.name = name, .help = help, .fallback = fallback};
}

constexpr InputSpec duration(std::string_view name, double seconds, std::string_view help) {
  return control(name, seconds, help).in("s").within(notNegative);
}

constexpr OutputSpec output(std::string_view name, Range range = {}) { return {name, range}; }

}  // namespace declare
}  // namespace ringdown
