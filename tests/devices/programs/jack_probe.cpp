// A private JACK server and an outside client, for tests that are not written in C++.
//
// It first prints {"environment": {...}}, the variables that send the program under test to this server. Then it
// answers each line of its input with one line of JSON, which is {"error": "..."} on a failure:
//
//   listen             waits for ringdown, records its output, and waits until it listens to the probe's keys
//   send 90 3C 64      sends one MIDI packet
//   hear SECONDS [HZ]  {"peak", "rms", "hz", "level"} of the next stretch of the left channel; "level" is that at HZ
//
// At the end of its input it stops the server.
#include "support/jack_probe.hpp"

#include <iomanip>
#include <iostream>
#include <numeric>

#include "support/listening.hpp"

namespace {

using namespace ringdown::test;

std::string hear(const JackProbe& probe, double seconds, double hz) {
  const std::vector<float> samples = probe.hear(std::clamp(seconds, 0.01, 10.0));
  const double energy = std::inner_product(samples.begin(), samples.end(), samples.begin(), 0.0);
  std::ostringstream json;
  json << R"({"peak": )" << heardPeak(samples) << R"(, "rms": )"
       << std::sqrt(energy / static_cast<double>(samples.size())) << R"(, "hz": )"
       << heardPitch(samples, probe.sampleRate()) << R"(, "level": )" << heardLevel(samples, hz, probe.sampleRate())
       << '}';
  return json.str();
}

std::string obey(JackProbe& probe, const std::string& line) {
  std::istringstream words(line);
  std::string verb;
  words >> verb;
  if (verb == "listen") {
    probe.listenTo();
    probe.awaitKeyListener();
  } else if (verb == "send") {
    JackProbe::Packet packet;
    for (unsigned byte = 0; words >> std::hex >> byte;) packet.push_back(static_cast<std::uint8_t>(byte));
    if (packet.empty()) throw std::runtime_error("send needs bytes in hexadecimal");
    probe.send({packet});
  } else if (verb == "hear") {
    double seconds = 0;
    double hz = 0;
    words >> seconds >> hz;
    return hear(probe, seconds, hz);
  } else {
    throw std::runtime_error("unknown command");
  }
  return "{}";
}

}  // namespace

int main() {
  const PrivateJack server;
  JackProbe probe(server);
  probe.plugIn();
  std::cout << R"({"environment": {)";
  const char* separator = "";
  for (const auto& [name, value] : server.launch().environment) {
    std::cout << std::exchange(separator, ", ") << std::quoted(name) << ": " << std::quoted(value);
  }
  std::cout << "}}" << std::endl;

  for (std::string line; std::getline(std::cin, line);) {
    try {
      std::cout << obey(probe, line) << std::endl;
    } catch (const std::exception& failure) {
      std::cout << R"({"error": )" << std::quoted(failure.what()) << '}' << std::endl;
    }
  }
}
