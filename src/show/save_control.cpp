// Writes a learned control into the rig's file.
#include <fmt/format.h>

#include <system_error>

#include "base/error.hpp"
#include "base/file.hpp"
#include "base/text.hpp"
#include "midi/note_name.hpp"
#include "patch/json/editor.hpp"
#include "patch/language/documents.hpp"
#include "patch/language/fields.hpp"
#include "show/file_kind.hpp"
#include "show/keys.hpp"
#include "show/limits.hpp"
#include "show/load.hpp"
#include "show/read_rig.hpp"

namespace ringdown {
namespace {

struct RigLocation {
  std::filesystem::path file;
  bool isInShow = false;
};

RigLocation locateRig(const ShowRequest& request) {
  if (!request.rig.empty()) return {request.rig};
  if (const std::filesystem::path show = findShowFile(request); !show.empty()) {
    const JsonEditor parsed(show.string(), readFile(show, limits::textBytes));
    if (const Json* rig = findMember(parsed.root(), "rig")) {
      return rig->is(Json::Kind::string) ? RigLocation{pathBeside(show, writtenPath(*rig))} : RigLocation{show, true};
    }
  }
  if (request.defaultRig.empty()) throw Error("there is no rig to keep the control in: name one with --rig");
  return {request.defaultRig};
}

std::string controlText(const RigControl& control, const Rig& rig) {
  std::string text = control.sender == RigControl::Sender::key
                         ? fmt::format(R"({{"key": "{}")", noteName(control.number))
                         : fmt::format(R"({{"cc": {})", control.number);
  if (control.keyboard) text += R"(, "keyboard": )" + asciiJsonString(rig.keyboards.at(*control.keyboard).name);
  if (control.channels != everyChannel) {
    std::string channels;
    for (std::size_t channel = 0; channel < control.channels.size(); ++channel) {
      if (control.channels[channel]) channels += fmt::format("{}{}", channels.empty() ? "" : ", ", channel + 1);
    }
    text += R"(, "channel": )" + (control.channels.count() == 1 ? channels : "[" + channels + "]");
  }
  if (control.encoder != RigControl::Encoder::none) {
    text += fmt::format(R"(, "encoder": "{}")", encoderNames[static_cast<std::size_t>(control.encoder) - 1]);
  }
  return text + "}";
}

class RigEditor {
 public:
  RigEditor(const RigLocation& location, std::string bytes)
      : isInShow_(location.isInShow), editor_(location.file.string(), std::move(bytes)) {}

  const std::string& bytes() const { return editor_.bytes(); }

  /// Throws Error when it has errors.
  Rig rig() const {
    Report report = editor_.report();
    ShowScript script;
    readRig(report, rigJson(), script);
    throwErrors(report.diagnostics());
    return script.show.rig;
  }

  void set(const ControlTarget& target, const std::string& text) {
    if (findMember(rigJson(), "controls") == nullptr) editor_.append(rigJson(), "\"controls\": {\n}");
    const std::string key(keyOf(target));
    if (findMember(controls(), key) == nullptr) {
      const char* empty = target.kind == Kind::knob ? "[]" : target.kind == Kind::param ? "{}" : "null";
      editor_.append(controls(), fmt::format("\"{}\": {}", key, empty));
    }
    while (find(target) == nullptr) {
      editor_.append(group(target), target.kind == Kind::knob ? "null" : asciiJsonString(target.param) + ": null");
    }
    editor_.replace(*find(target), text);
  }

  void unset(const ControlTarget& target) {
    // A null keeps the later knobs in their places.
    if (target.kind == Kind::knob) {
      editor_.replace(*find(target), "null");
    } else {
      editor_.remove(target.kind == Kind::param ? group(target) : controls(), *find(target));
    }
  }

 private:
  using Kind = ControlTarget::Kind;

  static std::string_view keyOf(const ControlTarget& target) {
    return controlTargetKeys()[static_cast<std::size_t>(target.kind)].name;
  }
  const Json& rigJson() const {
    const Json* rig = isInShow_ ? findMember(editor_.root(), "rig") : &editor_.root();
    if (rig == nullptr) throw Error("the show was saved meanwhile, and no longer has a rig");
    return *rig;
  }
  const Json& controls() const { return *findMember(rigJson(), "controls"); }
  const Json& group(const ControlTarget& target) const { return *findMember(controls(), keyOf(target)); }

  const Json* find(const ControlTarget& target) const {
    const Json& json = group(target);
    if (target.kind == Kind::knob) return target.knob < json.items.size() ? &json.items[target.knob] : nullptr;
    if (target.kind != Kind::param) return &json;
    for (const Json& member : json.items) {
      if (member.key == target.param) return &member;
    }
    return nullptr;
  }

  bool isInShow_;
  JsonEditor editor_;
};

}  // namespace

std::filesystem::path saveRigControl(const ShowRequest& request, const Rig& rig, const RigControl& control) {
  if (control.target.knob >= limits::controls) throw Error(fmt::format("a rig has at most {} knobs", limits::controls));
  const RigLocation location = locateRig(request);
  std::error_code ignored;
  const bool isNew = location.file == request.defaultRig && !std::filesystem::exists(location.file, ignored);
  RigEditor editor(location, isNew ? "{\n  \"version\": 1\n}\n" : readFile(location.file, limits::textBytes));
  static_cast<void>(editor.rig());
  editor.set(control.target, controlText(control, rig));

  // The file may have been edited since `rig` was read, so its own controls are compared.
  const std::vector<RigControl> controls = editor.rig().controls;
  for (const RigControl& saved : controls) {
    if (saved.target != control.target) continue;
    for (const RigControl& other : controls) {
      if (other.target != saved.target && other.overlaps(saved)) editor.unset(other.target);
    }
  }
  if (isNew) std::filesystem::create_directories(location.file.parent_path(), ignored);
  writeFileAtomically(location.file, editor.bytes());
  return location.file;
}

}  // namespace ringdown
