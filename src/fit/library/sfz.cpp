#include "fit/library/sfz.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <utility>

#include "base/error.hpp"
#include "base/text.hpp"

namespace ringdown {
namespace {

constexpr std::size_t mostSfzRegions = 100'000;
constexpr std::size_t longestSfzValue = 1024;
constexpr std::size_t longestVariable = 64;
constexpr int deepestInclude = 16;

bool isBlank(char c) { return std::isspace(static_cast<unsigned char>(c)) != 0; }
bool isNameCharacter(char c) { return std::isalnum(static_cast<unsigned char>(c)) != 0 || c == '_' || c == '$'; }

/// Line ends stay, so that lines keep their numbers.
std::string withoutComments(std::string text) {
  for (std::size_t at = 0; (at = text.find('/', at)) != std::string::npos && at + 1 < text.size(); ++at) {
    if (text[at + 1] != '/' && text[at + 1] != '*') continue;
    const std::size_t close = text[at + 1] == '/' ? text.find('\n', at) : text.find("*/", at + 2);
    const std::size_t end = close == std::string::npos ? text.size() : close + (text[at + 1] == '*' ? 2 : 0);
    for (; at < end; ++at) text[at] = text[at] == '\n' ? '\n' : ' ';
    --at;
  }
  return text;
}

bool isKept(const std::string& opcode) {
  static constexpr std::array starts{"sample", "key",          "lokey",  "hikey", "pitch_keycenter",
                                     "lovel",  "hivel",        "xf",     "tune",  "transpose",
                                     "offset", "trigger",      "on_",    "locc",  "hicc",
                                     "sw_",    "seq_position", "lorand", "set_",  "default_path"};
  return opcode == "pitch" || opcode == "end" || opcode == "ampeg_release" || opcode.ends_with("volume") ||
         std::any_of(starts.begin(), starts.end(), [&](const char* start) { return opcode.starts_with(start); });
}

struct SfzCursor {
  std::string name;
  std::string text;
  std::size_t at = 0;
  int line = 1;

  std::string place() const { return fmt::format("{}:{}", printable(name), line); }
  [[noreturn]] void fail(const std::string& cause) const { throw Error(place() + ": " + cause); }
  bool sees(std::string_view word) const { return text.compare(at, word.size(), word) == 0; }

  bool skipBlanks() {
    for (; at < text.size() && isBlank(text[at]); ++at) line += text[at] == '\n' ? 1 : 0;
    return at < text.size();
  }

  std::string takeName() {
    const std::size_t start = at;
    while (at < text.size() && isNameCharacter(text[at])) ++at;
    return text.substr(start, at - start);
  }

  std::string takeUpTo(char close, const std::string& what) {
    const std::size_t end = text.find_first_of(std::string{close, '\n'}, ++at);
    if (end == std::string::npos || text[end] != close) fail(fmt::format("{} has no closing {}", what, close));
    const std::size_t start = std::exchange(at, end + 1);
    return text.substr(start, end - start);
  }

  /// A value may hold spaces, as paths do, so it runs until something else begins.
  std::string takeValue() {
    while (sees(" ") || sees("\t")) ++at;
    const std::size_t start = at;
    std::size_t end = at;
    while (at < text.size() && text[at] != '\n' && text[at] != '<' && !sees("#define") && !sees("#include")) {
      const std::size_t word = at;
      if (!takeName().empty() && isBlank(text[word - 1]) && sees("=")) {
        at = word;
        break;
      }
      at = std::max(at, word + 1);
      if (!isBlank(text[at - 1])) end = at;
    }
    return text.substr(start, end - start);
  }
};

class SfzParser {
 public:
  explicit SfzParser(const SfzIncluder& include) : include_(include) {}

  SfzFile parseAll(const std::string& name, std::string_view bytes) {
    parse(name, bytes, 0);
    endRegion();
    return std::move(file_);
  }

 private:
  /// Each header inherits from those before it in this order.
  enum Scope : std::size_t { control, global, master, group, region, ignored };

  void spend(const SfzCursor& cursor, std::size_t bytes) {
    spent_ += bytes;
    if (spent_ > mostSfzBytes)
      cursor.fail(fmt::format("written out, the file is over the limit of {} MB", mostSfzBytes >> 20));
  }

  void parse(const std::string& name, std::string_view bytes, int depth) {
    SfzCursor cursor{name, withoutComments(decodeText(bytes))};
    spend(cursor, bytes.size() + 1024);
    while (cursor.skipBlanks()) {
      if (cursor.sees("<")) {
        open(lowerCase(cursor.takeUpTo('>', "this header")), cursor);
      } else if (cursor.sees("#define")) {
        define(cursor);
      } else if (cursor.sees("#include")) {
        include(cursor, depth);
      } else if (const std::string opcode = cursor.takeName(); !opcode.empty() && cursor.sees("=")) {
        ++cursor.at;
        set(lowerCase(expanded(opcode, cursor)), cursor);
      } else if (opcode.empty()) {
        ++cursor.at;  // Players pass over stray text, so published files have some.
      }
    }
  }

  void define(SfzCursor& cursor) {
    cursor.at += std::string_view("#define").size();
    cursor.skipBlanks();
    const std::string variable = cursor.takeName();
    if (variable.size() < 2 || variable.size() > longestVariable || variable[0] != '$') {
      cursor.fail("#define needs a short name that starts with $");
    }
    definitions_[variable] = expanded(cursor.takeValue(), cursor);
  }

  void include(SfzCursor& cursor, int depth) {
    cursor.at += std::string_view("#include").size();
    if (!cursor.skipBlanks() || !cursor.sees("\"")) cursor.fail("#include needs a path in quotes");
    std::string path = expanded(cursor.takeUpTo('"', "this path"), cursor);
    std::replace(path.begin(), path.end(), '\\', '/');
    if (depth == deepestInclude) {
      cursor.fail(
          fmt::format("includes are nested over {} deep; does {} include itself?", deepestInclude, printable(path)));
    }
    std::string bytes;
    try {
      bytes = include_(path);
    } catch (const Error& error) {
      cursor.fail(error.what());
    }
    parse(path, bytes, depth + 1);
  }

  /// Names are not set apart from what follows, so the longest that is defined counts.
  std::string expanded(const std::string& text, const SfzCursor& cursor) {
    std::string result;
    for (std::size_t at = 0; at < text.size();) {
      auto found = definitions_.end();
      std::size_t length = text[at] == '$' ? std::min(longestVariable, text.size() - at) : 0;
      spend(cursor, 4 * length);
      while (length > 1 && (found = definitions_.find(text.substr(at, length))) == definitions_.end()) --length;
      result += found == definitions_.end() ? text.substr(at, 1) : found->second;
      at += found == definitions_.end() ? 1 : length;
      if (result.size() > longestSfzValue)
        cursor.fail(fmt::format("this is longer than {} characters", longestSfzValue));
    }
    spend(cursor, result.size());
    return result;
  }

  void set(const std::string& opcode, SfzCursor& cursor) {
    const std::string text = cursor.takeValue();
    if (scope_ == ignored || !isKept(opcode)) return;
    const std::string value = expanded(text, cursor);
    Opcodes& opcodes =
        opcode.starts_with("set_") ? file_.control : scopes_[opcode == "default_path" ? control : scope_];
    // `key` stands for all three, and a later one of those overrides it.
    for (const char* part : {"lokey", "hikey", "pitch_keycenter"}) opcodes[opcode == "key" ? part : opcode] = value;
  }

  void open(const std::string& header, const SfzCursor& cursor) {
    spend(cursor, endRegion());
    constexpr std::array<std::string_view, ignored> names{"control", "global", "master", "group", "region"};
    scope_ = static_cast<Scope>(std::find(names.begin(), names.end(), header) - names.begin());
    for (std::size_t inner = scope_; scope_ != control && inner < ignored; ++inner) scopes_[inner].clear();
    if (scope_ != region) return;
    if (file_.regions.size() == mostSfzRegions) cursor.fail(fmt::format("there are over {} regions", mostSfzRegions));
    file_.regions.push_back({{}, cursor.place()});
  }

  /// Returns roughly the bytes that it takes.
  std::size_t endRegion() {
    if (scope_ != region) return 0;
    std::size_t bytes = file_.regions.back().place.size();
    for (const Opcodes& scope : scopes_) {
      for (const auto& [opcode, value] : scope) {
        file_.regions.back().opcodes[opcode] = value;
        bytes += opcode.size() + value.size() + 16;
      }
    }
    return bytes;
  }

  const SfzIncluder& include_;
  std::map<std::string, std::string> definitions_;
  std::array<Opcodes, ignored> scopes_;
  Scope scope_ = global;
  SfzFile file_;
  std::size_t spent_ = 0;
};

}  // namespace

SfzFile parseSfz(const std::string& name, std::string_view bytes, const SfzIncluder& include) {
  return SfzParser(include).parseAll(name, bytes);
}

}  // namespace ringdown
