#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

namespace ringdown {

/// The last few seconds of stereo output. The audio thread writes without ever waiting; any number of threads read.
class SoundHistory {
 public:
  static constexpr std::size_t capacityFrames = std::size_t{1} << 19;

  void write(std::span<const float> samples) noexcept;

  /// Written so far.
  std::uint64_t frames() const { return written_.load(std::memory_order_acquire); }
  /// Fills `samples` from frame `first` on, all of which must have been written. False when some were overwritten.
  bool read(std::uint64_t first, std::span<float> samples) const;
  /// Silence stands for what came before the start, or before forget().
  std::vector<float> latest(std::size_t frameCount) const;
  void forget() { forgotten_ = frames(); }

 private:
  std::vector<std::atomic<float>> ring_ = std::vector<std::atomic<float>>(2 * capacityFrames);
  std::atomic<std::uint64_t> begun_ = 0;  ///< Runs ahead of written_ during a write.
  std::atomic<std::uint64_t> written_ = 0;
  std::atomic<std::uint64_t> forgotten_ = 0;
};

}  // namespace ringdown
