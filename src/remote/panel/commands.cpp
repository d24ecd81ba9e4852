#include "remote/panel/commands.hpp"

#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "base/error.hpp"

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

MidiMessage channelMessage(const CommandBody& bytes) {
  const auto within = [&](std::size_t index, int low, int high) {
    return bytes[index].is_number_unsigned() && bytes[index] >= low && bytes[index] <= high;
  };
  if (!bytes.is_array() || bytes.size() != 3 || !within(0, 0x80, 0xEF) || !within(1, 0, 127) || !within(2, 0, 127)) {
    throw UsageError("Each of \"messages\" must be the three bytes of a MIDI channel message.");
  }
  return {bytes[0].get<std::uint8_t>(), bytes[1].get<std::uint8_t>(), bytes[2].get<std::uint8_t>()};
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
  const char* noSuchParam = "The patch has no such param.";

  if (path == "/api/play") return playMessages(body, players);
  if (path == "/api/param") {
    const double value = bodyField(body, "value", &CommandBody::is_number, "a number").get<double>();
    return doneOr(control.setParam(bodyText(body, "name"), value), 404, noSuchParam);
  }
  if (path == "/api/select") {
    const CommandBody& slot = bodyField(body, "slot", &CommandBody::is_number_unsigned, "a whole number from 0");
    return doneOr(control.select(slot.get<std::size_t>()), 404, "The set list has no such slot.");
  }
  if (path == "/api/learn") {
    return doneOr(control.startLearning(bodyText(body, "name")), 404, "The patch has no such param with a range.");
  }
  if (path == "/api/forget") return doneOr(control.forgetController(bodyText(body, "name")), 404, noSuchParam);
  if (path == "/api/save") return {200, control.saveKnobs()};

  if (path == "/api/cancel-learn") {
    control.cancelLearning();
  } else if (path == "/api/leave") {
    players.leave(bodyText(body, "player"));
  } else if (path == "/api/panic") {
    control.panic();
  } else {
    return {404, "There is no such command."};
  }
  return {204};
}

}  // namespace ringdown
