#include <memory>
#include <optional>

#include "cli/command.hpp"
#include "cli/device_arguments.hpp"
#include "cli/live_app.hpp"
#include "cli/patch_options.hpp"
#include "midi/midi_file.hpp"
#include "remote/osc/server.hpp"
#include "remote/panel/server.hpp"
#include "session/user_folders.hpp"
#include "sound_file/sound_writer.hpp"

namespace ringdown {
namespace {

bool startsWithEffect(const Snapshot& now) {
  const Patch& patch = *now.show->uses[now.song].patch;
  return now.show->isPatchList() && patch.layers.empty() && patch.readsInput();
}

class Play {
 public:
  std::vector<Argument> arguments() {
    using Completion = Argument::Completion;
    std::vector<Argument> list{
        {"PATCH", "",
         "A show; or patch files, factory patches and folders, as a set list. Default: the factory instruments.",
         &patches_, Completion::patch},
    };
    deviceArguments_.addTo(list);
    list.insert(
        list.end(),
        {
            {"--input", "NAME", "Feed this audio input to the patch, by any part of its name, or \"default\".",
             &input_},
            {"--wait", "", "Wait for an audio device that is missing or busy, as at boot, rather than quit.", &waits_},
            {"--resume", "", "Come back to the song, the knobs and the volume of the last time that this was played.",
             &resume_},
            {"--midi-file", "FILE", "Play this Standard MIDI File, and stay playable.", &midiPath_, Completion::file},
            {"--clock-out", "PORT", "Send MIDI clock to this port, by any part of its name.", &clockOutput_},
            {"--record", "FILE", "Record to a .wav or .flac file. An earlier take is never replaced.", &recordPath_,
             Completion::file},
            {.names = "--panel",
             .valueName = "PORT",
             .help = "Serve the front panel to a browser. Default port: 7464. ADDRESS:PORT lets other devices in.",
             .target = &panelEndpoint_,
             .valueIsOptional = true},
            {"--osc", "PORT", "Take OSC messages on this UDP port. ADDRESS:PORT lets other devices in.", &oscEndpoint_},
        });
    engineArguments_.addTo(list);
    return list;
  }

  int run() {
    if (recordPath_) soundFormatOf(*recordPath_);
    DeviceOptions devices = deviceArguments_.deviceOptions();
    devices.audio.input = input_;
    devices.audio.waits = waits_;
    devices.clockOutput = clockOutput_;
    ShowRequest request = engineArguments_.showRequest(patches_);
    if (!configurationFolder().empty()) request.defaultRig = configurationFolder() / "rig.json";
    LiveApp app({.show = request,
                 .firstSong = engineArguments_.song.value_or(""),
                 .engine = engineArguments_.engineOptions(),
                 .sampleRate = deviceArguments_.sampleRate.value_or(defaultSampleRate),
                 .sequence = midiPath_ ? readMidiFile(*midiPath_) : Sequence(),
                 .recording = recordPath_.value_or(""),
                 .resume = {resumeFileFor(request), resume_}},
                devices);
    if (!input_ && startsWithEffect(app.control().snapshot())) {
      app.control().report("This patch is an effect, and has nothing to work on: add --input default");
    }

    SessionControl& control = app.control();
    std::optional<PanelServer> panel;
    std::optional<OscServer> osc;
    if (panelEndpoint_) panel.emplace(control, *panelEndpoint_);
    if (oscEndpoint_) osc.emplace(control, *oscEndpoint_);
    if (panel) control.report("Panel: " + panel->url());
    if (osc) control.report("OSC: " + osc->url());
    app.play(deviceArguments_.seconds);
    return 0;
  }

 private:
  std::vector<std::string> patches_;
  std::optional<std::string> input_;
  std::optional<std::string> midiPath_;
  std::optional<std::string> recordPath_;
  std::optional<std::string> panelEndpoint_;
  std::optional<std::string> oscEndpoint_;
  std::string clockOutput_;
  bool waits_ = false;
  bool resume_ = false;
  DeviceArguments deviceArguments_;
  EngineArguments engineArguments_;
};

}  // namespace

Command playCommand() {
  const auto play = std::make_shared<Play>();
  return {"play", "Play a patch, a set list or a show live, from MIDI or the computer's keys.", play->arguments(),
          [play] { return play->run(); }};
}

}  // namespace ringdown
