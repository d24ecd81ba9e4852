#include "patch/language/remedies.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <initializer_list>

#include "midi/note_name.hpp"
#include "node/math_op.hpp"
#include "patch/json/report.hpp"
#include "patch/json/spelling.hpp"

namespace ringdown {
namespace {

struct Remedy {
  std::string_view spellings;  ///< Between spaces.
  std::string_view advice;
};

std::string_view remedyAmong(std::string_view written, std::initializer_list<Remedy> remedies) {
  const std::string word = fmt::format(" {} ", written);
  for (const Remedy& remedy : remedies) {
    if (fmt::format(" {} ", remedy.spellings).find(word) != std::string::npos) return remedy.advice;
  }
  return {};
}

constexpr std::string_view randomRemedy = "write note.random for one value a note, or add a noise node";

}  // namespace

std::string_view remedyForOperator(std::string_view text) {
  return remedyAmong(text.substr(0, std::max<std::size_t>(nameLength(text), 1)),
                     {{"? :", "there is no ?: operator; for c ? a : b write select(c, b, a)"},
                      {"& and", "for \"and\", multiply the comparisons: (a < b) * (c < d)"},
                      {"| or", "for \"or\", take the greater comparison: max(a < b, c < d)"},
                      {"!", "for \"not\", write (x == 0); \"not equal\" is !="},
                      {"=", "to compare, write ==, <= or >="},
                      {"mod", "a remainder is written a % b"},
                      {"[", "an expression has no lists; to pick from one write select(i, a, b, c)"}});
}

std::string remedyForKeyName(std::string_view text) {
  const std::optional<int> key = !text.empty() && text[0] >= 'A' && text[0] <= 'G' ? parseNote(text) : std::nullopt;
  if (!key) return {};
  return fmt::format("an expression has no key names: for {0} write {1} as a key, or mtof({1}) for its {2:.5g} Hz",
                     inQuotes(text), *key, evaluate(MathOp::mtof, *key));
}

std::string_view remedyForFunction(std::string_view name) {
  return remedyAmong(name, {{"pow", "write a^b"},
                            {"mod fmod", "write a % b"},
                            {"fract frac", "write x % 1"},
                            {"ceil", "write -floor(-x)"},
                            {"if", "for if(c, a, b) write select(c, b, a)"},
                            {"lerp", "write mix(a, b, t)"},
                            {"log2", "write log(x) / log(2)"},
                            {"log10", "write log(x) / log(10)"},
                            {"random rand rnd noise", randomRemedy}});
}

std::string_view remedyForName(std::string_view name) {
  return remedyAmong(
      name, {{"note.pitch note.hz note.frequency pitch", R"(did you mean "note.freq"? The key's number is "note.key")"},
             {"note.note note.number note.midi", R"(did you mean "note.key"?)"},
             {"note.vel vel", R"(did you mean "note.velocity"?)"},
             {"note.aftertouch aftertouch", R"(did you mean "note.pressure"?)"},
             {"midi.aftertouch", R"(did you mean "midi.pressure"?)"},
             {"midi.modwheel midi.mod_wheel midi.mod midi.modulation midi.wheel modwheel mod_wheel",
              R"(did you mean "midi.cc1"?)"},
             {"midi.breath", R"(did you mean "midi.cc2"?)"},
             {"midi.volume", R"(did you mean "midi.cc7"?)"},
             {"midi.expression", R"(did you mean "midi.cc11"?)"},
             {"midi.sustain midi.pedal", R"(did you mean "midi.cc64"?)"},
             {"midi.pitchbend midi.pitch_bend midi.pitch pitchbend", R"(did you mean "midi.bend"?)"},
             {"tempo bpm", R"(did you mean "tempo.bpm"?)"},
             {"beat", R"(did you mean "tempo.beat"?)"},
             {"time t now note.time", "write note.age for the seconds since a note began, or add a clock node"},
             {"random rand", randomRemedy}});
}

std::string_view remedyForType(std::string_view name) {
  return remedyAmong(name, {{"lfo", R"(write a "sine" with a "freq", such as {"type": "sine", "freq": 5})"},
                            {"vcf", R"(did you mean "lowpass"? There are also highpass, bandpass and ladder)"}});
}

}  // namespace ringdown
