#pragma once

#include <optional>
#include <string>

#include "engine/engine.hpp"
#include "sound_file/sound_writer.hpp"
#include "sound_file/stereo_reader.hpp"

namespace ringdown {

inline constexpr double maxRenderSeconds = 24 * 3600;

struct RenderJob {
  /// The exact length. Without it the render covers `leastSeconds` and the input, and then the tails.
  std::optional<double> seconds;
  double leastSeconds = 0;
  StereoReader* input = nullptr;
  /// How many frames the engine is asked for at a time. It changes neither the sound nor the length.
  int bufferFrames = 1024;
  bool writesProbe = false;  ///< The engine's probe, in place of its output.
};

struct RenderReport {
  float peak = 0;
  bool neverEnded = false;  ///< The sound did not die away by itself, and was faded out.
};

/// Streams the engine's sound to `output`, with progress on a terminal and the engine's reports on standard error.
/// Throws Interrupted if an Interruption has caught a signal. The caller finishes the file.
RenderReport renderOffline(Engine& engine, const RenderJob& job, SoundWriter& output);

/// "2.50 s", "3:07" or "1:02:03".
std::string durationText(double seconds);

}  // namespace ringdown
