#pragma once

#include <optional>
#include <set>
#include <string>
#include <thread>

#include "remote/listener.hpp"
#include "session/control.hpp"

namespace ringdown {

struct OscMessage;

/// Obeys OSC messages over UDP, on a thread of its own, for as long as it lives.
class OscServer {
 public:
  /// `endpoint` and the errors are as for PanelServer.
  OscServer(SessionControl& control, const std::string& endpoint);
  OscServer(const OscServer&) = delete;
  OscServer& operator=(const OscServer&) = delete;
  ~OscServer();

  /// osc.udp://ADDRESS:PORT/
  std::string url() const;

 private:
  void receive();
  /// These throw Error with what to tell the player.
  void obey(const OscMessage& message);
  void setParam(const std::string& name, const OscMessage& message);
  void playNote(const OscMessage& message);
  void selectSong(const OscMessage& message);
  /// Each complaint is made once, and only so many, since a fader sends its mistake a hundred times a second.
  void complain(const std::string& text);

  SessionControl& control_;
  Listener listener_;
  std::optional<int> input_;
  std::set<std::string> complaints_;
  std::thread thread_;
};

}  // namespace ringdown
