#include "plugin/turtle.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "base/text.hpp"
#include "patch/limits.hpp"
#include "plugin/port_symbols.hpp"

namespace ringdown {
namespace {

constexpr std::string_view turtlePrefixes = R"(@prefix atom: <http://lv2plug.in/ns/ext/atom#> .
@prefix doap: <http://usefulinc.com/ns/doap#> .
@prefix foaf: <http://xmlns.com/foaf/0.1/> .
@prefix log: <http://lv2plug.in/ns/ext/log#> .
@prefix lv2: <http://lv2plug.in/ns/lv2core#> .
@prefix midi: <http://lv2plug.in/ns/ext/midi#> .
@prefix pg: <http://lv2plug.in/ns/ext/port-groups#> .
@prefix pprops: <http://lv2plug.in/ns/ext/port-props#> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
@prefix rsz: <http://lv2plug.in/ns/ext/resize-port#> .
@prefix state: <http://lv2plug.in/ns/ext/state#> .
@prefix time: <http://lv2plug.in/ns/ext/time#> .
@prefix units: <http://lv2plug.in/ns/extensions/units#> .
@prefix urid: <http://lv2plug.in/ns/ext/urid#> .
)";

/// In quotes, on one line, and valid UTF-8.
std::string turtleString(std::string text) {
  for (char& c : text) {
    if (c != '\n' && (static_cast<unsigned char>(c) < ' ' || c == '\x7F')) c = ' ';
  }
  std::string literal = "\"";
  for (const char c : decodeText(text)) {
    if (c == '"' || c == '\\' || c == '\n') literal += '\\';
    literal += c == '\n' ? 'n' : c;
  }
  return literal + '"';
}

/// A port holds a float. There is no exponent, which some hosts' parsers get wrong.
std::string turtleNumber(double value) {
  const double within = std::clamp(value, -limits::paramMagnitude, limits::paramMagnitude);
  const int decimals = within == 0 ? 1 : std::clamp(10 - static_cast<int>(std::log10(std::abs(within))), 1, 50);
  std::string text = fmt::format("{:.{}f}", within, decimals);
  while (text.ends_with('0') && !text.ends_with(".0")) text.pop_back();
  return text;
}

std::string unitTurtle(const std::string& unit) {
  static constexpr std::array<std::pair<std::string_view, const char*>, 13> known{{{"Hz", "hz"},
                                                                                   {"kHz", "khz"},
                                                                                   {"s", "s"},
                                                                                   {"ms", "ms"},
                                                                                   {"dB", "db"},
                                                                                   {"%", "pc"},
                                                                                   {"cents", "cent"},
                                                                                   {"semitones", "semitone12TET"},
                                                                                   {"octaves", "oct"},
                                                                                   {"beats", "beat"},
                                                                                   {"bpm", "bpm"},
                                                                                   {"BPM", "bpm"},
                                                                                   {"degrees", "degree"}}};
  for (const auto& [name, term] : known) {
    if (unit == name) return fmt::format("units:{}", term);
  }
  // Hosts hand `render` to printf.
  std::string render = "%f ";
  for (const char c : unit) render.append(c == '%' ? 2 : 1, c);
  return fmt::format("[ a units:Unit ; rdfs:label {0} ; units:symbol {0} ; units:render {1} ]", turtleString(unit),
                     turtleString(render));
}

std::string paramTurtle(const Param& param) {
  const Range range = portRange(param);
  std::string name = param.name;
  std::replace(name.begin() + 1, name.end(), '_', ' ');
  std::string text = fmt::format(
      "a lv2:InputPort , lv2:ControlPort ; lv2:name \"{}\" ;\n    lv2:default {} ; lv2:minimum {} ; lv2:maximum {}",
      name, turtleNumber(param.value), turtleNumber(range.min), turtleNumber(range.max));
  const auto add = [&](std::string_view property, std::string_view value) {
    text += fmt::format(" ;\n    {} {}", property, value);
  };
  if (!param.description.empty()) add("rdfs:comment", turtleString(param.description));
  if (!param.unit.empty()) add("units:unit", unitTurtle(param.unit));
  if (param.curve == Param::Curve::log) add("lv2:portProperty", "pprops:logarithmic");
  if (param.step <= 0) return text;

  if (param.step == 1 && range.min == 0 && range.max == 1) add("lv2:portProperty", "lv2:toggled");
  if (param.step == std::round(param.step) && range.min == std::round(range.min))
    add("lv2:portProperty", "lv2:integer");
  // A host spreads the steps evenly along the curve, from end to end.
  const double steps = (param.range.max - param.range.min) / param.step;
  if (param.curve == Param::Curve::linear && steps >= 1 && steps < 1e6 && std::abs(steps - std::round(steps)) < 1e-6)
    add("pprops:rangeSteps", fmt::format("{}", std::lround(steps) + 1));
  return text;
}

std::string portTurtle(const std::string& symbol, const std::string& uri, const Patch& patch) {
  if (symbol == port_symbols::events) {
    return R"(a lv2:InputPort , atom:AtomPort ; lv2:name "MIDI in" ; lv2:designation lv2:control ;
    atom:bufferType atom:Sequence ; atom:supports midi:MidiEvent , time:Position ; rsz:minimumSize 65536)";
  }
  if (symbol == port_symbols::latency) {
    return R"(a lv2:OutputPort , lv2:ControlPort ; lv2:name "Latency" ; lv2:designation lv2:latency ;
    lv2:minimum 0 ; lv2:maximum 32 ; units:unit units:frame ;
    lv2:portProperty lv2:reportsLatency , lv2:integer , pprops:notOnGUI)";
  }
  for (std::size_t side = 0; side < 2; ++side) {
    const bool isInput = symbol == port_symbols::inputs[side];
    if (!isInput && symbol != port_symbols::outputs[side]) continue;
    return fmt::format(
        "a lv2:{0}putPort , lv2:AudioPort ; lv2:name \"{0} {1}\" ;\n    pg:group <{2}#{0}> ; lv2:designation pg:{1}",
        isInput ? "In" : "Out", side == 0 ? "left" : "right", uri);
  }
  for (const Param& param : patch.params) {
    if (symbol == port_symbols::ofParam(param.name)) return paramTurtle(param);
  }
  return fmt::format(R"(a lv2:InputPort , lv2:ControlPort ; lv2:name "unused: {}" ;
    lv2:default 0.0 ; lv2:minimum 0.0 ; lv2:maximum 1.0 ; lv2:portProperty pprops:notOnGUI)",
                     symbol);
}

}  // namespace

Range portRange(const Param& param) {
  double needed = std::max({1.0, 2 * std::abs(param.value), 10 * param.step});
  for (const double bound : {param.range.min, param.range.max}) {
    if (std::isfinite(bound)) needed = std::max(needed, std::abs(bound));
  }
  const double reach = std::pow(10, std::ceil(std::log10(needed)));
  const double low = std::isfinite(param.range.min) ? param.range.min : param.value > 0 ? 0 : -reach;
  const double high = std::isfinite(param.range.max) ? param.range.max : reach;
  // Hosts divide by the width.
  return {low, high > low ? high : low + reach};
}

// Ports are only ever added, so their count serves as the minor version, which LV2 wants even and rising.
std::string manifestTurtle(const BundleContents& contents) {
  return fmt::format(R"({}@prefix lv2: <http://lv2plug.in/ns/lv2core#> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .

<{}> a lv2:Plugin ;
  lv2:minorVersion {} ; lv2:microVersion 0 ;
  lv2:binary <{}> ;
  rdfs:seeAlso <{}> .
)",
                     turtleHeading, contents.uri, 2 * contents.ports.size(), binaryFileName, descriptionFileName);
}

std::string descriptionTurtle(const BundleContents& contents, const std::string& title, const Patch& patch) {
  const bool hasInputs = std::count(contents.ports.begin(), contents.ports.end(), port_symbols::inputs[0]) > 0;
  const char* kind = !patch.layers.empty() ? " , lv2:InstrumentPlugin" : hasInputs ? "" : " , lv2:GeneratorPlugin";
  std::string text = fmt::format(R"({0}{1}
<{2}#Out> a pg:StereoGroup , pg:OutputGroup ; lv2:symbol "lv2_out" ; rdfs:label "Out" .
)",
                                 turtleHeading, turtlePrefixes, contents.uri);
  if (hasInputs) {
    text += fmt::format("<{}#In> a pg:StereoGroup , pg:InputGroup ; lv2:symbol \"lv2_in\" ; rdfs:label \"In\" .\n",
                        contents.uri);
  }
  text += fmt::format(R"(
<{0}> a lv2:Plugin{1} ;
  doap:name {2} ;
  lv2:project [ a doap:Project ; doap:name "Ringdown" ; doap:maintainer [ a foaf:Person ; foaf:name "Ringdown" ] ] ;
  lv2:requiredFeature urid:map ;
  lv2:optionalFeature lv2:hardRTCapable , log:log ;
  lv2:extensionData state:interface ;
  pg:mainOutput <{0}#Out>)",
                      contents.uri, kind, turtleString(title));
  if (hasInputs) text += fmt::format(" ;\n  pg:mainInput <{}#In>", contents.uri);
  if (!patch.description.empty()) text += " ;\n  rdfs:comment " + turtleString(patch.description);
  for (std::size_t index = 0; index < contents.ports.size(); ++index) {
    text += fmt::format(" ;\n  lv2:port [\n    lv2:index {} ; lv2:symbol \"{}\" ;\n    {}\n  ]", index,
                        contents.ports[index], portTurtle(contents.ports[index], contents.uri, patch));
  }
  return text + " .\n";
}

}  // namespace ringdown
