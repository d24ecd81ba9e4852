#include <atomic>
#include <cstdlib>
#include <cstring>
#include <list>
#include <random>

#include "base/error.hpp"
#include "remote/http/server.hpp"
#include "remote/panel/players.hpp"
#include "remote/panel/server.hpp"
#include "remote/remote.hpp"

namespace ringdown::test {
namespace {

using HeaderMap = std::map<std::string, std::string>;

const std::string turnUp = R"({"name": "level", "value": 0.4})";

int statusOf(const std::string& reply) { return reply.empty() ? 0 : std::stoi(reply.substr(reply.find(' '))); }
std::string bodyOf(const std::string& reply) { return reply.substr(reply.find("\r\n\r\n") + 4); }

struct PanelShow : RemoteShow {
  /// Unless a test asks otherwise nothing times out, however long the machine stalls.
  explicit PanelShow(const std::string& endpoint = "0", HttpLimits limits = {.wait = std::chrono::hours(1)},
                     std::string_view showText = "")
      : RemoteShow(showText),
        server(std::in_place, control, endpoint, limits, [this] { return clock.load(); }),
        link(server->url()) {}

  /// A header given as "" is left out.
  std::string request(const std::string& line, HeaderMap headers, const std::string& body = "") const {
    headers.insert({{"Host", link.authority()}, {"Connection", "close"}});
    if (line.starts_with("POST")) {
      headers.insert({{"Content-Type", "application/json"}, {"Content-Length", std::to_string(body.size())}});
    }
    std::string text = line + " HTTP/1.1\r\n";
    for (const auto& [name, value] : headers) {
      if (!value.empty()) text.append(name).append(": ").append(value).append("\r\n");
    }
    return text + "\r\n" + body;
  }
  std::string exchange(const std::string& bytes) const {
    const TestSocket socket(SOCK_STREAM, link);
    socket.write(bytes);
    return socket.readToEnd();
  }
  std::string get(const std::string& target, const HeaderMap& headers = {}) const {
    return exchange(request("GET " + target, headers));
  }
  int post(const std::string& target, const std::string& body, const HeaderMap& headers = {}) const {
    return statusOf(exchange(request("POST " + target, headers, body)));
  }
  int strike(const std::string& player, int key) const {
    return post("/api/play",
                R"({"player": ")" + player + R"(", "messages": [[144, )" + std::to_string(key) + ", 100]]}");
  }

  std::atomic<std::chrono::steady_clock::time_point> clock;
  std::optional<PanelServer> server;
  Link link;
};

struct PanelOnSplit : PanelShow {
  PanelOnSplit() : PanelShow("0", {.wait = std::chrono::hours(1)}, splitShow) {}
};

}  // namespace

TEST_CASE("The page comes from the program, under a policy that lets it load nothing else") {
  const PanelShow show;
  const std::string page = show.get("/", {{"Accept-Encoding", "br, gzip"}, {"Range", "bytes=5-900000"}});
  CHECK(statusOf(page) == 200);
  CHECK(bodyOf(page) == contentsOf(RINGDOWN_SOURCE_DIR "/src/remote/panel/page/index.html"));
  CHECK_THAT(page, mentions("Content-Security-Policy: default-src 'none'; script-src 'self';"));
  CHECK_THAT(page, !mentions("unsafe-"));
}

TEST_CASE("No path leads to a file on disk") {
  const PanelShow show;
  const std::string file = show.scratch.write("private.js", "a private text").string();
  const std::string relative = std::filesystem::relative(file).string();
  for (const std::string& path : {file, "/" + file, "/" + relative, "/../../../../../../../.." + file,
                                  "/%2e%2e/%2e%2e/%2e%2e/%2e%2e" + file, (show.scratch / "tone.json").string()}) {
    CAPTURE(path);
    CHECK(statusOf(show.get(path)) == 404);
  }
}

TEST_CASE("A foreign Host is refused") {
  const PanelShow show;
  const std::string port = ":" + std::to_string(show.link.port);
  for (const std::string& host : {"localhost" + port, std::string("LOCALHOST:22"), "[::1]" + port}) {
    CHECK(statusOf(show.get("/api/state", {{"Host", host}})) == 200);
  }
  for (const std::string& host : {"other.invalid" + port, "localhost.invalid" + port, "127.0.0.1.invalid" + port,
                                  "localhost" + port + "@other.invalid", std::string()}) {
    CAPTURE(host);
    CHECK(statusOf(show.get("/", {{"Host", host}})) == 403);
    CHECK(show.post("/api/param", turnUp, {{"Host", host}}) == 403);
  }
  CHECK(show.level() == Approx(0.2));
}

TEST_CASE("Another site's page can neither read nor change anything") {
  const PanelShow show;
  const std::string own = "http://" + show.link.authority();
  for (const std::string& origin : {std::string("http://other.invalid"), std::string("null"), own + "0"}) {
    CHECK(show.post("/api/param", turnUp, {{"Origin", origin}}) == 403);
    CHECK(statusOf(show.get("/api/state", {{"Origin", origin}})) == 403);
  }
  CHECK(statusOf(show.get("/api/patch", {{"Sec-Fetch-Site", "cross-site"}})) == 403);
  CHECK(show.post("/api/param", turnUp, {{"Content-Type", "text/plain"}}) == 415);
  const std::string inner = show.request("POST /api/param", {}, turnUp);
  CHECK(show.post("/api/panic", inner, {{"Origin", "http://other.invalid"}, {"Connection", "keep-alive"}}) == 403);
  CHECK(show.level() == Approx(0.2));

  CHECK(show.post("/api/param", turnUp, {{"Origin", own}}) == 204);
  CHECK(show.level() == Approx(0.4));
}

TEST_CASE("On another address the panel needs the token in its link, which is new each time") {
  CHECK(PanelShow().link.query.empty());
  if (!hasSecondLoopback()) return;
  const PanelShow show("127.0.0.2:0");
  const std::string right = show.link.query;
  REQUIRE(right.size() == std::string("?token=").size() + 32);
  for (const std::string& wrong : {std::string(), std::string("?token="), right.substr(0, right.size() - 1),
                                   right + "0", PanelShow("127.0.0.2:0").link.query}) {
    CAPTURE(wrong);
    for (const char* path : {"/", "/index.html", "/stage", "/stage.html", "/api/song", "/api/state", "/api/patch",
                             "/api/sound", "/api/x.js"}) {
      CHECK(statusOf(show.get(path + wrong)) == 403);
    }
    CHECK(show.post("/api/param" + wrong, turnUp) == 403);
  }
  CHECK(show.level() == Approx(0.2));
  CHECK(statusOf(show.get("/" + right, {{"Host", "other.invalid"}})) == 403);
  CHECK(statusOf(show.get("/" + right)) == 200);
  CHECK(show.post("/api/param" + right, turnUp) == 204);
}

TEST_CASE("RINGDOWN_PANEL_TOKEN keeps the link the same, unless it is short enough to guess") {
  if (!hasSecondLoopback()) return;
  setenv("RINGDOWN_PANEL_TOKEN", "sixteen-or-more-letters", 1);
  CHECK(PanelShow("127.0.0.2:0").link.query == "?token=sixteen-or-more-letters");
  setenv("RINGDOWN_PANEL_TOKEN", "1234", 1);
  CHECK_THROWS_AS(PanelShow("127.0.0.2:0"), Error);
  unsetenv("RINGDOWN_PANEL_TOKEN");
}

TEST_CASE("A request that is too large is refused, wherever its bulk is") {
  const PanelShow show;
  const std::string largest = turnUp + std::string(HttpLimits::bodyBytes - turnUp.size(), ' ');
  CHECK(show.post("/api/param", largest + " ") == 413);
  CHECK(show.post("/api/param", "", {{"Content-Length", "99999999999999999999999"}}) == 413);
  CHECK(show.post("/api/param", turnUp, {{"Content-Length", ""}}) == 411);
  CHECK(show.post("/api/param", turnUp, {{"content-length", "1"}}) == 411);
  CHECK(show.post("/api/param", turnUp, {{"Transfer-Encoding", "chunked"}}) == 411);
  CHECK(show.post("/api/param", turnUp, {{"Content-Encoding", "gzip"}}) == 411);
  CHECK(statusOf(show.get("/" + std::string(5000, 'a'))) == 414);
  HeaderMap many;
  for (int count = 0; count < 100; ++count) many["X-" + std::to_string(count)] = std::string(1000, 'a');
  CHECK(show.post("/api/param", turnUp, many) == 400);
  CHECK(show.level() == Approx(0.2));
  CHECK(show.post("/api/param", largest) == 204);
}

TEST_CASE("A command that makes no sense is refused and changes nothing") {
  PanelShow show;
  for (const char* body : {"", "{", "[]", R"({"name": "level"})", R"({"name": "level", "value": "1"})",
                           R"({"name": 1, "value": 1})", R"({"name": "level", "value": 1e999})"}) {
    CHECK(show.post("/api/param", body) == 400);
  }
  CHECK(show.post("/api/param", std::string(8000, '[') + std::string(8000, ']')) == 400);
  CHECK(show.post("/api/param", R"({"name": "levle", "value": 0})") == 404);
  CHECK(show.post("/api/select", R"({"slot": -1})") == 400);
  CHECK(show.post("/api/select", R"({"slot": 2})") == 404);
  CHECK(show.post("/api/play", R"({"player": "a", "messages": [[144, 60, 100], [144, 128, 1]]})") == 400);
  CHECK(statusOf(show.get("/api/sound?frames=8193")) == 400);
  CHECK(statusOf(show.get("/api/response?node=none")) == 404);
  CHECK(statusOf(show.get("/api/response?node=osc&layer=0")) == 422);
  CHECK(statusOf(show.get("/api/panic")) == 404);
  CHECK(statusOf(show.exchange(show.request("DELETE /", {}))) == 405);
  CHECK(show.rehearsal.levelAt(261.63) == 0);
  CHECK(show.level() == Approx(0.2));
}

TEST_CASE("Knobs come in the order in which the patch gives them") {
  PanelShow show;
  show.scratch.replace("tone.json", R"({"params": {"zest": 1, "air": 2}, "out": 0})");
  REQUIRE(show.rehearsal.says("Reloaded"));
  for (const char* route : {"/api/patch", "/api/song", "/api/state"}) {
    const std::string view = show.get(route);
    REQUIRE_THAT(view, mentions("\"air\""));
    CHECK(view.find("\"zest\"") < view.find("\"air\""));
  }
}

TEST_CASE("/api/play takes a program change or channel pressure as two bytes or three, and no other short message") {
  PanelShow show;
  const auto play = [&](const std::string& message) {
    return show.post("/api/play", R"({"player": "a", "messages": [)" + message + "]}");
  };
  CHECK(play("[192, 1], [208, 5]") == 204);
  CHECK(show.songBecomes(1));
  CHECK(play("[192, 0, 0]") == 204);
  CHECK(show.songBecomes(0));
  for (const char* message : {"[192]", "[144, 60]", "[224, 0]", "[192, 128]", "[192, 1, 0, 0]", "[240, 1]", "192"}) {
    CAPTURE(message);
    CHECK(play(message) == 400);
  }
}

TEST_CASE("The routes step through a show to its ends, and set its volume and one part's knob") {
  PanelOnSplit show;
  CHECK(show.post("/api/previous", "") == 204);
  CHECK(show.post("/api/param", R"({"name": "high.level", "value": 0.4})") == 204);
  CHECK(show.post("/api/volume", R"({"value": 0.5})") == 204);
  CHECK(show.post("/api/volume", R"({"value": "loud"})") == 400);
  REQUIRE((show.strike("a", 57) == 204 && show.strike("a", 69) == 204));
  CHECK(show.rehearsal.levelAt(220) == aboutLevel(0.2 / 4));
  CHECK(show.rehearsal.levelAt(440) == aboutLevel(0.4 / 4));
  for (int press = 0; press < 2; ++press) CHECK(show.post("/api/next", "") == 204);
  CHECK(show.songBecomes(1));
  CHECK_THAT(show.get("/api/state"),
             mentions(R"("set_list":["Split","Up"],"show":"Friday","slot":1)") && mentions(R"("volume":0.5)"));
}

TEST_CASE("A song's zones are the keys that sound, and each of its patches has its own graph and response") {
  PanelOnSplit show;
  CHECK_THAT(show.get("/api/song"),
             mentions(R"("description":"Wait.")") &&
                 mentions(R"("channels":[1,3],"keyboard":null,"keys":[[60,127]],"name":"high")") &&
                 mentions(R"("patches":["low","high","high.filter"])") &&
                 mentions(R"("param":"trim","part":1,"patch":"high.filter")"));
  CHECK_THAT(show.get("/api/patch"), mentions(R"("name":"osc")"));
  CHECK_THAT(show.get("/api/patch?patch=high.filter"), mentions(R"("name":"trim")") && !mentions(R"("name":"osc")"));
  CHECK(statusOf(show.get("/api/patch?patch=none")) == 404);
  REQUIRE(show.post("/api/param", R"({"name": "high.filter.trim", "value": 10})") == 204);
  const std::string response = show.get("/api/response?patch=high.filter&node=it");
  CHECK(std::stod(response.substr(response.find('[', response.find("\"magnitude_db\"")) + 1)) == Approx(20));

  REQUIRE(show.post("/api/next", "") == 204);
  REQUIRE(show.songBecomes(1));
  CHECK_THAT(show.get("/api/song"), mentions(R"("keyboard":"upper","keys":[[24,36]],"name":"drum")"));
}

TEST_CASE("A rig's control is learned through the routes, and one that cannot be is refused") {
  PanelOnSplit show;
  CHECK(show.post("/api/learn-control", R"({"control": "louder"})") == 400);
  CHECK(show.post("/api/learn-control", R"({"control": "knob"})") == 400);
  CHECK(show.post("/api/learn-control", R"({"control": "param", "param": "none"})") == 404);
  REQUIRE(show.post("/api/learn-control", R"({"control": "param", "param": "level"})") == 204);
  CHECK_THAT(show.get("/api/state"), mentions(R"("learning_control":{"control":"param","param":"level"})"));
  show.rehearsal.press({0xB0, 21, 64});
  REQUIRE(show.reaches([](const Snapshot& now) { return !now.show->rig.controls.empty(); }));
  CHECK_THAT(show.get("/api/song"), mentions(R"("rig_controls":[{"cc":21,"control":"param")"));
}

TEST_CASE("The routes set and tap the tempo") {
  PanelShow show;
  CHECK(show.post("/api/tempo", R"({"value": "fast"})") == 400);
  CHECK(show.post("/api/tempo", R"({"value": 1000})") == 204);
  show.rehearsal.play(0.01);
  CHECK_THAT(show.get("/api/state"), mentions(R"("bpm":400.0,"outside":false,"running":true)"));
  for (int tap = 0; tap < 3; ++tap) {
    CHECK(show.post("/api/tap", "") == 204);
    show.rehearsal.play(0.4);
  }
  CHECK(show.control.snapshot().tempo.bpm == Approx(150).margin(1));
}

TEST_CASE("A probe gives a node's signal to one viewer at a time, outlasts an edit and leaves the sound alone") {
  PanelShow show;
  const auto probed = [&](const std::string& query) {
    const std::string route = "/api/probe?frames=4800&layer=0&" + query;
    REQUIRE(statusOf(show.get(route)) == 200);
    show.rehearsal.play(0.3);
    const std::string bytes = bodyOf(show.get(route));
    std::vector<float> samples(bytes.size() / sizeof(float));
    std::memcpy(samples.data(), bytes.data(), bytes.size());
    return samples;
  };
  REQUIRE(show.strike("a", 69) == 204);
  CHECK(heardLevel(probed("viewer=a&node=osc&port=cos"), 440, 48000) == aboutLevel(1));
  CHECK(show.rehearsal.levelAt(440) == aboutLevel(0.2));
  CHECK(statusOf(show.get("/api/probe?viewer=b&layer=0&node=env")) == 409);
  CHECK(statusOf(show.get("/api/probe?viewer=a&layer=0&node=osc&port=tan")) == 404);

  show.scratch.replace("tone.json", tonePatch("tone", "2"));
  REQUIRE(show.rehearsal.says("Reloaded"));
  CHECK(heardLevel(probed("viewer=a&node=osc"), 880, 48000) == aboutLevel(1));

  const auto wait = [&] {
    show.clock = show.clock.load() + Players::patience * 3 / 4;
    show.get("/api/state?player=a");
  };
  wait();
  wait();
  show.rehearsal.play(0.3);
  CHECK(heardPeak(show.control.recentProbe(4800)) == 0);
  CHECK(probed("viewer=b&node=env").back() == Approx(1));
}

TEST_CASE("A browser that falls silent loses its notes, and one that keeps asking keeps its own") {
  PanelShow show;
  REQUIRE(show.strike("kept", 69) == 204);
  REQUIRE(show.strike("lost", 81) == 204);
  REQUIRE(show.holds(2));
  show.clock = show.clock.load() + Players::patience * 3 / 4;
  show.get("/api/state?player=kept");
  show.clock = show.clock.load() + Players::patience * 3 / 4;
  CHECK(show.holds(1));
  CHECK(show.rehearsal.levelAt(440) == aboutLevel(0.2));
  CHECK(show.rehearsal.levelAt(880) == aboutLevel(0));
}

TEST_CASE("Browsers cannot take every source, and one that leaves makes room") {
  PanelShow show;
  for (std::size_t player = 0; player < Players::limit; ++player) {
    REQUIRE(show.strike(std::to_string(player), 40 + static_cast<int>(player)) == 204);
  }
  CHECK(show.strike("late", 90) == 503);
  CHECK(show.post("/api/leave", R"({"player": "0"})") == 204);
  CHECK(show.strike("late", 90) == 204);
  CHECK(show.reaches([](const Snapshot& now) { return now.heldKeys[90] && !now.heldKeys[40]; }));
}

TEST_CASE("A client that trickles its request is dropped, though it never pauses") {
  const PanelShow show("0", {.wait = std::chrono::milliseconds(100)});
  const TestSocket socket(SOCK_STREAM, show.link);
  socket.write("GET / HTTP/1.1\r\nX-Slow: ");
  CHECK(eventually([&] { return !socket.write("a"); }));
}

TEST_CASE("One connection carries several requests, in whatever pieces they arrive") {
  const PanelShow show;
  const std::string requests =
      show.request("POST /api/param", {{"Connection", ""}, {"Expect", "100-continue"}}, turnUp) +
      show.request("HEAD /icon.svg", {{"Connection", "keep-alive"}}) + "GET /none HTTP/1.0\r\nHost: localhost\r\n\r\n";
  const std::string whole = show.exchange(requests);
  CHECK(show.level() == Approx(0.4));
  std::vector<int> statuses;
  for (std::string rest = whole; rest.starts_with("HTTP/1.1 "); rest = bodyOf(rest)) statuses.push_back(statusOf(rest));
  CHECK(statuses == std::vector{100, 204, 200, 404});
  CHECK(whole.ends_with("There is no such page."));

  const TestSocket socket(SOCK_STREAM, show.link);
  for (const char byte : requests) socket.write({byte});
  CHECK(socket.readToEnd() == whole);
}

TEST_CASE("A request's head is decoded as RFC 9112 and RFC 3986 say, and refused if it is malformed") {
  const HttpRequest request =
      parseHttpHead("GET /a%20b+%2?node=x%23%c3%A9+y&bare&node=2&%-1=%4 HTTP/1.1\r\nA: \t1 2 \r\nB:\r\na:3:4\r\n\r\n")
          .value_or(HttpRequest());
  CHECK(request.path == "/a b+%2");
  CHECK(request.query == HeaderMap{{"node", "x#é y"}, {"bare", ""}, {"%-1", "%4"}});
  CHECK(request.headers == HeaderMap{{"a", "1 2, 3:4"}, {"b", ""}});
  for (const std::string head : {"", "GET /", "GET  / HTTP/1.1", "GET / HTTP/2", "GET / HTTP/1.1 ", "GET a HTTP/1.1",
                                 "GET /\r HTTP/1.1", "GET / HTTP/1.1\nA: 1"}) {
    CAPTURE(head);
    CHECK_FALSE(parseHttpHead(head + "\r\n\r\n"));
  }
  for (const std::string header : {"A", ": 1", "A : 1", "A: 1\r\n folded", "A: 1\nB: 2"}) {
    CAPTURE(header);
    CHECK_FALSE(parseHttpHead("GET / HTTP/1.1\r\n" + header + "\r\n\r\n"));
  }
}

TEST_CASE("A damaged head is refused, or read into headers that hold no line break") {
  const std::string whole = "POST /a%20?b=%41&c HTTP/1.1\r\nHost: x\r\nContent-Length: 2\r\n\r\n";
  const std::string_view telling = "%&=?: \t\r\n/0\xFF";
  std::mt19937 random(7);
  int refused = 0;
  int broken = 0;
  constexpr int tries = 20000;
  for (int attempt = 0; attempt < tries; ++attempt) {
    std::vector<char> bytes(whole.begin(), whole.end() - (attempt % 4 == 0 ? random() % whole.size() : 0));
    for (int change = 0; change < 2; ++change) bytes[random() % bytes.size()] = telling[random() % telling.size()];
    const std::optional<HttpRequest> request = parseHttpHead({bytes.data(), bytes.size()});
    refused += request ? 0 : 1;
    for (const auto& [name, value] : request.value_or(HttpRequest()).headers) {
      broken += (name + value).find_first_of("\r\n") != std::string::npos ? 1 : 0;
    }
  }
  CHECK(broken == 0);
  CHECK(refused > tries / 10);
  CHECK(refused < tries * 9 / 10);
}

TEST_CASE("Clients that stall hold up neither the others nor the end of the server") {
  PanelShow show;
  std::list<TestSocket> stalled;
  for (int count = 0; count < 20; ++count) stalled.emplace_back(SOCK_STREAM, show.link).write("GET /api/sta");
  CHECK(show.strike("a", 69) == 204);
  // Had that waited for them to time out, this one would be gone.
  stalled.front().write("te HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\n\r\n");
  CHECK(statusOf(stalled.front().readToEnd()) == 200);

  REQUIRE(show.holds(1));
  show.server.reset();
  CHECK(show.holds(0));
  CHECK(PanelServer(show.control, show.link.authority()).url() == "http://" + show.link.authority() + "/");
}

}  // namespace ringdown::test
