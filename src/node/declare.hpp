// Short ways to write an InputSpec, for the declarations in nodes/.
#pragma once

#include "node/node_type.hpp"

namespace ringdown::declare {

inline constexpr Range notNegative{0, unbounded};

struct Input : InputSpec {
  Input in(std::string_view newUnit) const { return with(&InputSpec::unit, newUnit); }
  Input within(Range newRange) const { return with(&InputSpec::range, newRange); }
  Input inVoice(std::string_view builtIn) const { return with(&InputSpec::voiceDefault, builtIn); }
  Input like(std::string_view input) const { return with(&InputSpec::sameAs, input); }
  Input required() const { return with(&InputSpec::presence, Presence::required); }
  Input optional() const { return with(&InputSpec::presence, Presence::optional); }
  Input readAtTrigger() const { return with(&InputSpec::latched, true); }

 private:
  template <class T>
  Input with(T InputSpec::*field, T value) const {
    Input changed = *this;
    changed.*field = value;
    return changed;
  }
};

inline Input audio(std::string_view name = "in", std::string_view help = "The signal to process.") {
  return {{.name = name, .help = help, .role = InputSpec::Role::audio}};
}

inline Input signal(std::string_view name, double fallback, std::string_view help) {
  return {{.name = name, .help = help, .role = InputSpec::Role::signal, .fallback = fallback}};
}

inline Input control(std::string_view name, double fallback, std::string_view help) {
  return {{.name = name, .help = help, .fallback = fallback}};
}

inline SettingSpec choice(std::string_view name, std::vector<std::string_view> choices, std::string_view help) {
  return {.name = name, .help = help, .kind = SettingSpec::Kind::choice, .choices = std::move(choices)};
}

// Inputs that several nodes share.

inline Input oscillatorFreq() {
  return control("freq", 0, "Frequency. Negative runs backwards; past half the sample rate it falls silent.")
      .in("Hz")
      .required()
      .inVoice("note.freq");
}

inline Input oscillatorPhase() { return signal("phase", 0, "Added to the phase; modulate it for FM.").in("rad"); }

inline Input oscillatorReset() {
  return signal("reset", 0,
                "A rising edge through zero restarts the cycle. Given an oscillator's bare name, it follows that one's "
                "exact phase.");
}

inline Input poleRadius() {
  return control("radius", 0, "The pole's distance from the origin, up to 1.").within(notNegative).optional();
}

inline Input bandwidth() {
  return control("bandwidth", 0, "Sets the radius to exp(-pi bandwidth / sample_rate).")
      .in("Hz")
      .within(notNegative)
      .optional();
}

inline Input decay() { return control("decay", 0, "Time to fall 60 dB.").in("s").within(notNegative).optional(); }

/// Checks that exactly one of `radius`, `bandwidth` and `decay` is given and is stable. Returns which, from 0.
int chooseRadius(NodeRequest& request);

/// Reports constant raw coefficients `a1` and `a2` that put a pole outside the unit circle.
void checkDenominator(NodeRequest& request);

/// Reports a constant pole radius above 1.
void checkRadius(NodeRequest& request, std::string_view key);

/// Gives the kernel a table, in both precisions.
void setTable(Setup& setup, std::vector<double> table);

}  // namespace ringdown::declare
