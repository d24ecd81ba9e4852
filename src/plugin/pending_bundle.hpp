#pragma once

#include <filesystem>
#include <optional>
#include <string>

#include "patch/load/load.hpp"
#include "plugin/contents.hpp"
#include "plugin/module_file.hpp"

namespace ringdown {

struct ExportOptions {
  std::filesystem::path folder;     ///< Holds the bundles.
  std::optional<std::string> name;  ///< In place of the file's.
  bool replacesOtherPatch = false;
  bool isLimited = true;
};

/// A patch's bundle, written under a temporary name, so that a failure leaves nothing behind and harms no earlier one.
class PendingBundle {
 public:
  /// `loaded` has no errors. Throws Error, as the two below do.
  PendingBundle(LoadResult loaded, const ExportOptions& options);
  PendingBundle(const PendingBundle&) = delete;
  PendingBundle& operator=(const PendingBundle&) = delete;
  ~PendingBundle();

  const std::filesystem::path& destination() const { return destination_; }
  const BundleContents& contents() const { return contents_; }

  void write(const ModuleFile& module);
  /// Moves it into place. A host that has the earlier one loaded plays on, as no file is written over.
  void commit();

 private:
  void inheritFromEarlier();
  void copyPatchFiles(const std::filesystem::path& folder);
  void keepOthersFiles(const std::filesystem::path& bundle) const;

  LoadResult loaded_;
  ExportOptions options_;
  BundleContents contents_;
  std::filesystem::path destination_;
  std::filesystem::path temporary_;  ///< A folder beside the destination, which holds the bundle.
  bool hasEarlier_ = false;
};

}  // namespace ringdown
