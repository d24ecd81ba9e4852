#include "remote/panel/commands.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "base/error.hpp"
#include "remote/panel/views.hpp"

namespace ringdown {
namespace {

using CommandBody = nlohmann::json;

const CommandBody& bodyField(const CommandBody& body, const char* key, bool (CommandBody::*isWanted)() const noexcept,
                             const char* wanted) {
  const auto found = body.find(key);
  if (found == body.end() || !((*found).*isWanted)()) throw UsageError(fmt::format("\"{}\" must be {}.", key, wanted));
  return *found;
}

std::string bodyText(const CommandBody& body, const char* key) {
  return bodyField(body, key, &CommandBody::is_string, "a string").get<std::string>();
}

double bodyNumber(const CommandBody& body, const char* key) {
  return bodyField(body, key, &CommandBody::is_number, "a number").get<double>();
}

std::size_t bodyIndex(const CommandBody& body, const char* key) {
  return bodyField(body, key, &CommandBody::is_number_unsigned, "a whole number from 0").get<std::size_t>();
}

MidiMessage channelMessage(const CommandBody& bytes) {
  const auto within = [&](std::size_t index, int low, int high) {
    return bytes[index].is_number_unsigned() && bytes[index] >= low && bytes[index] <= high;
  };
  const bool hasStatus = bytes.is_array() && bytes.size() >= 2 && within(0, 0x80, 0xEF);
  // A program change or channel pressure has two bytes, and may be padded to three.
  const bool hasRest =
      hasStatus && (bytes.size() == 2 ? within(0, 0xC0, 0xDF) : bytes.size() == 3 && within(2, 0, 127));
  if (!hasRest || !within(1, 0, 127)) {
    throw UsageError(
        "Each of \"messages\" must be the bytes of a MIDI channel message, such as [144, 60, 100] or [192, 1].");
  }
  const auto byte = [&](std::size_t index) {
    return index < bytes.size() ? bytes[index].get<std::uint8_t>() : std::uint8_t{0};
  };
  return {byte(0), byte(1), byte(2)};
}

ControlTarget controlTarget(const CommandBody& body) {
  const auto* name = std::find(controlKindNames.begin(), controlKindNames.end(), bodyText(body, "control"));
  if (name == controlKindNames.end()) {
    throw UsageError("\"control\" must be next, previous, tap, panic, volume, knob or param.");
  }
  ControlTarget target{static_cast<ControlTarget::Kind>(name - controlKindNames.begin())};
  if (target.kind == ControlTarget::Kind::knob) target.knob = bodyIndex(body, "knob");
  if (target.kind == ControlTarget::Kind::param) target.param = bodyText(body, "param");
  return target;
}

HttpReply doneOr(bool done, int status, const char* why) { return done ? HttpReply{204} : HttpReply{status, why}; }

HttpReply playMessages(const CommandBody& body, Players& players) {
  std::vector<MidiMessage> messages;
  for (const CommandBody& bytes : bodyField(body, "messages", &CommandBody::is_array, "a list")) {
    messages.push_back(channelMessage(bytes));
  }
  return doneOr(players.play(bodyText(body, "player"), messages), 503, "Too many browsers are playing already.");
}

}  // namespace

HttpReply obeyCommand(const HttpRequest& request, SessionControl& control, Players& players) {
  const CommandBody body = CommandBody::parse(request.body.empty() ? "{}" : request.body, nullptr, false);
  if (!body.is_object()) throw UsageError("The body must be a JSON object.");
  const std::string& path = request.path;
  const char* noSuchKnob = "The song has no such knob.";

  if (path == "/api/play") return playMessages(body, players);
  if (path == "/api/param") {
    return doneOr(control.setParam(bodyText(body, "name"), bodyNumber(body, "value")), 404, noSuchKnob);
  }
  if (path == "/api/volume") return doneOr(control.setVolume(bodyNumber(body, "value")), 400, "It must be finite.");
  if (path == "/api/tempo") return doneOr(control.setTempo(bodyNumber(body, "value")), 400, "It must be finite.");
  if (path == "/api/select") return doneOr(control.select(bodyIndex(body, "slot")), 404, "There is no such song.");
  if (path == "/api/learn") {
    return doneOr(control.learnKnob(bodyText(body, "name")), 404, "The song has no such knob with a range.");
  }
  if (path == "/api/learn-control") {
    return doneOr(control.learnControl(controlTarget(body)), 404, "The song has no such param.");
  }
  if (path == "/api/forget") return doneOr(control.forgetController(bodyText(body, "name")), 404, noSuchKnob);
  if (path == "/api/save") return {200, control.saveKnobs()};

  if (path == "/api/cancel-learn") {
    control.cancelLearning();
  } else if (path == "/api/leave") {
    players.leave(bodyText(body, "player"));
  } else if (path == "/api/next" || path == "/api/previous") {
    control.stepSong(path == "/api/next" ? 1 : -1);
  } else if (path == "/api/tap") {
    control.tap();
  } else if (path == "/api/panic") {
    control.panic();
  } else {
    return {404, "There is no such command."};
  }
  return {204};
}

}  // namespace ringdown
