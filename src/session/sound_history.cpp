#include "session/sound_history.hpp"

#include <algorithm>

namespace ringdown {

void SoundHistory::write(std::span<const float> samples) noexcept {
  const std::uint64_t first = written_.load(std::memory_order_relaxed);
  const std::uint64_t end = first + samples.size() / 2;
  begun_.store(end, std::memory_order_relaxed);
  // A reader that sees one of these samples then also sees begun_.
  for (std::size_t i = 0; i < samples.size(); ++i) {
    ring_[(2 * first + i) % (2 * capacityFrames)].store(samples[i], std::memory_order_release);
  }
  written_.store(end, std::memory_order_release);
}

bool SoundHistory::read(std::uint64_t first, std::span<float> samples) const {
  for (std::size_t i = 0; i < samples.size(); ++i) {
    samples[i] = ring_[(2 * first + i) % (2 * capacityFrames)].load(std::memory_order_acquire);
  }
  return begun_.load(std::memory_order_relaxed) - first <= capacityFrames;
}

std::vector<float> SoundHistory::latest(std::size_t frameCount) const {
  std::vector<float> samples(2 * frameCount);
  for (bool whole = false; !whole;) {
    const std::uint64_t start = forgotten_;
    const std::uint64_t end = frames();
    const auto count = static_cast<std::size_t>(std::min<std::uint64_t>({frameCount, end - start, capacityFrames / 2}));
    whole = read(end - count, std::span(samples).last(2 * count));
  }
  return samples;
}

}  // namespace ringdown
