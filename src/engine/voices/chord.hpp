// The keys that an arpeggio runs through.
#pragma once

#include <algorithm>
#include <array>
#include <span>

#include "engine/voices/voice.hpp"

namespace ringdown {

class Chord {
 public:
  struct Key {
    NoteOn note;
    float pressure = 0;
    bool isDown = true;
    bool isNew = true;  ///< Pressed since the layer last knew whether its arpeggio was on.
  };

  /// In the order that they were pressed.
  std::span<Key> keys() noexcept { return {keys_.data(), count_}; }
  bool isEmpty() const noexcept { return count_ == 0; }

  void press(const NoteOn& note) noexcept {
    removeIf([&](const Key& key) { return key.note.id == note.id; });
    if (count_ < keys_.size()) keys_[count_++] = {note};
  }

  template <class Predicate>
  void removeIf(Predicate matches) noexcept {
    count_ = static_cast<std::size_t>(std::remove_if(keys_.begin(), keys_.begin() + count_, matches) - keys_.begin());
  }

  /// The key for a step, counting from 0, with its octave added. There must be one.
  Key keyFor(std::uint32_t step, Layer::ArpOrder order, int octaves) const noexcept;

 private:
  std::array<Key, 32> keys_{};
  std::size_t count_ = 0;
};

}  // namespace ringdown
