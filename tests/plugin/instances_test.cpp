#include <atomic>
#include <future>

#include "plugin/workshop.hpp"

namespace ringdown::test {

TEST_CASE_METHOD(Workshop,
                 "Eight instances on two threads each play as they do alone, while two are deleted and all are saved") {
  constexpr std::size_t frames = 256;
  constexpr int buffers = 24;
  fadingNoise(1, 300).write(folder() / "body.wav");
  succeed({"plugin", "bass", "marimba", "lead", "drums", "guitar", "organ"});
  const std::string body = exported("body", R"({"voice": {"nodes": {"n": {"type": "noise"}}, "out": "n * note.gate"},
    "nodes": {"c": {"type": "convolve", "in": "voices", "file": "body.wav"}}, "out": "c"})");
  std::vector<std::string> uris{body, body};
  for (const char* name : {"bass", "marimba", "lead", "drums", "guitar", "organ"})
    uris.push_back(std::string("urn:ringdown:factory:") + name);
  Host host(plugins());
  const auto started = [&](const std::string& uri) {
    auto plugin = std::make_unique<Instance>(host, uri);
    plugin->send("90 26 64");
    plugin->send("B0 01 40", 1000);
    return plugin;
  };
  std::vector<Samples> alone;
  std::vector<std::unique_ptr<Instance>> instances;
  alone.reserve(uris.size());
  instances.reserve(uris.size());
  for (const std::string& uri : uris) alone.push_back(started(uri)->play(frames * buffers).left);
  for (const std::string& uri : uris) instances.push_back(started(uri));

  // One shares its bundle with another that plays on, and the other takes its binary with it.
  const auto isDeleted = [](std::size_t index) { return index == 0 || index == 3; };
  std::vector<Samples> together(uris.size());
  std::atomic<int> halfway = 0;
  std::atomic<bool> areDeleted = false;
  const auto playEverySecond = [&](std::size_t first) {
    for (int buffer = 0; buffer < buffers; ++buffer) {
      if (buffer == buffers / 2) ++halfway;
      if (buffer == buffers - 2) eventually([&] { return areDeleted.load(); });
      for (std::size_t index = first; index < uris.size(); index += 2) {
        if (buffer >= buffers / 2 && isDeleted(index)) continue;
        const Samples sound = instances[index]->play(frames).left;
        together[index].insert(together[index].end(), sound.begin(), sound.end());
      }
    }
  };
  auto even = std::async(std::launch::async, playEverySecond, 0);
  auto odd = std::async(std::launch::async, playEverySecond, 1);
  for (const auto& plugin : instances) plugin->save();
  CHECK(eventually([&] { return halfway == 2; }, 120));
  instances[0].reset();
  instances[3].reset();
  areDeleted = true;
  even.get();
  odd.get();

  for (std::size_t index = 0; index < uris.size(); ++index) {
    CAPTURE(uris[index]);
    if (isDeleted(index)) alone[index].resize(frames * buffers / 2);
    CHECK(peak(alone[index]) > 1e-3);
    CHECK(together[index] == alone[index]);
  }
}

}  // namespace ringdown::test
