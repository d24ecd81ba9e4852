#pragma once

#include <filesystem>
#include <mutex>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "session/control.hpp"
#include "session/engine_host.hpp"
#include "session/log.hpp"
#include "session/midi_inputs.hpp"
#include "session/output_tap.hpp"
#include "session/recorder.hpp"
#include "session/reloader.hpp"
#include "session/renderer.hpp"
#include "session/ticker.hpp"

namespace ringdown {

enum class PortChoice { usual, named, ignored };

struct SessionOptions {
  std::vector<std::string> patches;      ///< As loadSetList() takes them.
  std::vector<std::string> assignments;  ///< `name=value`.
  EngineOptions engine;
  int sampleRate = 48000;  ///< Until a device says otherwise.
  Sequence sequence;       ///< Played from the start.
  std::filesystem::path recording;
  Lookup lookup = Lookup::anywhere;
};

/// A set list being played, reloaded and recorded. It knows no device: its renderer is called by whoever has one.
class Session final : public SessionControl {
 public:
  /// Throws Error when a patch does not load.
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
  /// A MIDI input for a device, which the rig knows by its port's name. Nothing when all are taken.
  std::optional<int> openKeyboard(const std::string& portName);
  void closeKeyboard(int input);
  /// What the rig says of a port. It may change while playing.
  PortChoice portChoice(const std::string& portName);

  // For ending it.

  bool hasAudio();
  void fadeOut();
  bool fadedOut();
  void finishRecording();

  Snapshot snapshot() override;
  std::vector<float> recentOutput(std::size_t frames) override;
  bool setParam(const std::string& name, double value) override;
  bool select(std::size_t slot) override;
  bool selectByName(const std::string& name) override;
  void panic() override;
  std::optional<int> openSource() override;
  void send(int source, MidiMessage message) override;

  void closeSource(int source) override;
  bool startLearning(const std::string& param) override;
  void cancelLearning() override;
  bool forgetController(const std::string& param) override;
  std::string saveKnobs() override;
  void report(const std::string& text) override;

 private:
  struct Selection {
    std::size_t slot = 0;
    double atSeconds = 0;
  };
  struct Learning {
    std::size_t slot = 0;
    std::string param;
  };

  Session(SessionOptions& options, const std::vector<SetListEntry>& setList, Log& log);

  void tend();
  void finishLearning();
  /// What the patch itself says, before `--set`.
  double writtenValue(std::size_t slot, const Param& param);
  /// Needs mutex_.
  std::size_t currentSlot();

  Log& log_;
  int channel_;
  MidiInputs inputs_;
  OutputTap tap_;
  Renderer renderer_{inputs_, tap_};
  std::optional<Recorder> recorder_;
  int recordingRate_ = 0;
  Reloader reloader_;

  std::mutex sourcesMutex_;  ///< Apart from mutex_, so that a note never waits for a reload.
  std::set<int> sources_;
  std::mutex knobFileMutex_;  ///< Taken before mutex_, which is never held while a file is written.

  std::mutex mutex_;
  EngineHost host_;
  std::optional<Sequence> sequence_;  ///< Until it has begun.
  bool sequenceWasPlaying_ = false;
  bool overloadReported_ = false;
  std::optional<Selection> selection_;
  std::optional<Learning> learning_;
  std::shared_ptr<const Patch> shownPatch_;
  std::size_t shownSlot_ = 0;
  std::uint64_t revision_ = 0;
  std::string audioDevice_;
  int bufferFrames_ = 0;
  std::vector<std::string> midiInputs_;

  Ticker ticker_;
};

}  // namespace ringdown
