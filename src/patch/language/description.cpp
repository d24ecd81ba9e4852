#include "patch/language/description.hpp"

namespace ringdown {

const NodeDescription& NodeDescription::portOwner() const {
  const NodeDescription* owner = this;
  while (owner->kind == Kind::series && !owner->children.empty()) owner = &owner->children.back();
  return *owner;
}

std::vector<std::string> NodeDescription::portNames() const {
  const NodeDescription& owner = portOwner();
  if (owner.kind == Kind::unknown) return {};
  if (owner.kind == Kind::builtIn) return namesOf(owner.type->outputs);
  if (owner.kind == Kind::module) return namesOf(owner.module->body.outputs);
  if (owner.isStereo) return {"left", "right"};
  return {"out"};
}

std::string_view NodeDescription::inputName(std::size_t index) const {
  if (kind == Kind::builtIn) return type->inputs[index].name;
  if (kind == Kind::module) return module->inputs[index].name;
  return "in";
}

bool Body::isStereo() const { return indexByName(outputs, "left") && indexByName(outputs, "right"); }

}  // namespace ringdown
