#include "session/renderer.hpp"

#include <algorithm>
#include <chrono>

namespace ringdown {

void Renderer::use(Engine& engine) {
  engine_ = &engine;
  sampleRate_ = engine.sampleRate();
}

void Renderer::interrupted() {
  inputs_.dropWaitingNotes();
  interrupted_ = true;
}

void Renderer::render(std::span<const float> input, std::span<float> output) noexcept {
  using Clock = std::chrono::steady_clock;
  const Clock::time_point start = Clock::now();
  const std::size_t frames = output.size() / 2;
  if (frames == 0) return;
  const double seconds = static_cast<double>(frames) / sampleRate_;

  inputs_.deliver(*engine_, frames, sampleRate_, bufferTime_);
  const bool probes = probing_ && output.size() <= probe_.size();
  const std::span<float> probe = std::span(probe_).first(probes ? output.size() : 0);
  engine_->process(input, output, probe);
  if (probes) probeHistory_.write(probe);
  fadeIn(output);
  history_.write(output);

  const auto load = static_cast<float>(std::chrono::duration<double>(Clock::now() - start).count() / seconds);
  engine_->reportLoad(load, static_cast<int>(frames));
  constexpr double meterSeconds = 0.3;
  load_ = load_ + static_cast<float>(std::min(1.0, seconds / meterSeconds)) * (load - load_);
  playedSeconds_ = playedSeconds_ + seconds;
  ++buffers_;
}

void Renderer::fadeIn(std::span<float> output) noexcept {
  constexpr double fadeSeconds = 0.01;
  if (interrupted_.exchange(false)) gain_ = 0;
  const auto step = static_cast<float>(1 / (fadeSeconds * sampleRate_));
  for (std::size_t i = 0; gain_ < 1 && i < output.size(); i += 2) {
    output[i] *= gain_;
    output[i + 1] *= gain_;
    gain_ += step;
  }
}

}  // namespace ringdown
