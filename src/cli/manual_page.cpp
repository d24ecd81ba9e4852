#include "cli/manual_page.hpp"

#include <fmt/format.h>

#include "cli/help.hpp"

namespace ringdown {
namespace {

constexpr const char* manualOpening = R"(.SH NAME
ringdown \- a modular synthesizer that plays JSON patches
.SH SYNOPSIS
.B ringdown
.I COMMAND
.RI [ arguments ]
.br
.B ringdown
.BR \-\-help " | " \-\-version
.SH DESCRIPTION
Ringdown plays a patch live from a MIDI keyboard, renders it to a sound file, or exports it as a plug-in.
A PATCH is a JSON file or the name of a factory patch.
Results go to standard output and all else to standard error.
.SH COMMANDS
)";

constexpr const char* manualClosing = R"(.SH EXIT STATUS
0 when done, 1 for bad input or a failed device, and 2 for wrong usage.
.SH ENVIRONMENT
.TP
.B RINGDOWN_SIMD
The widest instruction set to use: baseline, avx2 or avx512.
.TP
.BR XDG_CONFIG_HOME ", " XDG_STATE_HOME
Stand in for ~/.config and ~/.local/state.
.SH FILES
.TP
.I ~/.config/ringdown/
The default rig, rig.json, and the saved knobs of factory patches.
.TP
.I ~/.local/state/ringdown/
What play \-\-resume comes back to.
.TP
.I ~/.lv2/
Exported plug-ins.
.PP
Under the installation's prefix:
.TP
.I share/ringdown/patches/
Copies of the factory patches, to read and adapt.
.TP
.I share/ringdown/*.schema.json
The JSON Schemas of patches, shows and rigs, for editors.
.TP
.I share/doc/ringdown/
The manual, with a tutorial, the patch format and the node reference.
)";

std::string roffLine(const std::string& text) {
  std::string line = text.starts_with('.') || text.starts_with('\'') ? "\\&" : "";
  for (const char c : text) line += c == '\\' ? "\\e" : c == '-' ? "\\-" : c == '"' ? "\\(dq" : std::string(1, c);
  return line + '\n';
}

}  // namespace

std::string manualPage(const std::vector<Command>& commands) {
  std::string page =
      fmt::format(".TH RINGDOWN 1 \"\" \"Ringdown {}\"\n.ad l\n.nh\n{}", RINGDOWN_VERSION, manualOpening);
  for (const Command& command : commands) {
    page += ".SS " + roffLine(synopsis(command)) + roffLine(command.summary);
    for (const Argument& argument : command.arguments) {
      page += ".TP\n.B " + roffLine(argumentLabel(argument)) + roffLine(argument.help);
    }
  }
  return page + manualClosing;
}

}  // namespace ringdown
