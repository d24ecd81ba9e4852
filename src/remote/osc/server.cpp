#include "remote/osc/server.hpp"

#include <fmt/format.h>
#include <poll.h>

#include <cmath>
#include <limits>
#include <string_view>

#include "base/error.hpp"
#include "base/text.hpp"
#include "remote/osc/packet.hpp"

namespace ringdown {
namespace {

/// Not a number when it is missing or something else.
double oscNumber(const OscMessage& message, std::size_t index) {
  const double* number = index < message.arguments.size() ? std::get_if<double>(&message.arguments[index]) : nullptr;
  return number != nullptr ? *number : std::numeric_limits<double>::quiet_NaN();
}

/// Many controllers send only floats. A fraction is refused, though: a velocity of 0.4 must not pass for a note-off.
bool isWholeUpTo(double number, double most) { return number >= 0 && number <= most && number == std::floor(number); }

std::string quotedBriefly(const std::string& text) {
  constexpr std::size_t longest = 60;
  return "\"" + (text.size() > longest ? text.substr(0, longest) + "..." : text) + "\"";
}

double onlyNumber(const OscMessage& message) {
  const double number = oscNumber(message, 0);
  if (message.arguments.size() == 1 && std::isfinite(number)) return number;
  throw Error(quotedBriefly(message.address) + " takes one finite number");
}

/// A button on a control surface sends 1 when it is pressed and 0 when it is let go.
bool isPress(const OscMessage& message) { return message.arguments.empty() || onlyNumber(message) != 0; }

}  // namespace

OscServer::OscServer(SessionControl& control, const std::string& endpoint)
    : control_(control),
      listener_(Endpoint::parse(endpoint, "--osc"), Listener::Protocol::udp, "--osc"),
      input_(control.openInput()),
      thread_([this] { receive(); }) {}

OscServer::~OscServer() {
  listener_.stop();
  thread_.join();
  if (input_) control_.closeInput(*input_);
}

std::string OscServer::url() const { return "osc.udp://" + listener_.authority() + "/"; }

void OscServer::receive() {
  const auto attempt = [this](const auto& action) {
    try {
      action();
    } catch (const std::exception& error) {
      complain(error.what());
    }
  };
  std::vector<char> packet(65536);
  while (listener_.await(listener_.socket(), POLLIN)) {
    const ssize_t size = recv(listener_.socket(), packet.data(), packet.size(), 0);
    if (size <= 0) continue;
    std::vector<OscMessage> messages;
    attempt([&] { messages = readOscPacket({packet.data(), static_cast<std::size_t>(size)}); });
    for (const OscMessage& message : messages) attempt([&] { obey(message); });
  }
}

void OscServer::obey(const OscMessage& message) {
  constexpr std::string_view paramPrefix = "/param/";
  if (message.address.starts_with(paramPrefix)) return setParam(message.address.substr(paramPrefix.size()), message);
  if (message.address == "/note") return playNote(message);
  if (message.address == "/patch" || message.address == "/song") return selectSong(message);
  if (message.address == "/panic") return control_.panic();
  if (message.address == "/next" || message.address == "/previous") {
    if (isPress(message)) control_.stepSong(message.address == "/next" ? 1 : -1);
  } else if (message.address == "/tap") {
    if (isPress(message)) control_.tap();
  } else if (message.address == "/volume") {
    control_.setVolume(onlyNumber(message));
  } else if (message.address == "/tempo") {
    control_.setTempo(onlyNumber(message));
  } else {
    throw Error(quotedBriefly(message.address) +
                " is not one of /param/NAME, /note, /patch, /song, /next, /previous, /volume, /tempo, /tap and /panic");
  }
}

void OscServer::setParam(const std::string& name, const OscMessage& message) {
  if (control_.setParam(name, onlyNumber(message))) return;
  const Snapshot now = control_.snapshot();
  std::vector<std::string> names;
  for (const KnobState& knob : now.knobs) {
    names.push_back(name.find('.') == std::string::npos ? now.show->param(knob.id).name : now.show->knobName(knob.id));
  }
  const std::string nearest = nearestName(name, names);
  throw Error(fmt::format("{} has no param {}{}", now.show->songs[now.song].name, quotedBriefly(name),
                          nearest.empty() ? "" : fmt::format("; did you mean \"{}\"?", nearest)));
}

void OscServer::playNote(const OscMessage& message) {
  const double key = oscNumber(message, 0);
  const double velocity = oscNumber(message, 1);
  if (message.arguments.size() != 2 || !isWholeUpTo(key, 127) || !isWholeUpTo(velocity, 127)) {
    throw Error("/note takes a key and a velocity, both whole numbers from 0 to 127");
  }
  if (!input_) throw Error("too many keyboards are open for /note to play");
  control_.note(*input_, static_cast<int>(key), static_cast<int>(velocity));
}

void OscServer::selectSong(const OscMessage& message) {
  if (message.arguments.size() != 1) throw Error(message.address + " takes one number or name");
  if (const auto* name = std::get_if<std::string>(&message.arguments.front())) {
    if (!control_.selectByName(*name)) throw Error("the show has no song and no patch named " + quotedBriefly(*name));
    return;
  }
  const double song = oscNumber(message, 0);
  if (isWholeUpTo(song, std::numeric_limits<int>::max()) && control_.select(static_cast<std::size_t>(song))) return;
  throw Error(fmt::format("{} takes a name, or a number from 0 to {}", message.address,
                          control_.snapshot().show->songs.size() - 1));
}

void OscServer::complain(const std::string& text) {
  constexpr std::size_t most = 32;
  if (complaints_.size() == most || !complaints_.insert(text).second) return;
  control_.report("OSC: " + text);
  if (complaints_.size() == most) control_.report("OSC: further mistakes will not be shown");
}

}  // namespace ringdown
