// Measures sound, in double precision and with no help from the code under test. Link ringdown_test_sound.
#pragma once

#include <complex>
#include <cstddef>
#include <span>
#include <vector>

namespace ringdown::test {

using SampleView = std::span<const float>;

double decibels(double gain);
double cents(double hz, double referenceHz);

SampleView between(SampleView samples, double fromSeconds, double toSeconds, double sampleRate = 48000);

/// Infinite if any sample is not finite.
double peak(SampleView samples);
double rms(SampleView samples);
double mean(SampleView samples);

/// The energy of the difference against that of the reference.
double errorDb(SampleView samples, const std::vector<double>& reference);
double errorDb(SampleView samples, SampleView reference);

/// The amplitude and phase, as a cosine from the first sample, of the steady partial at `hz`.
std::complex<double> partialAt(SampleView samples, double hz, double sampleRate = 48000);

/// The frequency of the strongest partial between the bounds, to a small part of a cent.
double frequencyOf(SampleView samples, double sampleRate = 48000, double lowHz = 0, double highHz = 1e9);

/// Amplitudes from dc to half the rate, under a window whose side lobes are below -160 dB. A partial spreads over
/// `spectrumLobeBins` bins each side. The length is cut to a power of two.
std::vector<double> spectrumOf(SampleView samples);
inline constexpr int spectrumLobeBins = 8;

/// The loudest component from 20 Hz to `highHz` that is not one of the first `harmonics` multiples of `hz`, against
/// the partial at `hz`.
double loudestSpurDb(SampleView samples, double hz, int harmonics, double sampleRate = 48000, double highHz = 20000);

/// The time to fall 60 dB, from the levels of two stretches that start `apartSeconds` apart.
double decaySeconds(SampleView earlier, SampleView later, double apartSeconds);

/// The peak of what is left above about 8 kHz, which is where a click stands out from low notes.
double clickLevel(SampleView samples);

/// The transfer function at `hz`, from an impulse response that has died away.
std::complex<double> responseAt(SampleView impulseResponse, double hz, double sampleRate = 48000);

std::vector<float> unitImpulse(std::size_t frames);
std::vector<float> whiteNoise(std::size_t frames, unsigned seed = 1);
std::vector<float> sineWave(std::size_t frames, double hz, double sampleRate = 48000);

/// The difference equation with these coefficients; a[0] is 1.
std::vector<double> differenceEquation(const std::vector<double>& b, const std::vector<double>& a,
                                       const std::vector<double>& input);

}  // namespace ringdown::test
