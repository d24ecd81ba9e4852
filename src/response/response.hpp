// The exact linear response between two signals of a patch, worked out from its graph.
#pragma once

#include <complex>
#include <cstddef>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "patch/patch.hpp"

namespace ringdown {

/// Where everything that sets a coefficient is held.
struct OperatingPoint {
  std::vector<double> params;  ///< As Patch::params; empty for their starting values.
  int key = 60;
  int velocity = 100;
  std::map<std::string, double> held;  ///< Values for moving signals, by name: "env", "lfo.cos", "midi.cc1".
};

struct ResponseOptions {
  OperatingPoint point;
  std::vector<double> freqsHz;  ///< Empty for a logarithmic sweep that also lands on every resonance and notch.
  int sweepPoints = 512;
  std::size_t maxRoots = 2048;  ///< In one loop or sum. Time grows with its square: about 200 suits a moving knob.
};

struct ResponsePoint {
  double freqHz = 0;
  double magnitudeDb = 0;  ///< Always finite.
  double phase = 0;        ///< Radians, from -pi to pi.
  double groupDelaySeconds = 0;
};

enum class Stability {
  stable,
  marginal,  ///< A pole on the unit circle: it rings for ever.
  unstable,
  unknown,  ///< A loop too large to decide.
};

/// H(z) is a gain times z^-delay, times (1 - zero / z) for each zero, over (1 - pole / z) for each pole.
/// So roots at the origin are left out.
struct Response {
  struct Roots {
    std::vector<std::complex<double>> listed;  ///< With conjugates, by rising frequency.
    std::size_t unlisted = 0;                  ///< Those of loops and sums with more than `maxRoots`.
  };

  std::string from;
  std::string to;
  double sampleRate = 0;
  std::vector<ResponsePoint> points;
  Roots poles;
  Roots zeros;
  long delaySamples = 0;
  ResponsePoint peak;  ///< Between dc and half the rate.
  Stability stability = Stability::stable;
  std::vector<std::string> notes;  ///< A sentence for each moving signal that was held still.
};

/// Between two signals, named as in expressions ("input", "tone.lowpass", "room.left", "note.trigger"), or "out".
/// `from` is replaced by the test signal. Throws Error, naming the cause, when a name is unknown, when nothing gets
/// through, or when something on the way is not linear.
Response signalResponse(const Patch& patch, const std::string& from, const std::string& to,
                        const ResponseOptions& options = {});

/// From the block's `in` to its bare name. Throws Error as above, and for a block with no `in`.
Response blockResponse(const Patch& patch, const WrittenNode& block, const ResponseOptions& options = {});

/// One object: from, to, rate, freq, magnitude_db, phase, group_delay, poles, zeros, unlisted_poles, unlisted_zeros,
/// delay_samples, peak {freq, magnitude_db}, stable, stability and notes.
std::string toJson(const Response& response);

}  // namespace ringdown
