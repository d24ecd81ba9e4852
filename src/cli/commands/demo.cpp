#include "demo/demo.hpp"

#include <fmt/format.h>

#include <filesystem>
#include <memory>

#include "cli/command.hpp"
#include "cli/device_arguments.hpp"
#include "cli/interruption.hpp"
#include "cli/live_app.hpp"
#include "cli/offline_render.hpp"
#include "cli/patch_options.hpp"
#include "cli/say.hpp"

namespace ringdown {
namespace {

std::string freeDemoName() {
  std::string name = "demo.wav";
  std::error_code ignored;
  for (int copy = 2; std::filesystem::exists(std::filesystem::symlink_status(name, ignored)); ++copy) {
    name = fmt::format("demo-{}.wav", copy);
  }
  return name;
}

void writeDemo(const Demo& demo, int sampleRate, std::optional<double> seconds) {
  std::vector<std::shared_ptr<const Patch>> patches;
  patches.reserve(demo.patchNames.size());
  for (const std::string& name : demo.patchNames) patches.push_back(loadFactoryPatch(name, sampleRate).orThrow());
  Engine engine(patches);
  engine.play(demo.sequence);
  const Interruption interruption;
  SoundWriter output(freeDemoName(), sampleRate, 2);
  renderOffline(engine, {.seconds = seconds, .leastSeconds = demo.sequence.seconds}, output);
  Interruption::check();
  output.finish();
  say(fmt::format("Wrote {}: {}.", output.path().string(),
                  durationText(static_cast<double>(output.frames()) / sampleRate)));
}

int runDemo(const DeviceArguments& arguments) {
  const Demo demo = demoPiece();
  const int sampleRate = arguments.sampleRate.value_or(defaultSampleRate);
  try {
    LiveApp app({.show = {.arguments = demo.patchNames, .lookup = Lookup::factoryOnly},
                 .sampleRate = sampleRate,
                 .sequence = demo.sequence},
                arguments.deviceOptions());
    app.play(arguments.seconds);
    return 0;
  } catch (const NoAudioDevice& cause) {
    if (!arguments.output.empty()) throw;
    say(fmt::format("{}.\nWith no audio device to play it on, the demo goes to a file.", cause.what()));
  }
  writeDemo(demo, sampleRate, arguments.seconds);
  return 0;
}

}  // namespace

Command demoCommand() {
  const auto arguments = std::make_shared<DeviceArguments>();
  Command command{"demo", "Play a short piece on the factory instruments, then stay playable.", {}, [arguments] {
                    return runDemo(*arguments);
                  }};
  arguments->addTo(command.arguments);
  return command;
}

}  // namespace ringdown
