#include "show/read_show.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>
#include <system_error>
#include <utility>

#include "base/text.hpp"
#include "patch/json/spelling.hpp"
#include "patch/language/documents.hpp"
#include "patch/language/fields.hpp"
#include "patch/language/zones.hpp"
#include "patch/load/load.hpp"
#include "show/keys.hpp"
#include "show/limits.hpp"

namespace ringdown {
namespace {

constexpr const char* masterName = "master";

/// A dot joins the names of a knob, and `--set` ends one at the equals sign.
bool breaksKnobName(unsigned char c) { return c == '.' || c == '=' || c < ' '; }

/// Hands out the names of a song's parts, or of one chain's effects. Names that are written win over default ones.
class UseNames {
 public:
  UseNames(Report& report, std::span<const Json> uses) {
    for (const Json& use : uses) {
      const Json* name = findMember(use, "name");
      if (name == nullptr || !name->is(Json::Kind::string)) continue;
      const std::string text = withPlainSpaces(name->text);
      if (text.empty() || text.size() > limits::nameLength || std::any_of(text.begin(), text.end(), breaksKnobName)) {
        report.error(name->spot, fmt::format("{} cannot be a name: use 1 to {} characters, and no . or =",
                                             inQuotes(name->text), limits::nameLength));
      } else if (!taken_.insert(lowerCase(text)).second) {
        report.error(name->spot, fmt::format("the name {} is taken; knobs are known by it", inQuotes(text)));
      }
    }
  }

  std::string nameOf(const Json& use, const std::string& source) {
    if (const Json* name = findMember(use, "name")) return withPlainSpaces(name->text);
    const std::string stem = defaultUseName(source);
    std::string name = stem;
    for (int count = 2; !taken_.insert(lowerCase(name)).second; ++count) name = fmt::format("{}_{}", stem, count);
    return name;
  }

 private:
  std::set<std::string> taken_{masterName};
};

class ShowReader {
 public:
  ShowReader(Report& report, ShowScript& script) : report_(report), script_(script), show_(script.show) {}

  const Json* read(const Json& json) {
    const Fields fields(report_, json, showKeys(), "a show");
    show_.name = fields.text("name").empty() ? show_.path.stem().string() : fields.text("name");
    for (const Json& song : neededItems(json, fields, "songs", "a show", limits::songs)) readSong(song);
    readEffects(fields["master"], masterName, show_.master);
    return fields["rig"];
  }

 private:
  using Role = WrittenUse::Role;

  std::span<const Json> neededItems(const Json& owner, const Fields& fields, std::string_view key,
                                    std::string_view what, std::size_t most) {
    const Json* list = fields[key];
    if (list == nullptr ? !fields.hadUnknownKeys() : list->is(Json::Kind::array) && list->items.empty()) {
      report_.error(list == nullptr ? owner.spot : list->spot,
                    fmt::format("{} needs {}: a list of at least one", what, inQuotes(key)));
    }
    return listItems(report_, list, most);
  }

  /// A bare name stands for an object with only a `patch`. Anything else is reported.
  const Json* asObject(const Json& json, std::string_view what) {
    static const Json noMembers{.kind = Json::Kind::object};
    if (json.is(Json::Kind::string)) return &noMembers;
    return expectKind(report_, json, Json::Kind::object, what, "the name of a patch, or an object") ? &json : nullptr;
  }

  void readSong(const Json& json) {
    const Json* object = asObject(json, "a song");
    if (object == nullptr || report_.isFull()) return;
    if (const Json* patch = findMember(json, "patch")) {
      report_.error(patch->keySpot, R"("patch" belongs to a part: write "parts": [{"patch": ...}])");
      return;
    }
    const Fields fields(report_, *object, songKeys(), "a song");
    Song song{.name = withPlainSpaces(fields.text("name")),
              .description = fields.text("description"),
              .tempoBpm = fields.number("tempo"),
              .transpose = static_cast<int>(fields.number("transpose").value_or(0))};
    const auto parts =
        object == &json ? neededItems(json, fields, "parts", "a song", limits::parts) : std::span(&json, 1);
    UseNames names(report_, parts);
    for (const Json& part : parts) readPart(part, names, song);
    show_.songs.push_back(std::move(song));
    script_.songSpots.push_back(fields["name"] != nullptr ? fields["name"]->spot : json.spot);
  }

  void readPart(const Json& json, UseNames& names, Song& song) {
    const Json* object = asObject(json, "a part");
    if (object == nullptr) return;
    const Fields fields(report_, *object, partKeys(), "a part");
    Part& part = song.parts.emplace_back();
    part.chain = {addUse(json, fields, Role::instrument, names, "")};
    if (const Json* keys = fields["keys"]) part.keys = readKeys(report_, *keys);
    if (const Json* span = fields["velocities"]) readVelocities(report_, *span, part.lowVelocity, part.highVelocity);
    part.channels = readChannels(report_, fields["channel"]);
    part.transpose = static_cast<int>(fields.number("transpose").value_or(0));
    part.levelDb = fields.number("level_db").value_or(0);
    part.pan = fields.number("pan").value_or(0);
    part.hearsPedal = fields.number("pedal").value_or(1) != 0;
    if (const Json* keyboard = fields["keyboard"]) {
      script_.uses.back().keyboard = withPlainSpaces(keyboard->text);
      script_.uses.back().keyboardSpot = keyboard->spot;
    }
    readEffects(fields["effects"], show_.uses.back().name, part.chain);
  }

  /// `owner` is a copy because adding uses moves their names.
  void readEffects(const Json* list, std::string owner, std::vector<std::size_t>& chain) {
    owner += '.';
    const std::span<const Json> effects = listItems(report_, list, limits::effects);
    UseNames names(report_, effects);
    for (const Json& effect : effects) {
      const Json* object = asObject(effect, "an effect");
      if (object == nullptr) continue;
      chain.push_back(addUse(effect, Fields(report_, *object, effectKeys(), "an effect"), Role::effect, names, owner));
    }
  }

  std::size_t addUse(const Json& json, const Fields& fields, Role role, UseNames& names, const std::string& prefix) {
    if (show_.uses.size() == limits::uses) {
      report_.stop(json.spot, fmt::format("the show is over the limit of {} parts and effects", limits::uses));
    }
    WrittenUse written{.role = role, .spot = json.spot};
    std::string source;
    const Json* patch = json.is(Json::Kind::string) ? &json : fields["patch"];
    if (patch != nullptr && patch->is(Json::Kind::string)) {
      written.spot = patch->spot;
      written.writtenName = writtenPath(*patch).string();
      if (isFileName(report_, *patch)) source = sourceOf(*patch);
    } else if (patch == nullptr && !fields.hadUnknownKeys()) {
      report_.error(json.spot, fmt::format("{} needs a \"patch\"", role == Role::effect ? "an effect" : "a part"));
    }
    for (const Json& member : namedMembers(report_, fields["set"])) {
      const auto value = readNumber(report_, member, member.key, {}, Numbers::any);
      if (value) written.values.push_back({member.key, *value, member.keySpot, member.spot});
    }
    show_.uses.push_back({prefix + names.nameOf(json, source), source});
    script_.uses.push_back(std::move(written));
    return show_.uses.size() - 1;
  }

  /// A file beside the show hides the factory patch of its name, as it does on the command line.
  std::string sourceOf(const Json& name) {
    namespace fs = std::filesystem;
    const fs::path file = pathBeside(show_.path, writtenPath(name));
    std::error_code ignored;
    const fs::file_status status = fs::status(file, ignored);
    // Reading a pipe or a device could wait for ever.
    if (fs::is_other(status)) {
      report_.error(name.spot, fmt::format("\"{}\" is not an ordinary file", file.string()));
      return {};
    }
    const std::string factoryName = lowerCase(withPlainSpaces(name.text));
    return !fs::is_regular_file(status) && isFactoryPatch(factoryName) ? factorySource(factoryName) : file.string();
  }

  Report& report_;
  ShowScript& script_;
  Show& show_;
};

}  // namespace

const Json* readShow(Report& report, const Json& json, ShowScript& script) {
  if (!expectKind(report, json, Json::Kind::object, "a show", "an object in { }") || isTooNew(report, json)) {
    return nullptr;
  }
  return ShowReader(report, script).read(json);
}

std::string defaultUseName(const std::string& source) {
  std::string name = sourceStem(source);
  std::replace_if(name.begin(), name.end(), breaksKnobName, '_');
  return name;
}

}  // namespace ringdown
