// What must hold for every registered node, derived from its declaration alone.
#include "examples.hpp"
#include "patch/limits.hpp"

using namespace ringdown;
using namespace ringdown::test;

namespace {

/// Each input differs a little from key to key, and wobbles if it is to move.
Json variedByKey(const NodeType& type, bool moving) {
  Json node = exampleOf(type);
  for (const InputSpec& input : type.inputs) {
    const std::string name(input.name);
    if (input.role != InputSpec::Role::control || !node.contains(name) || !node[name].is_number()) continue;
    node[name] =
        fmt::format("{} * (1 - note.key / 4096{})", node[name].get<double>(), moving ? " - 0.01 * abs(lfo)" : "");
  }
  return node;
}

Samples chordOf(const std::string& patch, InstructionSet set, int notes) {
  Player player(patch, rate, set);
  for (int note = 0; note < notes; ++note) player.noteOn(50 + note, 60 + note);
  return player.play(0.05);
}

const NodeType& anyType() { return nodeTypes()[GENERATE(range<std::size_t>(0, nodeTypes().size()))]; }

}  // namespace

TEST_CASE("every node stays finite under extreme and fast-moving inputs") {
  const NodeType& type = anyType();
  for (const Json& form : formsOf(type)) {
    std::vector<Json> trials;
    for (const char* extreme : {"1e30 * wild", "wild", "30000 * wild", "1e-30 * wild", "1e9 * note.gate",
                                "-1e9 * note.gate", "0 * note.gate"}) {
      Json all = form;
      for (const InputSpec& input : type.inputs) {
        const std::string name(input.name);
        if (input.role == InputSpec::Role::audio || !form.contains(name)) continue;
        // A plain gain is meant to make things as large as it is told to.
        const bool isGain =
            name == "gain" || name == "strength" || name.ends_with("radius") || (name.size() == 2 && name[0] == 'b');
        all[name] = (trials.emplace_back(form))[name] = isGain ? "3 * wild" : extreme;
      }
      trials.push_back(all);
    }
    for (const Json& trial : trials) {
      for (const Where where : {Where::voice, Where::top}) {
        std::string patch = patchWith(type, trial, where);
        for (std::size_t at = 0; where == Where::top && (at = patch.find("note.gate")) != std::string::npos;)
          patch.replace(at, 9, "midi.cc11");
        Player player(patch);
        player.noteOn(60);
        const Sound sound = player.playStereo(0.02);
        // The engine would hide a fault by resetting the node, but it would report it.
        CAPTURE(patch);
        CHECK(player.engine.collect().empty());
        CHECK(std::isfinite(peak(sound.left) + peak(sound.right)));
      }
    }
  }
}

TEST_CASE("every node keeps its lanes apart") {
  const NodeType& type = anyType();
  for (const bool moving : {false, true}) {
    Json patch = Json::parse(patchWith(type, variedByKey(type, moving), Where::voice));
    patch["voice"]["out"] = "n * (note.velocity > 0.9)";
    // The note that is heard is the 12th either way, so it has the same noise. With company it changes lanes too.
    const auto heard = [&](bool company) {
      Player player(patch.dump());
      for (int note = 0; note < 20; ++note) {
        player.noteOn(40 + 3 * note, note == 11 ? 127 : 50, note == 11 ? 0 : 1);
        if (!company) player.send("B1 78 00");
      }
      Samples sound = player.play(0.02);
      player.send("B1 78 00");
      const Samples rest = player.play(0.08);
      sound.insert(sound.end(), rest.begin(), rest.end());
      return sound;
    };
    CAPTURE(type.name, moving);
    CHECK(errorDb(heard(true), heard(false)) < -90);
  }
}

TEST_CASE("no node clicks when its voice moves between running solo, a narrow group and a wide one") {
  const NodeType& type = anyType();
  for (const bool moving : {false, true}) {
    Json patch = Json::parse(patchWith(type, variedByKey(type, moving), Where::voice));
    patch["voice"]["out"] = "n * (note.velocity > 0.9)";
    const auto heard = [&](bool companyChanges) {
      Player player(patch.dump());
      player.noteOn(57, 127);
      if (!companyChanges) player.noteOn(40, 50, 1);
      Samples sound;
      for (const int company : {0, 1, 0, 11, 0, 3, 0}) {
        if (companyChanges) player.send("B1 78 00");
        for (int note = 0; companyChanges && note < company; ++note) player.noteOn(40 + 3 * note, 50, 1);
        const Samples stretch = player.play(0.015);
        if (companyChanges) REQUIRE(player.voices() == 1 + company);
        sound.insert(sound.end(), stretch.begin(), stretch.end());
      }
      return sound;
    };
    const Samples staying = heard(false);
    Samples difference = heard(true);
    std::transform(difference.begin(), difference.end(), staying.begin(), difference.begin(), std::minus());
    CAPTURE(type.name, moving);
    CHECK(decibels(peak(difference) / peak(staying)) < -80);
  }
}

TEST_CASE("every node sounds the same in every instruction set") {
  const NodeType& type = anyType();
  for (const std::string& patch :
       {patchWith(type, variedByKey(type, false), Where::voice), patchWith(type, variedByKey(type, true), Where::voice),
        patchWith(type, exampleOf(type), Where::top)}) {
    const Samples baseline = chordOf(patch, InstructionSet::baseline, 19);
    for (const InstructionSet set : supportedInstructionSets()) {
      CAPTURE(patch, toString(set));
      const Samples sound = chordOf(patch, set, 19);
      CHECK((sound == baseline || errorDb(sound, baseline) < -85));
    }
  }
}

TEST_CASE("the buffer size changes nothing, for any node") {
  const NodeType& type = anyType();
  const std::string patch = patchWith(type, variedByKey(type, true), Where::voice);
  const auto render = [&](std::size_t buffer) {
    Player player(patch);
    player.engine.play({{{0.0003, messagesFrom("90 3C 64")[0]},
                         {0.0101, messagesFrom("90 43 50")[0]},
                         {0.0177, messagesFrom("E0 00 50")[0]}},
                        0.04});
    Samples out(std::size_t{2} * 2400);
    for (std::size_t at = 0; at < out.size(); at += 2 * buffer)
      player.engine.process({}, std::span(out).subspan(at, std::min(2 * buffer, out.size() - at)));
    return out;
  };
  const Samples reference = render(64);
  CAPTURE(type.name);
  CHECK(peak(reference) > 0);
  for (const std::size_t buffer : {1, 37, 1024}) CHECK(render(buffer) == reference);
}

TEST_CASE("every node sounds the same when events cut its blocks short") {
  const NodeType& type = anyType();
  const std::string patch = patchWith(type, variedByKey(type, false), Where::voice);
  Player cut(patch);
  Sequence events;
  for (int frame = 1; frame < 2400; frame += 1 + frame % 11)
    events.messages.push_back({frame / rate, messagesFrom("B0 03 00")[0]});
  cut.engine.play(events);
  cut.noteOn(50, 60);
  CAPTURE(type.name);
  CHECK(errorDb(cut.play(0.05), chordOf(patch, preferredInstructionSet(), 1)) < -90);
}

TEST_CASE("every node starts each note from clean state") {
  const NodeType& type = anyType();
  if (type.name == "clock") return;  // It follows the song's position, not the note.
  const std::string patch = patchWith(type, variedByKey(type, false), Where::voice);
  const auto secondNote = [&](double firstSeconds) {
    Player player(patch);
    player.noteOn(80);
    player.play(firstSeconds);
    player.engine.panic();
    player.play(0.02);
    player.noteOn(60);
    return player.play(0.1);
  };
  CAPTURE(type.name);
  CHECK(errorDb(secondNote(0.2), secondNote(0)) < -90);
}

TEST_CASE("every node that has sections counts them toward the limit, however they are given") {
  // These modes leave room for two sections.
  Json patch{{"out", 0}};
  for (std::size_t left = limits::modes - 2; left > 0; left -= std::min<std::size_t>(left, 512)) {
    patch["nodes"][fmt::format("m{}", left)] = {
        {"type", "modes"}, {"in", 1}, {"freq", 9}, {"material", "string"}, {"count", std::min<std::size_t>(left, 512)}};
  }
  const auto fits = [&](const char* keys, int copies) {
    Json with = patch;
    for (int copy = 0; copy < copies; ++copy) with["nodes"][fmt::format("n{}", copy)] = Json::parse(keys);
    try {
      return patchFrom(with.dump()) != nullptr;
    } catch (const std::exception& error) {
      CHECK(std::string(error.what()).find("modes and filter sections") != std::string::npos);
      return false;
    }
  };
  const auto [keys, most] = GENERATE(table<const char*, int>({
      {R"({"type": "resonator", "in": 1, "freq": 9, "radius": 0.5})", 2},
      {R"({"type": "resonator", "in": 1, "freq": 9, "decay": 0.5})", 2},
      {R"({"type": "lowpass", "in": 1, "freq": 9})", 2},
      {R"({"type": "ladder", "in": 1, "freq": 9})", 1},
      {R"({"type": "filter", "in": 1, "sos": [[1, 0, 0, 1, 0, 0.25], [1, 0, 0, 1, 0.5, 0.5]]})", 1},
  }));
  CAPTURE(keys);
  CHECK(fits(keys, most));
  CHECK(!fits(keys, most + 1));
}
