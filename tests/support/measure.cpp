#include "support/measure.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <limits>
#include <numbers>
#include <random>

namespace ringdown::test {
namespace {

using Phasor = std::complex<double>;

constexpr double twoPi = 2 * std::numbers::pi;

/// Under a Kaiser-like window, scaled so that a sine's amplitude reads true.
std::vector<double> windowed(SampleView samples) {
  constexpr double shape = 22;
  std::vector<double> result(samples.size());
  double sum = 0;
  for (std::size_t i = 0; i < result.size(); ++i) {
    const double x = (2 * static_cast<double>(i) + 1) / static_cast<double>(result.size()) - 1;
    const double weight = std::exp(shape * (std::sqrt(1 - x * x) - 1));
    sum += weight;
    result[i] = weight * samples[i];
  }
  for (double& value : result) value *= 2 / sum;
  return result;
}

template <class Values>
Phasor transformAt(const Values& values, double cyclesPerSample) {
  const Phasor turn = std::polar(1.0, -twoPi * cyclesPerSample);
  double re = 0;
  double im = 0;
  for (std::size_t i = values.size(); i-- > 0;) {
    const double next = re * turn.real() - im * turn.imag() + values[i];
    im = re * turn.imag() + im * turn.real();
    re = next;
  }
  return {re, im};
}

void transform(std::vector<Phasor>& values) {
  const std::size_t size = values.size();
  std::vector<Phasor> next(size);
  for (std::size_t done = 1; done < size; done *= 2) {
    const std::size_t stride = size / (2 * done);
    for (std::size_t k = 0; k < done; ++k) {
      const Phasor twiddle = std::polar(1.0, -twoPi * static_cast<double>(k) / static_cast<double>(2 * done));
      for (std::size_t j = 0; j < stride; ++j) {
        const Phasor even = values[2 * k * stride + j];
        const Phasor odd = values[(2 * k + 1) * stride + j] * twiddle;
        next[k * stride + j] = even + odd;
        next[(k + done) * stride + j] = even - odd;
      }
    }
    values.swap(next);
  }
}

}  // namespace

double decibels(double gain) { return 20 * std::log10(std::max(gain, 1e-300)); }

double cents(double hz, double referenceHz) { return 1200 * std::log2(hz / referenceHz); }

SampleView between(SampleView samples, double fromSeconds, double toSeconds, double sampleRate) {
  const auto frameAt = [&](double seconds) {
    return std::min(static_cast<std::size_t>(std::llround(seconds * sampleRate)), samples.size());
  };
  return samples.subspan(frameAt(fromSeconds), frameAt(toSeconds) - frameAt(fromSeconds));
}

double peak(SampleView samples) {
  double highest = 0;
  for (const float sample : samples)
    highest =
        std::isfinite(sample) ? std::max<double>(highest, std::abs(sample)) : std::numeric_limits<double>::infinity();
  return highest;
}

double rms(SampleView samples) {
  double sum = 0;
  for (const double sample : samples) sum += sample * sample;
  return std::sqrt(sum / static_cast<double>(samples.size()));
}

double mean(SampleView samples) {
  double sum = 0;
  for (const float sample : samples) sum += sample;
  return sum / static_cast<double>(samples.size());
}

double errorDb(SampleView samples, const std::vector<double>& reference) {
  if (samples.size() < reference.size()) return std::numeric_limits<double>::infinity();
  double error = 0;
  double energy = 0;
  for (std::size_t i = 0; i < reference.size(); ++i) {
    error += (samples[i] - reference[i]) * (samples[i] - reference[i]);
    energy += reference[i] * reference[i];
  }
  return decibels(std::sqrt(error / energy));
}

double errorDb(SampleView samples, SampleView reference) {
  return errorDb(samples, std::vector<double>(reference.begin(), reference.end()));
}

Phasor partialAt(SampleView samples, double hz, double sampleRate) {
  return transformAt(windowed(samples), hz / sampleRate);
}

std::vector<double> spectrumOf(SampleView samples) {
  const std::vector<double> shaped = windowed(samples.first(std::bit_floor(samples.size())));
  std::vector<Phasor> bins(shaped.begin(), shaped.end());
  transform(bins);
  std::vector<double> sizes(bins.size() / 2 + 1);
  for (std::size_t bin = 0; bin < sizes.size(); ++bin) sizes[bin] = std::sqrt(std::norm(bins[bin]));
  return sizes;
}

double frequencyOf(SampleView samples, double sampleRate, double lowHz, double highHz) {
  const std::vector<double> sizes = spectrumOf(samples);
  const double binHz = sampleRate / 2 / static_cast<double>(sizes.size() - 1);
  const auto binAt = [&](double hz) { return sizes.begin() + std::lround(std::min(hz, sampleRate / 2) / binHz); };
  double hz = static_cast<double>(std::max_element(binAt(lowHz), binAt(highHz) + 1) - sizes.begin()) * binHz;
  // The window's lobe is nearly a Gaussian, so its logarithm is nearly a parabola.
  const std::vector<double> shaped = windowed(samples);
  const auto height = [&](double at) { return std::log(std::abs(transformAt(shaped, at / sampleRate))); };
  for (const double step : {binHz / 2, binHz / 8, binHz / 32}) {
    const double below = height(hz - step);
    const double above = height(hz + step);
    hz += step * (above - below) / (2 * (2 * height(hz) - below - above));
  }
  return hz;
}

double loudestSpurDb(SampleView samples, double hz, int harmonics, double sampleRate, double highHz) {
  const std::vector<double> sizes = spectrumOf(samples);
  const double binHz = sampleRate / 2 / static_cast<double>(sizes.size() - 1);
  double loudest = 0;
  for (auto bin = static_cast<std::size_t>(std::max<double>(20 / binHz, spectrumLobeBins)); bin < sizes.size(); ++bin) {
    const double at = static_cast<double>(bin) * binHz;
    const double nearest = std::clamp<double>(std::round(at / hz), 1, harmonics) * hz;
    if (at <= highHz && std::abs(at - nearest) > spectrumLobeBins * binHz) loudest = std::max(loudest, sizes[bin]);
  }
  return decibels(loudest / std::abs(partialAt(samples, hz, sampleRate)));
}

double decaySeconds(SampleView earlier, SampleView later, double apartSeconds) {
  // Weighting each stretch keeps a part of a cycle at its ends from counting.
  const auto energy = [](SampleView samples) {
    double sum = 0;
    for (const double value : windowed(samples)) sum += value * value;
    return sum;
  };
  return 60 * apartSeconds / decibels(std::sqrt(energy(earlier) / energy(later)));
}

double clickLevel(SampleView samples) {
  std::vector<float> rest(samples.begin(), samples.end());
  for (int order = 0; order < 4; ++order) {
    for (std::size_t i = 0; i + 1 < rest.size(); ++i) rest[i] = (rest[i + 1] - rest[i]) / 2;
    rest.pop_back();
  }
  return peak(rest);
}

Phasor responseAt(SampleView impulseResponse, double hz, double sampleRate) {
  return transformAt(impulseResponse, hz / sampleRate);
}

std::vector<float> unitImpulse(std::size_t frames) {
  std::vector<float> samples(frames);
  samples[0] = 1;
  return samples;
}

std::vector<float> whiteNoise(std::size_t frames, unsigned seed) {
  std::mt19937 random(seed);
  std::vector<float> samples(frames);
  for (float& sample : samples) sample = static_cast<float>(random()) * 0x1p-31F - 1;
  return samples;
}

std::vector<float> sineWave(std::size_t frames, double hz, double sampleRate) {
  std::vector<float> samples(frames);
  for (std::size_t i = 0; i < frames; ++i)
    samples[i] = static_cast<float>(std::sin(twoPi * hz * static_cast<double>(i) / sampleRate));
  return samples;
}

std::vector<double> differenceEquation(const std::vector<double>& b, const std::vector<double>& a,
                                       const std::vector<double>& input) {
  std::vector<double> output(input.size());
  for (std::size_t n = 0; n < input.size(); ++n) {
    for (std::size_t k = 0; k < b.size() && k <= n; ++k) output[n] += b[k] * input[n - k];
    for (std::size_t k = 1; k < a.size() && k <= n; ++k) output[n] -= a[k] * output[n - k];
  }
  return output;
}

}  // namespace ringdown::test
