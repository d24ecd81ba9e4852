#include "factor/factoring.hpp"

#include <numeric>

#include "factor/filter_table.hpp"
#include "numeric/polynomial.hpp"
#include "support/catch.hpp"
#include "support/filter_designs.hpp"

namespace ringdown::test {
namespace {

Numbers through(const FilterSection& s, const Numbers& input) {
  return filtered({s.b0, s.b1, s.b2}, {1, s.a1, s.a2}, input);
}

Numbers run(const Factoring& factoring, const Numbers& input) {
  Numbers sum = filtered(factoring.taps, {1}, input);
  for (const Cascade& branch : factoring.branches) {
    Numbers signal = input;
    signal.insert(signal.begin(), factoring.delay, 0);
    for (const FilterSection& section : branch) signal = through(section, signal);
    for (std::size_t n = 0; n < sum.size(); ++n) sum[n] += signal[n];
  }
  return sum;
}

const Prototype& prototypeNamed(const std::string& name) {
  return *std::find_if(prototypes.begin(), prototypes.end(), [&](const Prototype& p) { return p.name == name; });
}

}  // namespace

TEST_CASE("Classic designs up to order 16 factor to within -120 dB in both forms") {
  const Numbers noise = noiseOf(6000);
  for (const Design& design : classicDesigns()) {
    INFO(design.name);
    const Numbers expected = design.run(noise);
    CHECK(errorDb(run(factorInSeries(rootsOfSections(design.sections())), noise), expected) < -120);
    CHECK(errorDb(run(factorInParallel(rootsAsGiven(design.zeros, design.poles, design.gain), 1e5), noise), expected) <
          -120);
  }
}

TEST_CASE("Designs given as polynomials factor to within -100 dB") {
  const Numbers noise = noiseOf(2000);
  for (const Prototype& prototype : prototypes) {
    INFO(prototype.name);
    const Design design = designed(prototype, Band::low, prototype.name == "elliptic 16" ? 12000 : 8000);
    const Numbers b = polynomialWith(design.zeros, design.gain);
    const Numbers a = polynomialWith(design.poles);
    CHECK(errorDb(run(factorInSeries(rootsOfPolynomials(b, a)), noise), filtered(b, a, noise)) < -100);
    CHECK(errorDb(run(factorInParallel(rootsOfPolynomials(b, a), 1e5), noise), filtered(b, a, noise)) < -100);
  }
}

TEST_CASE("Awkward filters factor to within -120 dB in both forms") {
  const Numbers noise = noiseOf(1500);
  for (const auto& [name, b, a] : awkwardFilters()) {
    INFO(name);
    const RootForm filter = rootsOfPolynomials(b, a);
    CHECK(errorDb(run(factorInSeries(filter), noise), filtered(b, a, noise)) < -120);
    CHECK(errorDb(run(factorInParallel(filter, 1e5), noise), filtered(b, a, noise)) < -120);
    CHECK(errorDb(run(factorInParallel(filter, 100), noise), filtered(b, a, noise)) < -120);
  }
}

TEST_CASE("Crowded roots are those of the coefficients, to the last digits") {
  // These roots are multiples of 1/256, so that their polynomial is exact in double precision.
  Roots exact;
  for (int i = 250; i < 256; ++i) exact.emplace_back(i / 256.0);
  Roots found = polynomialRoots(polynomialWith(exact));
  std::sort(found.begin(), found.end(), [](Complex a, Complex b) { return a.real() < b.real(); });
  for (std::size_t i = 0; i < exact.size(); ++i) CHECK(std::abs(found.at(i) - exact[i]) < 1e-14);
}

TEST_CASE("A low-pass's zeros stay at -1 although its numerator is rounded") {
  const Design design = designed(prototypeNamed("Butterworth 8"), Band::low, 5000);
  CHECK(rootsOfPolynomials(polynomialWith(design.zeros, design.gain), polynomialWith(design.poles)).zeros ==
        Roots(8, -1));
}

TEST_CASE("In series the sharpest poles take the nearest zeros") {
  const Design design = designed(prototypeNamed("elliptic 8"), Band::low, 3000);
  const Cascade cascade = factorInSeries(rootsAsGiven(design.zeros, design.poles, design.gain)).branches.at(0);
  const FilterSection sharpest =
      *std::max_element(cascade.begin(), cascade.end(), [](auto& a, auto& b) { return a.a2 < b.a2; });
  double lowestZero = 4;
  for (const Complex zero : design.zeros) lowestZero = std::min(lowestZero, std::abs(std::arg(zero)));
  CHECK(sharpest.b1 / sharpest.b0 == Approx(-2 * std::cos(lowestZero)).epsilon(1e-9));
}

TEST_CASE("In series the signal never gains between sections, and survives being rounded to floats there") {
  const Numbers noise = noiseOf(6000);
  for (const std::string name : {"Chebyshev I 16", "elliptic 16"}) {
    INFO(name);
    const Design design = designed(prototypeNamed(name), Band::pass, 2000, 9000);
    const Cascade cascade = factorInSeries(rootsOfSections(design.sections())).branches.at(0);
    Numbers signal = noise;
    for (const FilterSection& section : cascade) {
      signal = through(section, signal);
      for (double& sample : signal) sample = static_cast<float>(sample);
      CHECK(std::inner_product(signal.begin(), signal.end(), signal.begin(), 0.0) <
            std::inner_product(noise.begin(), noise.end(), noise.begin(), 0.0));
    }
    CHECK(errorDb(signal, design.run(noise)) < -115);
  }
}

TEST_CASE("In parallel a two-pole is one complex resonator, with the residue as its gain") {
  const Complex pole = std::polar(0.9, 0.7);
  const Factoring factoring = factorInParallel({.poles = {pole, std::conj(pole)}, .gain = 3}, 100);
  REQUIRE(factoring.branches.size() == 1);
  const auto term = asResonator(factoring.branches[0]);
  REQUIRE(term);
  CHECK(std::abs(term->pole - pole) < 1e-14);
  CHECK(std::abs(term->gain - 3.0 * pole / Complex(0, pole.imag())) < 1e-13);
}

TEST_CASE("The resonators start where the FIR part ends") {
  const Numbers b{1, 2, 3, 4, 5, 6};
  const Numbers a{1, -0.1, 0.01};
  const Factoring factoring = factorInParallel(rootsOfPolynomials(b, a), 100);
  CHECK(factoring.delay == 4);
  CHECK(errorDb(factoring.taps, filtered(b, a, {1, 0, 0, 0})) < -140);
}

TEST_CASE("Bad designs are refused with their cause") {
  CHECK_THROWS_WITH(stableRootsOf({.a = {1, -1.25}}), mentions("unstable") && mentions("radius 1.25"));
  CHECK_THROWS_WITH(stableRootsOf({.a = polynomialWith({0.5, 0.2, 1.00001})}),
                    mentions("radius 1.00001") && mentions("sos"));
  CHECK_THROWS_WITH(stableRootsOf({.a = {0, 1}}), mentions("a[0] is 0"));
  CHECK_THROWS_WITH(stableRootsOf({.b = {}}), mentions("empty"));
  CHECK_THROWS_WITH(rootsOfSections({{1, 0, 0, 1, 0, 0}, {1, 0, 0, 0, 1, 0}}), mentions("section 2"));
  CHECK_THROWS_WITH(rootsAsGiven({}, {{0.5, 0.25}}, 1), mentions("conjugate [0.5, -0.25]"));
  CHECK_NOTHROW(stableRootsOf({.a = {1, -3, 3, -1}}));
}

}  // namespace ringdown::test
