#include "cli/device_arguments.hpp"

#include "cli/patch_options.hpp"

namespace ringdown {

void DeviceArguments::addTo(std::vector<Argument>& arguments) {
  arguments.insert(
      arguments.end(),
      {
          {"--api", "NAME", "The audio API, such as jack, pulse or alsa. Default: the first of those that works.",
           &api},
          {"--output", "NAME", "The audio output, by any part of its name. \"ringdown devices\" lists them.", &output},
          {"--midi-in", "NAME", "Listen to this MIDI input, by any part of its name. May be repeated. Default: all.",
           &midiInputs},
          rateArgument(sampleRate, "The sample rate. Default: the device's own."),
          {.names = "--buffer",
           .valueName = "FRAMES",
           .help = "The buffer size. Default: 128, or 256 on PulseAudio and PipeWire. A JACK server sets its own.",
           .target = &bufferFrames,
           .min = 1,
           .max = 16384},
          {.names = "--seconds",
           .valueName = "SECONDS",
           .help = "Fade out and quit after this long.",
           .target = &seconds,
           .min = 0},
      });
}

DeviceOptions DeviceArguments::deviceOptions() const {
  return {{api, output, std::nullopt, sampleRate.value_or(0), bufferFrames.value_or(0)}, midiInputs};
}

}  // namespace ringdown
