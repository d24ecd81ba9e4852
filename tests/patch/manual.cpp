// What the manual shows and what the program ships must load.
#include "loading.hpp"
#include "patch/factory.hpp"
#include "reference/reference.hpp"
#include "support/catch.hpp"
#include "support/example_sounds.hpp"
#include "support/program.hpp"

using namespace ringdown;
using namespace ringdown::test;

TEST_CASE("every patch shown in the README and the docs loads") {
  const std::filesystem::path root = RINGDOWN_SOURCE_DIR;
  std::vector<std::filesystem::path> pages{root / "README.md"};
  for (const auto& entry : std::filesystem::directory_iterator(root / "docs")) {
    if (entry.path().extension() == ".md") pages.push_back(entry.path());
  }
  const std::string fence = "```json\n";
  int shown = 0;
  for (const auto& page : pages) {
    const std::string text = contentsOf(page);
    for (std::size_t at = text.find(fence); at != std::string::npos; at = text.find(fence, at), ++shown) {
      at += fence.size();
      const std::string patch = text.substr(at, text.find("```", at) - at);
      INFO(page << "\n" << patch);
      CHECK_THAT(errorsIn(patch), Catch::Matchers::Equals(""));
    }
  }
  CHECK(shown >= 3);
}

TEST_CASE("docs/nodes.md is what the declarations give") {
  INFO("Regenerate it: build/ringdown nodes --markdown > docs/nodes.md");
  const bool isCurrent = contentsOf(RINGDOWN_SOURCE_DIR "/docs/nodes.md") == referenceMarkdown();
  CHECK(isCurrent);
}

TEST_CASE("every example in the node reference loads in a voice") {
  for (const TypeReference& type : typeReferences()) {
    INFO(type.example);
    CHECK_THAT(errorsIn(R"({"voice": {"out": "x", "nodes": {"x": )" + withExampleSound(type.example) + "}}}"),
               Catch::Matchers::Equals(""));
    CHECK_FALSE(type.summary.empty());
  }
}

TEST_CASE("every file in patches/ is built in, and loads with no warning") {
  for (const auto& entry : std::filesystem::directory_iterator(RINGDOWN_SOURCE_DIR "/patches")) {
    if (entry.path().extension() != ".json") continue;
    const std::string name = entry.path().stem().string();
    INFO(name);
    CHECK(factoryFile(name + ".json") == contentsOf(entry.path()));
    const LoadResult result = loadPatch(name, 44100);
    CHECK(result.orThrow()->factoryName == name);
    CHECK_THAT(diagnosticsOf(result, Severity::warning), Catch::Matchers::Equals(""));
    CHECK(result.files.empty());
  }
}

TEST_CASE("a library module is the same by name and by path, and a file beside the patch hides it") {
  REQUIRE_FALSE(libraryModuleNames().empty());
  for (const std::string& name : libraryModuleNames()) {
    const Scratch scratch;
    const auto voiceOf = [](const std::string& type) {
      return R"("voice": {"nodes": {"x": {"type": ")" + type + R"("}}, "out": "x"}})";
    };
    const std::string byPath = R"({"modules": {"m": "lib/)" + name + R"(.json"}, )" + voiceOf("m");
    const auto load = [&] { return loadPatchText(byPath, 48000, scratch / "p.json").orThrow(); };
    CHECK(soundAlike(*load(), *patchFrom("{" + voiceOf(name))));
    scratch.write("lib/" + name + ".json", R"({"out": 7})");
    const auto hidden = load();
    CHECK(hidden->graph.constantOf(hidden->graph.layerOutputs[0][0]) == 7.0);
  }
}
