#pragma once

#include <cstddef>
#include <memory>
#include <vector>

namespace ringdown {

struct SoundClip;

struct StereoFrame {
  float left, right;
};

/// A recording that can be read between its samples, without what would alias at the speed of reading.
class SampleTable {
 public:
  static constexpr double topSpeed = 256;

  /// How to read at one speed.
  struct Band {
    int octave;          ///< Which copy: each has half the rate of the one before.
    int step;            ///< Which low-pass, from those that span an octave.
    double reachFrames;  ///< How far past its ends the recording then rings.
  };

  static std::shared_ptr<const SampleTable> of(const std::shared_ptr<const SoundClip>& clip);
  explicit SampleTable(std::shared_ptr<const SoundClip> clip);

  std::size_t bytes() const;

  static Band bandFor(double speed) noexcept;
  /// The position is in frames, and may be outside the recording. A mono one gives the same on both sides.
  StereoFrame read(double position, const Band& band) const noexcept;

 private:
  using Channels = std::vector<std::vector<float>>;

  std::shared_ptr<const SoundClip> clip_;
  std::vector<Channels> octaves_;  ///< With a margin at each end.
};

}  // namespace ringdown
