// Convolution with no latency, by partitions that grow along the response (Gardner, 1995).
//
// The first 64 taps are summed directly. The rest are in tiers, each of equal partitions eight times as long as the
// last tier's, done by overlap-save. A tier of N-frame partitions starts 2N - 64 taps in. That leaves it N frames for
// each block's work, which is cut into small tasks and spread evenly over ticks of 64 frames.
//
// One long FFT could not be spread, so the transform is cut up too. 2N real samples are a polynomial modulo x^2N + 1,
// and so, with the later half as imaginary parts, a complex one modulo x^N - i. Butterflies between its chunks of 64
// terms split it until each chunk is a remainder by itself, a leaf, which is transformed in one task.
#include "nodes/recorded/parts/convolver.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <cstring>
#include <vector>

#include "nodes/recorded/parts/chunk_transform.hpp"
#include "nodes/recorded/parts/clip_tables.hpp"

namespace ringdown {
namespace {

using namespace chunked;

constexpr int tickFrames = chunkTerms;
constexpr std::size_t tierGrowth = 8;
/// A further tier's transforms cost about as much as this many partitions.
constexpr std::size_t partitionsWorthATier = 32;

/// The samples of one tick.
struct alignas(Floats) Row {
  float at[tickFrames];

  Floats vector(int index) const { return baseline::load<Floats>(at + std::ptrdiff_t{index} * laneCount); }
  void set(int index, Floats value) { baseline::store(at + std::ptrdiff_t{index} * laneCount, value); }
};

/// The start of a path's memory.
struct alignas(Chunk) PathState {
  std::uint64_t ticks;
  int filled;      ///< Frames of the present tick.
  Row recent[2];   ///< The input of the last tick and the present one.
  Row pending[2];  ///< By channel: what the tiers add to the present tick.
};

struct Tier {
  struct Task {
    enum class Kind { load, split, transform, multiply, transformBack, merge } kind;
    std::size_t chunk;
    std::size_t partner = 0;
    Bins root{};
  };

  std::size_t leaves;  ///< Also the ticks in one of its blocks.
  std::size_t partitions;
  std::vector<Task> tasks;
  std::vector<std::size_t> firstTasks;    ///< By tick of the block, and then the end.
  std::vector<LeafTransform> transforms;  ///< By leaf.
  std::vector<Chunk> spectra;             ///< By leaf, then channel, then partition.
  /// In a path's memory, in chunks: the block at work; past blocks' spectra; two blocks of each channel's output.
  std::size_t work = 0, history = 0, results = 0;

  static std::size_t firstTap(std::size_t leaves) { return (2 * leaves - 1) * tickFrames; }

  /// Depth first, for `count` chunks that are a remainder modulo x^n - e^(2 pi i turns).
  void addTasks(std::size_t first, std::size_t count, double turns) {
    if (count == 1) {
      transforms.emplace_back(turns);
      for (const Task::Kind kind : {Task::Kind::transform, Task::Kind::multiply, Task::Kind::transformBack})
        tasks.push_back({kind, first});
      return;
    }
    const std::size_t half = count / 2;
    const Bins root{std::cos(pi * turns), std::sin(pi * turns)};
    for (std::size_t i = first; i < first + half; ++i) tasks.push_back({Task::Kind::split, i, i + half, root});
    addTasks(first, half, turns / 2);
    addTasks(first + half, half, turns / 2 + 0.5);
    for (std::size_t i = first; i < first + half; ++i) tasks.push_back({Task::Kind::merge, i, i + half, root});
  }

  /// Gives each tick an equal share of the tasks' cost, which is counted in passes over a chunk.
  void spreadTasks(std::size_t channels) {
    constexpr std::size_t fftCost = 4;
    const std::size_t costs[] = {2, 1, fftCost, channels * partitions, channels * fftCost, channels};  // By kind.
    const auto costOf = [&](const Task& task) { return costs[static_cast<int>(task.kind)]; };
    std::size_t total = 0;
    for (const Task& task : tasks) total += costOf(task);
    std::size_t spent = 0;
    for (std::size_t index = 0; index < tasks.size(); spent += costOf(tasks[index++])) {
      while (firstTasks.size() * total <= (spent + costOf(tasks[index]) / 2) * leaves) firstTasks.push_back(index);
    }
    firstTasks.resize(leaves + 1, tasks.size());
  }
};

}  // namespace

struct Convolver::Tables {
  std::shared_ptr<const SoundClip> response;
  std::size_t channels = response->channels.size();
  double gain = response->fileRate / response->sampleRate;
  Row heads[2]{};  ///< By channel: the first taps, backwards.
  std::vector<Tier> tiers;
  std::size_t inputRows = 4;  ///< After the tiers' chunks, a ring holds the input of the longest tier's last blocks.
  std::size_t chunks = 0;

  explicit Tables(std::shared_ptr<const SoundClip> clip) : response(std::move(clip)) {
    for (std::size_t channel = 0; channel < channels; ++channel) {
      heads[channel] = tapsFrom(channel, 0, gain);
      std::reverse(heads[channel].at, heads[channel].at + tickFrames);
    }
    for (std::size_t leaves = 1, covered = tickFrames; covered < response->frames(); leaves *= tierGrowth) {
      const std::size_t size = leaves * tickFrames;
      const std::size_t next = Tier::firstTap(leaves * tierGrowth);
      const std::size_t end = response->frames() > next + partitionsWorthATier * size ? next : response->frames();
      addTier(leaves, (end - covered + size - 1) / size);
      covered = end;
    }
  }

  Row tapsFrom(std::size_t channel, std::size_t first, double scale) const {
    Row row{};
    const std::vector<float>& taps = response->channels[channel];
    for (std::size_t n = 0; n < tickFrames && first + n < taps.size(); ++n)
      row.at[n] = static_cast<float>(taps[first + n] * scale);
    return row;
  }

  void addTier(std::size_t leaves, std::size_t partitions) {
    Tier& tier = tiers.emplace_back(Tier{leaves, partitions});
    for (std::size_t chunk = 0; chunk < leaves; ++chunk) tier.tasks.push_back({Tier::Task::Kind::load, chunk});
    tier.addTasks(0, leaves, 0.25);
    tier.spreadTasks(channels);
    tier.work = chunks;
    tier.history = tier.work + leaves;
    tier.results = tier.history + leaves * partitions;
    chunks = tier.results + 2 * leaves * channels;
    inputRows = 4 * leaves;

    tier.spectra.resize(leaves * channels * partitions);
    std::vector<Chunk> work(leaves);
    const double scale = gain / static_cast<double>(leaves * tickFrames);
    for (std::size_t index = 0; index < channels * partitions; ++index) {
      const std::size_t firstTap = Tier::firstTap(leaves) + index % partitions * leaves * tickFrames;
      for (const Tier::Task& task : tier.tasks) {
        Chunk& chunk = work[task.chunk];
        if (task.kind == Tier::Task::Kind::load)
          pack(tapsFrom(index / partitions, firstTap + task.chunk * tickFrames, scale), {}, chunk);
        if (task.kind == Tier::Task::Kind::split) split(chunk, work[task.partner], task.root);
        if (task.kind == Tier::Task::Kind::transform)
          tier.transforms[task.chunk].forward(tier.spectra[task.chunk * channels * partitions + index] = chunk);
      }
    }
  }

  static void pack(const Row& earlier, const Row& later, Chunk& chunk) {
    for (int i = 0; i < chunkVectors; ++i) chunk.at[i] = {earlier.vector(i), later.vector(i)};
  }

  static PathState& stateOf(const Path& path) { return *reinterpret_cast<PathState*>(path.memory); }
  static Chunk* chunksOf(const Path& path) { return reinterpret_cast<Chunk*>(&stateOf(path) + 1); }
  Row& inputOf(const Path& path, std::uint64_t tick) const {
    return reinterpret_cast<Row*>(chunksOf(path) + chunks)[tick & (inputRows - 1)];
  }
  static Chunk* resultsOf(const Path& path, const Tier& tier, std::uint64_t block, int channel) {
    return chunksOf(path) + tier.results + (std::size_t{2} * channel + block % 2) * tier.leaves;
  }

  /// The past blocks' spectra at one leaf are a ring, which runs from the newest to older ones.
  static Chunk* historyOf(const Path& path, const Tier& tier, std::size_t leaf) {
    return chunksOf(path) + tier.history + leaf * tier.partitions;
  }
  static std::size_t placeOf(const Tier& tier, std::uint64_t block) {
    return tier.partitions - 1 - block % tier.partitions;
  }

  /// The sum over the partitions, each times the block that is as far in the past.
  Chunk productAt(const Path& path, const Tier& tier, std::uint64_t block, std::size_t leaf, int channel) const {
    const Chunk* history = historyOf(path, tier, leaf);
    const Chunk* spectra = &tier.spectra[(leaf * channels + path.firstChannel + channel) * tier.partitions];
    const std::size_t heard = std::min<std::uint64_t>(block + 1, tier.partitions);  // Older memory is another note's.
    Chunk sum{};
    std::size_t place = placeOf(tier, block);
    for (std::size_t age = 0; age < heard; ++age) {
#pragma GCC unroll 16
      for (int i = 0; i < chunkVectors; ++i) sum.at[i] = sum.at[i] + history[place].at[i] * spectra[age].at[i];
      if (++place == tier.partitions) place = 0;
    }
    return sum;
  }

  void runTask(const Path& path, const Tier& tier, std::uint64_t block, const Tier::Task& task) const {
    using Kind = Tier::Task::Kind;
    static constexpr Row silence{};
    Chunk* work = chunksOf(path) + tier.work;
    const LeafTransform& leaf = tier.transforms[task.chunk];
    const std::uint64_t tick = block * tier.leaves + task.chunk;
    if (task.kind == Kind::load)
      return pack(block == 0 ? silence : inputOf(path, tick - tier.leaves), inputOf(path, tick), work[task.chunk]);
    if (task.kind == Kind::split) return split(work[task.chunk], work[task.partner], task.root);
    if (task.kind == Kind::transform)
      return leaf.forward(historyOf(path, tier, task.chunk)[placeOf(tier, block)] = work[task.chunk]);
    for (int channel = 0; channel < path.channels; ++channel) {
      Chunk* results = resultsOf(path, tier, block, channel);
      Chunk& result = results[task.chunk];
      if (task.kind == Kind::multiply) {
        result = productAt(path, tier, block, task.chunk, channel);
      } else if (task.kind == Kind::transformBack) {
        leaf.inverse(result);
      } else {
        merge(result, results[task.partner], task.root);
      }
    }
  }

  void endTick(const Path& path) const {
    PathState& state = stateOf(path);
    inputOf(path, state.ticks) = state.recent[0] = state.recent[1];
    state.pending[0] = state.pending[1] = {};
    state.filled = 0;
    const std::uint64_t ticks = ++state.ticks;
    for (const Tier& tier : tiers) {
      if (ticks < tier.leaves) return;
      const std::size_t phase = ticks % tier.leaves;
      for (std::size_t task = tier.firstTasks[phase]; task < tier.firstTasks[phase + 1]; ++task)
        runTask(path, tier, ticks / tier.leaves - 1, tier.tasks[task]);

      const std::size_t lateTicks = Tier::firstTap(tier.leaves) / tickFrames;
      if (ticks < lateTicks) return;
      const std::uint64_t due = ticks - lateTicks;
      for (int channel = 0; channel < path.channels; ++channel) {
        // The real parts are the earlier half, which has wrapped around.
        const Chunk& result = resultsOf(path, tier, due / tier.leaves, channel)[due % tier.leaves];
        Row& pending = state.pending[channel];
        for (int i = 0; i < chunkVectors; ++i) pending.set(i, pending.vector(i) + result.at[i].im);
      }
    }
  }
};

std::shared_ptr<const Convolver> Convolver::of(const std::shared_ptr<const SoundClip>& response) {
  return sharedTable<Convolver>(response);
}

Convolver::Convolver(std::shared_ptr<const SoundClip> response)
    : tables_(std::make_unique<const Tables>(std::move(response))) {}

Convolver::~Convolver() = default;

const SoundClip& Convolver::response() const { return *tables_->response; }

double Convolver::gain() const { return tables_->gain; }

std::size_t Convolver::memoryFloats() const {
  return (sizeof(PathState) + tables_->chunks * sizeof(Chunk) + tables_->inputRows * sizeof(Row)) / sizeof(float);
}

std::size_t Convolver::tableBytes() const {
  std::size_t bytes = tables_->channels * response().frames() * sizeof(float);
  for (const Tier& tier : tables_->tiers)
    bytes += tier.spectra.size() * sizeof(Chunk) + tier.leaves * sizeof(LeafTransform) +
             tier.tasks.size() * sizeof(Tier::Task);
  return bytes;
}

void Convolver::restart(const Path& path) noexcept { Tables::stateOf(path) = {}; }

void Convolver::process(const Path& path, const float* in, float* const* out, int frames) const noexcept {
  PathState& state = Tables::stateOf(path);
  for (int done = 0; done < frames;) {
    const int count = std::min(frames - done, tickFrames - state.filled);
    std::copy_n(in + done, count, state.recent[1].at + state.filled);
    const float* oldest = reinterpret_cast<const float*>(state.recent) + state.filled + 1;
    for (int channel = 0; channel < path.channels; ++channel) {
      const auto* taps = reinterpret_cast<const Floats*>(tables_->heads[path.firstChannel + channel].at);
      const float* pending = state.pending[channel].at + state.filled;
      for (int frame = 0; frame < count; ++frame) {
        Floats sum = 0;
#pragma GCC unroll 16
        for (int i = 0; i < chunkVectors; ++i)
          sum += taps[i] * baseline::loadUnaligned<Floats>(oldest + frame + std::ptrdiff_t{i} * laneCount);
        out[channel][done + frame] = pending[frame] + sumOfLanes(sum);
      }
    }
    done += count;
    state.filled += count;
    if (state.filled == tickFrames) tables_->endTick(path);
  }
}

}  // namespace ringdown
