// A session to control, and a bare socket to do it with.
#pragma once

#include <arpa/inet.h>
#include <poll.h>
#include <sys/socket.h>

#include "session/rehearsal.hpp"
#include "sound_file/descriptor.hpp"

namespace ringdown::test {

/// A show of tone.json: a split, and then the whole keyboard an octave up.
inline constexpr std::string_view splitShow =
    R"({"name": "Friday", "rig": {"keyboards": {"upper": {"port": "Absent"}, "rest": {}}},
  "songs": [
    {"name": "Split", "description": "Wait.", "parts": [
      {"patch": "tone.json", "name": "low", "keys": [0, 59]},
      {"patch": "tone.json", "name": "high", "keys": [60, 127], "channel": [1, 3], "effects": ["filter.json"]}]},
    {"name": "Up", "transpose": 12, "parts": ["tone.json", {"patch": "drum.json", "keyboard": "upper"}]}]})";

/// Plays that show, or else a list of two patches: a sine at the key's pitch, and "Fifth" at one and a half times it.
/// Both have the param `level`.
struct RemoteShow {
  explicit RemoteShow(std::string_view showText = "") : rehearsal({.show = {writeFiles(showText)}}) {}

  std::vector<std::string> writeFiles(std::string_view showText) const {
    const std::string tone = scratch.write("tone.json", tonePatch());
    if (showText.empty()) return {tone, scratch.write("fifth.json", tonePatch("Fifth", "1.5"))};
    scratch.write("filter.json", R"({"params": {"trim": 1}, "out": "it",
      "nodes": {"it": {"type": "gain", "in": "input", "gain": "trim"}}})");
    scratch.write("drum.json", R"({"voice": {"keys": [36, 48], "out": "note.trigger"}})");
    return {scratch.write("gig.json", std::string(showText))};
  }

  Scratch scratch;
  Rehearsal rehearsal;
  SessionControl& control = rehearsal.session;

  double level() const { return control.snapshot().knobs.at(0).value; }

  /// Plays on until the snapshot is as wanted.
  template <typename Condition>
  bool reaches(const Condition& condition) {
    return eventually([&] {
      rehearsal.play(0.002);
      return condition(control.snapshot());
    });
  }
  bool songBecomes(std::size_t song) {
    return reaches([&](const Snapshot& now) { return now.song == song; });
  }
  bool holds(std::size_t keyCount) {
    return reaches([&](const Snapshot& now) { return now.heldKeys.count() == keyCount; });
  }
};

/// The parts of a link that one of our servers gave.
struct Link {
  explicit Link(const std::string& url) {
    const std::size_t start = url.find("//") + 2;
    const std::size_t colon = url.find(':', start);
    const std::size_t slash = url.find('/', colon);
    host = url.substr(start, colon - start);
    port = std::stoi(url.substr(colon + 1));
    query = url.substr(slash + 1);
  }

  std::string authority() const { return host + ":" + std::to_string(port); }

  std::string host;
  int port = 0;
  std::string query;
};

class TestSocket {
 public:
  explicit TestSocket(int type) : socket_(socket(AF_INET, type, 0)) {}
  TestSocket(int type, const Link& link) : TestSocket(type) { REQUIRE(reach(connect, link.host, link.port)); }

  bool binds(const std::string& host, int port) const { return reach(bind, host, port); }

  /// False once the other end has closed.
  bool write(const std::string& bytes) const {
    return send(socket_.number(), bytes.data(), bytes.size(), MSG_NOSIGNAL) >= 0;
  }

  std::string readToEnd() const {
    std::string bytes;
    std::array<char, 4096> buffer{};
    for (pollfd wanted{socket_.number(), POLLIN, 0}; poll(&wanted, 1, 600'000) == 1;) {
      const ssize_t count = recv(socket_.number(), buffer.data(), buffer.size(), 0);
      if (count <= 0) return bytes;
      bytes.append(buffer.data(), static_cast<std::size_t>(count));
    }
    throw std::runtime_error("the connection stayed open");
  }

 private:
  template <typename Call>
  bool reach(Call call, const std::string& host, int port) const {
    sockaddr_in address{};
    address.sin_family = AF_INET;
    address.sin_port = htons(static_cast<std::uint16_t>(port));
    inet_pton(AF_INET, host.c_str(), &address.sin_addr);
    return call(socket_.number(), reinterpret_cast<const sockaddr*>(&address), sizeof address) == 0;
  }

  Descriptor socket_;
};

/// 127.0.0.2 stands in for an address on the network. Linux has it; macOS does not.
inline bool hasSecondLoopback() {
  const bool has = TestSocket(SOCK_DGRAM).binds("127.0.0.2", 0);
  if (!has) WARN("Skipped: this system has no 127.0.0.2");
  return has;
}

}  // namespace ringdown::test
