// Which of a rig's keyboards each MIDI input is.
#pragma once

#include <array>
#include <atomic>
#include <cstdint>
#include <memory>
#include <mutex>
#include <string>
#include <vector>

#include "midi/midi_state.hpp"
#include "show/rig.hpp"

namespace ringdown {

/// One rig's answer, kept up to date so that the audio thread need not compare names.
class KeyboardMap {
 public:
  explicit KeyboardMap(Rig rig) : rig_(std::move(rig)) {}

  Rig::KeyboardSet keyboardsAt(int input) const noexcept { return keyboards_[input].load(std::memory_order_relaxed); }
  /// Rises whenever an answer changes.
  std::uint32_t version() const noexcept { return version_.load(std::memory_order_acquire); }
  void name(int input, const std::string& portName);

 private:
  Rig rig_;
  std::array<std::atomic<std::uint16_t>, MidiState::inputCount> keyboards_{};
  std::atomic<std::uint32_t> version_{0};
};

/// The port that each input comes from. It outlives engines, and any thread but the audio thread may call it.
class InputNames {
 public:
  /// Before the input's first message. The name is empty for a source that is no device.
  void name(int input, const std::string& portName);
  std::string nameOf(int input) const;
  std::shared_ptr<const KeyboardMap> mapFor(const Rig& rig);

  /// The inputs that have played a note since they were named. These two are safe on the audio thread.
  InputSet played() const noexcept { return played_.load(std::memory_order_relaxed); }
  void notePlayed(int input) noexcept { played_.fetch_or(onlyInput(input), std::memory_order_relaxed); }

 private:
  mutable std::mutex mutex_;
  std::array<std::string, MidiState::inputCount> names_;
  std::vector<std::weak_ptr<KeyboardMap>> maps_;
  std::atomic<InputSet> played_{0};
};

}  // namespace ringdown
