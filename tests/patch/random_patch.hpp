// Random valid patches, each as text and as a naive evaluation that shares no code with the program.
#pragma once

#include <deque>
#include <functional>
#include <map>
#include <string>
#include <vector>

namespace ringdown::test {

/// Gives its value at the present sample.
using Signal = std::function<double()>;

/// The signals of a voice, a module or the top level, by name. One may be looked up before it is filled in.
using Names = std::map<std::string, Signal>;

/// One voice, or the top level, in double precision.
class NaiveCircuit {
 public:
  Names& addNames() { return names_.emplace_back(); }
  /// Calls `step` exactly once in each sample, when it is first needed.
  Signal oncePerSample(Signal step);
  Signal delayed(Signal in, std::size_t samples);
  /// A sample ends with both of these. Every circuit gathers before any advances.
  void gather();
  void advance();

  Names builtIns;

 private:
  struct Stepper {
    Signal step;
    bool isDone = false;
    double value = 0;
  };
  struct Line {
    Signal in;
    std::deque<double> waiting;
  };

  std::deque<Names> names_;
  std::deque<Stepper> steppers_;
  std::deque<Line> lines_;
};

struct RandomPatch {
  /// Builds the nodes in the circuit, and puts the outputs in the names as "out.left" and "out.right".
  using Builder = std::function<void(NaiveCircuit&, Names&)>;

  std::string text;
  Builder top;
  std::vector<Builder> layers;
  std::vector<std::string> sharedNames;  ///< What a voice may read from the top level.
};

/// It reads input.left, input.right and a param `knob` of 0.375; its voices also note.key, .velocity and .trigger.
RandomPatch randomPatch(unsigned seed);

}  // namespace ringdown::test
