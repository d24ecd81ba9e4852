// What each MIDI input last sent: controllers, pedals, bend, tuning and MPE zones. Inputs are kept apart, so that
// one can go, or reset, without undoing another. Channels merges them.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "midi/controllers.hpp"
#include "midi/message.hpp"

namespace ringdown {

/// One bit for each input.
using InputSet = std::uint64_t;
inline constexpr InputSet everyInput = ~InputSet{0};
constexpr InputSet onlyInput(int input) { return InputSet{1} << input; }

/// Whether a patch asks for MPE, which holds until a controller sets up zones of its own.
enum class Mpe { ifConfigured, assumed };

class MidiState {
 public:
  static constexpr int inputCount = 64;
  enum class Letting { pedals, everything };

  MidiState() : rows_(std::size_t{inputCount} * rowCount) {}

  /// `value` has 14 bits.
  void control(int input, int channel, int number, int value, Mpe mpe) noexcept;
  /// Bend, channel pressure or a tuning.
  void apply(int input, MidiMessage message) noexcept;
  /// Lets go of the pedals, or also the bend and pressure.
  void release(InputSet inputs, Letting what) noexcept;
  /// Returns an input's wheels and pedals to rest, and forgets all else that it sent.
  void reset(int input) noexcept;
  /// As if it had never been sent.
  void forgetController(InputSet inputs, int number) noexcept;
  void forget(int input) noexcept;

 private:
  friend class Channels;

  /// A value in the low bits and the time of its writing above, so that the greater is the later. 0 if never written.
  using Cell = std::uint64_t;
  static constexpr int valueBits = 24;
  static constexpr int valueOf(Cell cell) { return static_cast<int>(cell & ((Cell{1} << valueBits) - 1)); }

  /// A channel's row starts with its controllers. The last row, for all channels, starts with the keys' tunings.
  enum Column {
    bend = 128,
    pressure,
    parameter,
    bendRange,
    fineTuning,
    coarseTuning,
    octave,
    columnCount = octave + 12
  };
  enum CommonColumn { zones = 128, memberBendRange };
  static constexpr int commonRow = 16;
  static constexpr int rowCount = 17;
  /// As a parameter, the null RPN. As a bend range, the patch's own.
  static constexpr int none = 0x3FFF;

  Cell& cell(int input, int row, int column) noexcept { return rows_[input * rowCount + row][column]; }
  Cell cell(int input, int row, int column) const noexcept { return rows_[input * rowCount + row][column]; }
  int read(int input, int row, int column, int otherwise) const noexcept;
  void write(int input, int row, int column, int value) noexcept;
  /// Only if it was ever written, and so that any other input's value counts as later.
  void returnTo(int input, int channel, int column, int value) noexcept;
  void resetControllers(int input, int channel) noexcept;
  void enterData(int input, int channel, int number, int value) noexcept;
  void enterBendRange(int input, int channel, int range) noexcept;
  void configureZone(int input, int master, int members) noexcept;

  std::vector<std::array<Cell, columnCount>> rows_;
  InputSet written_ = 0;
  Cell clock_ = 1;
};

}  // namespace ringdown
