#include "nodes/recorded/parts/lull.hpp"

#include <algorithm>
#include <cmath>

#include "sound_file/sound_clip.hpp"

namespace ringdown {

double longestLullSeconds(const SoundClip& clip, int laps) {
  constexpr std::size_t windowFrames = 512;
  constexpr float farBelow = 0.25F;
  constexpr float negligible = 1e-6F;
  std::vector<float> peaks((clip.frames() + windowFrames - 1) / windowFrames);
  for (const std::vector<float>& channel : clip.channels) {
    for (std::size_t frame = 0; frame < channel.size(); ++frame)
      peaks[frame / windowFrames] = std::max(peaks[frame / windowFrames], std::abs(channel[frame]));
  }
  const float quietest = negligible * *std::max_element(peaks.begin(), peaks.end());
  const auto peakAt = [&](std::size_t window) { return peaks[window % peaks.size()]; };
  std::size_t longest = 0;
  for (std::size_t end = 0; end < peaks.size() * laps; ++end) {
    std::size_t start = end;
    while (peakAt(end) > quietest && start > 0 && peakAt(start - 1) < farBelow * peakAt(end)) --start;
    longest = std::max(longest, end - start);
  }
  // It may reach into the window on each side.
  return static_cast<double>((longest + 2) * windowFrames) / clip.sampleRate;
}

}  // namespace ringdown
