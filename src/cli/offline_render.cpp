#include "cli/offline_render.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <utility>
#include <vector>

#include "base/error.hpp"
#include "cli/interruption.hpp"
#include "cli/progress.hpp"
#include "cli/say.hpp"

namespace ringdown {
namespace {

constexpr std::size_t engineBlock = Engine::blockFrames;

std::uint64_t roundedUpTo(std::uint64_t multiple, std::uint64_t count) {
  return (count + multiple - 1) / multiple * multiple;
}

/// Empty for a chunk that is not in use.
std::span<float> sliceOf(std::vector<float>& chunk, std::size_t firstFrame, std::size_t frames) {
  return chunk.empty() ? std::span<float>() : std::span(chunk).subspan(2 * firstFrame, 2 * frames);
}

float peakOf(std::span<const float> samples) {
  // Independent maxima, so that the loop is vectorised.
  std::array<float, 16> peaks{};
  for (; samples.size() >= peaks.size(); samples = samples.subspan(peaks.size())) {
    for (std::size_t i = 0; i < peaks.size(); ++i) peaks[i] = std::max(peaks[i], std::abs(samples[i]));
  }
  for (const float sample : samples) peaks[0] = std::max(peaks[0], std::abs(sample));
  return *std::max_element(peaks.begin(), peaks.end());
}

/// Tells a long tail from one that will never end. At 30 s, and at each doubling, the later half of the tail must be
/// quieter than the quarter before it.
class TailWatch {
 public:
  /// `seconds` is the tail's length with this block.
  bool isEndless(double seconds, float blockPeak) {
    constexpr double firstVerdictSeconds = 30;
    constexpr double longestSeconds = 16 * firstVerdictSeconds;
    constexpr float oneDecibelDown = 0.891F;
    constexpr float silence = 1e-5F;
    peak_ = std::max(peak_, blockPeak);
    if (seconds < spanEndSeconds_) return false;
    // A silent stretch may only be the wait for a long echo.
    const bool holdsItsLevel = earlierPeak_ > silence && peak_ > oneDecibelDown * earlierPeak_;
    const bool endless = spanEndSeconds_ >= longestSeconds || (spanEndSeconds_ >= firstVerdictSeconds && holdsItsLevel);
    earlierPeak_ = std::exchange(peak_, 0.0F);
    spanEndSeconds_ *= 2;
    return endless;
  }

 private:
  double spanEndSeconds_ = 7.5;
  float peak_ = 0;
  float earlierPeak_ = 0;
};

/// The engine is only ever asked for whole blocks, since anything else would delay the input.
class OfflineRender {
 public:
  OfflineRender(Engine& engine, const RenderJob& job, SoundWriter& output)
      : engine_(engine),
        job_(job),
        output_(output),
        input_(job.input),
        bufferFrames_(roundedUpTo(engineBlock, static_cast<std::uint64_t>(job.bufferFrames))),
        chunkFrames_(roundedUpTo(bufferFrames_, 8192)),
        inputChunk_(input_ != nullptr ? 2 * chunkFrames_ : 0),
        chunk_(2 * chunkFrames_),
        probeChunk_(job.writesProbe ? 2 * chunkFrames_ : 0) {}

  RenderReport run() {
    renderBody();
    if (!job_.seconds) renderTail();
    return report_;
  }

 private:
  double secondsDone() const { return static_cast<double>(output_.frames()) / engine_.sampleRate(); }

  /// Returns how many frames came from the file. The rest of the chunk is silence.
  std::size_t readInput(std::size_t frames) {
    const std::size_t count = input_ != nullptr ? input_->read(std::span(inputChunk_).first(2 * frames)) : 0;
    if (count < frames) {
      if (!inputChunk_.empty()) std::fill_n(&inputChunk_[2 * count], 2 * (frames - count), 0.0F);
      input_ = nullptr;
    }
    return count;
  }

  void renderBody() {
    const double seconds = job_.seconds.value_or(job_.leastSeconds);
    const auto length = static_cast<std::uint64_t>(std::llround(seconds * engine_.sampleRate()));
    const bool followsInput = !job_.seconds;
    while (output_.frames() < length || (followsInput && input_ != nullptr)) {
      std::size_t frames = std::min<std::uint64_t>(chunkFrames_, length - std::min(length, output_.frames()));
      if (followsInput) {
        frames = roundedUpTo(engineBlock, std::max(frames, readInput(chunkFrames_)));
      } else {
        readInput(roundedUpTo(engineBlock, frames));
      }
      process(roundedUpTo(engineBlock, frames));
      emit(frames, secondsDone() <= seconds ? secondsDone() / seconds : -1);
    }
  }

  void process(std::size_t frames) {
    for (std::size_t at = 0; at < frames; at += bufferFrames_) {
      const std::size_t count = std::min(bufferFrames_, frames - at);
      engine_.process(sliceOf(inputChunk_, at, count), sliceOf(chunk_, at, count), sliceOf(probeChunk_, at, count));
    }
  }

  /// Block by block, so that the end does not depend on the buffer size.
  void renderTail() {
    TailWatch watch;
    std::uint64_t tailFrames = 0;
    for (bool ended = false; !ended;) {
      std::size_t frames = 0;
      for (; frames < chunkFrames_ && !ended; frames += engineBlock) {
        const std::span block = sliceOf(chunk_, frames, engineBlock);
        engine_.process({}, block, sliceOf(probeChunk_, frames, engineBlock));
        tailFrames += engineBlock;
        if (!report_.neverEnded &&
            watch.isEndless(static_cast<double>(tailFrames) / engine_.sampleRate(), peakOf(block))) {
          report_.neverEnded = true;
          engine_.fadeOut();
        }
        const Engine::Status status = engine_.status();
        ended = status.fadedOut || (!status.sounding && !status.sequencePlaying);
      }
      emit(frames, -1);
    }
  }

  void emit(std::size_t frames, double fractionDone) {
    Interruption::check();
    const std::span samples = sliceOf(job_.writesProbe ? probeChunk_ : chunk_, 0, frames);
    output_.write(samples);
    report_.peak = std::max(report_.peak, peakOf(samples));
    for (const std::string& message : engine_.collect()) {
      progress_.wipe();
      say(message);
    }
    if (input_ != nullptr && !job_.seconds && secondsDone() > maxRenderSeconds) {
      throw Error(fmt::format("the input is longer than a render's limit of {:g} hours", maxRenderSeconds / 3600));
    }
    progress_.show(fractionDone, durationText(secondsDone()));
  }

  Engine& engine_;
  const RenderJob& job_;
  SoundWriter& output_;
  StereoReader* input_;  ///< Null once it has ended.
  std::size_t bufferFrames_;
  std::size_t chunkFrames_;  ///< Read and written at a time.
  std::vector<float> inputChunk_;
  std::vector<float> chunk_;
  std::vector<float> probeChunk_;
  Progress progress_{"Rendering"};
  RenderReport report_;
};

}  // namespace

RenderReport renderOffline(Engine& engine, const RenderJob& job, SoundWriter& output) {
  return OfflineRender(engine, job, output).run();
}

std::string durationText(double seconds) {
  if (seconds < 60) return fmt::format("{:.2f} s", seconds);
  const long long whole = std::llround(seconds);
  if (whole < 3600) return fmt::format("{}:{:02}", whole / 60, whole % 60);
  return fmt::format("{}:{:02}:{:02}", whole / 3600, whole / 60 % 60, whole % 60);
}

}  // namespace ringdown
