#include <fmt/format.h>

#include "cli/command.hpp"
#include "cli/manual_page.hpp"

namespace ringdown {

Command manualCommand() {
  return {"manual", "Print the manual page, in the form that man reads.", {}, [] {
            fmt::print("{}", manualPage(allCommands()));
            return 0;
          }};
}

}  // namespace ringdown
