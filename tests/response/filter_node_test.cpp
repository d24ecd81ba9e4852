#include "support/rendering.hpp"

#include "support/catch.hpp"
#include "support/program.hpp"

namespace ringdown::test {
namespace {

std::string sosKeys(const Design& design) {
  std::string rows;
  for (const Numbers& row : design.sections()) rows += (rows.empty() ? "" : ", ") + listOf(row);
  return R"("sos": [)" + rows + "]";
}

std::string rootKeys(const Design& design) {
  const auto list = [](const Roots& roots) {
    std::string text;
    for (const auto root : roots) {
      text += (text.empty() ? "" : ", ") +
              (root.imag() == 0 ? fmt::format("{}", root.real()) : listOf({root.real(), root.imag()}));
    }
    return "[" + text + "]";
  };
  return fmt::format(R"("zeros": {}, "poles": {}, "gain": {})", list(design.zeros), list(design.poles), design.gain);
}

std::string filterNode(const std::string& keys, const std::string& form = "series") {
  return fmt::format(R"({{"type": "filter", "in": "input.left", "form": "{}", {}}})", form, keys);
}

/// What `ringdown factor` prints.
std::string factored(std::vector<std::string> arguments) {
  arguments.insert(arguments.begin(), "factor");
  const Outcome outcome = runRingdown(arguments);
  INFO(outcome.err);
  REQUIRE(outcome.status == 0);
  return outcome.out;
}

}  // namespace

TEST_CASE(
    "The filter node is within -110 dB of classic designs in both forms, and so are its printed nodes within -90") {
  const Numbers noise = noiseOf(24000);
  const Scratch scratch;
  for (const Design& design : classicDesigns()) {
    const Numbers expected = design.run(noise);
    for (const std::string form : {"series", "parallel"}) {
      INFO(design.name << " in " << form);
      const std::string node = filterNode(form == "series" ? sosKeys(design) : rootKeys(design), form);
      CHECK(errorDb(rendered(effectOf(node), noise), expected) < -110);
      if (design.poles.size() < 16) continue;
      CHECK(errorDb(rendered(effectOf(factored({scratch.write("filter.json", node)})), noise), expected) < -90);
    }
  }
}

TEST_CASE("Awkward filters sound right at the top level, in a voice and as printed nodes") {
  const Numbers noise = noiseOf(1500);
  for (const auto& [name, b, a] : awkwardFilters()) {
    const Numbers expected = filtered(b, a, noise);
    for (const std::string form : {"series", "parallel"}) {
      INFO(name << " in " << form);
      const std::string keys = fmt::format(R"("b": {}, "a": {})", listOf(b), listOf(a));
      CHECK(errorDb(rendered(effectOf(filterNode(keys, form)), noise), expected) < -110);
      const auto voice = patchOf(fmt::format(
          R"({{"voice": {{"nodes": {{"n": {{"type": "filter", "in": "input.left * note.gate / 4096", "form": "{}", {}}}}}, "out": "n"}}, "out": "4096 * voices"}})",
          form, keys));
      CHECK(errorDb(rendered(voice, noise, 60), expected) < -110);
      CHECK(errorDb(rendered(effectOf(factored({"--b", listOf(b), "--a", listOf(a), "--form", form})), noise),
                    expected) < -90);
    }
  }
}

TEST_CASE("A filter inside a one-sample loop is exact") {
  const Numbers noise = noiseOf(500);
  const auto patch = patchOf(R"({"nodes": {
    "f": {"type": "filter", "in": "input.left + d", "b": [0.2, 0.1, 0.1, 0.05], "a": [1, -0.3, 0.2], "form": "parallel"},
    "d": {"type": "unit_delay", "in": "f"}}, "out": "f"})");
  CHECK(errorDb(rendered(patch, noise), filtered({0.2, 0.1, 0.1, 0.05}, {1, -0.5, 0.1, -0.1, -0.05}, noise)) < -110);
}

TEST_CASE("A bad filter node is an error that gives the cause") {
  CHECK_THROWS_WITH(effectOf(filterNode(R"("b": [1], "a": [1, 0, 1.44])")),
                    mentions("radius 1.2") && mentions("patch.json:1:"));
  CHECK_THROWS_WITH(effectOf(filterNode(R"("poles": [1.5])")), mentions("radius 1.5"));
  CHECK_THROWS_WITH(effectOf(filterNode(R"("b": [1], "sos": [[1, 0, 0, 1, 0, 0]])")), mentions("sos"));
  CHECK_THROWS_WITH(effectOf(filterNode(R"("rate": 48000)")), mentions("needs"));
}

TEST_CASE("A filter warns at another rate than it was designed for") {
  const std::string text = R"({"nodes": {"n": )" + filterNode(R"("b": [1, 1], "rate": 44100)") + R"(}, "out": "n"})";
  CHECK(loadPatchText(text, 44100).diagnostics.empty());
  const LoadResult result = loadPatchText(text, 48000);
  CHECK(result.patch);
  REQUIRE(result.diagnostics.size() == 1);
  CHECK_THAT(result.diagnostics[0].message, mentions("44100 Hz") && mentions("48000 Hz"));
}

TEST_CASE("factor reads roots as numpy and MATLAB print them, and gives them in Hz") {
  const std::string expected = factored({"--b", "2 2", "--a", "1, 0, 0.25"});
  CHECK_THAT(expected, mentions(R"("pole_freq": 12000, "pole_radius": 0.5)"));
  CHECK(factored({"--zeros", "[-1.]", "--poles", "[0. +0.5j 0. -0.5j]", "--gain", "2"}) == expected);
  CHECK(factored({"--zeros=-1", "--poles", "0.0000 + 0.5000i; 0.0000 - 0.5000i", "--gain", "2"}) == expected);
  CHECK(factored({"--sos", "[[2, 2, 0, 1, 0, 0.25]]"}) == expected);
}

TEST_CASE("factor takes a filter from a patch, with its cable, form and rate") {
  const Scratch scratch;
  const std::string path = scratch.write("two.json", R"({"nodes": {"hiss": {"type": "noise"},
    "one": {"type": "filter", "in": "hiss", "b": [1, 1]},
    "two": {"type": "filter", "in": "one / 2", "a": [1, 0, 0.25], "form": "parallel", "rate": 8000}}, "out": "two"})");
  CHECK_THAT(factored({path, "--node", "two"}),
             mentions(R"("in": "one / 2")") && mentions(R"("resonator", "freq": 2000,)"));
  const Outcome unchosen = runRingdown({"factor", path});
  CHECK(unchosen.status == 1);
  CHECK_THAT(unchosen.err, mentions(R"("one" or "two")"));
}

TEST_CASE("factor refuses bad arguments and unstable filters") {
  CHECK(runRingdown({"factor"}).status == 2);
  CHECK(runRingdown({"factor", "--b", "1,x"}).status == 2);
  CHECK(runRingdown({"factor", "--sos", "1,2,3"}).status == 2);
  const Scratch scratch;
  const Outcome unstable = runRingdown({"factor", scratch.write("f.json", R"({"b": [1], "a": [1, -2]})")});
  CHECK(unstable.status == 1);
  CHECK_THAT(unstable.err, mentions("f.json:1:1") && mentions("radius 2"));
  CHECK(unstable.out.empty());
}

TEST_CASE("Zeros that are exactly at dc stay there, though the poles crowd round them") {
  const Numbers noise = noiseOf(24000);
  Numbers expected = noise;
  Roots poles;
  for (int step = 1; step <= 7; ++step) {
    poles.emplace_back(1 - step / 64.0);  // So that the polynomial is exact in double precision.
    expected = filtered({1, -1}, {1, -poles.back().real()}, expected);
  }
  const Numbers b = polynomialWith(Roots(poles.size(), 1.0));
  const std::string keys = fmt::format(R"("b": {}, "a": {})", listOf(b), listOf(polynomialWith(poles)));
  CHECK(errorDb(rendered(effectOf(filterNode(keys, "series")), noise), expected) < -130);
}

TEST_CASE("The printed sections of a long moving average are within -90 dB of it") {
  const Numbers b(480, 1.0 / 480);
  const Numbers noise = noiseOf(4800);
  CHECK(errorDb(rendered(effectOf(factored({"--b", listOf(b)})), noise), filtered(b, {1}, noise)) < -90);
}

}  // namespace ringdown::test
