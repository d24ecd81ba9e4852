#pragma once

#include <cstddef>
#include <memory>

namespace ringdown {

struct SoundClip;

/// An impulse response, made ready to convolve with. What changes as it runs is in memory that the caller owns.
class Convolver {
 public:
  /// One input on its way through one or both channels of the response.
  struct Path {
    float* memory;  ///< memoryFloats() of it, aligned for vectors.
    int firstChannel;
    int channels;
  };

  static std::shared_ptr<const Convolver> of(const std::shared_ptr<const SoundClip>& response);
  explicit Convolver(std::shared_ptr<const SoundClip> response);
  Convolver(const Convolver&) = delete;
  Convolver& operator=(const Convolver&) = delete;
  ~Convolver();

  const SoundClip& response() const;
  /// Makes up for resampling, which changes how many samples are summed.
  double gain() const;
  std::size_t memoryFloats() const;
  std::size_t tableBytes() const;

  /// Forgets the past. It writes only the start of the memory, whatever the rest holds.
  static void restart(const Path& path) noexcept;
  /// `out` has a row for each of the path's channels.
  void process(const Path& path, const float* in, float* const* out, int frames) const noexcept;

 private:
  struct Tables;
  std::unique_ptr<const Tables> tables_;
};

}  // namespace ringdown
