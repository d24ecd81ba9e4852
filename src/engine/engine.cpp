#include "engine/engine.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "base/diagnostic.hpp"
#include "dsp/denormals.hpp"
#include "engine/command_queue.hpp"
#include "engine/instance/edit.hpp"
#include "engine/shared_status.hpp"
#include "engine/show_player.hpp"

namespace ringdown {
namespace {

static_assert(Engine::blockFrames == blockFrames);

std::string describeFault(const PatchInstance& program, std::size_t index) {
  const Patch& patch = *program.recipe.patch;
  Diagnostic warning;
  warning.severity = Severity::warning;
  if (index == program.faults.output()) {
    warning.place.file = patch.path.empty() ? patch.name : patch.path.string();
    warning.message = "an `out` expression gave NaN or ran away, so that sound was cut";
  } else {
    const Node& node = program.recipe.graph.nodes[index];
    warning.place = node.place;
    warning.message = fmt::format("node `{}` gave NaN or ran away, so {} was reset", node.name,
                                  node.layer == topLevel ? "it" : "its voice");
  }
  return toString(warning);
}

}  // namespace

struct Engine::Parts {
  struct Slot {
    std::shared_ptr<const Patch> patch;
    std::vector<std::unique_ptr<PatchInstance>> instances;  ///< The latest last.
    std::set<std::string> reported;

    PatchInstance& latest() const { return *instances.back(); }
  };

  Parts(const std::vector<std::shared_ptr<const Patch>>& setList, const EngineOptions& options)
      : sampleRate(setList.at(0)->sampleRate),
        instructionSet(options.instructionSet),
        performer(prepare(setList), options) {}

  std::vector<PatchInstance*> prepare(const std::vector<std::shared_ptr<const Patch>>& setList) {
    std::vector<PatchInstance*> instances;
    for (const auto& patch : setList) {
      slots.push_back({patch});
      instances.push_back(slots.back().instances.emplace_back(makeInstance(patch, instructionSet)).get());
    }
    return instances;
  }

  /// Audio thread. An edit waits for the one before it to finish fading in.
  void obeyOrders() noexcept {
    while (const EngineCommand* order = orders.peek()) {
      switch (order->kind) {
        case EngineCommand::Kind::edit:
          if (performer.instrument(order->slot).isBlending()) return;
          performer.instrument(order->slot).beginEdit(*order->blending, *order->settled);
          break;
        case EngineCommand::Kind::select: performer.select(order->slot); break;
        case EngineCommand::Kind::play:
          performer.play(*order->playback);
          // In this order, so that status() never sees a gap between waiting and playing.
          status.store(performer.status());
          --sequencesWaiting;
          break;
        case EngineCommand::Kind::panic: performer.panic(); break;
        case EngineCommand::Kind::fadeOut: performer.fadeOut(); break;
      }
      orders.pop();
    }
  }

  void takeInput(std::span<const float> input, std::size_t from, std::size_t frames) noexcept {
    for (std::size_t side = 0; side < 2; ++side) {
      for (std::size_t frame = 0; frame < frames; ++frame) {
        const float sample = input.empty() ? 0 : input[2 * (from + frame) + side];
        in[side][position + frame] = std::abs(sample) <= absurdLevel ? sample : 0;
      }
    }
  }

  const double sampleRate;

  // The controller's.

  InstructionSet instructionSet;
  std::vector<Slot> slots;
  std::vector<std::unique_ptr<Playback>> playbacks;

  // Shared.
  CommandQueue orders;
  SharedStatus status;
  std::atomic<int> sequencesWaiting{0};

  // The audio thread's.
  ShowPlayer performer;
  StereoBlock in{};
  StereoBlock out{};
  std::size_t position = 0;  ///< How much of `out` has been handed over; 0 when the next block is due.
  bool inputIsLate = false;
  bool inputWasSilent = true;
};

Engine::Engine(const std::vector<std::shared_ptr<const Patch>>& setList, const EngineOptions& options)
    : parts_(std::make_unique<Parts>(setList, options)) {}

Engine::~Engine() = default;

double Engine::sampleRate() const { return parts_->sampleRate; }

std::size_t Engine::slotCount() const { return parts_->slots.size(); }

const std::shared_ptr<const Patch>& Engine::patch(std::size_t slot) const { return parts_->slots.at(slot).patch; }

bool Engine::replace(std::size_t slot, const std::shared_ptr<const Patch>& edited) {
  Parts::Slot& target = parts_->slots.at(slot);
  Edit edit = makeEdit(target.latest(), edited, parts_->instructionSet);
  target.patch = edited;
  if (!edit.settled) return false;
  const EngineCommand order{EngineCommand::Kind::edit, slot, edit.blending.get(), edit.settled.get()};
  target.instances.push_back(std::move(edit.blending));
  target.instances.push_back(std::move(edit.settled));
  target.reported.clear();
  parts_->orders.push(order);
  return true;
}

void Engine::select(std::size_t slot) { parts_->orders.push({EngineCommand::Kind::select, slot}); }

void Engine::setParam(std::size_t slot, std::size_t param, double value) {
  if (std::isfinite(value))
    parts_->slots.at(slot).latest().recipe.knobs.at(param)->set(patch(slot)->params[param].constrained(value));
}

double Engine::paramValue(std::size_t slot, std::size_t param) const {
  return parts_->slots.at(slot).latest().recipe.knobs.at(param)->value();
}

void Engine::bindController(std::size_t slot, std::size_t param, int controller) {
  parts_->slots.at(slot).latest().recipe.knobs.at(param)->learn(controller);
}

void Engine::play(const Sequence& sequence) {
  Playback& playback = *parts_->playbacks.emplace_back(std::make_unique<Playback>());
  const auto frameAt = [this](double seconds) {
    return static_cast<std::uint64_t>(std::clamp(seconds * sampleRate() + 0.5, 0.0, 1e18));
  };
  for (const TimedMessage& timed : sequence.messages)
    playback.events.push_back({frameAt(timed.seconds), timed.message});
  playback.frames = frameAt(sequence.seconds);
  ++parts_->sequencesWaiting;
  parts_->orders.push({.kind = EngineCommand::Kind::play, .playback = &playback});
}

void Engine::panic() { parts_->orders.push({EngineCommand::Kind::panic}); }

void Engine::fadeOut() { parts_->orders.push({EngineCommand::Kind::fadeOut}); }

void Engine::adoptControls(const Engine& old) { parts_->performer.adoptControls(old.parts_->performer); }

std::vector<std::string> Engine::collect() {
  std::vector<std::string> reports;
  for (Parts::Slot& slot : parts_->slots) {
    for (std::unique_ptr<PatchInstance>& program : slot.instances) {
      const bool retired = program->retired.load(std::memory_order_acquire);
      for (const std::size_t fault : program->faults.take()) {
        std::string report = describeFault(*program, fault);
        if (slot.reported.insert(report).second) reports.push_back(std::move(report));
      }
      if (retired) program.reset();
    }
    std::erase(slot.instances, nullptr);
  }
  std::erase_if(parts_->playbacks,
                [](const auto& playback) { return playback->retired.load(std::memory_order_acquire); });
  return reports;
}

Engine::Status Engine::status() const {
  const bool waiting = parts_->sequencesWaiting > 0;
  Status status = parts_->status.load();
  status.sequencePlaying = status.sequencePlaying || waiting;
  return status;
}

void Engine::handle(MidiMessage message, int input, int frame) noexcept {
  parts_->obeyOrders();
  // What has been computed but not yet handed over lies before the player's clock.
  const std::size_t ahead = (blockFrames - parts_->position) % blockFrames;
  parts_->performer.schedule(message, input, std::max(frame, 0) + (parts_->inputIsLate ? blockFrames - ahead : 0));
}

void Engine::releasePort(int port) noexcept { handle(MidiMessage::system(MidiMessage::Kind::release), port); }

void Engine::reportLoad(float load, int frames) noexcept { parts_->performer.reportLoad(load, frames); }

void Engine::process(std::span<const float> input, std::span<float> output) noexcept {
  const FlushDenormals flush;
  Parts& parts = *parts_;
  const std::size_t total = output.size() / 2;
  parts.inputIsLate = parts.inputIsLate || total % blockFrames != 0;
  // Silence only has to be written once.
  const bool copiesInput = !input.empty() || !parts.inputWasSilent;
  for (std::size_t done = 0; done < total;) {
    const std::size_t frames = std::min(total - done, blockFrames - parts.position);
    if (copiesInput && !parts.inputIsLate) parts.takeInput(input, done, frames);
    if (parts.position == 0) {
      parts.obeyOrders();
      parts.performer.renderBlock(parts.in, parts.out);
    }
    if (copiesInput && parts.inputIsLate) parts.takeInput(input, done, frames);
    float* to = output.data() + 2 * done;
    for (std::size_t frame = 0; frame < frames; ++frame) {
      to[2 * frame] = parts.out[0][parts.position + frame];
      to[2 * frame + 1] = parts.out[1][parts.position + frame];
    }
    parts.position = (parts.position + frames) % blockFrames;
    done += frames;
  }
  parts.inputWasSilent = input.empty() && (parts.inputWasSilent || total >= blockFrames);
  parts.status.store(parts.performer.status());
}

}  // namespace ringdown
