#pragma once

#include <filesystem>
#include <mutex>
#include <optional>
#include <string>
#include <vector>

#include "session/control.hpp"
#include "session/engine_host.hpp"
#include "session/keyboards.hpp"
#include "session/log.hpp"
#include "session/midi_inputs.hpp"
#include "session/midi_learn.hpp"
#include "session/recorder.hpp"
#include "session/renderer.hpp"
#include "session/resume.hpp"
#include "session/show_files.hpp"
#include "session/sound_history.hpp"
#include "session/ticker.hpp"

namespace ringdown {

struct SessionOptions {
  ShowRequest show;
  std::string firstSong;  ///< Its name or its number from 1, or empty.
  EngineOptions engine;
  int sampleRate = 48000;  ///< Until a device says otherwise.
  Sequence sequence;       ///< Played from the start.
  std::filesystem::path recording;
  ResumeOptions resume;
};

/// A show being played, reloaded and recorded. It knows no device: its renderer is called by whoever has one.
class Session final : public SessionControl {
 public:
  /// Throws Error when the show does not load.
  Session(SessionOptions options, Log& log);

  // For whoever has the devices.

  Renderer& renderer() { return renderer_; }
  MidiInputs& inputs() { return inputs_; }
  /// Moves to the rate. Only while no stream is running, as is the next.
  void prepare(int sampleRate);
  /// Before a stream starts. The first call begins the sequence and the recording, and may throw Error.
  void begin();
  /// An empty name while there is none.
  void showAudioDevice(const std::string& name, int bufferFrames);
  void showMidiInputs(std::vector<std::string> names);
  /// For a listener to the MIDI clock that has just been connected.
  void announcePosition();
  /// A MIDI input for a device, which the rig knows by its port's name. Nothing when all are taken.
  std::optional<int> openKeyboard(const std::string& portName) { return keyboards_.openDevice(portName); }
  void closeKeyboard(int input) { keyboards_.closeDevice(input); }
  /// What the rig says of a port. It may change while playing.
  PortChoice portChoice(const std::string& portName) { return keyboards_.choiceFor(portName); }

  // For ending it.

  bool hasAudio();
  void fadeOut();
  bool fadedOut();
  /// Closes the recording, and notes where to resume.
  void finishRecording();

  Snapshot snapshot() override;
  std::vector<float> recentOutput(std::size_t frames) override;
  bool probe(const Show& show, std::size_t use, const std::optional<StereoValue>& signal) override;
  std::vector<float> recentProbe(std::size_t frames) override;
  bool setParam(const std::string& name, double value) override;
  bool select(std::size_t song) override;
  bool selectByName(const std::string& name) override;
  void stepSong(int steps) override;
  bool setVolume(double volume) override;
  bool setTempo(double bpm) override;
  void tap() override;
  void panic() override;
  std::optional<int> openInput() override { return keyboards_.openVirtual(); }
  void send(int input, MidiMessage message) override { keyboards_.send(input, message); }
  void closeInput(int input) override { keyboards_.closeVirtual(input); }
  bool learnKnob(const std::string& name) override;
  bool learnControl(const ControlTarget& target) override;
  void cancelLearning() override;
  bool forgetController(const std::string& name) override;
  std::string saveKnobs() override;
  void report(const std::string& text) override;

 private:
  void tend();
  void reload();
  void finishLearning();
  enum class When { ifDue, now };
  void keepResumePoint(When when);
  /// Needs both mutexes. Returns whether anything audible changed.
  bool takeLoadedShow();

  Log& log_;
  MidiInputs inputs_;
  Keyboards keyboards_;
  SoundHistory history_;
  SoundHistory probeHistory_;
  Renderer renderer_{inputs_, history_, probeHistory_};
  std::optional<Recorder> recorder_;
  int recordingRate_ = 0;
  KnobStore knobStore_;
  std::mutex resumeMutex_;  ///< Taken before mutex_.
  ResumePoint resumePoint_;

  std::mutex filesMutex_;  ///< Taken before mutex_, which is never held while a file is written or a patch is read.
  ShowFiles files_;

  std::mutex mutex_;
  LoadedShow loaded_;
  EngineHost host_;
  MidiLearn learn_;
  std::optional<Sequence> sequence_;  ///< Until it has begun.
  bool sequenceWasPlaying_ = false;
  bool sendsClock_ = false;
  bool overloadReported_ = false;
  std::shared_ptr<const Show> shownShow_;
  std::size_t shownSong_ = 0;
  std::uint64_t revision_ = 0;
  std::string audioDevice_;
  int bufferFrames_ = 0;
  std::vector<std::string> midiInputs_;

  Ticker ticker_;
  Ticker resumeTicker_;  ///< Apart, so that a slow disk holds up no reload.
};

}  // namespace ringdown
