#include "devices/drivers/clock_output.hpp"

#include <algorithm>
#include <array>

#include "devices/drivers/real_time.hpp"
#include "devices/drivers/rt_midi.hpp"
#include "midi/byte_parser.hpp"

namespace ringdown {

ClockOutput::ClockOutput(const std::string& api, ClockQueue& queue) : queue_(queue) {
  checkRtMidi([&] { client_ = std::make_unique<RtMidiOut>(RtMidi::getCompiledApiByName(api), "ringdown-clock"); });
}

ClockOutput::~ClockOutput() { disconnect(); }

std::vector<std::string> ClockOutput::destinations() { return portNamesOf(*client_); }

void ClockOutput::connect(const std::string& destination) {
  disconnect();
  const std::vector<std::string> names = destinations();
  const auto index = static_cast<unsigned>(std::find(names.begin(), names.end(), destination) - names.begin());
  if (index == names.size()) throw Error("it has gone");
  checkRtMidi([&] { client_->openPort(index, "out"); });
  queue_.messages.drain(MidiQueue::capacity, [](MidiMessage /*old*/, MidiTime /*time*/) { return true; });
  queue_.hasReader = true;
  sending_ = true;
  thread_ = std::thread([this] { sendWhenDue(); });
}

void ClockOutput::disconnect() {
  queue_.hasReader = false;
  sending_ = false;
  if (thread_.joinable()) thread_.join();
  client_->closePort();
}

void ClockOutput::sendWhenDue() {
  askForRealTimePriority();
  const auto send = [this](MidiMessage message, MidiTime time) {
    // What is left at the end goes at once, as it may be a Stop.
    if (sending_) std::this_thread::sleep_until(time.arrival);
    const std::array<unsigned char, 3> bytes{message.status, message.data1, message.data2};
    try {
      client_->sendMessage(bytes.data(), 1 + static_cast<std::size_t>(dataByteCount(message.status)));
    } catch (const RtMidiError&) {
      return true;  // The next scan finds the device gone.
    }
    return true;
  };
  for (bool last = false; !last;) {
    // The audio thread cannot wake this one, but queues each message buffers ahead of its time.
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
    last = !sending_;
    queue_.messages.drain(MidiQueue::capacity, send);
  }
}

}  // namespace ringdown
