// Decides what each MIDI message does: to the rig's controls, to knobs, and to the notes of each part.
#pragma once

#include <array>
#include <cstdint>
#include <optional>

#include "engine/controls/input_decoder.hpp"
#include "engine/controls/learner.hpp"
#include "engine/routing/hearing.hpp"
#include "engine/routing/rig_controls.hpp"
#include "engine/time/transport.hpp"

namespace ringdown {

/// For the audio thread.
class Router {
 public:
  /// The input that a sequence plays on.
  static constexpr int fileInput = 0;

  Router(Mixer& mixer, Transport& transport, MidiState& state, InputNames& inputs, ChannelSet heard);

  Learner& learner() noexcept { return learner_; }
  Knob& volume() noexcept { return controls_.volume(); }
  /// The master fader's, and that of a file's master volume.
  float gain() const noexcept;

  void handle(MidiMessage message, int input, std::uint64_t frame) noexcept;
  void select(std::size_t song) noexcept;
  void adoptShow(ShowInstance& edited) noexcept;
  /// Works out again what each part hears, and puts the knobs on wheels where those are.
  void refresh() noexcept;
  void panic() noexcept;
  void beginFile() noexcept;
  /// Lifts the file's keys and pedals. Its other controllers stay, for its tails, until the player next acts.
  void endFile() noexcept;
  /// From the engine that this one replaces, while neither runs.
  void adoptControls(const Router& old) noexcept;

 private:
  enum class File { absent, playing, ended };

  const Rig& rig() const noexcept { return mixer_.show().show->rig; }
  Mover moverOf(int input) const noexcept { return input == fileInput ? Mover::file : Mover::player; }
  std::uint64_t framesIn(double seconds) const noexcept;
  void followWheels(std::optional<int> only = {}) noexcept;
  void dismissFile() noexcept;
  void release(int input, MidiState::Letting what) noexcept;

  void handleSystem(MidiMessage message, int input) noexcept;
  void press(MidiMessage message, const Sender& sender) noexcept;
  void changeProgram(int program, const Sender& sender) noexcept;
  void control(MidiMessage message, const Sender& sender) noexcept;
  bool isForLearner(MidiMessage message, const Sender& sender) noexcept;
  /// Each returns whether the controller is its own.
  bool workRigControls(int number, const ControllerMove& move, bool isFinePart, const Sender& sender) noexcept;
  bool turnLearnedKnobs(int number, const ControllerMove& move, const Sender& sender) noexcept;
  void playController(int number, const ControllerMove& move, const Sender& sender) noexcept;
  void trigger(ControlTarget::Kind kind) noexcept;

  Mixer& mixer_;
  Transport& transport_;
  MidiState& state_;
  Hearing hearing_;
  RigControls controls_;
  Learner learner_;
  std::array<InputDecoder, MidiState::inputCount> decoders_{};
  std::array<std::array<std::optional<int>, 128>, 16> lastValues_{};  ///< By channel and controller.
  std::uint32_t notesPlayed_ = 0;
  std::uint64_t frame_ = 0;
  File file_ = File::absent;
  double fileVolume_ = 1;
};

}  // namespace ringdown
