#pragma once

#include <array>
#include <cstdint>
#include <optional>

namespace ringdown {

inline constexpr int ticksPerBeat = 24;

/// The tempo of a jittery MIDI clock: a straight line through its latest ticks. What it reports moves only when the
/// line has left it by more than the jitter explains, so a delay that follows it holds still.
class TempoFollower {
 public:
  explicit TempoFollower(double sampleRate) : sampleRate_(sampleRate) {}

  void tick(std::uint64_t frame) noexcept;
  /// After a gap in the ticks.
  void restart() noexcept { count_ = strayCount_ = 0; }
  /// Nothing before the second tick.
  std::optional<double> bpm() const noexcept { return bpm_; }

 private:
  static constexpr int window = 4 * ticksPerBeat;

  void keepLatest(int count) noexcept;
  /// The tempo moves if the line is more than `tolerance` standard errors from it.
  void fitLine(double tolerance) noexcept;

  double sampleRate_;
  std::array<std::uint64_t, window> frames_{};  ///< Oldest first.
  int count_ = 0;
  double period_ = 0;    ///< These three are in frames.
  double expected_ = 0;  ///< From the latest tick to the next.
  double jitter_ = 0;
  int strayCount_ = 0;  ///< Ticks in a row that were late, or if negative, early.
  std::optional<double> bpm_;
};

}  // namespace ringdown
