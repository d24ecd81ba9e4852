// An outside JACK client: a keyboard, a tone and a tape recorder, all on one count of frames.
#pragma once

#include <jack/midiport.h>

#include <array>
#include <atomic>
#include <cmath>
#include <cstdint>
#include <deque>
#include <mutex>
#include <numbers>
#include <utility>
#include <vector>

#include "support/jack_server.hpp"

namespace ringdown::test {

class JackProbe {
 public:
  using Packet = std::vector<std::uint8_t>;
  enum class Side { left, right };
  static constexpr double toneHz = 1000;
  static constexpr float toneLevel = 0.25F;
  /// How far back the tape goes.
  static constexpr std::uint64_t tapeFrames = 1 << 20;

  explicit JackProbe(const PrivateJack& server, const std::string& name = "probe")
      : name_(name), client_(openJackClient(server.name(), name)) {
    if (client_ == nullptr) throw std::runtime_error("cannot join the JACK server");
    sampleRate_ = jack_get_sample_rate(client_);
    inputs_[0] = jack_port_register(client_, "left", JACK_DEFAULT_AUDIO_TYPE, JackPortIsInput, 0);
    inputs_[1] = jack_port_register(client_, "right", JACK_DEFAULT_AUDIO_TYPE, JackPortIsInput, 0);
    tone_ = jack_port_register(client_, "tone", JACK_DEFAULT_AUDIO_TYPE, JackPortIsOutput, 0);
    jack_set_process_callback(client_, onCycle, this);
    jack_activate(client_);
  }
  JackProbe(const JackProbe&) = delete;
  JackProbe& operator=(const JackProbe&) = delete;
  ~JackProbe() { jack_client_close(client_); }

  jack_client_t* client() const { return client_; }
  double sampleRate() const { return sampleRate_; }
  std::uint64_t frames() const { return frames_; }
  std::uint64_t framesIn(double seconds) const { return static_cast<std::uint64_t>(seconds * sampleRate_); }

  /// Waits until the ports are there and the wire is live.
  void wire(const std::string& source, const std::string& sink) {
    require("a wire from " + source + " to " + sink, [&] {
      jack_connect(client_, source.c_str(), sink.c_str());
      return wired(source, sink);
    });
  }
  bool wired(const std::string& source, const std::string& sink) const {
    const jack_port_t* port = jack_port_by_name(client_, source.c_str());
    return port != nullptr && jack_port_connected_to(port, sink.c_str()) != 0;
  }
  void listenTo(const std::string& program = "ringdown") {
    wire(program + ":outport 0", name_ + ":left");
    wire(program + ":outport 1", name_ + ":right");
  }

  /// Makes the MIDI port appear.
  void plugIn(const char* name = "keys") {
    jack_port_t* port = jack_port_register(client_, name, JACK_DEFAULT_MIDI_TYPE, JackPortIsOutput, 0);
    const std::lock_guard lock(mutex_);
    keys_ = port;
  }
  void unplug() {
    std::unique_lock lock(mutex_);
    jack_port_t* port = std::exchange(keys_, nullptr);
    lock.unlock();
    jack_port_unregister(client_, port);
  }
  int keyListeners() const { return jack_port_connected(keys_); }
  void awaitKeyListener() {
    require("a listener for the keys", [this] { return keyListeners() > 0; });
    waitFrames(2 * jack_get_buffer_size(client_));
  }

  /// Waits until all have gone out, and returns the first frame of the period that took the last.
  std::uint64_t send(const std::vector<Packet>& packets) {
    std::unique_lock lock(mutex_);
    waiting_.insert(waiting_.end(), packets.begin(), packets.end());
    lock.unlock();
    const auto left = [this] {
      const std::lock_guard again(mutex_);
      return waiting_.size();
    };
    // A busy machine slows a synchronous server down, so only a lack of progress counts.
    for (std::size_t before = left(); before > 0; before = left())
      require("the MIDI to be sent", [&] { return left() < before; });
    return sentAt_;
  }
  /// Sends each packet `spacing` frames after the last, and marks each with a click of 1 on the tone.
  void sendEvenly(const std::vector<Packet>& packets, std::uint64_t spacing) {
    spacing_ = spacing;
    send(packets);
    spacing_ = 0;
  }
  /// Sends FE in every period, as a keyboard with active sensing does when idle.
  void keepSensing() { sensing_ = true; }
  void stopSensing() { sensing_ = false; }

  /// Makes the port `listener` appear, whose messages received() gives with their frames.
  void offerListener() {
    jack_port_t* port = jack_port_register(client_, "listener", JACK_DEFAULT_MIDI_TYPE, JackPortIsInput, 0);
    const std::lock_guard lock(mutex_);
    listener_ = port;
  }
  std::vector<std::pair<std::uint64_t, Packet>> received() {
    const std::lock_guard lock(mutex_);
    return received_;
  }

  void waitUntil(std::uint64_t frame) const {
    for (std::uint64_t before = frames(); before < frame; before = frames())
      require("JACK to run", [&] { return frames_ > before; });
  }
  void waitFrames(std::uint64_t count) const { waitUntil(frames_ + count); }

  /// Waits for the frames if they are yet to come.
  std::vector<float> tape(std::uint64_t first, std::uint64_t count, Side side = Side::left) const {
    waitUntil(first + count);
    std::vector<float> samples(count);
    for (std::uint64_t i = 0; i < count; ++i)
      samples[i] = tape_[2 * ((first + i) % tapeFrames) + (side == Side::right)];
    return samples;
  }
  /// The next so many seconds.
  std::vector<float> hear(double seconds, Side side = Side::left) const {
    return tape(frames_, framesIn(seconds), side);
  }

 private:
  template <typename Condition>
  static void require(const std::string& what, const Condition& condition) {
    if (!eventually(condition)) throw std::runtime_error("waited in vain for " + what);
  }

  static int onCycle(jack_nframes_t count, void* user) {
    JackProbe& self = *static_cast<JackProbe*>(user);
    const std::uint64_t first = self.frames_;
    auto* tone = static_cast<float*>(jack_port_get_buffer(self.tone_, count));
    const double step = 2 * std::numbers::pi * toneHz / self.sampleRate_;
    for (std::uint64_t i = 0; i < count; ++i) {
      tone[i] = toneLevel * static_cast<float>(std::sin(step * static_cast<double>(first + i)));
    }
    for (std::size_t side = 0; side < 2; ++side) {
      const auto* heard = static_cast<const float*>(jack_port_get_buffer(self.inputs_[side], count));
      for (std::uint64_t i = 0; i < count; ++i) self.tape_[2 * ((first + i) % tapeFrames) + side] = heard[i];
    }
    self.sendWaiting(count, tone);
    self.receive(count);
    self.frames_ = first + count;
    return 0;
  }

  void receive(jack_nframes_t count) {
    const std::lock_guard lock(mutex_);
    if (listener_ == nullptr) return;
    void* buffer = jack_port_get_buffer(listener_, count);
    jack_midi_event_t event{};
    for (std::uint32_t index = 0; index < jack_midi_get_event_count(buffer); ++index) {
      jack_midi_event_get(&event, buffer, index);
      received_.emplace_back(frames() + event.time, Packet(event.buffer, event.buffer + event.size));
    }
  }

  void sendWaiting(jack_nframes_t count, float* tone) {
    constexpr int mostPerPeriod = 2000;
    const std::lock_guard lock(mutex_);
    if (keys_ == nullptr) return;
    void* buffer = jack_port_get_buffer(keys_, count);
    jack_midi_clear_buffer(buffer);
    const std::uint8_t activeSensing = 0xFE;
    if (sensing_) jack_midi_event_write(buffer, 0, &activeSensing, 1);
    for (int sent = 0; sent < mostPerPeriod && !waiting_.empty(); ++sent) {
      const std::uint64_t due = std::max(frames(), sentAt_ + spacing_);
      const auto place = static_cast<jack_nframes_t>(due - frames());
      if (place >= count || jack_midi_event_write(buffer, place, waiting_.front().data(), waiting_.front().size()) != 0)
        break;
      waiting_.pop_front();
      sentAt_ = due;
      if (spacing_ > 0) tone[place] += 1;
    }
  }

  std::string name_;
  jack_client_t* client_;
  double sampleRate_ = 0;
  std::array<jack_port_t*, 2> inputs_{};
  jack_port_t* tone_ = nullptr;
  std::vector<float> tape_ = std::vector<float>(2 * tapeFrames);
  std::atomic<std::uint64_t> frames_ = 0;
  std::atomic<std::uint64_t> sentAt_ = 0;
  std::atomic<std::uint64_t> spacing_ = 0;
  std::atomic<bool> sensing_ = false;
  std::mutex mutex_;
  jack_port_t* keys_ = nullptr;
  std::deque<Packet> waiting_;
  jack_port_t* listener_ = nullptr;
  std::vector<std::pair<std::uint64_t, Packet>> received_;
};

}  // namespace ringdown::test
