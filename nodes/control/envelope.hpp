#pragma once

#include <numbers>

#include "node/node.hpp"

namespace ringdown::RINGDOWN_ISA {

template <Lanes V>
struct Envelope {
  static constexpr About about{
      .name = "envelope",
      .summary = "An envelope of any number of stages: from 0, to each level in its time.",
      .details =
          "It starts when the gate opens. A start or a release sets out from the present level, so neither "
          "clicks. Without `sustain` it is a one-shot that plays to its end, and a trigger will do as its gate.",
      .example = R"("gate": 1, "levels": [1, 0.3, 0.6, 0], "times": [0.002, 0.01, 0.02, 0.2])",
      .ending = Ending::followsGate,
      .isEnvelope = true,
  };
  template <class T>
  struct Inputs {
    T gate = signal("gate", 0, "Open while above 0.").inVoice("note.gate").required().as(Meaning::gate);
    T trigger = signal("trigger", 0, "A rising edge starts it again, while the gate is open.").inVoice("note.trigger");
    T loop =
        signal("loop", 0, "Above 0, the stages up to `sustain`, or else all of them, repeat while the gate is open.");
    T curve = control("curve", 0, "Time constants in a stage: 0 is straight, more moves sooner, less moves later.")
                  .within({-20, 20});
  };
  static constexpr int mostStages = 64;
  struct Settings {
    LiveList levels{"levels", mostStages, "Where each stage ends. They may follow params, notes and nodes."};
    LiveList times{"times", mostStages, "How long each stage lasts. They may move too.", notNegative, "s"};
    Number sustain{"sustain",
                   "Which level, counting from 0, is held while the gate is open. The later stages are the release.",
                   {0, mostStages - 1},
                   {},
                   SettingSpec::Kind::integer};
  };
  struct Config {
    int stages;
    int heldStages;  ///< Those up to the one that is held, or that ends the loop.
    bool sustains, endsAtZero;
    bool operator==(const Config&) const = default;
  };
  struct Goal {
    V level, rate;  ///< The rate is a share of the stage per sample.
  };

  Precise<V> progress;  ///< From 0 to 1, where it stays while a level is held. A float would stall in a long stage.
  V stage;              ///< From 1. It is 0 until the first start.
  V from, level, lastGate, lastTrigger;

  void process(const Frames<Envelope>& frames) {
    const Config& config = frames.config();
    bool listsMove = false;
    for (int i = 0; i < 2 * config.stages; ++i) listsMove |= frames.listed(i).moves();
    stage = min(stage, V(config.stages));  // An edit may have taken stages away.
    Goal goal = goalAt(frames, 0);
    if (!listsMove && rests(frames)) {
      lastTrigger = frames.in.trigger.steady();
      frames.hold(level = goal.level);
    } else {
      Envelope running = *this;
      running.play(frames, goal, listsMove);
      *this = running;
    }
    frames.keepVoiceAlive(stage > 0 && (stage < config.stages || narrow(progress) < 1));
  }

  void play(const Frames<Envelope>& frames, Goal goal, bool listsMove) {
    const Config& config = frames.config();
    Writer<V> out = frames.writer();
    V octaves = 0;
    V normalizer = 0;
    for (int frame = 0; frame < frames.count(); ++frame) {
      const Inputs<V> x = frames.at(frame);
      if (frame == 0 || frames.in.curve.moves()) {
        octaves = select(abs(x.curve) < 1e-6, V(1e-6), x.curve) * -std::numbers::log2e;
        normalizer = 1 / exp2m1(octaves);
      }
      const auto starts = x.gate > 0 && (lastGate <= 0 || rises(lastTrigger, x.trigger));
      const auto releases = x.gate <= 0 && stage > 0 && stage <= lastReleasable(config);
      lastGate = x.gate;
      lastTrigger = x.trigger;
      const bool jumps = any(starts || releases);
      if (jumps) enter(starts || releases, select(starts, V(1), V(config.heldStages + 1)));
      if (jumps || listsMove) goal = goalAt(frames, frame);

      progress = progress + widen(goal.rate);
      const V framesOver = narrow(progress - 1) / goal.rate;
      const auto arrived = framesOver >= -0.5;
      level = select(arrived, goal.level, from + (goal.level - from) * exp2m1(narrow(progress) * octaves) * normalizer);
      out.put(level);
      if (!any(arrived)) continue;

      progress = progress * preciseFlag(!arrived) + preciseFlag(arrived);
      const auto goesOn = arrived && hasNext(x, config);
      if (!any(goesOn)) continue;
      enter(goesOn, select(x.gate > 0 && stage == config.heldStages, V(1), stage + 1));
      goal = goalAt(frames, frame);
      // The part of a sample that is left over goes to the next stage, so that a loop keeps time.
      progress = progress + widen(select(goesOn, min(framesOver, V(0.5)) * goal.rate, V(0)));
    }
  }

  /// The last stage that a closing gate cuts short.
  static int lastReleasable(const Config& config) {
    return config.sustains && config.heldStages < config.stages ? config.heldStages : 0;
  }

  MaskOf<V> hasNext(const Inputs<V>& x, const Config& config) const {
    const auto held = x.gate > 0 && stage == config.heldStages;
    return (held && x.loop > 0) || (!held && stage > 0 && stage < config.stages);
  }

  bool rests(const Frames<Envelope>& frames) const {
    const auto& in = frames.in;
    return in.gate.restsAt(lastGate) && !in.trigger.mayRise(lastTrigger) && !in.loop.moves() &&
           all(narrow(progress - 1) == 0 && !hasNext(frames.steady(), frames.config()));
  }

  void enter(MaskOf<V> lanes, V newStage) {
    stage = select(lanes, newStage, stage);
    from = select(lanes, level, from);
    progress = progress * preciseFlag(!lanes);
  }

  [[gnu::noinline]] static Goal goalOf(V stage, const Frames<Envelope>& frames, int frame) {
    const int stages = frames.config().stages;
    V target = 0;
    V seconds = 0;
    for (int i = 0; i < stages; ++i) {
      target = select(stage == i + 1, frames.reader(frames.listed(i))[frame], target);
      seconds = select(stage == i + 1, frames.reader(frames.listed(stages + i))[frame], seconds);
    }
    return {target, 1 / clamp(seconds * frames.rate().hz, 1, 1e12)};
  }
  Goal goalAt(const Frames<Envelope>& frames, int frame) const { return goalOf(stage, frames, frame); }

  static auto fallsSilent(const Inputs<Range>& x, const Config& config) {
    const bool playsOnce = x.gate.isPoint() && x.trigger.isPoint() && x.loop.max <= 0 && !config.sustains;
    return config.endsAtZero ? silentIf(playsOnce) : endlessIf(true);
  }

  static Config configure(NodeRequest& request, const Settings& settings) {
    const std::vector<Range>& levels = settings.levels.value.ranges;
    const auto stages = static_cast<int>(levels.size());
    const auto held = static_cast<int>(settings.sustain.valueOr(stages - 1));
    if (stages == 0) {
      request.fail(settings.levels, "`envelope` needs `levels` and `times`, with at least one stage");
      return {};
    }
    if (settings.times.value.ranges.size() != levels.size())
      request.fail(settings.times, "`times` needs one entry for each of the " + std::to_string(stages) + " `levels`");
    if (held >= stages) {
      request.fail(settings.sustain,
                   "`sustain` counts the `levels` from 0, so it can be at most " + std::to_string(stages - 1));
      return {};
    }
    request.setup.restingInput = static_cast<int>(request.inputs.size()) + held;
    return {stages, held + 1, settings.sustain.given, levels.back() == Range{0, 0}};
  }
};

}  // namespace ringdown::RINGDOWN_ISA
