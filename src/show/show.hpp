// A checked show at one sample rate: all that the engine needs to play it.
#pragma once

#include <bitset>
#include <cstddef>
#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "patch/patch.hpp"
#include "show/rig.hpp"

namespace ringdown {

/// One use of a patch, as an instrument or an effect. Each has its own knobs.
struct PatchUse {
  /// What its knobs' names start with, unique among a song's and the master's: "bass", "bass.fx_echo",
  /// "master.fx_hall".
  std::string name;
  /// The file or factory name that it was loaded by. Through an edit, a use keeps its notes only if this stays.
  std::string source;
  std::shared_ptr<const Patch> patch;  ///< With `set` and `--set` applied. Never null: one that failed is silent.
};

struct Part {
  /// In Show::uses: the instrument, which gives the part its name, and then its effects.
  std::vector<std::size_t> chain;
  std::bitset<128> keys = ~std::bitset<128>();  ///< As pressed, before any transposing.
  int lowVelocity = 1;
  int highVelocity = 127;
  ChannelSet channels = everyChannel;
  std::optional<std::size_t> keyboard;  ///< In Rig::keyboards. All, without it.
  int transpose = 0;
  double levelDb = 0;
  double pan = 0;  ///< -1 to 1.
  bool hearsPedal = true;

  bool operator==(const Part&) const = default;
};

struct Song {
  std::string name;  ///< Two songs may share one.
  std::string description;
  std::optional<double> tempoBpm;
  int transpose = 0;
  std::vector<Part> parts;

  bool operator==(const Song&) const = default;
};

/// A param of one use.
struct KnobId {
  std::size_t use = 0;
  std::size_t param = 0;

  bool operator==(const KnobId&) const = default;
};

struct Show {
  std::string name;
  std::filesystem::path path;  ///< Empty for a list of patches.
  double sampleRate = 0;
  std::vector<PatchUse> uses;  ///< In the order of the songs, and then the master's.
  std::vector<Song> songs;     ///< At least one.
  std::vector<std::size_t> master;
  Rig rig;

  bool isPatchList() const { return path.empty(); }
  const Param& param(KnobId knob) const { return uses[knob.use].patch->params[knob.param]; }
  /// `part.param`, or in a list of patches the param's own name.
  std::string knobName(KnobId knob) const;
  /// The song's parts and their effects, and then the master's effects.
  std::vector<std::size_t> usesOf(std::size_t song) const;
  /// The knobs of those, each patch's as its file orders them.
  std::vector<KnobId> knobsOf(std::size_t song) const;
  /// By its name in any letter case, or else by the name, factory name or file stem of its only part's patch.
  std::optional<std::size_t> findSong(const std::string& songName) const;
};

/// A song for each patch, named after it. They share one sample rate.
Show showOfPatches(const std::vector<std::shared_ptr<const Patch>>& patches);

}  // namespace ringdown
