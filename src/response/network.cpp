#include "response/network.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "graph/components.hpp"

namespace ringdown {
namespace {

Sloped polynomialAt(const std::vector<double>& coefficients, const PlanePoint& point) {
  // A long polynomial is evaluated in 1 / w where it could overflow.
  const std::size_t degree = coefficients.size() - 1;
  const bool reversed = degree > 4 && point.logW.real() > 0;
  const Complex x = reversed ? 1.0 / point.w : point.w;
  Complex value = coefficients[reversed ? 0 : degree];
  Complex slope;
  for (std::size_t i = 1; i <= degree; ++i) {
    slope = (slope + value) * x;
    value = value * x + coefficients[reversed ? i : degree - i];
  }
  if (!reversed) return Sloped{value, slope}.normalized();
  return Sloped{value, -slope} * Sloped::power(point.logW, static_cast<double>(degree));
}

/// By vertex: the vertices at the other end of its links.
using Neighbours = std::vector<std::vector<int>>;

struct Adjacency {
  Neighbours forward;
  Neighbours backward;

  explicit Adjacency(const Network& network) : forward(network.vertexCount()), backward(network.vertexCount()) {
    for (const Link& link : network.links()) {
      forward[link.from].push_back(link.to);
      backward[link.to].push_back(link.from);
    }
  }
};

/// Appends the open vertices that `root` leads to, each after all that it leads to, and closes them.
void appendDepthFirst(const Neighbours& neighbours, int root, std::vector<bool>& open, std::vector<int>& finished) {
  if (!open[root]) return;
  open[root] = false;
  for (std::vector<std::pair<int, std::size_t>> path{{root, 0}}; !path.empty();) {
    auto& [vertex, visited] = path.back();
    if (visited == neighbours[vertex].size()) {
      finished.push_back(vertex);
      path.pop_back();
    } else if (const int next = neighbours[vertex][visited++]; open[next]) {
      open[next] = false;
      path.emplace_back(next, 0);
    }
  }
}

/// By wanted vertex: the wanted vertices that feed it.
struct Feeds {
  Neighbours sources;

  Feeds(const Network& network, const std::vector<bool>& wanted) : sources(network.vertexCount()) {
    for (const Link& link : network.links()) {
      if (wanted[link.from] && wanted[link.to]) sources[link.to].push_back(link.from);
    }
  }

  int size() const { return static_cast<int>(sources.size()); }
  int neededCount(int vertex) const { return static_cast<int>(sources[vertex].size()); }
  int needed(int vertex, int index) const { return sources[vertex][index]; }
};

/// The strongly connected components among `vertices`, in the order that sound flows.
class Components {
 public:
  VertexLists members;
  std::vector<std::vector<Link>> entering;  ///< By component, as are the next two.
  std::vector<std::vector<Link>> inner;     ///< Between places in `members`.
  std::vector<std::vector<int>> exits;      ///< Places in `members` too.
  std::vector<int> lastReader;              ///< By vertex: the last component that a link from it enters, or -1.
  std::vector<int> place;                   ///< By vertex: where it stands in its component.

  Components(const Network& network, const std::vector<int>& vertices, int sink)
      : lastReader(network.vertexCount(), -1), place(network.vertexCount()) {
    std::vector<bool> wanted(network.vertexCount());
    for (const int vertex : vertices) wanted[vertex] = true;
    members = stronglyConnected(Feeds(network, wanted), vertices);
    std::vector<int> componentOf(network.vertexCount());
    for (int component = 0; component < count(); ++component) {
      for (std::size_t i = 0; i < members[component].size(); ++i) {
        componentOf[members[component][i]] = component;
        place[members[component][i]] = static_cast<int>(i);
      }
    }
    entering.resize(members.size());
    inner.resize(members.size());
    exits.resize(members.size());
    for (const Link& link : network.links()) {
      if (!wanted[link.from] || !wanted[link.to]) continue;
      const int component = componentOf[link.to];
      if (component == componentOf[link.from]) {
        inner[component].push_back({place[link.from], place[link.to], link.transfer, link.node});
      } else {
        entering[component].push_back(link);
        lastReader[link.from] = std::max(lastReader[link.from], component);
      }
    }
    if (sink >= 0) lastReader[sink] = count();
    for (const int vertex : vertices) {
      if (lastReader[vertex] >= 0) exits[componentOf[vertex]].push_back(place[vertex]);
    }
  }

  int count() const { return static_cast<int>(members.size()); }
  FeedbackLoop loop(int component) const {
    return {static_cast<int>(members[component].size()), inner[component], exits[component]};
  }
};

}  // namespace

Sloped Link::at(const PlanePoint& point) const {
  Sloped result = polynomialAt(transfer.b, point);
  if (transfer.a.size() > 1) result = result * denominatorAt(point).inverse();
  return transfer.delay == 0 ? result : result * Sloped::power(point.logW, transfer.delay);
}

Sloped Link::denominatorAt(const PlanePoint& point) const { return polynomialAt(transfer.a, point); }

std::size_t Link::order() const {
  return std::max(transfer.b.size() + static_cast<std::size_t>(transfer.delay), transfer.a.size()) - 1;
}

void Network::addLink(int from, int to, Transfer transfer, int node) {
  auto& [b, a, delay] = transfer;
  while (!b.empty() && b.back() == 0) b.pop_back();
  if (b.empty()) return;
  while (a.size() > 1 && a.back() == 0) a.pop_back();
  const auto first = std::find_if(b.begin(), b.end(), [](double coefficient) { return coefficient != 0; });
  delay += static_cast<int>(first - b.begin());
  b.erase(b.begin(), first);
  const double scale = a[0];
  for (double& coefficient : b) coefficient /= scale;
  for (double& coefficient : a) coefficient /= scale;
  links_.push_back({from, to, std::move(transfer), node});
}

const Link* SeriesPart::onlyLink() const {
  return loops.empty() && steps.size() == 1 && steps[0].entering.size() == 1 ? steps[0].entering.data() : nullptr;
}

Sloped SeriesPart::responseAt(const PlanePoint& point) const {
  const Link* link = onlyLink();
  return link != nullptr ? link->at(point) : solvedAt(point).response;
}

SeriesPart::Result SeriesPart::solvedAt(const PlanePoint& point) const {
  std::vector<Sloped> values(vertexCount);
  values[0] = {1};
  Sloped denominator{1};
  for (const Step& step : steps) {
    for (const Link& link : step.entering) {
      values[link.to] += link.at(point) * values[link.from];
      if (link.transfer.a.size() > 1) denominator = denominator * link.denominatorAt(point);
    }
    if (step.loop >= 0) denominator = denominator * loops[step.loop].solve(point, &values[step.firstVertex]);
  }
  return {values[exit], denominator};
}

std::size_t SeriesPart::order() const {
  std::size_t total = 0;
  for (const Step& step : steps) {
    for (const Link& link : step.entering) total += link.order();
  }
  for (const FeedbackLoop& loop : loops) total += loop.order();
  return total;
}

double SeriesPart::cost() const {
  double total = 0;
  for (const Step& step : steps) {
    for (const Link& link : step.entering) total += link.cost();
  }
  for (const FeedbackLoop& loop : loops) total += loop.cost();
  return total;
}

std::vector<SeriesPart> seriesPartsBetween(const Network& network, int entry, int sink) {
  const Adjacency adjacency(network);
  std::vector<bool> open(network.vertexCount(), true);
  std::vector<int> between;
  appendDepthFirst(adjacency.forward, entry, open, between);
  open.flip();
  between.clear();
  appendDepthFirst(adjacency.backward, sink, open, between);
  if (between.empty()) return {};
  const Components components(network, between, sink);

  // A part ends wherever just one vertex is still to be read. The first component is the entry alone.
  std::vector<SeriesPart> parts;
  SeriesPart part;
  std::vector<int> numberInPart(network.vertexCount());
  std::vector<int> awaited{entry};
  std::vector<std::size_t> readForLastTime(components.members.size() + 1);
  ++readForLastTime[components.lastReader[entry]];
  std::size_t stillAwaited = 1;
  for (int component = 1; component < components.count(); ++component) {
    SeriesPart::Step step{.entering = components.entering[component], .firstVertex = part.vertexCount};
    for (const int vertex : components.members[component]) {
      numberInPart[vertex] = part.vertexCount++;
      if (components.lastReader[vertex] < 0) continue;
      awaited.push_back(vertex);
      ++readForLastTime[components.lastReader[vertex]];
      ++stillAwaited;
    }
    for (Link& link : step.entering) {
      link.from = numberInPart[link.from];
      link.to = numberInPart[link.to];
    }
    if (!components.inner[component].empty()) {
      step.loop = static_cast<int>(part.loops.size());
      part.loops.push_back(components.loop(component));
    }
    part.steps.push_back(std::move(step));

    stillAwaited -= readForLastTime[component];
    if (stillAwaited > 1) continue;
    std::erase_if(awaited, [&](int vertex) { return components.lastReader[vertex] <= component; });
    part.exit = std::exchange(numberInPart[awaited[0]], 0);
    parts.push_back(std::exchange(part, {}));
  }
  return parts;
}

std::vector<FeedbackLoop> loopsOf(const Network& network) {
  std::vector<int> all(network.vertexCount());
  std::iota(all.begin(), all.end(), 0);
  const Components components(network, all, -1);
  std::vector<FeedbackLoop> loops;
  for (int component = 0; component < components.count(); ++component) {
    if (!components.inner[component].empty()) loops.push_back(components.loop(component));
  }
  return loops;
}

}  // namespace ringdown
