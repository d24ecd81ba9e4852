// What the sixteen channels remember: controllers, pedals, bend, tuning and MPE zones.
#pragma once

#include <array>
#include <cstdint>
#include <optional>

#include "midi/message.hpp"

namespace ringdown {

namespace cc {
inline constexpr int modWheel = 1, dataEntry = 6, volume = 7, pan = 10, expression = 11, dataEntryFine = 38;
inline constexpr int sustain = 64, portamento = 65, sostenuto = 66, soft = 67, timbre = 74;
inline constexpr int increment = 96, decrement = 97, nrpnFine = 98, nrpn = 99, rpnFine = 100, rpn = 101;
inline constexpr int allSoundOff = 120, resetControllers = 121, allNotesOff = 123;
/// Those that Reset All Controllers returns to their starting values.
inline constexpr std::array resettable{modWheel, expression, sustain, portamento, sostenuto, soft};

/// From 0 to 1.
constexpr float startingValue(int number) {
  return number == volume || number == expression ? 1 : number == pan ? 0.5F : 0;
}
}  // namespace cc

/// Whether a patch asks for MPE, which holds until a controller sets up zones of its own.
enum class Mpe { ifConfigured, assumed };

class Channels {
 public:
  enum class Letting { pedals, everything };

  Channels();

  void apply(MidiMessage message, int port, Mpe mpe = Mpe::ifConfigured) noexcept;
  /// Lets go of the pedals, or also the bend and pressure, that the port set; with no port, whoever set them.
  void release(std::optional<int> port, Letting what) noexcept;

  /// The master of an MPE member channel, or -1.
  int masterOf(int channel, Mpe mpe) const noexcept;
  /// Whether a message on `from` is meant for the notes of `channel`.
  bool reaches(int from, int channel, Mpe mpe) const noexcept {
    return from == channel || from == masterOf(channel, mpe);
  }
  bool pedalIsDown(int channel, int pedal, Mpe mpe) const noexcept;

  /// 0 to 1. On a member channel, its own or its master's, whichever came last.
  float controller(int channel, int number, Mpe mpe) const noexcept;
  float latestController(int number) const noexcept { return latest_.controllers[number].value; }
  float bend(int channel) const noexcept { return channels_[channel].bend.value; }
  float latestBend() const noexcept { return latest_.bend.value; }
  float pressure(int channel) const noexcept { return channels_[channel].pressure.value; }
  float latestPressure() const noexcept { return latest_.pressure.value; }

  /// The channel's own bend and RPN tuning. `defaultRange` applies until RPN 0 sets one.
  double semitones(int index, double defaultRange, Mpe mpe) const noexcept;

 private:
  struct Setting {
    float value = 0;
    int port = -1;
    std::uint64_t stamp = 0;
  };

  struct Controls {
    std::array<Setting, 128> controllers;
    Setting bend;
    Setting pressure;
  };

  struct Channel : Controls {
    static constexpr int noParameter = 0x3FFF;

    int parameter = noParameter;   ///< The selected RPN.
    std::optional<int> bendRange;  ///< As sent: semitones * 128 + cents.
    int fineTuning = 0x2000;
    int coarseTuning = 0x2000;
  };

  void control(int channel, int number, int value, int port, Mpe mpe) noexcept;
  void setController(int channel, int number, float value, int port) noexcept;
  void resetControllers(int channel, int port) noexcept;
  void enterData(int index, int number, int value) noexcept;
  void configureZone(int master, int members) noexcept;

  std::array<Channel, 16> channels_;
  Controls latest_;
  std::optional<int> memberBendRange_;  ///< The last set on any channel but the first.
  std::array<int, 2> zoneMembers_{};    ///< Lower and upper.
  bool zonesConfigured_ = false;
  std::uint64_t clock_ = 0;
};

}  // namespace ringdown
