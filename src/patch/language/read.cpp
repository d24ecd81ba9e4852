#include "patch/language/read.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "patch/language/fields.hpp"
#include "patch/language/inlined_size.hpp"
#include "patch/language/module_catalog.hpp"
#include "patch/language/names.hpp"
#include "patch/language/read_controls.hpp"
#include "patch/language/read_nodes.hpp"

namespace ringdown {
namespace {

void checkVoiceName(Report& report, const Json* name, const std::vector<Layer>& earlier) {
  if (name == nullptr || !name->is(Json::Kind::string) || !checkName(report, name->text, name->spot)) return;
  const auto isTaken = [&](const Layer& layer) { return layer.name == name->text; };
  if (findBuiltInName("voices." + name->text)) {
    report.error(name->spot,
                 fmt::format("a voice cannot be called {}: that is a side of all the voices", inQuotes(name->text)));
  } else if (std::any_of(earlier.begin(), earlier.end(), isTaken)) {
    report.error(name->spot, fmt::format("another voice is called {} already", inQuotes(name->text)));
  }
}

void readVoices(Description& description, const Json& voice, NodeReader& nodes, const ModuleScope& scope) {
  Report& report = description.report;
  if (voice.is(Json::Kind::array) && !isWithinLimit(report, voice, limits::layers)) return;
  for (const Json& entry : oneOrList(&voice)) {
    if (!expectKind(report, entry, Json::Kind::object, "a voice", "an object with \"nodes\" and \"out\"")) continue;
    const Fields fields(report, entry, voiceKeys(), "a voice");
    checkVoiceName(report, fields["name"], description.header.layers);
    description.header.layers.push_back(readLayer(report, fields, description.header.params));
    description.readouts.push_back(readDriver(report, fields, description.header.layers.back()));
    Body& body = description.voices.emplace_back();
    body.nodes = nodes.read(fields["nodes"], scope);
    const Json* out = fields["out"];
    if (out == nullptr && !fields.hadUnknownKeys()) {
      report.error(entry.keySpot, "a voice needs \"out\": the expression that is the sound of one note");
    }
    body.outputs = out != nullptr ? readOut(report, *out) : std::vector<NamedExpression>{{"out", {entry.keySpot}}};
  }
}

void readPatch(Description& description, Documents& documents, ModuleCatalog& catalog, NodeReader& nodes,
               const Json& root, const Origin& origin) {
  Report& report = description.report;
  Patch& header = description.header;
  const Fields fields(report, root, patchKeys(), "a patch");
  header.name = fields.text("name");
  header.description = fields.text("description");
  header.tempoBpm = fields.number("tempo");
  if (const Json* tuning = fields["tuning"]) header.tuning = readTuning(report, *tuning, documents, origin);

  const ModuleScope& scope = catalog.declare(fields["modules"], origin);
  description.top.nodes = nodes.read(fields["nodes"], scope);
  if (const Json* out = fields["out"]) description.top.outputs = readOut(report, *out);

  const auto params = namedMembers(report, fields["params"]);
  if (params.size() > limits::params) {
    report.stop(fields["params"]->keySpot, fmt::format("the patch is over the limit of {} params", limits::params));
    return;
  }
  for (const Json& param : params) {
    header.params.push_back(readParam(report, param));
    description.paramSpots.push_back(param.spot);
  }
  if (const Json* voice = fields["voice"]) readVoices(description, *voice, nodes, scope);
}

/// A file with "inputs" or "outputs" is a module. One with neither is read as a patch.
bool looksLikeModule(const Json& root) {
  const bool hasModuleKey = findMember(root, "inputs") != nullptr || findMember(root, "outputs") != nullptr;
  return hasModuleKey && findMember(root, "voice") == nullptr && findMember(root, "params") == nullptr;
}

}  // namespace

bool readDescription(Description& description, Documents& documents, const Document& document, Accept accept) {
  Report& report = description.report;
  const Json* root = documents.parse(document);
  if (root == nullptr || !expectKind(report, *root, Json::Kind::object, "a patch", "an object in { }")) return false;
  if (isTooNew(report, *root)) return false;
  if (const Json* songs = findMember(*root, "songs")) {
    report.error(songs->keySpot, "this file has \"songs\", so it is a show, and a patch is needed here");
    return false;
  }
  description.spot = root->spot;

  ModuleCatalog catalog(description, documents);
  NodeReader nodes(report, catalog, documents);
  if (!looksLikeModule(*root)) {
    readPatch(description, documents, catalog, nodes, *root, document.origin);
  } else if (accept == Accept::patchOrModule) {
    description.isModuleFile = true;
    catalog.declareAlone(*root, document.origin);
  } else {
    report.error(root->spot,
                 "this file has \"inputs\" or \"outputs\", so it is a module: name it under \"modules\" in a "
                 "patch. A patch has \"out\", and reads the audio input as \"input\"");
    return false;
  }
  while (const auto unread = catalog.takeUnread())
    unread->module->body.nodes = nodes.read(unread->nodes, *unread->scope);
  if (report.isFull()) return false;

  description.soundNames = documents.soundNames;
  resolveNames(description);
  return checkInlinedSize(description) && !report.isFull();
}

}  // namespace ringdown
