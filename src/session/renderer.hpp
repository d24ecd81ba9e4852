#pragma once

#include <atomic>
#include <cstdint>

#include "engine/engine.hpp"
#include "session/audio_callback.hpp"
#include "session/midi_inputs.hpp"
#include "session/sound_history.hpp"

namespace ringdown {

/// All that the audio thread does in a session.
class Renderer final : public AudioCallback {
 public:
  Renderer(MidiInputs& inputs, SoundHistory& history, SoundHistory& probeHistory)
      : inputs_(inputs), history_(history), probeHistory_(probeHistory) {}

  /// Only while no stream is running.
  void use(Engine& engine);
  /// The sound broke off, so bring it back gently and without the notes that were played meanwhile.
  void interrupted();
  /// The probe's history is written only between these.
  void startProbing() { probing_ = true; }
  void stopProbing() { probing_ = false; }

  void render(std::span<const float> input, std::span<float> output) noexcept override;
  void setBufferTime(const BufferTime& time) noexcept override { bufferTime_ = time; }
  std::optional<FramedMessage> takeClock() noexcept override { return engine_->takeClock(); }
  void countXrun() noexcept override { ++xruns_; }

  std::uint64_t buffers() const { return buffers_; }
  std::uint64_t xruns() const { return xruns_; }
  float load() const { return load_; }
  double playedSeconds() const { return playedSeconds_; }

 private:
  void fadeIn(std::span<float> output) noexcept;

  MidiInputs& inputs_;
  SoundHistory& history_;
  SoundHistory& probeHistory_;
  std::vector<float> probe_ = std::vector<float>(std::size_t{2} * 8192);  ///< A longer buffer is not probed.
  Engine* engine_ = nullptr;
  double sampleRate_ = 0;
  BufferTime bufferTime_;
  float gain_ = 1;
  std::atomic<bool> interrupted_ = false;
  std::atomic<bool> probing_ = false;
  std::atomic<std::uint64_t> buffers_ = 0;
  std::atomic<std::uint64_t> xruns_ = 0;
  std::atomic<float> load_ = 0;
  std::atomic<double> playedSeconds_ = 0;
};

}  // namespace ringdown
