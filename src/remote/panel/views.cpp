#include "remote/panel/views.hpp"

#include <array>
#include <nlohmann/json.hpp>

#include "patch/load/load.hpp"

namespace ringdown {
namespace {

using View = nlohmann::json;
using TypesByNode = std::map<std::pair<int, std::string>, const NodeType*>;

/// A file or device name need not be UTF-8. Infinite numbers come out as null.
std::string viewText(const View& view) { return view.dump(-1, ' ', false, View::error_handler_t::replace); }

View diagnosticView(const Diagnostic& diagnostic) {
  View view;
  view["severity"] = diagnostic.severity == Severity::error ? "error" : "warning";
  view["file"] = diagnostic.place.file;
  view["line"] = diagnostic.place.line;
  view["column"] = diagnostic.place.column;
  view["message"] = diagnostic.message;
  view["excerpt"] = diagnostic.excerpt;
  view["excerpt_column"] = diagnostic.excerptColumn;
  return view;
}

View paramView(const Param& param) {
  View view;
  view["name"] = param.name;
  view["description"] = param.description;
  view["unit"] = param.unit;
  view["value"] = param.value;
  view["min"] = param.range.min;
  view["max"] = param.range.max;
  view["curve"] = param.curve == Param::Curve::log ? "log" : "linear";
  view["step"] = param.step;
  return view;
}

View layerView(const Layer& layer) {
  constexpr std::array modes{"poly", "mono", "legato"};
  View view;
  view["polyphony"] = layer.polyphony;
  view["mode"] = modes.at(static_cast<std::size_t>(layer.mode));
  view["mpe"] = layer.mpe;
  View& spans = view["keys"] = View::array();
  for (std::size_t key = 0; key < layer.keys.size(); ++key) {
    if (!layer.keys[key]) continue;
    if (key == 0 || !layer.keys[key - 1]) spans.push_back(std::array{key, key});
    spans.back()[1] = key;
  }
  view["velocities"] = std::array{layer.lowVelocity, layer.highVelocity};
  view["channel"] = layer.channels.all() ? View() : View(lowestChannel(layer.channels) + 1);
  return view;
}

/// A module may hide a built-in type, so the type's name alone does not tell.
std::string kindOf(const WrittenNode& block, const NodeType* type) {
  if (type != nullptr) return type->isEnvelope ? "envelope" : "node";
  const bool isKeyword = block.type == "series" || block.type == "parallel" || block.type == "out";
  return isKeyword ? block.type : "module";
}

View blockViews(const std::vector<WrittenNode>& blocks, const TypesByNode& types) {
  View views = View::array();
  for (const WrittenNode& block : blocks) {
    const auto node = block.type == "out" ? types.end() : types.find({block.layer, block.name});
    const NodeType* type = node == types.end() ? nullptr : node->second;
    View view;
    view["name"] = block.name;
    view["type"] = block.type;
    view["kind"] = kindOf(block, type);
    view["layer"] = block.layer == topLevel ? View() : View(block.layer);
    view["summary"] = type != nullptr ? std::string(type->summary) : "";
    view["has_in"] = block.in >= 0;
    view["linear"] = type != nullptr && type->linearForm != nullptr;
    view["cables"] = block.cables;
    view["reads"] = block.reads;
    view["children"] = blockViews(block.children, types);
    views.push_back(std::move(view));
  }
  return views;
}

}  // namespace

std::string stateView(const Snapshot& now, const std::string& revision) {
  View view;
  view["revision"] = revision;
  view["set_list"] = now.setList;
  view["slot"] = now.slot;
  view["diagnostics"] = View::array();
  for (const Diagnostic& diagnostic : now.diagnostics) view["diagnostics"].push_back(diagnosticView(diagnostic));
  view["knobs"] = View::array();
  for (const std::size_t index : paramsAsWritten(*now.patch)) {
    View& knob = view["knobs"].emplace_back();
    knob["name"] = now.patch->params[index].name;
    knob["value"] = now.knobs[index].value;
    knob["cc"] = now.knobs[index].controller < 0 ? View() : View(now.knobs[index].controller);
    knob["learned"] = now.knobs[index].learned;
  }
  view["learning"] = now.learning.empty() ? View() : View(now.learning);
  view["audio_device"] = now.audioDevice.empty() ? View() : View(now.audioDevice);
  view["rate"] = now.sampleRate;
  view["buffer"] = now.bufferFrames;
  view["midi_inputs"] = now.midiInputs;
  view["voices"] = now.voices;
  view["peak"] = std::array{now.peakLeft, now.peakRight};
  view["load"] = now.load;
  view["xruns"] = now.xruns;
  view["held_keys"] = View::array();
  for (std::size_t key = 0; key < now.heldKeys.size(); ++key) {
    if (now.heldKeys[key]) view["held_keys"].push_back(key);
  }
  const std::optional<MidiMessage>& last = now.lastMessage;
  view["last_midi"] = last ? View(std::array{last->status, last->data1, last->data2}) : View();
  view["recorded_seconds"] = now.recordedSeconds ? View(*now.recordedSeconds) : View();
  return viewText(view);
}

std::string patchView(const Patch& patch, const std::string& revision) {
  TypesByNode types;
  for (const Node& node : patch.graph.nodes) types.emplace(std::pair(node.layer, node.name), node.type);
  View view;
  view["revision"] = revision;
  view["name"] = patch.name;
  view["description"] = patch.description;
  view["file"] = patch.path.empty() ? View() : View(patch.path.string());
  view["params"] = View::array();
  for (const std::size_t index : paramsAsWritten(patch)) view["params"].push_back(paramView(patch.params[index]));
  view["layers"] = View::array();
  for (const Layer& layer : patch.layers) view["layers"].push_back(layerView(layer));
  view["blocks"] = blockViews(patch.blocks, types);
  return viewText(view);
}

}  // namespace ringdown
