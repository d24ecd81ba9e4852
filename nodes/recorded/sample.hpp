#pragma once

#include "node/node.hpp"
#include "nodes/recorded/parts/lull.hpp"
#include "nodes/recorded/parts/sample_table.hpp"
#include "sound_file/sound_clip.hpp"

namespace ringdown::RINGDOWN_ISA {

/// One playing of a recording.
struct Playhead {
  double position;  ///< In frames, within the present lap.
  float level;      ///< 0 when it is not playing.
  int laps;         ///< Those before this one, as far as they can still ring.

  /// A loop is the recording laid end to end, so near a seam the laps on each side ring into this one.
  StereoFrame read(const SampleTable& table, double length, const SampleTable::Band& band, bool loops) const {
    StereoFrame sum = table.read(position, band);
    const auto add = [&](int lap) {
      const StereoFrame other = table.read(position - lap * length, band);
      sum = {sum.left + other.left, sum.right + other.right};
    };
    for (int back = 1; back <= laps && position + (back - 1) * length < band.reachFrames; ++back) add(-back);
    for (int ahead = 1; loops && ahead * length - position < band.reachFrames; ++ahead) add(ahead);
    return sum;
  }

  void advance(double speed, double length, const SampleTable::Band& band, bool loops) {
    position += speed;
    if (loops && position >= length) {
      position -= length * floor(position / length);
      if (laps < 1 << 16) ++laps;
    }
    if (position >= length + band.reachFrames) level = 0;
  }
};

/// The voices run one after another; sample_table.cpp has the interpolation.
template <Lanes V>
struct Sample {
  static constexpr About about{
      .name = "sample",
      .summary = "Plays a recording at any speed without aliasing, as an exciter or a one-shot.",
      .details =
          "At a speed of 1 it gives the file's own samples. At others it is flat to 41% of the sample rate, and "
          "aliases below 45% of it are 90 dB down. A new trigger fades out what was playing over 5 ms. A mono file "
          "makes it a mono node.",
      .example = R"("file": "hit.wav", "trigger": 1, "speed": 1.5)",
  };
  template <class T>
  struct Inputs {
    T trigger = signal("trigger", 0, "Starts it on rising above 0.").required().inVoice("note.trigger");
    T speed = control("speed", 1, "2 is an octave up. To follow the keys: note.freq over the recording's pitch.")
                  .within({0, SampleTable::topSpeed});
    T loop = signal("loop", 0, "Above 0, the whole file repeats. With `note.gate`, it plays out after the release.");
  };
  template <class T>
  struct Outputs {
    T left = output("left"), right = output("right");
  };
  struct Settings {
    SoundSetting file{"file", 300, "The recording."};
  };
  struct Config {
    std::shared_ptr<const SampleTable> table;
    double length;  ///< In frames.
    bool operator==(const Config&) const = default;
  };
  static constexpr double fadeSeconds = 0.005;
  /// A voice's memory. The first is the latest, and the rest are fading out.
  struct Playheads {
    Playhead each[4];

    void start() {
      Playhead* quietest = each + 1;
      for (Playhead* other = each + 2; other != each + 4; ++other) {
        if (other->level < quietest->level) quietest = other;
      }
      *quietest = each[0];
      each[0] = {0, 1, 0};
    }
  };

  V lastTrigger;
  PerLane<V> playing;  ///< While this is 0, the voice's memory means nothing.

  void process(const Frames<Sample>& frames) {
    bool sounds = frames.in.trigger.mayRise(lastTrigger);
    for (int lane = 0; lane < frames.pass.voices; ++lane) sounds |= playing[lane] != 0;
    if (sounds) {
      alignas(V) float triggers[widthOf<V>];
      store(triggers, lastTrigger);
      const Outputs<Writer<V>> out{frames.laneWriter(frames.out.left), frames.laneWriter(frames.out.right)};
      for (int lane = 0; lane < frames.pass.voices; ++lane) playVoice(frames, lane, triggers[lane], out);
    } else {
      frames.hold(0, frames.out.left);
      frames.hold(0, frames.out.right);
    }
    lastTrigger = frames.reader(frames.in.trigger)[frames.count() - 1];
  }

  void playVoice(const Frames<Sample>& frames, int lane, double trigger, const Outputs<Writer<V>>& out) {
    const Config& config = frames.config();
    const auto fadePerFrame = static_cast<float>(frames.rate().period / fadeSeconds);
    auto& heads = *reinterpret_cast<Playheads*>(frames.memory(lane));
    if (playing[lane] == 0) heads = {};
    double speed = -1;
    SampleTable::Band band{};
    for (int frame = 0; frame < frames.count(); ++frame) {
      const Inputs<float> x = frames.inLane(lane, frame);
      if (rises<double>(trigger, x.trigger)) heads.start();
      trigger = x.trigger;
      // At a lap in every frame, nothing is left of a loop but its mean.
      const bool loops = x.loop > 0;
      if (const double wanted = loops ? min(x.speed, config.length) : x.speed; wanted != speed)
        band = SampleTable::bandFor(speed = wanted);
      StereoFrame sum{};
      for (Playhead& head : heads.each) {
        if (head.level <= 0) continue;
        const StereoFrame sound = head.read(*config.table, config.length, band, loops);
        const float gain = smoothstep(head.level);
        sum = {sum.left + gain * sound.left, sum.right + gain * sound.right};
        if (&head != heads.each) head.level -= fadePerFrame;
        head.advance(speed, config.length, band, loops);
      }
      out.left.lane(frame, lane) = sum.left;
      out.right.lane(frame, lane) = sum.right;
    }
    playing[lane] = 0;
    for (const Playhead& head : heads.each) playing[lane] |= head.level > 0 ? 1 : 0;
  }

  static auto fallsSilent(const Inputs<Range>& x) {
    return endlessIf((!x.trigger.isPoint() && x.trigger.max > 0) || x.loop.max > 0 || x.speed.max <= 0);
  }

  static Config configure(NodeRequest& request, const Inputs<Cable>& x, const Settings& settings) {
    const std::shared_ptr<const SoundClip>& clip = settings.file.value.sound;
    if (!clip) {
      request.fail("`sample` needs `file`");
      return {};
    }
    constexpr double slowestAwaited = 1.0 / 8;
    Config config{SampleTable::of(clip), static_cast<double>(clip->frames())};
    Setup& setup = request.setup;
    setup.memoryFloats = sizeof(Playheads) / sizeof(float);
    request.table = {config.table.get(), config.table->bytes()};
    setup.tailSeconds =
        longestLullSeconds(*clip, x.loop.range.max > 0 ? 2 : 1) / max(x.speed.range.min, slowestAwaited);
    return config;
  }
};

}  // namespace ringdown::RINGDOWN_ISA
