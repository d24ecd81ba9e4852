#pragma once

#include "node/node.hpp"
#include "nodes/recorded/parts/convolver.hpp"
#include "nodes/recorded/parts/lull.hpp"
#include "sound_file/sound_clip.hpp"

namespace ringdown::RINGDOWN_ISA {

/// y[n] = the sum over k of file[k] * x[n - k]. The voices run one after another; convolver.cpp has the method.
template <Lanes V>
struct Convolve {
  static constexpr About about{
      .name = "convolve",
      .summary = "A body, cabinet or room from its recorded impulse response, with no latency.",
      .details =
          "The output is all wet, at the file's own level whatever the sample rate. A mono file makes it a mono "
          "node. With a stereo file, `in` passes through the left channel and `in_right` through the right.",
      .example = R"("file": "room.wav")",
  };
  template <class T>
  struct Inputs {
    T left = audio("in", "The left side, or both.");
    T right = audio("in_right", "The right side.").like("in");
  };
  template <class T>
  struct Outputs {
    T left = output("left"), right = output("right");
  };
  struct Settings {
    SoundSetting file{"file", 20, "The impulse response."};
  };
  struct Config {
    std::shared_ptr<const Convolver> convolver;
    int inputs, channels;
    bool operator==(const Config&) const = default;
  };

  PerLane<V> started;

  void process(const Frames<Convolve>& frames) {
    const Config& config = frames.config();
    const int count = frames.count();
    const Reader<V> ins[] = {frames.reader(frames.in.left), frames.reader(frames.in.right)};
    const Outputs<Writer<V>> out{frames.laneWriter(frames.out.left), frames.laneWriter(frames.out.right)};
    float dry[blockFrames];
    float wet[2][blockFrames];
    float* const rows[] = {wet[0], wet[1]};
    const float* wetRight = wet[config.inputs == 2 || config.channels == 2 ? 1 : 0];
    for (int lane = 0; lane < frames.pass.voices; ++lane) {
      for (int side = 0; side < config.inputs; ++side) {
        // One input goes through both channels on a single path, which saves its transforms.
        const Convolver::Path path{frames.memory(lane) + side * frames.memoryFloats() / 2, side % config.channels,
                                   config.inputs == 1 ? config.channels : 1};
        if (started[lane] == 0) Convolver::restart(path);
        for (int frame = 0; frame < count; ++frame) dry[frame] = ins[side].lane(frame, lane);
        config.convolver->process(path, dry, rows + side, count);
      }
      started[lane] = 1;
      for (int frame = 0; frame < count; ++frame) {
        out.left.lane(frame, lane) = wet[0][frame];
        out.right.lane(frame, lane) = wetRight[frame];
      }
    }
  }

  static LinearForm linearForm(const Inputs<double>& /*x*/, const Config& config) {
    LinearForm form;
    for (const int side : {0, 1}) {
      const std::vector<float>& taps = config.convolver->response().channels[side % config.channels];
      Transfer transfer{{taps.begin(), taps.end()}};
      for (double& tap : transfer.b) tap *= config.convolver->gain();
      form.edges.push_back({LinearForm::input(side), LinearForm::output(side), std::move(transfer)});
    }
    return form;
  }

  static Config configure(NodeRequest& request, const Inputs<Cable>& x, const Settings& settings) {
    const std::shared_ptr<const SoundClip>& clip = settings.file.value.sound;
    if (!clip) {
      request.fail("`convolve` needs `file`");
      return {};
    }
    Config config{Convolver::of(clip), x.right.given ? 2 : 1, static_cast<int>(clip->channels.size())};
    Setup& setup = request.setup;
    setup.memoryFloats = config.inputs * config.convolver->memoryFloats();
    request.table = {config.convolver.get(), config.convolver->tableBytes()};
    setup.tailSeconds = longestLullSeconds(*clip, 1);
    setup.stateKey = clip->digest + config.inputs;  // Another response lays out its memory otherwise.
    return config;
  }
};

}  // namespace ringdown::RINGDOWN_ISA
