#include "remote/panel/site.hpp"

#include <fmt/format.h>

#include <charconv>
#include <cstring>
#include <limits>

#include "base/embedded.hpp"
#include "base/error.hpp"
#include "remote/panel/commands.hpp"
#include "remote/panel/views.hpp"
#include "response/response.hpp"

namespace ringdown {

std::span<const EmbeddedFile> pageFiles();

namespace {

HttpReply jsonReply(std::string text) { return {200, std::move(text), "application/json"}; }

HttpReply pageFile(const std::string& path) {
  const std::string name = path == "/"        ? "index.html"
                           : path == "/stage" ? "stage.html"
                                              : path.substr(path.starts_with('/') ? 1 : 0);
  const std::optional<std::string_view> bytes = findEmbedded(pageFiles(), name);
  if (!bytes) return {404, "There is no such page."};
  const char* type = name.ends_with(".js")    ? "text/javascript"
                     : name.ends_with(".css") ? "text/css"
                     : name.ends_with(".svg") ? "image/svg+xml"
                                              : "text/html";
  return {200, std::string(*bytes), fmt::format("{}; charset=utf-8", type)};
}

int wholeParameter(const HttpRequest& request, const std::string& name, int fallback, int most) {
  const std::optional<std::string> text = request.parameter(name);
  if (!text) return fallback;
  int number = 0;
  const auto [end, error] = std::from_chars(text->data(), text->data() + text->size(), number);
  if (error != std::errc() || end != text->data() + text->size() || number < 0 || number > most) {
    throw UsageError(fmt::format("\"{}\" must be a whole number from 0 to {}.", name, most));
  }
  return number;
}

const WrittenNode* blockNamed(const std::vector<WrittenNode>& blocks, int layer, const std::string& name) {
  for (const WrittenNode& block : blocks) {
    if (block.layer != layer) continue;
    if (block.name == name) return &block;
    if (const WrittenNode* child = blockNamed(block.children, layer, name)) return child;
  }
  return nullptr;
}

struct NotFound : Error {
  using Error::Error;
};

/// The use that the query's `patch` names, or else the song's first.
std::size_t chosenUse(const HttpRequest& request, const Snapshot& now) {
  for (const std::size_t use : now.show->usesOf(now.song)) {
    const std::string& name = now.show->uses[use].name;
    if (request.parameter("patch").value_or(name) == name) return use;
  }
  throw NotFound("The song has no such patch.");
}

const WrittenNode& chosenNode(const HttpRequest& request, const Patch& patch) {
  const int layer = wholeParameter(request, "layer", topLevel, std::numeric_limits<int>::max());
  const WrittenNode* block = blockNamed(patch.blocks, layer, request.parameter("node").value_or(""));
  if (block == nullptr) throw NotFound("The patch has no such node.");
  return *block;
}

std::size_t chosenFrames(const HttpRequest& request) {
  return static_cast<std::size_t>(wholeParameter(request, "frames", 4096, SessionControl::recentFramesLimit));
}

HttpReply monoReply(const std::vector<float>& stereo) {
  std::string bytes(stereo.size() / 2 * sizeof(float), '\0');
  for (std::size_t frame = 0; frame < stereo.size() / 2; ++frame) {
    const float mean = (stereo[2 * frame] + stereo[2 * frame + 1]) / 2;
    std::memcpy(&bytes[frame * sizeof mean], &mean, sizeof mean);
  }
  return {200, std::move(bytes), "application/octet-stream"};
}

}  // namespace

HttpReply PanelSite::answer(const HttpRequest& request) {
  try {
    return request.method == "POST" ? obeyCommand(request, control_, players_) : get(request);
  } catch (const UsageError& error) {
    return {400, error.what()};
  } catch (const NotFound& error) {
    return {404, error.what()};
  } catch (const Error& error) {
    return {422, error.what()};
  } catch (const std::exception& error) {
    return {500, error.what()};
  }
}

HttpReply PanelSite::get(const HttpRequest& request) {
  if (request.path == "/api/state") {
    if (const auto player = request.parameter("player")) players_.heardFrom(*player);
    probe_.expire();
    const Snapshot now = control_.snapshot();
    return jsonReply(stateView(now, revisionOf(now)));
  }
  if (request.path == "/api/song") {
    const Snapshot now = control_.snapshot();
    return jsonReply(songView(now, revisionOf(now)));
  }
  if (request.path == "/api/patch") {
    const Snapshot now = control_.snapshot();
    return jsonReply(patchView(*now.show->uses[chosenUse(request, now)].patch, revisionOf(now)));
  }
  if (request.path == "/api/sound") return monoReply(control_.recentOutput(chosenFrames(request)));
  if (request.path == "/api/probe") return probe(request);
  if (request.path == "/api/response") return response(request);
  return pageFile(request.path);
}

HttpReply PanelSite::probe(const HttpRequest& request) {
  const std::size_t frames = chosenFrames(request);
  const Snapshot now = control_.snapshot();
  const std::size_t use = chosenUse(request, now);
  const WrittenNode& node = chosenNode(request, *now.show->uses[use].patch);
  const std::string port = request.parameter("port").value_or("");
  const ValueId value = port.empty() ? node.out : node.ports.contains(port) ? node.ports.at(port) : -1;
  if (value < 0) throw NotFound("The node has no such output.");
  if (!probe_.renew(request.parameter("viewer").value_or(""), {now.show, use, value})) {
    return {409, "Another browser is watching another node."};
  }
  return monoReply(control_.recentProbe(frames));
}

HttpReply PanelSite::response(const HttpRequest& request) {
  const std::lock_guard lock(analysisMutex_);
  const Snapshot now = control_.snapshot();
  const std::size_t use = chosenUse(request, now);
  const Patch& patch = *now.show->uses[use].patch;
  const WrittenNode& node = chosenNode(request, patch);
  ResponseOptions options{.sweepPoints = 200, .maxRoots = 200};
  options.point.key = wholeParameter(request, "key", options.point.key, 127);
  options.point.params.resize(patch.params.size());
  for (const KnobState& knob : now.knobs) {
    if (knob.id.use == use) options.point.params[knob.id.param] = knob.value;
  }
  return jsonReply(toJson(blockResponse(patch, node.isPair ? node.children.front() : node, options)));
}

std::string PanelSite::revisionOf(const Snapshot& now) const { return fmt::format("{}-{}", run_, now.revision); }

}  // namespace ringdown
