#include "plugin/module_file.hpp"

#include <dlfcn.h>
#include <fmt/format.h>

#ifdef __linux__
#include <link.h>
#endif

#include <algorithm>
#include <string_view>

#include "base/error.hpp"
#include "base/file.hpp"
#include "base/text.hpp"
#include "plugin/contents.hpp"
#include "plugin/uri_slot.hpp"

namespace ringdown {
namespace {

constexpr std::string_view moduleAdvice =
    "In a checkout, `./run plugin` builds it; with CMake it is the target ringdown_lv2, which needs Linux and the LV2 "
    "headers";

std::filesystem::path findModule() {
  std::error_code ignored;
  const std::filesystem::path folder = std::filesystem::read_symlink("/proc/self/exe", ignored).parent_path();
  for (const std::filesystem::path& place : {folder, folder.parent_path() / "lib/ringdown"}) {
    if (std::filesystem::exists(place / "ringdown_lv2.so", ignored)) return place / "ringdown_lv2.so";
  }
  throw Error(fmt::format("ringdown_lv2.so, which every plug-in is made from, is missing. {}", moduleAdvice));
}

bool isRuntimeLibrary(std::string_view name) {
  for (const char* start :
       {"ld-", "libc.", "libm.", "libmvec.", "libdl.", "libpthread.", "librt.", "libgcc_s.", "libstdc++."}) {
    if (name.starts_with(start)) return true;
  }
  return false;
}

/// Asks the dynamic loader what a loaded library needs, and what those need in turn.
void addNeededLibraries([[maybe_unused]] void* library, [[maybe_unused]] std::vector<std::filesystem::path>& found) {
#ifdef __linux__
  const auto mapOf = [](void* handle) {
    const link_map* map = nullptr;
    if (handle == nullptr || dlinfo(handle, RTLD_DI_LINKMAP, &map) != 0)
      throw Error("cannot tell which libraries a plug-in needs");
    return map;
  };
  const link_map* map = mapOf(library);
  ElfW(Addr) names = 0;
  for (const ElfW(Dyn)* entry = map->l_ld; entry->d_tag != DT_NULL; ++entry) {
    if (entry->d_tag == DT_STRTAB) names = entry->d_un.d_ptr;
  }
  // Some loaders leave this address relative.
  if (names < map->l_addr) names += map->l_addr;
  for (const ElfW(Dyn)* entry = map->l_ld; entry->d_tag != DT_NULL; ++entry) {
    const char* name = reinterpret_cast<const char*>(names + entry->d_un.d_val);
    if (entry->d_tag != DT_NEEDED || isRuntimeLibrary(name)) continue;
    void* needed = dlopen(name, RTLD_LAZY | RTLD_NOLOAD);
    const std::filesystem::path path = std::filesystem::path(mapOf(needed)->l_name).replace_filename(name);
    if (std::find(found.begin(), found.end(), path) != found.end()) continue;
    found.push_back(path);
    addNeededLibraries(needed, found);
  }
#endif
}

}  // namespace

ModuleFile::ModuleFile() {
  const std::filesystem::path path = findModule();
  bytes_ = readFile(path, mostBundledBytes);
  const UriSlot placeholder{RINGDOWN_URI_PLACEHOLDER};
  uriOffset_ = bytes_.find(placeholder.data(), 0, placeholder.size());
  if (uriOffset_ == std::string::npos) {
    throw Error(fmt::format("{}: it is damaged, or from another release. {}", printable(path.string()), moduleAdvice));
  }
  void* loaded = dlopen(path.c_str(), RTLD_NOW | RTLD_LOCAL);
  if (loaded == nullptr) throw Error(printable(dlerror()));
  addNeededLibraries(loaded, libraries_);
}

std::string ModuleFile::bytesWithUri(const std::string& uri) const {
  UriSlot slot{};
  uri.copy(slot.data(), slot.size() - 1);
  return std::string(bytes_).replace(uriOffset_, slot.size(), slot.data(), slot.size());
}

}  // namespace ringdown
