#include <cstdlib>
#include <list>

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
  explicit PanelShow(const std::string& endpoint = "0")
      : server(std::in_place, control, endpoint), link(server->url()) {}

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

  std::optional<PanelServer> server;
  Link link;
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
    for (const char* path : {"/", "/index.html", "/api/state", "/api/patch", "/api/sound", "/api/x.js"}) {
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
  const std::string largest = turnUp + std::string(HttpServer::bodyLimitBytes - turnUp.size(), ' ');
  CHECK(show.post("/api/param", largest + " ") == 413);
  CHECK(show.post("/api/param", "", {{"Content-Length", "99999999999999999999999"}}) == 413);
  CHECK(show.post("/api/param", turnUp, {{"Content-Length", ""}}) == 411);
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
  for (const char* route : {"/api/patch", "/api/state"}) {
    const std::string view = show.get(route);
    REQUIRE_THAT(view, mentions("\"air\""));
    CHECK(view.find("\"zest\"") < view.find("\"air\""));
  }
}

TEST_CASE("A browser that falls silent loses its notes, and one that keeps asking keeps its own") {
  PanelShow show;
  REQUIRE(show.strike("kept", 69) == 204);
  REQUIRE(show.strike("lost", 81) == 204);
  REQUIRE(show.holds(2));
  CHECK(show.reaches([&](const Snapshot& now) {
    show.get("/api/state?player=kept");
    return !now.heldKeys[81];
  }));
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
