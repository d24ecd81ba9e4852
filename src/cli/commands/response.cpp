#include "response/response.hpp"

#include <fmt/format.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <filesystem>
#include <memory>

#include "base/error.hpp"
#include "base/file.hpp"
#include "base/text.hpp"
#include "cli/command.hpp"
#include "cli/patch_options.hpp"
#include "cli/say.hpp"
#include "response/plot/svg.hpp"
#include "response/plot/text.hpp"

namespace ringdown {
namespace {

class ShowResponse {
 public:
  std::vector<Argument> arguments() {
    return {
        patchArgument(patchName_),
        {"--from", "SIGNAL", "Where the test signal goes in, such as osc or note.trigger. Default: input.", &from_},
        {"--to", "SIGNAL", "Where it is measured, such as tone.lowpass or out.left. Default: out.", &to_},
        {"--freqs", "LIST", "Print a table at these frequencies in Hz, such as 100,1000, instead of a plot.", &freqs_},
        {"--plot", "FILE", "Write the response and the pole-zero plane as an SVG picture.", &plotPath_,
         Argument::Completion::file},
        {"--json", "", "Print the response, the poles and the zeros as JSON.", &json_},
        setArgument(assignments_),
        {"--key", "KEY", "The key that a voice is playing, such as 69 or A4. Default: 60.", &keyName_},
        {.names = "--velocity",
         .valueName = "N",
         .help = "Its velocity. Default: 100.",
         .target = &velocity_,
         .min = 1,
         .max = 127},
        {"--hold", "SIGNAL=VALUE", "Stop an envelope, an LFO or a controller at this value. Repeatable.", &holds_},
        rateArgument(sampleRate_, "The sample rate. Default: 48000."),
    };
  }

  int run() {
    const int sampleRate = sampleRate_.value_or(defaultSampleRate);
    ResponseOptions options{.point = operatingPoint(), .freqsHz = frequencies(sampleRate)};
    if (plotPath_ && lowerCase(std::filesystem::path(*plotPath_).extension().string()) != ".svg") {
      throw UsageError("--plot writes SVG, so its file must end in .svg");
    }
    const auto patch = loadForCommand(patchName_, sampleRate, assignments_);
    const auto respond = [&] { return signalResponse(*patch, from_.value_or("input"), to_.value_or("out"), options); };
    const Response response = explained(respond);
    for (const std::string& note : response.notes) say(note + " --hold sets another value.");
    if (plotPath_) {
      options.freqsHz.clear();
      options.sweepPoints = 1200;
      writeFileAtomically(*plotPath_, responseSvg(respond(), patch->name));
      say(fmt::format("Wrote {}.", printable(*plotPath_)));
    }
    if (json_) {
      fmt::print("{}\n", toJson(response));
      return 0;
    }
    fmt::print("From {} to {} at {} Hz\n", printable(response.from), printable(response.to), sampleRate);
    if (freqs_) fmt::print("{}", pointTable(response));
    if (!freqs_ && !plotPath_) fmt::print("{}", terminalPlot(response, terminalColumns(), characterSet()));
    fmt::print("{}", rootSummary(response));
    return 0;
  }

 private:
  template <class Respond>
  static Response explained(const Respond& respond) {
    try {
      return respond();
    } catch (const Error& error) {
      throw Error(
          std::string(error.what()) +
          "\nChoose the two ends of a linear path with --from and --to, and its settings with --set and --hold.");
    }
  }

  static double numberIn(const std::string& text, std::string_view flag) {
    char* end = nullptr;
    const double number = std::strtod(text.c_str(), &end);
    if (text.empty() || *end != '\0' || !std::isfinite(number)) {
      throw UsageError(fmt::format("{}: \"{}\" is not a number", flag, printable(text)));
    }
    return number;
  }

  OperatingPoint operatingPoint() const {
    OperatingPoint point;
    point.velocity = velocity_.value_or(point.velocity);
    if (keyName_) point.key = keyGivenAs(*keyName_);
    for (const std::string& hold : holds_) {
      const std::size_t equals = hold.find('=');
      if (equals == std::string::npos)
        throw UsageError(fmt::format("--hold: \"{}\" needs a value, as in env=1", printable(hold)));
      point.held[hold.substr(0, equals)] = numberIn(hold.substr(equals + 1), "--hold");
    }
    return point;
  }

  std::vector<double> frequencies(int sampleRate) const {
    std::vector<double> freqsHz;
    if (!freqs_) return freqsHz;
    for (const std::string& item : splitList(*freqs_)) {
      freqsHz.push_back(numberIn(item, "--freqs"));
      if (freqsHz.back() < 0 || freqsHz.back() > sampleRate / 2.0) {
        throw UsageError(fmt::format("--freqs: {:g} Hz is not from 0 to half the sample rate, {:g} Hz", freqsHz.back(),
                                     sampleRate / 2.0));
      }
    }
    if (freqsHz.empty()) throw UsageError("--freqs needs a list such as 100,1000");
    return freqsHz;
  }

  static int terminalColumns() {
    winsize size{};
    return ioctl(STDOUT_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? std::min<int>(size.ws_col, 140) : 80;
  }

  static CharacterSet characterSet() {
    for (const char* name : {"LC_ALL", "LC_CTYPE", "LANG"}) {
      const char* locale = std::getenv(name);
      if (locale == nullptr || *locale == '\0') continue;
      return lowerCase(locale).find("utf") == std::string::npos ? CharacterSet::ascii : CharacterSet::unicode;
    }
    return CharacterSet::ascii;
  }

  std::string patchName_;
  std::optional<std::string> from_;
  std::optional<std::string> to_;
  std::optional<std::string> freqs_;
  std::optional<std::string> plotPath_;
  bool json_ = false;
  std::vector<std::string> assignments_;
  std::optional<std::string> keyName_;
  std::optional<int> velocity_;
  std::vector<std::string> holds_;
  std::optional<int> sampleRate_;
};

}  // namespace

Command responseCommand() {
  const auto show = std::make_shared<ShowResponse>();
  return {"response", "Show the exact frequency response, poles and zeros between two signals of a patch.",
          show->arguments(), [show] { return show->run(); }};
}

}  // namespace ringdown
