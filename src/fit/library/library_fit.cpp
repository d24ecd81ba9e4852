#include "fit/library/library_fit.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <atomic>
#include <chrono>
#include <future>
#include <thread>
#include <utility>

#include "base/error.hpp"
#include "fit/library/listening.hpp"
#include "fit/library/loudness.hpp"
#include "fit/note/note_fit.hpp"

namespace ringdown {
namespace {

void onAllCores(std::size_t count, const std::function<void(std::size_t)>& work, const WorkDone& report) {
  std::atomic<std::size_t> next = 0;
  std::atomic<std::size_t> done = 0;
  std::vector<std::future<void>> workers;
  try {
    while (workers.size() < std::min<std::size_t>(count, std::max(1U, std::thread::hardware_concurrency()))) {
      workers.push_back(std::async(std::launch::async, [&] {
        for (std::size_t job = next++; job < count; job = next++, ++done) work(job);
      }));
    }
    for (std::future<void>& worker : workers) {
      while (worker.wait_for(std::chrono::milliseconds(50)) != std::future_status::ready) report(done, count);
      worker.get();
    }
  } catch (...) {
    next = count;
    throw;
  }
}

FittedNote fittedKey(const std::vector<LibraryTake>& takes, std::size_t mostModes) {
  std::vector<TakeSamples> recordings;
  recordings.reserve(takes.size());
  for (const LibraryTake& take : takes) recordings.push_back(samplesOf(take));
  FittedNote note = fitNote(takes[0].key, recordings, mostModes);
  double cents = 0;
  for (std::size_t i = 0; i < takes.size(); ++i) {
    note.velocities[i] = takes[i].velocity.value_or(0);
    cents += takes[i].tuneCents / static_cast<double>(takes.size());
  }
  for (NoteMode& mode : note.modes) mode.hz *= std::exp2(cents / 1200);
  std::sort(note.modes.begin(), note.modes.end(), [](auto& a, auto& b) { return a.hz < b.hz; });
  return note;
}

}  // namespace

void listenToAll(Library& library, const WorkDone& report) {
  std::vector<LibraryTake> all = std::exchange(library.takes, {});
  std::vector<std::string> faults(all.size());
  const auto listen = [&](std::size_t i) {
    try {
      listenTo(all[i]);
    } catch (const Error& error) {
      faults[i] = error.what();
    }
  };
  onAllCores(all.size(), listen, report);
  for (std::size_t i = 0; i < all.size(); ++i) {
    if (faults[i].empty()) {
      library.takes.push_back(std::move(all[i]));
    } else {
      library.warnings.push_back(fmt::format("{} is left out: {}", all[i].name(), faults[i]));
    }
  }
}

FittedLibrary fitAll(const TakesByKey& takes, std::size_t mostModes, const WorkDone& report) {
  std::vector<const std::vector<LibraryTake>*> keys;
  for (const auto& entry : takes) keys.push_back(&entry.second);
  const LoudnessCurve loudness(takes);
  FittedLibrary result{std::vector<FittedNote>(keys.size()), loudness.velocityPower()};
  const auto fit = [&](std::size_t i) { loudness.level(result.notes[i] = fittedKey(*keys[i], mostModes)); };
  onAllCores(keys.size(), fit, report);
  std::erase_if(result.notes, [](const FittedNote& note) { return note.modes.empty(); });
  return result;
}

std::vector<TakeLikeness> compareAll(const TakesByKey& takes, const FittedKeys& keys, const WorkDone& report) {
  std::vector<TakeLikeness> results;
  for (const auto& entry : takes) {
    for (const LibraryTake& take : entry.second) results.push_back({&take});
  }
  const auto compare = [&](std::size_t i) {
    TakeLikeness& result = results[i];
    const TakeSamples real = samplesOf(*result.take);
    const std::vector<float> fitted = playedNote(keys, result.take->key, result.take->velocity.value_or(0),
                                                 samplesIn(ringResolution.spanSeconds + 0.2));
    result.distanceDb = distanceDb(real, fitted);
    result.real = spectrogramOf(fromOnset(real), ringResolution);
    result.fitted = spectrogramOf(fromOnset(fitted), ringResolution);
  };
  onAllCores(results.size(), compare, report);
  return results;
}

}  // namespace ringdown
