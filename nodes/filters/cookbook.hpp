#pragma once

#include "nodes/filters/parts/state_variable.hpp"

namespace ringdown::RINGDOWN_ISA {

template <Lanes V>
struct Cookbook {
  static constexpr std::string_view example = R"("freq": 1200, "q": 2)";
  static constexpr About about[] = {
      cookbookType("lowpass", "Passes what is below its frequency.", example),
      cookbookType("highpass", "Passes what is above its frequency.", example),
      cookbookType("bandpass", "Passes a band, with a peak of 0 dB.", example),
      cookbookType("notch", "Removes one frequency.", example),
      cookbookType("allpass", "Turns the phase, by half a turn at its frequency, and leaves the level.", example),
  };
  enum class Type { lowpass, highpass, bandpass, notch, allpass };
  template <class T>
  struct Inputs {
    T in = audio();
    T freq = control("freq", 0, "The cutoff, or the centre of the band.").in("Hz").required();
    T q = qInput;
  };
  using Config = CookbookConfig<Type>;
  using Coefficients = typename StateVariable<V>::Coefficients;

  StateVariable<V> section;

  static typename StateVariable<V>::Mix mixOf(Type type, V q) {
    if (type == Type::lowpass) return {.input = 0, .band = 0, .low = 1};
    if (type == Type::highpass) return {.input = 1, .band = -1 / q, .low = -1};
    if (type == Type::bandpass) return {.input = 0, .band = 1 / q, .low = 0};
    return {.input = 1, .band = (type == Type::notch ? -1 : -2) / q, .low = 0};
  }

  static Coefficients derive(const Inputs<V>& x, Rate rate, const Config& config) {
    const V q = clamp(x.q, 0.01, 1e5);
    return Coefficients::of(config.integratorGain(x.freq, rate), q, mixOf(config.response, q));
  }

  V tick(const Inputs<V>& x, const Coefficients& c) { return section.filter(x.in, c); }

  static LinearForm linearForm(const Coefficients& c) { return LinearForm::section(c.transfer()); }
  static Config configure(NodeRequest& request, const Inputs<Cable>& x) { return Config::of(request, x.freq); }
};

}  // namespace ringdown::RINGDOWN_ISA
