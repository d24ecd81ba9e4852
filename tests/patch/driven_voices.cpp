// The tempo's names, named voices, and the keys of sequence and arp. The engine's tests play them.
#include <cmath>

#include "faults.hpp"
#include "response/response.hpp"

using namespace ringdown;
using namespace ringdown::test;

TEST_CASE("a delay in beats gets room for the slowest tempo, and response holds the patch's tempo") {
  const std::string echo =
      R"("nodes": {"d": {"type": "delay", "in": "input", "time": "0.75 * tempo.beat"}}, "out": "d"})";
  const auto patch = patchFrom(R"({"tempo": 90, )" + echo);
  CHECK(patch->tempoBpm == 90);
  CHECK(nodeNamed(*patch, "d").setup.memoryFloats >= 0.75 * 3 * 48000);
  const auto delayOf = [](const Patch& each) {
    return signalResponse(each, "input", "out", {.freqsHz = {100}}).points[0].groupDelaySeconds;
  };
  CHECK(delayOf(*patch) == Approx(0.5));
  CHECK(delayOf(*patchFrom("{" + echo)) == Approx(0.375));
}

TEST_CASE("the tempo is one top-level signal, which a param of that name hides") {
  const auto patch = patchFrom(R"({"voice": {"out": ["tempo.bpm", "Tempo.Running"]}})");
  const Value& bpm = patch->graph[patch->graph.layerOutputs[0][0]];
  CHECK((bpm.source == Source::tempoBpm && bpm.layer == topLevel));
  CHECK(errorsIn(R"({"params": {"tempo": 90}, "out": "tempo"})").empty());
  checkFaults({{R"({"params": {"tempo": 90}, "out": "@tempo.bpm"})", "hides the built-in"},
               {R"({"tempo": @5, "out": 0})", "from 20 to 400"}});
}

TEST_CASE("a named voice is read alone, by side or as its mean") {
  const auto gainTo = [](const std::string& out, const std::string& from = "input") {
    const auto patch = patchFrom(R"({"voice": [{"name": "pad", "out": "input"},
        {"name": "kick", "out": ["10 * input", "100 * input"]}], "out": ")" +
                                 out + "\"}");
    return std::pow(10, signalResponse(*patch, from, "out", {.freqsHz = {100}}).points[0].magnitudeDb / 20);
  };
  CHECK(gainTo("voices.pad") == Approx(1));
  CHECK(gainTo("voices.kick.left") == Approx(10));
  CHECK(gainTo("Voices.kick.RIGHT") == Approx(100));
  CHECK(gainTo("voices.kick") == Approx(55));
  CHECK(gainTo("voices.left") == Approx(11));
  CHECK(gainTo("3 * voices.kick + voices.pad", "voices.kick") == Approx(3));
  checkFaults({{R"({"voice": {"name": "kick", "out": 0}, "out": "@voices.kik"})", "did you mean \"kick\""},
               {R"({"voice": {"out": 0}, "out": "@voices.snare"})", "give it that \"name\""},
               {R"({"voice": {"name": @"Left", "out": 0}})", "a side"},
               {R"({"voice": {"name": @"bass drum", "out": 0}})", "cannot be a name"},
               {R"({"voice": [{"name": "a", "out": 0}, {"name": @"a", "out": 0}]})", "already"},
               {R"({"voice": [{"name": "a", "out": 0}, {"out": "@voices.a"}]})", "cannot read"}});
}

TEST_CASE("sequence and arp become top-level readouts, in order and with their defaults") {
  const auto patch = patchFrom(R"({"nodes": {"g": {"type": "pulse", "freq": 2}}, "voice": [
      {"arp": {"order": "up_down", "latch": true}, "out": 0}, {"out": 0},
      {"sequence": {"gate": "g"}, "nodes": {"g": {"type": "noise"}}, "out": 0}]})");
  const Graph& graph = patch->graph;
  std::vector<double> constants;
  for (const ValueId readout : graph.readouts) constants.push_back(graph.constantOf(readout).value_or(-1));
  CHECK(constants == std::vector<double>{0.25, 1, 0.5, 1, 1, -1, 60, 1});
  CHECK(patch->layers[0].driver == Layer::Driver::arp);
  CHECK(patch->layers[0].arpOrder == Layer::ArpOrder::upDown);
  CHECK(patch->layers[1].driver == Layer::Driver::keys);
  CHECK(patch->layers[2].driver == Layer::Driver::sequence);
  CHECK(&graph.nodes[graph[graph.readouts[patch->layers[2].firstReadout]].node] == &nodeNamed(*patch, "g"));
  const WrittenNode& shown = patch->blocks.back();
  CHECK((shown.type == "sequence" && shown.layer == 2 && shown.reads == std::vector<std::string>{"g"}));
}

TEST_CASE("what plays a voice cannot depend on a note or on the voices") {
  const auto driven = [](const std::string& keys) {
    return R"({"nodes": {"v": {"type": "unit_delay", "in": "voices"}},
               "voice": {"nodes": {"own": {"type": "noise"}}, "out": 0, )" +
           keys + "}}";
  };
  checkFaults({{driven(R"("sequence": {"gate": "2 * @note.gate"})"), "there is no \"note.gate\""},
               {driven(R"("sequence": {"gate": "@own"})"), "only top-level nodes"},
               {driven(R"("sequence": {"gate": @"v"})"), "cannot depend on \"voices\""},
               {driven(R"("sequence": {"gate": 1, "velocity": @100})"), "from 0 to 1, not 100"},
               {driven(R"(@"sequence": {"key": 3})"), "needs a \"gate\""},
               {driven(R"("sequence": {"gate": 1}, @"arp": {})"), "not both"},
               {driven(R"("arp": {"every": @"1 - 1"})"), "not 0"},
               {driven(R"("arp": {"octaves": @1.5})"), "whole"},
               {driven(R"("arp": {"order": @"updown"})"), "did you mean \"up_down\""},
               {driven(R"("arp": @true)"), "an object"}});
}
