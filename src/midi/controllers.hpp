// The controller numbers that have a meaning, and how their values are read.
#pragma once

#include <algorithm>
#include <array>

namespace ringdown::cc {

inline constexpr int bank = 0, modWheel = 1, breath = 2, foot = 4, portamentoTime = 5, dataEntry = 6, volume = 7;
inline constexpr int pan = 10, expression = 11, bankFine = 32, dataEntryFine = 38;
inline constexpr int sustain = 64, portamento = 65, sostenuto = 66, soft = 67, secondHold = 69, timbre = 74;
inline constexpr int portamentoKey = 84, fineVelocity = 88;
inline constexpr int increment = 96, decrement = 97, nrpnFine = 98, nrpn = 99, rpnFine = 100, rpn = 101;
inline constexpr int allSoundOff = 120, resetControllers = 121, allNotesOff = 123;
/// A controller below this has its low seven bits this many numbers higher.
inline constexpr int fineOffset = 32;

/// The pedals that spring back, and that stay down while any player holds one.
inline constexpr std::array heldPedals{sustain, sostenuto, soft};
constexpr bool isHeldPedal(int number) { return number == sustain || number == sostenuto || number == soft; }

/// Wheels and pedals: the player feels where they are, so a param on one is always there too.
constexpr bool isWheel(int number) {
  return number == modWheel || number == breath || number == foot || number == expression ||
         (number >= sustain && number <= secondHold);
}

/// From 0 to 1.
constexpr float startingValue(int number) {
  return number == volume || number == expression ? 1 : number == pan ? 0.5F : 0;
}

/// Values are kept in 14 bits, where the highest that a plain controller sends is full scale.
inline constexpr int centre = 64 << 7;
inline constexpr int fullScale = 127 << 7;

/// From 0 to 1.
constexpr double position(int value) { return std::min(value, fullScale) / double{fullScale}; }
/// From 0 to 1, with 64 exactly half-way.
constexpr double centredPosition(int value) {
  return value <= centre ? 0.5 * value / centre
                         : 0.5 + 0.5 * (std::min(value, fullScale) - centre) / (fullScale - centre);
}

}  // namespace ringdown::cc
