#include "devices/jack_wiring.hpp"

#include "support/catch.hpp"

namespace ringdown {
namespace {

struct PaperJack final : JackServer {
  std::string name = "ringdown";
  std::vector<std::string> present{"ringdown:out", "mixer:in"};
  std::set<std::string> peers{"mixer:in"};

  const std::string& clientName() const override { return name; }
  bool gone() const override { return false; }
  int sampleRate() const override { return 0; }
  std::uint64_t cycles() const override { return 0; }
  std::vector<std::string> ports() const override { return present; }
  std::set<std::string> peersOf(const std::string& /*port*/) const override { return peers; }
  bool wire(const std::string& /*port*/, const std::string& peer) override { return peers.insert(peer).second; }
  void unwire(const std::string& /*source*/, const std::string& /*sink*/) override {}
  std::vector<AudioDevice> audioDevices() const override { return {}; }
  std::vector<std::string> audioPortsOf(const std::string& /*device*/, Direction /*way*/) const override { return {}; }
  std::string addStandIn() override { return ""; }
  void removeStandIn() override {}
  std::vector<std::string> midiPorts(Direction /*way*/) const override { return {}; }
  bool hasPort(const std::string& /*port*/) const override { return false; }
  std::string aliasesOf(const std::string& /*port*/) const override { return ""; }
  bool takeChanged() override { return false; }
  std::set<std::string> takeArrivals() override { return {}; }
};

}  // namespace

TEST_CASE("a JACK wire comes back with its far end, unless the player removed it") {
  PaperJack jack;
  JackWiring wiring;
  JackWiring::Clock::time_point now;
  const auto wait = [&](const std::set<std::string>& arrivals = {}) {
    wiring.update(jack, arrivals, now);
    wiring.update(jack, {}, now += std::chrono::seconds(1));
  };
  wait();
  jack.peers.clear();
  SECTION("the far end goes and returns") {
    jack.present.pop_back();
    wait();
    jack.present.emplace_back("mixer:in");
    wait();
    CHECK(jack.peers.contains("mixer:in"));
  }
  SECTION("it does so between two looks") {
    wait({"mixer:in"});
    CHECK(jack.peers.contains("mixer:in"));
  }
  SECTION("the player removes it") {
    wait();
    wiring.oweEverything();
    wait();
    CHECK(jack.peers.empty());
  }
}

}  // namespace ringdown
