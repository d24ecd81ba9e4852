// Every kernel that ships, against the node's plain form in double precision.
#include <random>

#include "examples.hpp"
#include "node/aligned_bytes.hpp"
#include "nodes/all_nodes.hpp"

using namespace ringdown;
using namespace ringdown::test;

namespace {

#define RINGDOWN_PLAIN(Name) baseline::makeKernel<baseline::Name<double>, baseline::None>(),
constexpr Kernel plainKernels[] = {RINGDOWN_FOR_EACH_NODE(RINGDOWN_PLAIN)};

constexpr int stretches = 48;
constexpr int blocksPerStretch = 3;

enum class Motion { rests, steps, creeps, glides, swings };

/// A node with the value of each input, and how they move. Most rest at any time, or no fast path would apply.
struct Trial {
  const NodeType* type;
  Setup setup;
  std::vector<double> values;
  std::vector<std::vector<Motion>> motions;  ///< By stretch, then by input.

  float inputAt(std::size_t input, int stretch, int frame, int voice) const {
    const Motion motion = motions[stretch][input];
    const double wave = motion == Motion::rests    ? 0
                        : motion == Motion::steps  ? std::cos(stretch)
                        : motion == Motion::creeps ? std::sin(0.0003 * frame + voice)
                        : motion == Motion::glides ? std::sin(0.003 * frame)
                                                   : std::sin(0.11 * frame + voice);
    const InputSpec& spec = type->input(input);
    const double value = values[input] * (1 - voice / 97.0);
    if (spec.role == InputSpec::Role::audio) return static_cast<float>(wave);
    if (spec.role == InputSpec::Role::signal)
      return static_cast<float>(value + (values[input] == 1 ? 1.3 : 0.4) * wave);
    return static_cast<float>(value + 0.02 * wave * (value == 0 ? 1 : value));
  }
};

constexpr std::size_t mostOutputs = 4;

/// Runs a kernel by itself on `lanes` voices from `firstVoice`. Returns the frames of each voice and output in turn.
class KernelRun {
 public:
  KernelRun(const Trial& trial, const Kernel& kernel, int lanes, int firstVoice)
      : trial_(trial),
        lanes_(lanes),
        firstVoice_(firstVoice),
        state_(2 * kernel.size(trial.setup.config.get()).stateBytes),  // With room for twins.
        cache_(kernel.size(trial.setup.config.get()).cacheBytes),
        memory_(trial.setup.memoryFloats * lanes * sizeof(float)),
        buffers_((trial.values.size() + mostOutputs + 1) * blockFrames * vectorBytes),
        signals_(trial.values.size() + mostOutputs + 1) {
    for (Signal& signal : signals_) {
      signal.data = buffers_.data<float>() + ports_.size() * blockFrames * maxLanes;
      ports_.push_back(&signal);
    }
  }

  /// `run(call, pass)` computes one block.
  template <class Run>
  std::vector<Samples> play(Run run) {
    std::vector<Samples> voices(lanes_);
    std::uint32_t ordinals[maxLanes];
    int slots[maxLanes];
    for (int lane = 0; lane < maxLanes; ++lane) ordinals[lane] = firstVoice_ + (slots[lane] = lane);
    Call call{.inputs = &ports_[mostOutputs],
              .outputs = ports_.data(),
              .memory = memory_.data<float>(),
              .setup = trial_.setup.forKernel()};
    int clock = 0;
    for (int block = 0; block < stretches * blocksPerStretch; ++block) {
      const int stretch = block / blocksPerStretch;
      const int frames = block % 7 == 5 ? 13 : blockFrames - clock % blockFrames;
      const std::size_t outputsRead = stretch % 3 == 0 ? trial_.type->outputs.size() : 1;
      call.usedOutputs = (1U << outputsRead) - 1;
      feed(stretch, clock, frames);
      const SongPosition position{clock / 4000.0, 1 / 4000.0, unbounded, (clock - 1) / 4000.0, true};
      run(call, Pass{state_.data(), cache_.data(), 0, frames, static_cast<std::uint32_t>(clock), lanes_, ordinals,
                     slots, signals_.back().data, &position});
      for (std::size_t output = 0; output < outputsRead; ++output) {
        for (int i = 0; i < frames * lanes_; ++i)
          voices[i % lanes_].push_back(signals_[output].data[signals_[output].moving ? i : i % lanes_]);
      }
      clock += frames;
    }
    return voices;
  }

 private:
  void feed(int stretch, int clock, int frames) {
    for (std::size_t input = 0; input < trial_.values.size(); ++input) {
      Signal& signal = signals_[mostOutputs + input];
      signal.moving = trial_.motions[stretch][input] >= Motion::creeps;
      for (int i = 0; i < frames * lanes_; ++i)
        signal.data[i] = trial_.inputAt(input, stretch, clock + i / lanes_, firstVoice_ + i % lanes_);
    }
  }

  const Trial& trial_;
  int lanes_, firstVoice_;
  AlignedBytes state_, cache_, memory_, buffers_;
  std::vector<Signal> signals_;  ///< The outputs, the inputs, and the row for Pass::busy.
  std::vector<Signal*> ports_;
};

Trial trialOf(const NodeType& type, const Json& keys) {
  Trial trial{&type};
  // The inputs that are given are made to move, so that configure() leaves none of them out.
  Json moving = keys;
  for (const InputSpec& input : type.inputs) {
    const auto given = keys.find(input.name);
    const bool isNumber = given != keys.end() && given->is_number();
    trial.values.push_back(isNumber ? given->get<double>() : input.fallback);
    if (isNumber) moving[given.key()] = fmt::format("{} + 0.001 * lfo", trial.values.back());
  }
  if (type.isInternal) {
    trial.setup.sampleRate = rate;
  } else {
    const auto patch = patchFrom(patchWith(type, moving, Where::voice));
    for (const Node& node : patch->graph.nodes) {
      if (node.name != "n") continue;
      trial.setup = node.setup;
      for (std::size_t listed = type.inputs.size(); listed < node.inputs.size(); ++listed)
        trial.values.push_back(patch->graph.constantOf(node.inputs[listed]).value());
    }
  }
  std::mt19937 random(1);
  for (int stretch = 0; stretch < stretches; ++stretch) {
    std::vector<Motion>& motions = trial.motions.emplace_back();
    for (std::size_t input = 0; input < trial.values.size(); ++input) {
      // In some stretches a vibrato, and nothing else, moves a control.
      if (stretch % 6 == 5 && trial.type->input(input).role != InputSpec::Role::audio) {
        const std::string_view name = type.input(input).name;
        motions.push_back(name == "freq" || name == "time" ? Motion::creeps : Motion::rests);
        continue;
      }
      const bool rests = random() % (type.input(input).role == InputSpec::Role::audio ? 3 : 2) == 1 || stretch % 4 == 2;
      motions.push_back(rests ? Motion::rests : static_cast<Motion>(1 + random() % 4));
    }
  }
  return trial;
}

/// Each form of each node's example, and cases for the paths that no example reaches.
std::vector<std::pair<const NodeType*, Json>> fastPathCases() {
  std::vector<std::pair<const NodeType*, Json>> cases{{&internalType("phasor"), {{"freq", 523}, {"lag", 2.6}}}};
  for (const NodeType& type : nodeTypes()) {
    for (const Json& form : formsOf(type)) cases.emplace_back(&type, form);
  }
  for (const char* text :
       {R"({"type": "modes", "in": "hiss", "freq": 410, "material": "string", "count": 31})",
        R"({"type": "saw", "freq": 3100})", R"({"type": "pulse", "freq": -5300})",
        R"({"type": "string", "in": "hiss", "freq": 2100})", R"({"type": "reverb", "in": "hiss", "size": 0.1})",
        R"({"type": "noise", "color": "pink"})", R"({"type": "impulse"})", R"({"type": "impulse", "freq": 331})",
        R"({"type": "adsr", "gate": 1, "attack": 0.003, "decay": 0.004, "sustain": 0.5, "release": 0.004})",
        R"({"type": "slew", "in": "hiss", "rise": 0.0005, "fall": 0.0003})",
        R"({"type": "mallet", "hardness": 0.9})"}) {
    const Json keys = Json::parse(text);
    cases.emplace_back(findNodeType(keys["type"].get<std::string>()), keys);
  }
  return cases;
}

}  // namespace

TEST_CASE("every node's fast paths agree with its plain form") {
  for (const auto& example : fastPathCases()) {
    const Trial trial = trialOf(*example.first, example.second);
    const Kernel& plain = plainKernels[trial.type->kernel];
    // With every input taken as moving, it derives its coefficients at each frame and caches nothing.
    const auto plainOnce = [&](const Call& call, const Pass& pass) {
      for (std::size_t input = 0; input < trial.values.size(); ++input) call.inputs[input]->moving = true;
      plain.run(call, pass);
    };
    const auto plainTwice = [&](Call call, const Pass& pass) {
      plainOnce(call, pass);
      std::copy_n(call.outputs[0]->data, blockFrames, call.inputs[0]->data);
      call.stateOffset = plain.size(call.setup.config).stateBytes;
      plain.run(call, pass);
    };
    const auto check = [&](const char* path, const Kernel& kernel, Run run, int lanes, auto reference) {
      const std::vector<Samples> voices = KernelRun(trial, kernel, lanes, 0).play(run);
      for (const int voice : {0, lanes - 1}) {
        const Samples expected = KernelRun(trial, plain, 1, voice).play(reference)[0];
        CAPTURE(trial.type->name, example.second.dump(), path, lanes, voice);
        CHECK(peak(expected) > 0);
        CHECK(errorDb(voices[voice], expected) < -80);
      }
    };
    for (const InstructionSet set : supportedInstructionSets()) {
      const KernelSet& kernels = kernelsFor(set);
      const NodeKernels& node = kernels.nodes[trial.type->kernel];
      check("top level", node.single, node.single.run, 1, plainOnce);
      check("voices", node.voices, node.voices.run, kernels.lanes, plainOnce);
      if (node.voices.runTwins != nullptr) check("twins", node.voices, node.voices.runTwins, kernels.lanes, plainTwice);
    }
  }
}
