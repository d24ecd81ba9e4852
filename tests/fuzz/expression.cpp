// Any text must give an error inside it, or terms that reduce to exactly one value.
#include "patch/language/expression.hpp"

#include <cstddef>
#include <cstdint>
#include <string_view>

#include "require.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace ringdown;
  const std::string_view text(reinterpret_cast<const char*>(data), size);
  const ParsedExpression parsed = parseExpression(text);
  if (parsed.error) {
    test::require(parsed.error->offset <= size && !parsed.error->message.empty() && parsed.terms.empty());
    return 0;
  }
  int values = 0;
  for (const Term& term : parsed.terms) {
    if (term.kind != Term::Kind::number && term.kind != Term::Kind::name) values -= operandCount(term.op);
    test::require(values++ >= 0 && term.offset + term.length <= size);
  }
  test::require(values == 1);
  static_cast<void>(constantValue(text, parsed.terms));
  return 0;
}
