#include <fmt/format.h>

#include <cmath>
#include <cstdlib>
#include <memory>

#include "base/error.hpp"
#include "base/text.hpp"
#include "cli/command.hpp"
#include "cli/interruption.hpp"
#include "cli/patch_options.hpp"
#include "cli/say.hpp"
#include "plugin/pending_bundle.hpp"
#include "plugin/turtle.hpp"

namespace ringdown {
namespace {

struct PluginArguments {
  std::vector<std::string> patches;
  std::optional<std::string> folder;
  std::optional<std::string> name;
  bool replace = false;
  bool noLimiter = false;
};

std::filesystem::path userPluginFolder() {
  const char* home = std::getenv("HOME");
  if (home == nullptr || *home == '\0') throw UsageError("HOME is not set, so name a folder with -o");
  return std::filesystem::path(home) / ".lv2";
}

LoadResult loadForExport(const std::string& fileOrName) {
  LoadResult loaded = loadPatch(fileOrName, defaultSampleRate);
  loaded.orThrow();
  for (const Diagnostic& warning : loaded.diagnostics) say(toString(warning));
  for (const Param& param : loaded.patch->params) {
    if (std::isfinite(param.range.max - param.range.min)) continue;
    const Range range = portRange(param);
    say(fmt::format("{}: warning: hosts need a \"min\" and a \"max\", so \"{}\" will run from {:g} to {:g}",
                    printable(fileOrName), param.name, range.min, range.max));
  }
  return loaded;
}

int runPlugin(const PluginArguments& arguments) {
  if (arguments.name && arguments.patches.size() > 1) throw UsageError("--name goes with a single patch");
  if (arguments.folder && arguments.folder->empty()) throw UsageError("-o needs the name of a folder");
  const ExportOptions options{arguments.folder ? std::filesystem::path(*arguments.folder) : userPluginFolder(),
                              arguments.name, arguments.replace, !arguments.noLimiter};
  const Interruption interruption;
  std::vector<std::unique_ptr<PendingBundle>> bundles;
  for (const std::string& patch : arguments.patches) {
    auto bundle = std::make_unique<PendingBundle>(loadForExport(patch), options);
    for (const auto& other : bundles) {
      if (!bundle || other->destination() != bundle->destination()) continue;
      if (other->contents().source != bundle->contents().source) {
        throw Error(fmt::format("{} and {} would both be {}; export one of them alone, with --name",
                                other->contents().source, bundle->contents().source,
                                printable(bundle->destination().filename().string())));
      }
      bundle.reset();
    }
    if (bundle) bundles.push_back(std::move(bundle));
    Interruption::check();
  }

  const ModuleFile module;
  for (const auto& bundle : bundles) {
    bundle->write(module);
    Interruption::check();
  }
  for (const auto& bundle : bundles) {
    bundle->commit();
    say(fmt::format("Wrote {}: {}", printable(bundle->destination().string()), bundle->contents().uri));
  }
  say("A host that is running must scan its plug-ins again, or be restarted.");
  return 0;
}

}  // namespace

Command pluginCommand() {
  const auto arguments = std::make_shared<PluginArguments>();
  return {"plugin",
          "Export patches as LV2 plug-ins, each whole in itself.",
          {{.names = "PATCH",
            .help = "Patch files, or the names of factory patches.",
            .target = &arguments->patches,
            .completion = Argument::Completion::patch,
            .required = true},
           {.names = "-o,--output",
            .valueName = "DIR",
            .help = "The folder to put the bundles in. Default: ~/.lv2.",
            .target = &arguments->folder,
            .completion = Argument::Completion::file},
           {.names = "--name",
            .valueName = "NAME",
            .help = "What the plug-in is called, and projects know it by. Default: from the patch's file.",
            .target = &arguments->name},
           {.names = "--replace",
            .help = "Replace a plug-in of that name even if it came from another file.",
            .target = &arguments->replace},
           {.names = "--no-limiter", .help = "Let the output go beyond full scale.", .target = &arguments->noLimiter}},
          [arguments] { return runPlugin(*arguments); }};
}

}  // namespace ringdown
