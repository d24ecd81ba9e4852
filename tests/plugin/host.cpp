#include "plugin/host.hpp"

#include <lv2/atom/atom.h>
#include <lv2/midi/midi.h>
#include <lv2/state/state.h>
#include <lv2/time/time.h>

#include <algorithm>
#include <cmath>
#include <cstdarg>
#include <cstdio>
#include <cstring>
#include <memory>
#include <sstream>
#include <stdexcept>

#include "support/audio_thread_trap.hpp"
#include "support/midi_bytes.hpp"

namespace ringdown::test {
namespace {

using OwnedNode = std::unique_ptr<LilvNode, void (*)(LilvNode*)>;

OwnedNode owned(LilvNode* node) { return {node, lilv_node_free}; }

OwnedNode termFor(LilvWorld* world, const std::string& name) {
  const std::string vocabulary = name.substr(0, name.find('#'));
  const char* start = name.starts_with("http")  ? ""
                      : vocabulary == "lv2core" ? "http://lv2plug.in/ns/"
                      : vocabulary == "units"   ? "http://lv2plug.in/ns/extensions/"
                                                : "http://lv2plug.in/ns/ext/";
  return owned(lilv_new_uri(world, (start + name).c_str()));
}

template <class Value>
std::string bytesOf(const Value& value) {
  return {reinterpret_cast<const char*>(&value), sizeof value};
}

std::string paddedAtom(LV2_URID type, const std::string& body) {
  return bytesOf(LV2_Atom{static_cast<std::uint32_t>(body.size()), type}) + body + std::string(-body.size() % 8, '\0');
}

int logToHost(LV2_Log_Handle host, LV2_URID /*type*/, const char* format, va_list arguments) {
  std::array<char, 4096> line{};
  const int size = std::vsnprintf(line.data(), line.size(), format, arguments);
  static_cast<Host*>(host)->log += line.data();
  return size;
}

}  // namespace

Host::Host(const std::filesystem::path& folder) {
  lilv_world_set_option(world_, LILV_OPTION_LV2_PATH, owned(lilv_new_string(world_, folder.c_str())).get());
  lilv_world_load_all(world_);
  map_ = {this, [](void* host, const char* uri) { return static_cast<Host*>(host)->id(uri); }};
  unmap_ = {this, [](void* host, LV2_URID id) { return static_cast<Host*>(host)->uris_.at(id - 1).c_str(); }};
  logger_ = {this, nullptr, logToHost};
  features_ = {{{LV2_URID__map, &map_}, {LV2_URID__unmap, &unmap_}, {LV2_LOG__log, &logger_}}};
  featureList_ = {&features_[0], &features_[1], &features_[2], nullptr};
}

Host::~Host() { lilv_world_free(world_); }

LV2_URID Host::id(const char* uri) {
  const std::lock_guard lock(mutex_);
  const auto index = static_cast<std::size_t>(std::find(uris_.begin(), uris_.end(), uri) - uris_.begin());
  if (index == uris_.size()) uris_.emplace_back(uri);
  return static_cast<LV2_URID>(index + 1);
}

const LilvPlugin* Host::plugin(const std::string& uri) const {
  const LilvPlugin* found =
      lilv_plugins_get_by_uri(lilv_world_get_all_plugins(world_), owned(lilv_new_uri(world_, uri.c_str())).get());
  if (found == nullptr) throw std::runtime_error("there is no plug-in " + uri);
  return found;
}

std::vector<std::string> Host::ports(const std::string& uri) const {
  const LilvPlugin* found = plugin(uri);
  std::vector<std::string> symbols(lilv_plugin_get_num_ports(found));
  for (std::uint32_t index = 0; index < symbols.size(); ++index)
    symbols[index] = lilv_node_as_string(lilv_port_get_symbol(found, lilv_plugin_get_port_by_index(found, index)));
  return symbols;
}

std::vector<std::string> Host::values(const std::string& uri, const std::string& symbol, const std::string& property,
                                      const std::string& inner) const {
  const LilvPlugin* found = plugin(uri);
  const LilvPort* port = lilv_plugin_get_port_by_symbol(found, owned(lilv_new_string(world_, symbol.c_str())).get());
  if (!symbol.empty() && port == nullptr) throw std::runtime_error("there is no port " + symbol);
  const OwnedNode term = termFor(world_, property);
  LilvNodes* nodes =
      port != nullptr ? lilv_port_get_value(found, port, term.get()) : lilv_plugin_get_value(found, term.get());
  std::vector<std::string> texts;
  LILV_FOREACH(nodes, each, nodes) {
    const LilvNode* node = lilv_nodes_get(nodes, each);
    const OwnedNode value =
        owned(lilv_node_is_blank(node) ? lilv_world_get(world_, node, termFor(world_, inner).get(), nullptr)
                                       : lilv_node_duplicate(node));
    const std::string text = lilv_node_as_string(value.get());
    texts.push_back(lilv_node_is_uri(value.get()) ? text.substr(text.rfind('/') + 1) : text);
  }
  lilv_nodes_free(nodes);
  std::sort(texts.begin(), texts.end());
  return texts;
}

Instance::Instance(Host& host, const std::string& uri, double sampleRate)
    : host_(host),
      plugin_(host.plugin(uri)),
      instance_(lilv_plugin_instantiate(plugin_, sampleRate, host.featureList_.data())) {
  if (instance_ == nullptr) throw std::runtime_error("refused: " + host.log);
  const std::vector<std::string> symbols = host.ports(uri);
  std::vector<float> defaults(symbols.size());
  lilv_plugin_get_port_ranges_float(plugin_, nullptr, nullptr, defaults.data());
  for (std::uint32_t index = 0; index < symbols.size(); ++index) {
    const auto is = [&](const char* kind) {
      return lilv_port_is_a(plugin_, lilv_plugin_get_port_by_index(plugin_, index), termFor(host.world_, kind).get());
    };
    if (is("atom#AtomPort")) eventPort_ = index;
    if (is("lv2core#AudioPort")) (is("lv2core#InputPort") ? inputPorts_ : outputPorts_).push_back(index);
    if (is("lv2core#ControlPort"))
      lilv_instance_connect_port(instance_, index, &(controls_[symbols[index]] = defaults[index]));
  }
  lilv_instance_activate(instance_);
}

Instance::~Instance() {
  lilv_instance_deactivate(instance_);
  lilv_instance_free(instance_);
}

void Instance::send(const std::string& messages, std::size_t frame) {
  std::istringstream list(messages);
  for (std::string message; std::getline(list, message, ',');)
    waiting_.emplace(played_ + frame, Message{host_.id(LV2_MIDI__MidiEvent), hexBytes(message)});
}

void Instance::sendPosition(const std::map<std::string, double>& properties, std::size_t frame) {
  std::string body = bytesOf(LV2_Atom_Object_Body{0, host_.id(LV2_TIME__Position)});
  for (const auto& [name, value] : properties) {
    body +=
        bytesOf(host_.id((name.starts_with("http") ? name : LV2_TIME_PREFIX + name).c_str())) + bytesOf(LV2_URID{0});
    body += name == "bar" || name == "frame" ? paddedAtom(host_.id(LV2_ATOM__Long), bytesOf(std::llround(value)))
            : name == "beatUnit" ? paddedAtom(host_.id(LV2_ATOM__Int), bytesOf(static_cast<std::int32_t>(value)))
            : name == "beat"     ? paddedAtom(host_.id(LV2_ATOM__Double), bytesOf(value))
                                 : paddedAtom(host_.id(LV2_ATOM__Float), bytesOf(static_cast<float>(value)));
  }
  waiting_.emplace(played_ + frame, Message{host_.id(LV2_ATOM__Object), body});
}

void Instance::runBuffer(std::size_t frames) {
  std::string events = bytesOf(LV2_Atom_Sequence_Body{});
  for (; !waiting_.empty() && waiting_.begin()->first < played_ + frames; waiting_.erase(waiting_.begin())) {
    const auto& [frame, message] = *waiting_.begin();
    events += bytesOf(static_cast<std::int64_t>(frame - played_)) + paddedAtom(message.type, message.body);
  }
  std::string sequence = paddedAtom(host_.id(LV2_ATOM__Sequence), events);
  lilv_instance_connect_port(instance_, eventPort_, sequence.data());
  const long caught = [&] {
    const AudioThreadTrap trap;
    lilv_instance_run(instance_, static_cast<std::uint32_t>(frames));
    return trap.caught();
  }();
  if (caught > 0) throw std::runtime_error("run() allocated or locked");
  played_ += frames;
}

Sound Instance::play(std::size_t frames, const Playing& how) {
  Sound input = how.input;
  input.left.resize(frames);
  input.right.resize(frames);
  Sound output = how.isInPlace ? input : Sound{Samples(frames, NAN), Samples(frames, NAN)};
  for (std::size_t done = 0, count = 0; done < frames; done += count) {
    count = std::min(how.bufferFrames(), frames - done);
    const auto connect = [&](const std::vector<std::uint32_t>& ports, Sound& sound) {
      for (std::size_t side = 0; side < ports.size(); ++side)
        lilv_instance_connect_port(instance_, ports[side], (side == 0 ? sound.left : sound.right).data() + done);
    };
    connect(inputPorts_, how.isInPlace ? output : input);
    connect(outputPorts_, output);
    runBuffer(count);
  }
  return output;
}

Sound Instance::playAligned(std::size_t frames, const Playing& how) {
  // As hosts do, it asks with an empty buffer.
  runBuffer(0);
  const float& reported = control(
      host_.ports(lilv_node_as_uri(lilv_plugin_get_uri(plugin_))).at(lilv_plugin_get_latency_port_index(plugin_)));
  const auto latency = static_cast<std::ptrdiff_t>(reported);
  Playing checked = how;
  checked.bufferFrames = [&] {
    if (reported != static_cast<float>(latency) || latency > 32) throw std::runtime_error("the latency is wrong");
    return how.bufferFrames();
  };
  Sound sound = play(frames + static_cast<std::size_t>(latency), checked);
  for (Samples* side : {&sound.left, &sound.right}) side->erase(side->begin(), side->begin() + latency);
  return sound;
}

void Instance::deactivateAndActivate() {
  lilv_instance_deactivate(instance_);
  lilv_instance_activate(instance_);
}

std::string Instance::save() {
  const auto portValue = [](const char* symbol, void* self, std::uint32_t* size, std::uint32_t* type) -> const void* {
    *size = sizeof(float);
    *type = static_cast<Instance*>(self)->host_.id(LV2_ATOM__Float);
    return &static_cast<Instance*>(self)->control(symbol);
  };
  LilvState* state = lilv_state_new_from_instance(plugin_, instance_, &host_.map_, nullptr, nullptr, nullptr, nullptr,
                                                  portValue, this, LV2_STATE_IS_POD | LV2_STATE_IS_PORTABLE, nullptr);
  char* text = lilv_state_to_string(host_.world_, &host_.map_, &host_.unmap_, state, "urn:test:project", nullptr);
  std::string project = text;
  lilv_free(text);
  lilv_state_free(state);
  return project;
}

void Instance::restore(const std::string& project) {
  const auto setPort = [](const char* symbol, void* self, const void* value, std::uint32_t /*size*/,
                          std::uint32_t /*type*/) {
    std::memcpy(&static_cast<Instance*>(self)->control(symbol), value, sizeof(float));
  };
  LilvState* state = lilv_state_new_from_string(host_.world_, &host_.map_, project.c_str());
  lilv_state_restore(state, instance_, setPort, this, 0, nullptr);
  lilv_state_free(state);
}

}  // namespace ringdown::test
