// Changes a JSON file and leaves the rest of its bytes alone: comments, layout, line ends and encoding.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>

#include "patch/json/json.hpp"

namespace ringdown {

/// Every change parses the file again, and so ends the life of each value that root() gave. New text must be ASCII.
class JsonEditor {
 public:
  /// Throws Error when the JSON has errors. `name` is the file's, for those.
  JsonEditor(std::string name, std::string bytes);

  const Json& root() const { return root_; }
  const std::string& bytes() const { return bytes_; }
  /// Holds the text that root() points into.
  Report report() const { return report_.withoutDiagnostics(); }

  void replace(const Json& value, const std::string& text);
  /// Adds a last item to a list, or a `"key": value` to an object, on a line of its own if the closing bracket has one.
  /// Only then are the line breaks in `text` kept.
  void append(const Json& container, const std::string& text);
  void remove(const Json& container, const Json& item);

 private:
  const std::string& text() const { return report_.source(0).text(); }
  std::size_t lineStart(std::size_t offset) const;
  std::string indentOfLine(std::size_t offset) const;
  /// The comma that follows the item, or npos.
  std::size_t commaAfter(const Json& item) const;
  /// Changes only bytes_, at offsets of text(). Several splices must go from the end of the file to its start.
  void splice(std::size_t from, std::size_t to, std::string_view ascii);
  void parse();

  std::string name_;
  std::string bytes_;
  Report report_;
  Json root_;
};

}  // namespace ringdown
