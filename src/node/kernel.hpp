// The boundary between a plan and the kernels that are built for each instruction set. Plain data only: a function
// defined here would be compiled for every set, and the linker would keep just one of them.
#pragma once

#include <cstddef>
#include <cstdint>

#include "node/math_op.hpp"

namespace ringdown {

inline constexpr int blockFrames = 32;
inline constexpr int maxLanes = 16;
inline constexpr std::size_t vectorBytes = maxLanes * sizeof(float);

/// One block of a cable. A frame is one float at the top level, and one float per lane in a voice.
struct Signal {
  float* data;
  /// When false, only the first frame is there; at the top level it is repeated across one vector.
  bool moving;
  /// What a steady value loses by being a float, so that constants and knobs reach a node in double precision.
  float residual;
};

struct Rate {
  double hz;
  double period;  ///< Of one sample, in seconds.
};

/// A node's Setup as its kernel reads it.
struct KernelSetup {
  Rate rate;
  const void* config;
  std::size_t memoryFloats;
  std::uint32_t seed;
};

/// One operation of a plan, the same for every group of voices.
struct Call {
  Signal* const* inputs;
  Signal* const* outputs;
  std::size_t stateOffset;
  std::size_t cacheOffset;
  std::uint32_t usedOutputs;  ///< One bit each.
  bool inLoop;                ///< Then its outputs must always be moving.
  bool constantControls;
  bool letsVoiceEnd;     ///< Even while it is an envelope that is not done.
  bool onlyReadsMemory;  ///< Another node writes the same memory.
  float* memory;         ///< `memoryFloats` for each voice slot. It holds what the slot's last note left there.
  KernelSetup setup;
};

/// Where the song is through a run of frames, in beats.
struct SongPosition {
  /// Added before rounding a count of steps down, so that a step that falls exactly on a frame is not a frame late.
  static constexpr double slack = 1e-7;

  double beats = 0;  ///< At frame 0.
  double beatsPerFrame = 0;
  double limit = 0;   ///< It waits here for an outside clock's next tick.
  double before = 0;  ///< At the frame before frame 0.
  bool isRunning = false;
  bool isOutside = false;
  bool hasJumped = false;
  double joined = -1e9;  ///< Just before where a host last started or jumped to. A step under way there is not played.

  /// Always inlined, since kernels may share no function between instruction sets.
  [[gnu::always_inline]] double at(int frame) const {
    const double free = beats + frame * beatsPerFrame;
    return frame < 0 ? before : free < limit ? free : limit;
  }
};

/// What one run through a plan works on: a group of voices, or the top level.
struct Pass {
  std::byte* state;  ///< A voice's share is all zeros when its note starts, and moves with it between lanes.
  std::byte* cache;  ///< What can be derived again from inputs. All zeros means empty.
  int begin;         ///< Frames. Not 0 only inside a loop.
  int end;
  std::uint32_t clock;            ///< The engine's count of frames at frame 0.
  int voices;                     ///< Lanes in use, from the first.
  const std::uint32_t* ordinals;  ///< Which note this is, counting from the first. By lane, as are the rest.
  const int* slots;               ///< Which voice slot it has.
  float* busy;                    ///< An envelope that is not done sets its lane to 1.
  const SongPosition* position;
};

using Run = void (*)(const Call&, const Pass&);

struct KernelSize {
  std::size_t stateBytes;
  int preciseFields;  ///< In a voice, the state starts with this many doubles per lane; the rest is 32 bits wide.
  std::size_t cacheBytes;
};

/// y = direct x + out . s, then s = next s + in x.
struct StateSpace {
  double direct;
  double out[2];
  double in[2];
  double next[2][2];
};

/// Carries one voice's delay memory into a node that may be set up otherwise. Its state has been copied already.
struct MemoryMove {
  std::byte* state;
  int lane;
  const float* from;
  KernelSetup fromSetup;
  float* to;
  KernelSetup toSetup;
};

/// Points at a LinkFunction of node/link.hpp.
using LinkCode = const void*;

/// One frame of one op in a FrameLoop.
struct LoopLink {
  /// Each link calls the next, so this bounds the stack in a build that does not turn those calls into jumps.
  static constexpr std::size_t longestRun = 128;

  struct Operand {
    const float* data;
    std::ptrdiff_t mask;  ///< For a frame's offset: all ones while it moves, and zero while it is steady.
  };

  LinkCode code;
  Operand operands[3];
  float* result;
  float* delayed;  ///< The second frame of a unit delay of the result, or else the result again.
  Run run;         ///< A node's block kernel, and its call.
  Call call;
};

/// A node's tick() as a link, which takes its first input from the link before.
struct NodeLink {
  LinkCode code;
  /// Derives its coefficients for a pass. Returns false when a control moves, and the link cannot be used.
  bool (*prepare)(const Call&, const Pass&);
};

struct MathLinks {
  LinkCode holding[3];   ///< By the operand that is the result of the link before.
  LinkCode holdingNone;  ///< Only with two operands or more.
};

struct LinkKernels {
  MathLinks math[mathOpCount];
  LinkCode fetch;        ///< Holds its operand.
  LinkCode put;          ///< Takes what is held as its result.
  LinkCode blockKernel;  ///< Runs one for one frame.
  LinkCode stop;         ///< Ends the links, and each `longestRun` of them.
  /// Runs all the links for each frame. They start by holding the first frame of `firstHeld`, if there is one.
  void (*run)(const LoopLink* links, std::size_t count, const Signal* firstHeld, const Pass&);
};

struct Kernel {
  Run run;
  KernelSize (*size)(const void* config);
  // A node that breaks loops runs in two halves inside one, in steps no longer than `reach`.
  Run read;
  Run write;
  int (*reach)(const Call&, const Pass&);
  void (*moveMemory)(const MemoryMove&);
  /// Two in series with the same controls, whose states lie side by side. They share their coefficients.
  Run runTwins;
  NodeLink link, twinsLink;
  bool isUnitDelay;
  /// For a top-level section whose whole state is one or two doubles, at these constant inputs.
  StateSpace (*stateSpace)(const double* inputs, const KernelSetup&);
};

/// A node's kernels in one instruction set.
struct NodeKernels {
  static constexpr std::uint32_t wordMark = 1, doubleMark = 2;

  Kernel voices;
  Kernel single;
  /// The state of `single`, with each 32 bits set to the mark of their field's type, or to 0 where they are padding.
  /// Null for a node that works out its own size.
  const void* markedState;
};

/// Adds a group of voices to the sound of their layer.
struct Mixdown {
  const Signal* channels[2];
  float* sums[2];
  int frames;
  const float* gains;  ///< By lane, as are the rest.
  const float* fades;  ///< Taken off the gain each frame.
  float limit;         ///< A lane that passes it, or is NaN, is left out of these frames.
  float* peaks;        ///< Out. Infinite for a lane that is not finite.
};

/// Constant sections in series. Each array is padded to whole vectors with sections that pass their input through.
struct Chain {
  static constexpr int coefficients = sizeof(StateSpace) / sizeof(double);
  static constexpr int maxDepth = 4;  ///< As many as the registers hold.

  int depth;        ///< Sections per lane. Section `lane * depth + k` is lane `lane` of row `k`.
  bool directForm;  ///< In every section, `out` is (1, 0) and the second column of `next` is (1, 0).
  const double* rows;
  double* state;  ///< Two vectors for each row.
};

struct KernelSet {
  int lanes;
  const NodeKernels* nodes;  ///< By NodeType::kernel.
  const Run* voiceMath;      ///< By MathOp, as are the next two.
  const Run* singleMath;
  const Run* singleMathInLoop;
  Run spread;  ///< A top-level signal into every lane.
  Run copy;    ///< And to a voice that runs solo.
  void (*mixGroup)(const Mixdown&);
  void (*mixSolo)(const Mixdown&);
  float (*peak)(const Signal&, int frames);  ///< Of a top-level signal. Infinite when it is not finite.
  void (*runChain)(const Chain&, const Signal& in, Signal& out, int frames);
  LinkKernels voiceLinks, singleLinks;
};

}  // namespace ringdown
