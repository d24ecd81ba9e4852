#include "session/midi_queue.hpp"

namespace ringdown {

std::optional<std::size_t> MidiQueue::cellFor(MidiMessage message) noexcept {
  using Kind = MidiMessage::Kind;
  const std::size_t channel = static_cast<std::size_t>(message.channel()) * cellsPerChannel;
  if (message == releaseMarker) return release;
  if (message.kind() == Kind::start || message.kind() == Kind::resume || message.kind() == Kind::stop) return transport;
  if (message.endsNote()) return channel + keys + message.data1;
  if (message.kind() == Kind::program) return channel + program;
  if (message.kind() == Kind::channelPressure) return channel + pressure;
  if (message.kind() == Kind::bend) return channel + bend;
  if (message.kind() != Kind::controller) return std::nullopt;
  // Data entry means nothing out of its order.
  if (message.data1 == 6 || message.data1 == 38 || message.data1 == 96 || message.data1 == 97) return std::nullopt;
  return channel + controls + message.data1;
}

void MidiQueue::push(MidiMessage message, MidiTime time) noexcept {
  const bool spilling = spilled_.load(std::memory_order_relaxed) != swept_.load(std::memory_order_acquire);
  const std::size_t end = pushed_.load(std::memory_order_relaxed);
  if (!spilling && end - drained_.load(std::memory_order_acquire) < capacity) {
    ring_[end % capacity] = {message, time};
    pushed_.store(end + 1, std::memory_order_release);
    return;
  }

  const std::optional<std::size_t> cell = cellFor(message);
  if (!cell) {
    flooded_.store(true, std::memory_order_relaxed);
    return;
  }
  // A pedal that comes up and goes down again must still let its notes go. The mark shares the pedal's cell, since
  // with a cell of its own it could be swept after the value that followed it.
  const bool isPedal = message.kind() == MidiMessage::Kind::controller && (message.data1 == 64 || message.data1 == 66);
  const std::uint32_t waiting = isPedal && message.data2 >= 64 ? spill_[*cell].load(std::memory_order_relaxed) : 0;
  const bool cameUp = (waiting & cameUpMark) != 0 || (waiting != 0 && unpack(waiting).data2 < 64);
  spill_[*cell].store(pack(message) | (cameUp ? cameUpMark : 0), std::memory_order_relaxed);
  spilled_.fetch_add(1, std::memory_order_release);
}

}  // namespace ringdown
