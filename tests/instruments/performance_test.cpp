#include <algorithm>

#include "demo/demo.hpp"
#include "instruments/bench.hpp"
#include "instruments/factory.hpp"
#include "midi/midi_file.hpp"
#include "support/corpus.hpp"

namespace ringdown::test {
namespace {

/// Plays it with nothing left for the engine to release, and returns the peak. A voice that is not finite would be
/// muted by the engine, so its reports count too.
double performToTheEnd(Player& player, Sequence sequence) {
  constexpr double longestTailSeconds = 25;
  const double lastSeconds = sequence.seconds;
  sequence.seconds += 2 * longestTailSeconds;
  player.engine.play(sequence);
  double highest = 0;
  for (int second = 0; second < lastSeconds + longestTailSeconds; ++second) {
    const Sound sound = player.playStereo(1);
    highest = std::max({highest, peak(sound.left), peak(sound.right)});
    if (second >= lastSeconds && player.voices() == 0) break;
  }
  CHECK(player.voices() == 0);
  CHECK(player.engine.collect().empty());
  CHECK(std::isfinite(highest));
  return highest;
}

/// The notes that start in the first `seconds`. Later note-offs and pedal lifts are brought forward to then.
Sequence opening(Sequence sequence, double seconds) {
  std::erase_if(sequence.messages, [&](const TimedMessage& timed) {
    const MidiMessage& message = timed.message;
    const bool liftsPedal = message.kind() == MidiMessage::Kind::controller && message.data1 >= 64 &&
                            message.data1 <= 66 && message.data2 < 64;
    return timed.seconds > seconds && !message.endsNote() && !liftsPedal;
  });
  for (TimedMessage& timed : sequence.messages) timed.seconds = std::min(timed.seconds, seconds);
  sequence.seconds = std::min(sequence.seconds, seconds);
  return sequence;
}

void performOnEveryInstrument(double seconds) {
  const auto folder = corpusFolder("midi-performances");
  if (!folder) return;
  for (const auto& row : readTable(*folder / "expected.tsv")) {
    const Sequence sequence = opening(readMidiFile(*folder / row.at("file")), seconds);
    for (const std::string& name : factoryNames(PatchKind::instrument)) {
      CAPTURE(row.at("file"), name);
      Player player(factoryPatch(name));
      const double peakDb = decibels(performToTheEnd(player, sequence));
      CAPTURE(peakDb);
      CHECK(peakDb > -60);
    }
  }
}

}  // namespace

TEST_CASE("The openings of real performances leave no stuck note or bad sample on any instrument", "[bulk][corpus]") {
  performOnEveryInstrument(6);
}

TEST_CASE("Whole performances leave no stuck note or bad sample on any instrument", "[.whole]") {
  performOnEveryInstrument(unbounded);
}

TEST_CASE("The demo plays each of its patches, needs no limiter, and ends") {
  const Demo demo = demoPiece();
  std::vector<std::shared_ptr<const Patch>> setList;
  for (const std::string& name : demo.patchNames) {
    const auto chosen = MidiMessage::make(MidiMessage::Kind::program, 0, static_cast<int>(setList.size()));
    CHECK(std::any_of(demo.sequence.messages.begin(), demo.sequence.messages.end(),
                      [&](const TimedMessage& timed) { return timed.message == chosen; }));
    setList.push_back(factoryPatch(name)[0]);
  }
  CHECK(demo.sequence.seconds == Approx(30).margin(3));
  Player player(setList);
  const double peakDb = decibels(performToTheEnd(player, demo.sequence));
  CHECK(peakDb > -12);
  CHECK(peakDb < -1);
}

}  // namespace ringdown::test
