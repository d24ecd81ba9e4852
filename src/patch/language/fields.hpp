// Typed values from JSON. Whatever is wrong is reported, and reads as absent.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "patch/json/json.hpp"
#include "patch/language/description.hpp"
#include "patch/language/keys.hpp"

namespace ringdown {

/// Reports `WHAT must be WANTED, not a list` unless the value is of that kind.
bool expectKind(Report& report, const Json& json, Json::Kind kind, std::string_view what, std::string_view wanted);
void reportKind(Report& report, const Json& json, std::string_view what, std::string_view wanted);

/// From a number or a string. It has no terms after an error.
Expression readExpression(Report& report, const Json& json, std::string_view key);

enum class Numbers { any, whole };

/// What is wrong with a value of `key`, or "".
std::string numberProblem(std::string_view key, double value, Range range, Numbers numbers, std::string_view unit = {});

/// From a number, or a string of plain arithmetic.
std::optional<double> readNumber(Report& report, const Json& json, std::string_view key, Range range, Numbers numbers);

std::optional<int> readChoice(Report& report, const Json& json, std::string_view key,
                              const std::vector<std::string_view>& choices);

/// The members of an object whose keys are the user's names. Null gives none.
std::span<const Json> namedMembers(Report& report, const Json* object);

/// Reports text that cannot be one of the user's names.
bool checkName(Report& report, const std::string& name, Spot spot);

/// An object's members in the order of its file.
std::vector<const Json*> membersAsWritten(const Json& object);

/// Reports a list or an object with more entries than `most`.
bool isWithinLimit(Report& report, const Json& json, std::size_t most);

/// The items of a list. Null, a value of another kind and a list longer than `most` give none.
std::span<const Json> listItems(Report& report, const Json* list, std::size_t most);

/// The items of a list, or else the value alone. Null gives none.
std::span<const Json> oneOrList(const Json* json);

/// From `out`: one output of that name, or "left" and "right".
std::vector<NamedExpression> readOut(Report& report, const Json& json);

/// The member with this lower-case key, in any letter case.
const Json* findMember(const Json& object, std::string_view key);

/// Reports a `version` above this program's. The rest of such a file is best left unread.
bool isTooNew(Report& report, const Json& object);

/// The members of an object whose keys are built in, and so match in any letter case.
class Members {
 public:
  /// Reports unknown and repeated keys. `owner` is such as "a voice".
  Members(Report& report, const Json& object, std::vector<std::string> keys, std::string_view owner);

  const Json* operator[](std::string_view key) const;
  bool hadUnknownKeys() const { return hadUnknownKeys_; }

 private:
  std::vector<std::string> keys_;
  std::vector<const Json*> values_;
  bool hadUnknownKeys_ = false;
};

/// Members that are checked against their declarations as they are found.
class Fields : public Members {
 public:
  Fields(Report& report, const Json& object, const std::vector<KeySpec>& specs, std::string_view owner);

  /// Of a number, an integer, a boolean (0 or 1) or a choice (its index).
  std::optional<double> number(std::string_view key) const;
  std::string text(std::string_view key) const;

 private:
  std::vector<std::pair<std::string_view, double>> numbers_;
};

}  // namespace ringdown
