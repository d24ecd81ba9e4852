#include "remote/listener.hpp"
#include "base/error.hpp"
#include "remote/osc/server.hpp"
#include "remote/panel/server.hpp"
#include "remote/remote.hpp"

namespace ringdown::test {

TEST_CASE("An endpoint is a port, an address or both, and is on this computer alone unless it says otherwise") {
  const auto read = [](const std::string& text) {
    const Endpoint endpoint = Endpoint::parse(text, "--panel");
    return endpoint.host + " " + std::to_string(endpoint.port) + (endpoint.isLocalhost() ? " local" : "");
  };
  CHECK(read("") == "127.0.0.1 7464 local");
  CHECK(read("9000") == "127.0.0.1 9000 local");
  CHECK(read("LocalHost:0") == "localhost 0 local");
  CHECK(read("[::1]:65535") == "::1 65535 local");
  CHECK(read("[::]") == ":: 7464");
  CHECK(read("0.0.0.0") == "0.0.0.0 7464");
  CHECK(read("stage.local:80") == "stage.local 80");
  for (const char* text : {"65536", "99999999999999999999", "-1", ":80", "host:", "host:http", "::1", "[]:80", "[a]"}) {
    CAPTURE(text);
    CHECK_THROWS_AS(Endpoint::parse(text, "--panel"), UsageError);
  }
}

TEST_CASE("Given only a port, neither server takes it on any other address") {
  if (!hasSecondLoopback()) return;
  RemoteShow show;
  const PanelServer panel(show.control, "0");
  const OscServer osc(show.control, "0");
  for (const auto& [type, url] : {std::pair(SOCK_STREAM, panel.url()), std::pair(SOCK_DGRAM, osc.url())}) {
    const Link link(url);
    CHECK(link.host == "127.0.0.1");
    CHECK_FALSE(TestSocket(type).binds("127.0.0.1", link.port));
    CHECK(TestSocket(type).binds("127.0.0.2", link.port));
  }
}

TEST_CASE("A busy port is an error that names it, and is never shared") {
  RemoteShow show;
  const PanelServer panel(show.control, "0");
  const OscServer osc(show.control, "0");
  const std::string panelPlace = Link(panel.url()).authority();
  const std::string oscPlace = Link(osc.url()).authority();
  const std::string cause = ": the port is in use, perhaps by another ringdown. Name another, or ";
  CHECK_THROWS_WITH(PanelServer(show.control, panelPlace),
                    "--panel: cannot listen on " + panelPlace + cause + "--panel 0 for any free one");
  CHECK_THROWS_WITH(OscServer(show.control, oscPlace),
                    "--osc: cannot listen on " + oscPlace + cause + "--osc 0 for any free one");
}

}  // namespace ringdown::test
