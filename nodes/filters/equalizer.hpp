#pragma once

#include "nodes/filters/parts/state_variable.hpp"

namespace ringdown::RINGDOWN_ISA {

template <Lanes V>
struct Equalizer {
  static constexpr std::string_view example = R"("freq": 1200, "gain_db": 6)";
  static constexpr About about[] = {
      cookbookType("peak", "Boosts or cuts a band.", example),
      cookbookType("low_shelf", "Boosts or cuts the bass.", example),
      cookbookType("high_shelf", "Boosts or cuts the treble.", example),
  };
  enum class Type { peak, lowShelf, highShelf };
  template <class T>
  struct Inputs {
    T in = audio();
    T freq = control("freq", 0, "The centre of the band, or the middle of the slope.").in("Hz").required();
    T q = qInput;
    T gainDb = control("gain_db", 0, "Boost, or cut if negative.").in("dB").within({-120, 120});
  };
  using Config = CookbookConfig<Type>;
  using Coefficients = typename StateVariable<V>::Coefficients;

  StateVariable<V> section;

  static Coefficients derive(const Inputs<V>& x, Rate rate, const Config& config) {
    const auto [n, d] = config.integratorGain(x.freq, rate);
    const V q = clamp(x.q, 0.01, 1e5);
    const V root = exp2(x.gainDb * (octavesPerDecibel / 4));
    const V a = root * root;
    if (config.response == Type::peak) return Coefficients::of({n, d}, q * a, {1, (a * a - 1) / (q * a), 0});
    if (config.response == Type::lowShelf) return Coefficients::of({n, d * root}, q, {1, (a - 1) / q, a * a - 1});
    return Coefficients::of({n * root, d}, q, {a * a, (1 - a) * a / q, 1 - a * a});
  }

  V tick(const Inputs<V>& x, const Coefficients& c) { return section.filter(x.in, c); }

  static LinearForm linearForm(const Coefficients& c) { return LinearForm::section(c.transfer()); }
  static Config configure(NodeRequest& request, const Inputs<Cable>& x) { return Config::of(request, x.freq); }
};

}  // namespace ringdown::RINGDOWN_ISA
