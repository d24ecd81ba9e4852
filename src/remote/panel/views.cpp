#include "remote/panel/views.hpp"

#include <algorithm>
#include <array>
#include <cstdlib>
#include <nlohmann/json.hpp>
#include <span>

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

View textOrNull(const std::string& text) { return text.empty() ? View() : View(text); }

/// Each run of keys as [low, high].
View keySpans(const std::bitset<128>& keys) {
  View spans = View::array();
  for (std::size_t key = 0; key < keys.size(); ++key) {
    if (!keys[key]) continue;
    if (key == 0 || !keys[key - 1]) spans.push_back(std::array{key, key});
    spans.back()[1] = key;
  }
  return spans;
}

/// The numbers of the bits that are set, counted from `first`.
template <std::size_t Size>
View bitNumbers(const std::bitset<Size>& bits, std::size_t first) {
  View numbers = View::array();
  for (std::size_t bit = 0; bit < Size; ++bit) {
    if (bits[bit]) numbers.push_back(first + bit);
  }
  return numbers;
}

View keyboardName(const Rig& rig, std::optional<std::size_t> keyboard) {
  return keyboard ? View(rig.keyboards[*keyboard].name) : View();
}

View partView(const Show& show, const Song& song, const Part& part) {
  const PatchUse& instrument = show.uses[part.chain.front()];
  // The zone as it is heard: the patch's own voices may leave some of the part's keys silent.
  std::bitset<128> voiced;
  for (const Layer& layer : instrument.patch->layers) voiced |= layer.keys;
  const int transpose = show.rig.transpose + song.transpose + part.transpose;
  const auto distance = static_cast<std::size_t>(std::abs(transpose));
  View view;
  view["name"] = instrument.name;
  view["keys"] = keySpans(part.keys & (transpose > 0 ? voiced >> distance : voiced << distance));
  view["velocities"] = std::array{part.lowVelocity, part.highVelocity};
  view["channels"] = part.channels.all() ? View() : bitNumbers(part.channels, 1);
  view["keyboard"] = keyboardName(show.rig, part.keyboard);
  return view;
}

View targetView(const ControlTarget& target) {
  View view;
  view["control"] = controlKindNames.at(static_cast<std::size_t>(target.kind));
  if (target.kind == ControlTarget::Kind::knob) view["knob"] = target.knob;
  if (target.kind == ControlTarget::Kind::param) view["param"] = target.param;
  return view;
}

View layerView(const Layer& layer) {
  constexpr std::array modes{"poly", "mono", "legato"};
  View view;
  view["name"] = textOrNull(layer.name);
  view["polyphony"] = layer.polyphony;
  view["mode"] = modes.at(static_cast<std::size_t>(layer.mode));
  view["mpe"] = layer.mpe;
  view["keys"] = keySpans(layer.keys);
  view["velocities"] = std::array{layer.lowVelocity, layer.highVelocity};
  view["channel"] = layer.channels.all() ? View() : View(lowestChannel(layer.channels) + 1);
  return view;
}

/// A voice's `out`, `sequence` or `arp`, whose name a node may share.
bool isVoiceKey(const WrittenNode& block) {
  const bool isDriver = block.type == "sequence" || block.type == "arp";
  return block.type == "out" || (isDriver && block.name == block.type && block.children.empty());
}

/// A module may hide a built-in type, so the type's name alone does not tell.
std::string kindOf(const WrittenNode& block, const NodeType* type) {
  if (type != nullptr) return type->isEnvelope ? "envelope" : "node";
  return isVoiceKey(block) || block.type == "series" || block.type == "parallel" ? block.type : "module";
}

/// A stereo pair is shown as its left side, and a repeated list as its first copy.
View blockViews(std::span<const WrittenNode> blocks, const TypesByNode& types) {
  View views = View::array();
  for (const WrittenNode& block : blocks) {
    const WrittenNode& side = block.isPair ? block.children.front() : block;
    const auto node = isVoiceKey(block) ? types.end() : types.find({side.layer, side.name});
    const NodeType* type = node == types.end() ? nullptr : node->second;
    View view;
    view["name"] = block.name;
    view["type"] = block.type;
    view["kind"] = kindOf(side, type);
    view["layer"] = block.layer == topLevel ? View() : View(block.layer);
    view["summary"] = type != nullptr ? std::string(type->summary) : "";
    view["has_in"] = side.in >= 0;
    view["linear"] = type != nullptr && type->linearForm != nullptr;
    view["cables"] = block.cables;
    view["reads"] = block.reads;
    view["ports"] = View::array();
    for (const auto& port : block.ports) view["ports"].push_back(port.first);
    view["pair"] = block.isPair;
    view["count"] = side.count > 0 ? View(side.count) : View();
    view["index"] = textOrNull(side.index);
    const std::size_t firstCopy = side.children.size() / std::max<std::size_t>(side.count, 1);
    view["children"] = blockViews(std::span(side.children).first(firstCopy), types);
    views.push_back(std::move(view));
  }
  return views;
}

}  // namespace

std::string stateView(const Snapshot& now, const std::string& revision) {
  View view;
  view["revision"] = revision;
  view["show"] = now.show->name;
  for (const Song& song : now.show->songs) view["set_list"].push_back(song.name);
  view["slot"] = now.song;
  view["volume"] = now.volume;
  view["tempo"]["bpm"] = now.tempo.bpm;
  view["tempo"]["beats"] = now.tempo.beats;
  view["tempo"]["outside"] = now.tempo.isOutside;
  view["tempo"]["running"] = now.tempo.isRunning;
  view["diagnostics"] = View::array();
  for (const Diagnostic& diagnostic : now.diagnostics) view["diagnostics"].push_back(diagnosticView(diagnostic));
  view["knobs"] = View::array();
  for (const KnobState& state : now.knobs) {
    View& knob = view["knobs"].emplace_back();
    knob["name"] = now.show->knobName(state.id);
    knob["value"] = state.value;
    knob["cc"] = state.controller < 0 ? View() : View(state.controller);
    knob["learned"] = state.learned;
  }
  view["learning"] = textOrNull(now.learningKnob);
  view["learning_control"] = now.learningControl ? targetView(*now.learningControl) : View();
  view["audio_device"] = textOrNull(now.audioDevice);
  view["lost_keyboards"] = now.lostKeyboards;
  view["rate"] = now.sampleRate;
  view["buffer"] = now.bufferFrames;
  view["midi_inputs"] = now.midiInputs;
  view["voices"] = now.voices;
  view["peak"] = std::array{now.peakLeft, now.peakRight};
  view["load"] = now.load;
  view["xruns"] = now.xruns;
  view["held_keys"] = bitNumbers(now.heldKeys, 0);
  const std::optional<MidiMessage>& last = now.lastMessage;
  view["last_midi"] = last ? View(std::array{last->status, last->data1, last->data2}) : View();
  view["recorded_seconds"] = now.recordedSeconds ? View(*now.recordedSeconds) : View();
  return viewText(view);
}

std::string songView(const Snapshot& now, const std::string& revision) {
  const Show& show = *now.show;
  const Song& song = show.songs[now.song];
  View view;
  view["revision"] = revision;
  view["name"] = song.name;
  view["description"] =
      show.isPatchList() ? show.uses[song.parts.front().chain.front()].patch->description : song.description;
  view["parts"] = view["patches"] = view["knobs"] = view["rig_controls"] = View::array();
  for (const Part& part : song.parts) view["parts"].push_back(partView(show, song, part));
  for (const std::size_t use : show.usesOf(now.song)) view["patches"].push_back(show.uses[use].name);
  for (const KnobState& state : now.knobs) {
    View& knob = view["knobs"].emplace_back(paramView(show.param(state.id)));
    knob["name"] = show.knobName(state.id);
    knob["param"] = show.param(state.id).name;
    knob["patch"] = show.uses[state.id.use].name;
    const auto part = std::find_if(song.parts.begin(), song.parts.end(), [&](const Part& candidate) {
      return std::count(candidate.chain.begin(), candidate.chain.end(), state.id.use) > 0;
    });
    knob["part"] = part == song.parts.end() ? View() : View(part - song.parts.begin());
  }
  for (const RigControl& control : show.rig.controls) {
    View& entry = view["rig_controls"].emplace_back(targetView(control.target));
    entry[control.sender == RigControl::Sender::key ? "key" : "cc"] = control.number;
    entry["keyboard"] = keyboardName(show.rig, control.keyboard);
  }
  return viewText(view);
}

std::string patchView(const Patch& patch, const std::string& revision) {
  TypesByNode types;
  for (const Node& node : patch.graph.nodes) types.emplace(std::pair(node.layer, node.name), node.type);
  View view;
  view["revision"] = revision;
  view["name"] = patch.name;
  view["description"] = patch.description;
  view["file"] = textOrNull(patch.path.string());
  view["params"] = View::array();
  for (const std::size_t index : paramsAsWritten(patch)) view["params"].push_back(paramView(patch.params[index]));
  view["layers"] = View::array();
  for (const Layer& layer : patch.layers) view["layers"].push_back(layerView(layer));
  view["blocks"] = blockViews(patch.blocks, types);
  return viewText(view);
}

}  // namespace ringdown
