// Every way in for notes: MIDI ports, the computer keyboard, browsers and OSC.
#pragma once

#include <array>
#include <atomic>
#include <bitset>
#include <cstdint>
#include <memory>
#include <mutex>
#include <optional>
#include <span>

#include "engine/engine.hpp"
#include "midi/byte_parser.hpp"
#include "session/midi_queue.hpp"

namespace ringdown {

/// One source's queue, and what the audio thread remembers about it.
class MidiInput {
 public:
  /// The sender's thread: a packet as a MIDI driver gives it, or a whole message.
  void receive(std::span<const std::uint8_t> packet, MidiTime time = MidiTime::now()) noexcept;
  void send(MidiMessage message) noexcept { queue_.push(message, MidiTime::now()); }

  /// Any thread: lifts its keys and pedals, after all that it has sent so far.
  void release() noexcept { releaseWanted_ = true; }
  /// Likewise, for a source that has gone and so need not keep up its active sensing.
  void disown() noexcept {
    sensing_ = false;
    release();
  }
  /// Likewise, when the system has thrown some of its messages away.
  void overrun() noexcept {
    overran_ = true;
    release();
  }
  /// Each is true once after the event.
  bool takeFlooded() noexcept { return queue_.takeFlooded(); }
  bool takeFellSilent() noexcept { return fellSilent_.exchange(false); }
  bool takeOverrun() noexcept { return overran_.exchange(false); }

 private:
  friend class MidiInputs;

  MidiByteParser parser_;  ///< The sender's own.
  MidiQueue queue_;
  std::atomic<bool> releaseWanted_ = false;
  std::atomic<bool> heard_ = false;
  std::atomic<bool> sensing_ = false;  ///< It has promised, by active sensing, never to be silent for long.
  std::atomic<bool> fellSilent_ = false;
  std::atomic<bool> overran_ = false;

  // The audio thread's own.
  double silentSeconds_ = 0;
  std::array<std::uint16_t, 128> channelsDown_{};
};

class MidiInputs {
 public:
  /// `heard` are the channels that the engine listens to.
  explicit MidiInputs(ChannelSet heard) : heardChannels_(heard) {}

  // Any thread but the audio thread.

  /// The engine's port number for a new source. Nothing when all are taken.
  std::optional<int> open();
  /// Call once the sender has stopped.
  void close(int port);
  /// For a number that open() gave.
  MidiInput& operator[](int port) const { return *inputs_[static_cast<std::size_t>(port)].load(); }

  /// Notes that are waiting when the audio next runs were played into silence, and would now come out in a heap.
  void dropWaitingNotes() { stale_ = true; }
  void forgetHeldKeys() { forget_ = true; }
  std::bitset<128> heldKeys() const;
  std::optional<MidiMessage> lastMessage() const;

  /// The audio thread, before each buffer. Messages that belong to a later one stay queued.
  void deliver(Engine& engine, std::size_t frames, double sampleRate, const BufferTime& buffer) noexcept;

 private:
  void observe(MidiInput& input, MidiMessage message) noexcept;
  void lift(MidiInput& input, std::uint16_t channels) noexcept;
  void publishHeldKeys() noexcept;

  ChannelSet heardChannels_;
  std::mutex mutex_;
  std::array<std::unique_ptr<MidiInput>, Engine::inputCount> owned_;  ///< Made when first needed, and then kept.
  std::bitset<Engine::inputCount> taken_;
  std::size_t lastOpened_ = 0;

  std::array<std::atomic<MidiInput*>, Engine::inputCount> inputs_{};
  std::atomic<bool> stale_ = false;
  std::atomic<bool> forget_ = false;
  std::atomic<std::uint32_t> lastMessage_ = 0;
  std::array<std::atomic<std::uint64_t>, 2> heldKeys_{};
  bool keysChanged_ = false;
};

}  // namespace ringdown
