#include "session/midi_inputs.hpp"

#include <algorithm>

namespace ringdown {
namespace {

constexpr double activeSensingSeconds = 0.33;
constexpr std::uint16_t allChannels = 0xFFFF;

}  // namespace

void MidiInput::receive(std::span<const std::uint8_t> packet, MidiTime time) noexcept {
  constexpr std::uint8_t activeSensing = 0xFE;
  heard_ = true;
  for (const std::uint8_t byte : packet) {
    if (byte == activeSensing) sensing_ = true;
    for (const MidiMessage& message : parser_.feed(byte)) queue_.push(message, time);
  }
  parser_.endPacket();
}

std::optional<int> MidiInputs::open() {
  const std::lock_guard lock(mutex_);
  // In rotation, so that a newcomer's first note cannot meet the release of the last owner's.
  for (std::size_t step = 1; step <= owned_.size(); ++step) {
    const std::size_t port = (lastOpened_ + step) % owned_.size();
    if (port == Engine::sequenceInput || taken_[port]) continue;
    if (!owned_[port]) owned_[port] = std::make_unique<MidiInput>();
    inputs_[port] = owned_[port].get();
    taken_[port] = true;
    lastOpened_ = port;
    return static_cast<int>(port);
  }
  return std::nullopt;
}

void MidiInputs::close(int port) {
  const std::lock_guard lock(mutex_);
  (*this)[port].disown();
  taken_[static_cast<std::size_t>(port)] = false;
}

std::bitset<128> MidiInputs::heldKeys() const {
  return std::bitset<128>(heldKeys_[1].load()) << 64 | std::bitset<128>(heldKeys_[0].load());
}

std::optional<MidiMessage> MidiInputs::lastMessage() const {
  const std::uint32_t bits = lastMessage_;
  return bits == 0 ? std::nullopt : std::optional(MidiQueue::unpack(bits));
}

void MidiInputs::deliver(Engine& engine, std::size_t frames, double sampleRate, const BufferTime& buffer) noexcept {
  const double seconds = static_cast<double>(frames) / sampleRate;
  const int endFrame = static_cast<int>(frames);
  const bool stale = stale_.exchange(false);
  const bool forget = forget_.exchange(false);
  // Thirty times what a MIDI cable carries, and too few to make the buffer late.
  const std::size_t budget = stale ? MidiQueue::capacity : 2 * frames;
  for (int port = 0; port < Engine::inputCount; ++port) {
    MidiInput* input = inputs_[static_cast<std::size_t>(port)];
    if (input == nullptr) continue;
    if (forget) lift(*input, allChannels);
    const auto pass = [&](MidiMessage message, int frame) {
      engine.handle(message, port, frame);
      observe(*input, message);
    };

    input->silentSeconds_ = input->heard_.exchange(false) ? 0 : input->silentSeconds_ + seconds;
    if (input->silentSeconds_ > activeSensingSeconds && input->sensing_.exchange(false)) {
      input->fellSilent_ = true;
      input->release();
    }

    const bool releaseWanted = input->releaseWanted_.exchange(false);
    const bool empty = input->queue_.drain(budget, [&](MidiMessage message, const MidiTime& time) {
      const int frame = stale ? 0 : buffer.frameOf(time, endFrame, sampleRate);
      if (frame >= endFrame) return false;
      if (!stale || !message.startsNote()) pass(message, frame);
      return true;
    });
    if (releaseWanted) empty ? pass(MidiQueue::releaseMarker, 0) : input->release();
  }
  if (keysChanged_) publishHeldKeys();
}

void MidiInputs::observe(MidiInput& input, MidiMessage message) noexcept {
  if (message.kind() == MidiMessage::Kind::release) lift(input, allChannels);
  if (!message.hasChannel()) return;
  lastMessage_.store(MidiQueue::pack(message), std::memory_order_relaxed);
  if (!heardChannels_[message.channel()]) return;
  const auto channel = static_cast<std::uint16_t>(1U << message.channel());
  if (message.startsNote() || message.endsNote()) {
    std::uint16_t& down = input.channelsDown_[message.data1];
    down = static_cast<std::uint16_t>(message.startsNote() ? down | channel : down & ~channel);
    keysChanged_ = true;
  } else if (message.kind() == MidiMessage::Kind::controller) {
    if (message.data1 == 120 || message.data1 >= 123) lift(input, channel);
  }
}

void MidiInputs::lift(MidiInput& input, std::uint16_t channels) noexcept {
  for (std::uint16_t& down : input.channelsDown_) down = static_cast<std::uint16_t>(down & ~channels);
  keysChanged_ = true;
}

void MidiInputs::publishHeldKeys() noexcept {
  std::array<std::uint64_t, 2> held{};
  for (const MidiInput* input : inputs_) {
    for (std::size_t key = 0; input != nullptr && key < 128; ++key) {
      if (input->channelsDown_[key] != 0) held[key / 64] |= std::uint64_t{1} << key % 64;
    }
  }
  heldKeys_[0] = held[0];
  heldKeys_[1] = held[1];
  keysChanged_ = false;
}

}  // namespace ringdown
