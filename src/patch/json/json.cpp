#include "patch/json/json.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <iterator>
#include <nlohmann/json.hpp>
#include <string_view>
#include <utility>

#include "patch/json/tidy.hpp"
#include "patch/limits.hpp"

namespace ringdown {
namespace {

/// Lets the tree builder see how far the parser has read.
struct TrackingIterator {
  // NOLINTBEGIN(readability-identifier-naming): the standard names these.
  using iterator_category = std::input_iterator_tag;
  using value_type = char;
  using difference_type = std::ptrdiff_t;
  using pointer = const char*;
  using reference = const char&;
  // NOLINTEND(readability-identifier-naming)

  const char* at;
  std::size_t* consumed;

  reference operator*() const { return *at; }
  TrackingIterator& operator++() {
    ++at;
    ++*consumed;
    return *this;
  }
  bool operator==(const TrackingIterator& other) const { return at == other.at; }
};

class TreeBuilder final : public nlohmann::json_sax<nlohmann::json> {
 public:
  TreeBuilder(Report& report, std::uint32_t file, std::string_view text, std::size_t& valuesLeft)
      : report_(report), file_(file), text_(text), valuesLeft_(valuesLeft) {}

  std::optional<Json> build() {
    const TrackingIterator first{text_.data(), &consumed_};
    const TrackingIterator last{text_.data() + text_.size(), &consumed_};
    if (!nlohmann::json::sax_parse(first, last, this)) return {};
    return std::move(root_);
  }

  bool null() override { return add({}); }
  bool boolean(bool value) override { return add({.kind = Json::Kind::boolean, .number = value ? 1.0 : 0.0}); }
  bool number_integer(std::int64_t value) override { return addNumber(static_cast<double>(value)); }
  bool number_unsigned(std::uint64_t value) override { return addNumber(static_cast<double>(value)); }
  bool number_float(double value, const std::string& /*text*/) override { return addNumber(value); }
  bool string(std::string& value) override { return add({.kind = Json::Kind::string, .text = value}); }
  bool binary(binary_t& /*value*/) override { return false; }
  bool start_object(std::size_t /*size*/) override { return add({.kind = Json::Kind::object}); }
  bool start_array(std::size_t /*size*/) override { return add({.kind = Json::Kind::array}); }

  bool key(std::string& name) override {
    keySpot_ = takeToken();
    key_ = name;
    return true;
  }

  bool end_object() override {
    sortMembers(open_.back()->items);
    return end_array();
  }

  bool end_array() override {
    takeToken();
    open_.back()->end = static_cast<std::uint32_t>(consumed_);
    open_.pop_back();
    return true;
  }

  bool parse_error(std::size_t /*position*/, const std::string& /*token*/,
                   const nlohmann::detail::exception& error) override {
    constexpr int numberOverflow = 406;
    if (error.id == numberOverflow) return fail(takeToken(), "this number is too large");
    // The library's text is "... while parsing X - CAUSE; last read: ...".
    std::string_view cause = error.what();
    if (const std::size_t dash = cause.find(" - "); dash != std::string_view::npos) cause.remove_prefix(dash + 3);
    cause = cause.substr(0, cause.find("; last read"));
    return fail({file_, static_cast<std::uint32_t>(std::max<std::size_t>(consumed_, 1) - 1)},
                fmt::format("this is not valid JSON: {}", cause));
  }

 private:
  /// The start of the token that the parser has just read.
  Spot takeToken() {
    const std::size_t start = std::min(text_.find_first_not_of(" \t\n\r,:", tokenEnd_), text_.size());
    tokenEnd_ = consumed_;
    return {file_, static_cast<std::uint32_t>(start)};
  }

  bool fail(Spot spot, const std::string& message) {
    report_.error(spot, message);
    return false;
  }

  bool addNumber(double value) { return add({.kind = Json::Kind::number, .number = value}); }

  bool add(Json value) {
    value.spot = value.keySpot = takeToken();
    // The parser has read one character past a number.
    const std::size_t numberEnd = std::min(text_.find_first_not_of("0123456789+-.eE", value.spot.offset), consumed_);
    value.end = static_cast<std::uint32_t>(value.is(Json::Kind::number) ? numberEnd : consumed_);
    if (valuesLeft_ == 0) {
      return fail(value.spot,
                  fmt::format("the {} is over the limit of {} JSON values", report_.subject, limits::jsonValues));
    }
    --valuesLeft_;
    if (!open_.empty() && open_.back()->is(Json::Kind::object)) {
      value.key = std::exchange(key_, {});
      value.keySpot = keySpot_;
    }
    Json& added = open_.empty() ? (root_ = std::move(value)) : open_.back()->items.emplace_back(std::move(value));
    if (added.is(Json::Kind::object) || added.is(Json::Kind::array)) open_.push_back(&added);
    return true;
  }

  void sortMembers(std::vector<Json>& members) {
    std::sort(members.begin(), members.end(), [](const Json& a, const Json& b) {
      const int order = a.key.compare(b.key);
      return order != 0 ? order < 0 : a.spot.offset < b.spot.offset;
    });
    const auto isRepeat = [&](const Json& first, const Json& again) {
      if (first.key != again.key) return false;
      report_.error(again.keySpot, fmt::format("the key {} is repeated; it is also on line {}", inQuotes(again.key),
                                               report_.place(first.keySpot).line));
      return true;
    };
    members.erase(std::unique(members.begin(), members.end(), isRepeat), members.end());
  }

  Report& report_;
  std::uint32_t file_;
  std::string_view text_;
  std::size_t& valuesLeft_;
  std::size_t consumed_ = 0;
  std::size_t tokenEnd_ = 0;
  std::string key_;
  Spot keySpot_;
  Json root_;
  std::vector<Json*> open_;
};

}  // namespace

std::optional<Json> parseJson(Report& report, std::uint32_t file, std::size_t& valuesLeft) {
  const std::optional<std::string> strict = tidyJson(report, file);
  if (!strict) return {};
  return TreeBuilder(report, file, *strict, valuesLeft).build();
}

std::string jsonString(const std::string& text) {
  return nlohmann::json(text).dump(-1, ' ', false, nlohmann::json::error_handler_t::replace);
}

std::string asciiJsonString(const std::string& text) {
  return nlohmann::json(text).dump(-1, ' ', true, nlohmann::json::error_handler_t::replace);
}

}  // namespace ringdown
