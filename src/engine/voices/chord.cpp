#include "engine/voices/chord.hpp"

#include <numeric>

#include "dsp/scramble.hpp"

namespace ringdown {

Chord::Key Chord::keyFor(std::uint32_t step, Layer::ArpOrder order, int octaves) const noexcept {
  using Order = Layer::ArpOrder;
  const std::size_t length = count_ * static_cast<std::size_t>(octaves);
  std::size_t place = step % length;
  if (order == Order::down) place = length - 1 - place;
  if (order == Order::random) place = (baseline::scramble(step + 977 * keys_[0].note.ordinal) >> 8) % length;
  if (order == Order::upDown && length > 1) {
    // The ends are not played twice.
    const std::size_t turn = step % (2 * length - 2);
    place = turn < length ? turn : 2 * length - 2 - turn;
  }
  std::array<std::size_t, std::tuple_size_v<decltype(keys_)>> sorted{};
  std::iota(sorted.begin(), sorted.end(), 0);
  if (order != Order::played) {
    std::partial_sort(sorted.begin(), sorted.begin() + count_, sorted.begin() + count_,
                      [&](std::size_t a, std::size_t b) { return keys_[a].note.key < keys_[b].note.key; });
  }
  Key key = keys_[sorted[place % count_]];
  key.note.key += 12 * static_cast<int>(place / count_);
  return key;
}

}  // namespace ringdown
