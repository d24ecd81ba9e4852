#include "session/midi_queue.hpp"

#include <bitset>
#include <memory>
#include <random>
#include <thread>

#include "support/catch.hpp"

namespace ringdown {
namespace {

using MidiKind = MidiMessage::Kind;

/// What a stream of messages leaves down.
struct KeysAndControls {
  std::bitset<16 * 128> down;
  std::array<int, 16> pedal{};
  std::array<int, 16> bend{};

  void take(MidiMessage message) {
    const auto channel = static_cast<std::size_t>(message.channel());
    if (message.startsNote() || message.endsNote()) down[channel * 128 + message.data1] = message.startsNote();
    if (message.kind() == MidiKind::controller) pedal[channel] = message.data2;
    if (message.kind() == MidiKind::bend) bend[channel] = message.data2;
  }
};

}  // namespace

TEST_CASE("a flood from another thread leaves no key down that was lifted, and every control at its last value") {
  const auto queue = std::make_unique<MidiQueue>();
  KeysAndControls sent;
  KeysAndControls received;
  std::atomic<int> count = 0;
  constexpr int total = 200000;
  std::thread sender([&] {
    std::mt19937 random(1);
    constexpr std::array kinds{MidiKind::noteOn, MidiKind::noteOff, MidiKind::noteOff, MidiKind::controller,
                               MidiKind::bend};
    for (; count < total; ++count) {
      const MidiKind kind = kinds[random() % kinds.size()];
      const auto draw = [&] { return static_cast<int>(random() % 128); };
      const int channel = draw();
      const int first = kind == MidiKind::controller ? 64 : draw();
      const MidiMessage message = MidiMessage::make(kind, channel, first, draw());
      sent.take(message);
      queue->push(message);
    }
  });
  const auto receive = [&](MidiMessage message, MidiTime /*time*/) {
    received.take(message);
    return true;
  };
  while (count < 3 * static_cast<int>(MidiQueue::capacity)) std::this_thread::yield();
  while (count < total) queue->drain(64, receive);
  sender.join();
  while (!queue->drain(64, receive)) continue;

  CHECK(queue->takeFlooded());
  CHECK((received.down & ~sent.down).none());
  CHECK(received.pedal == sent.pedal);
  CHECK(received.bend == sent.bend);
}

TEST_CASE("in a flood, a pedal that comes up and goes down again is heard to do both") {
  const auto queue = std::make_unique<MidiQueue>();
  for (std::size_t i = 0; i < MidiQueue::capacity; ++i) queue->push({0x90, 60, 100});
  queue->push({0xB0, 64, 0});
  queue->push({0xB0, 64, 127});
  std::vector<int> pedal;
  queue->drain(MidiQueue::capacity, [&](MidiMessage message, MidiTime /*time*/) {
    if (message.kind() == MidiKind::controller) pedal.push_back(message.data2);
    return true;
  });
  CHECK(pedal == std::vector{0, 127});
}

}  // namespace ringdown
