#include "response/frequency_sweep.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <set>

namespace ringdown {
namespace {

/// The level that is reported for silence.
constexpr double silenceDb = -400;

/// Frequencies at and beside the `most` roots nearest the unit circle.
void addLandmarks(std::vector<double>& freqs, std::vector<Complex> roots, std::size_t most, double sampleRate,
                  const std::vector<double>& widths) {
  const auto width = [](Complex root) { return std::abs(1 - std::abs(root)); };
  std::erase_if(roots, [](Complex root) { return root.imag() <= 0; });
  std::sort(roots.begin(), roots.end(), [&](Complex a, Complex b) {
    return std::pair(width(a) / std::arg(a), a.real()) < std::pair(width(b) / std::arg(b), b.real());
  });
  roots.erase(std::unique(roots.begin(), roots.end()), roots.end());
  roots.resize(std::min(roots.size(), most));
  for (const Complex root : roots) {
    for (const double offset : widths) {
      const double angle = std::arg(root) + offset * std::max(width(root), 1e-4 * std::arg(root));
      freqs.push_back(angle * sampleRate / (2 * std::numbers::pi));
    }
  }
}

/// The points with the lowest and the highest level and phase, in their order.
void appendExtremes(const std::vector<ResponsePoint>& near, std::vector<ResponsePoint>& points) {
  std::set<std::vector<ResponsePoint>::const_iterator> extremes;
  for (const auto measure : {&ResponsePoint::magnitudeDb, &ResponsePoint::phase}) {
    const auto [lowest, highest] =
        std::minmax_element(near.begin(), near.end(), [&](auto& a, auto& b) { return a.*measure < b.*measure; });
    extremes.insert({lowest, highest});
  }
  for (const auto point : extremes) points.push_back(*point);
}

void sortWithin(std::vector<double>& freqs, double lowHz, double highHz) {
  std::erase_if(freqs, [&](double hz) { return hz < lowHz || hz > highHz; });
  std::sort(freqs.begin(), freqs.end());
  freqs.erase(std::unique(freqs.begin(), freqs.end()), freqs.end());
}

}  // namespace

ResponsePoint FrequencySweep::at(double freqHz) const {
  const auto responseAt = [&](double angle) {
    const PlanePoint point = PlanePoint::atAngle(angle);
    Sloped product{1};
    for (const SeriesPart& part : parts_) product = product * part.responseAt(point);
    return product;
  };
  const double angle = 2 * std::numbers::pi * freqHz / sampleRate_;
  Sloped response = responseAt(angle);
  const bool isNull = response.value == 0.0;
  // Right on a root the phase is that of the frequencies next to it.
  if (!std::isfinite(response.log2Size())) response = responseAt(angle + (angle < 3 ? 1e-6 : -1e-6));
  if (!std::isfinite(response.log2Size())) return {freqHz, silenceDb};
  return {freqHz, isNull ? silenceDb : response.log2Size() * 20 * std::log10(2.0), std::arg(response.value),
          response.logSlope().real() / sampleRate_};
}

std::vector<double> FrequencySweep::frequencies(const Response& response, int count) const {
  double lowHz = 10;
  for (const Complex pole : response.poles.listed) {
    const double cornerHz = std::abs(std::log(pole)) * sampleRate_ / (2 * std::numbers::pi);
    if (cornerHz > 0.5 && cornerHz < 30) lowHz = 1;
  }
  const double highHz = sampleRate_ / 2;
  std::vector<double> freqs{highHz};
  for (int i = 0; i + 1 < count; ++i) freqs.push_back(lowHz * std::pow(highHz / lowHz, i / (count - 1.0)));
  const auto most = static_cast<std::size_t>(count / 4);
  addLandmarks(freqs, response.poles.listed, most, sampleRate_, {-8, -3, -1, 0, 1, 3, 8});
  // Right on a zero the phase would be rounding noise.
  addLandmarks(freqs, response.zeros.listed, most, sampleRate_, {-4, 0.1, 4});
  sortWithin(freqs, lowHz, highHz);
  return freqs;
}

double FrequencySweep::cost() const {
  double total = 0;
  for (const SeriesPart& part : parts_) total += part.cost();
  return total;
}

double FrequencySweep::ripples() const {
  double total = 0;
  for (const SeriesPart& part : parts_) {
    const Link* link = part.onlyLink();
    total += static_cast<double>(link != nullptr ? link->transfer.b.size() - 1 : part.order());
  }
  return total;
}

std::vector<ResponsePoint> FrequencySweep::sweep(const Response& response, int count, double work) const {
  const std::vector<double> freqs = frequencies(response, count);
  const double toothHz = sampleRate_ / std::max(ripples(), 1.0);
  constexpr double looksPerTooth = 32;
  const double mostLooks = std::clamp(work / cost() / count, 1.0, looksPerTooth);

  std::vector<ResponsePoint> points;
  for (std::size_t i = 0; i < freqs.size(); ++i) {
    const double gapHz = i + 1 < freqs.size() ? freqs[i + 1] - freqs[i] : 0;
    const double spanHz = std::min(gapHz, toothHz);
    const int looks = static_cast<int>(std::clamp(looksPerTooth * spanHz / toothHz, 1.0, mostLooks));
    std::vector<ResponsePoint> near(static_cast<std::size_t>(looks));
    for (int look = 0; look < looks; ++look) near[look] = at(freqs[i] + spanHz * look / looks);
    appendExtremes(near, points);
  }
  return points;
}

ResponsePoint FrequencySweep::peak(const Response& response, double work) const {
  const double cost = this->cost();
  const double ripples = this->ripples();
  const double highHz = sampleRate_ / 2;
  std::vector<double> freqs = frequencies(response, 256);
  addLandmarks(freqs, response.poles.listed, static_cast<std::size_t>(work / cost), sampleRate_, {0});
  const int even = static_cast<int>(std::max(64.0, std::min(3 * ripples, work / cost)));
  for (int i = 0; i <= even; ++i) freqs.push_back(highHz * i / even);
  sortWithin(freqs, 0, highHz);

  std::vector<ResponsePoint> points(freqs.size());
  std::transform(freqs.begin(), freqs.end(), points.begin(), [&](double hz) { return at(hz); });
  std::vector<std::size_t> summits;
  for (std::size_t i = 0; i < points.size(); ++i) {
    const bool rose = i == 0 || points[i].magnitudeDb > points[i - 1].magnitudeDb;
    if (rose && (i + 1 == points.size() || points[i].magnitudeDb >= points[i + 1].magnitudeDb)) summits.push_back(i);
  }
  // Of peaks that are equal but for rounding, the lowest in frequency is the one to report.
  constexpr double tieDb = 1e-9;
  const auto level = [&](std::size_t i) { return std::round(points[i].magnitudeDb / tieDb); };
  std::stable_sort(summits.begin(), summits.end(), [&](std::size_t a, std::size_t b) { return level(a) > level(b); });
  summits.resize(
      std::min<std::size_t>(summits.size(), static_cast<std::size_t>(std::clamp(work / cost / 200, 4.0, 64.0))));
  std::sort(summits.begin(), summits.end());

  ResponsePoint best = points[0];
  const double toothHz = highHz / std::max(ripples, 1.0);
  for (const std::size_t i : summits) {
    const double reachHz = 3 * ripples > even ? toothHz : highHz;
    const ResponsePoint top = climbed(std::max(freqs[i == 0 ? 0 : i - 1], freqs[i] - reachHz),
                                      std::min(freqs[std::min(i + 1, freqs.size() - 1)], freqs[i] + reachHz));
    for (const ResponsePoint& candidate : {points[i], top}) {
      if (candidate.magnitudeDb > best.magnitudeDb + tieDb) best = candidate;
    }
  }
  return best;
}

/// Golden-section search.
ResponsePoint FrequencySweep::climbed(double lowHz, double highHz) const {
  constexpr double shrink = std::numbers::phi - 1;
  ResponsePoint lower = at(highHz - shrink * (highHz - lowHz));
  ResponsePoint upper = at(lowHz + shrink * (highHz - lowHz));
  for (int step = 0; step < 36; ++step) {
    if (lower.magnitudeDb >= upper.magnitudeDb) {
      highHz = std::exchange(upper, lower).freqHz;
      lower = at(highHz - shrink * (highHz - lowHz));
    } else {
      lowHz = std::exchange(lower, upper).freqHz;
      upper = at(lowHz + shrink * (highHz - lowHz));
    }
  }
  return lower;
}

}  // namespace ringdown
