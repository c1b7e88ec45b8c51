#include "neural/push_forward.h"

#include <map>
#include <ranges>

#include "corpus/require.h"
#include "rules/reordering_lattice.h"

namespace ncode {
namespace {

constexpr size_t kEdgesPerNode = 3;  // scored by the networks, for each node that the beam keeps

struct Node {
  std::vector<int32_t> outgoing;
  double past = -INFINITY;    // the best score up to here, with the networks
  double future = -INFINITY;  // the first pass's best score from here on
  int32_t level = -1;         // the `steps` of the first path that came here
  PrefixTree::Prefix words = PrefixTree::kEmpty;
};

struct Promise {
  double score;
  int32_t index;
};

void keep_best(std::vector<Promise>& promises, size_t most, double least) {
  std::erase_if(promises, [&](const Promise& each) { return each.score < least; });
  std::ranges::stable_sort(promises, std::greater(), &Promise::score);
  if (promises.size() > most) promises.resize(most);
}

int32_t levels_crossed(const EdgeDetail& detail) {
  int32_t levels = 0;
  for (size_t i = 0; i < detail.notes.size(); i += 2) levels += steps(Part(detail.notes[i]));
  return std::max(levels, 1);
}

class PushForward {
 public:
  PushForward(const SearchGraph& graph, EdgeDetails& details, PathScorer& scorer, const Rescoring& settings)
      : graph_(graph),
        details_(details),
        scorer_(scorer),
        settings_(settings),
        weights_(settings.weights),
        nodes_(graph.node_count + 1),
        result_(graph) {
    float* neural = &weights_[graph.feature_count];
    neural[kLeftToRight] += neural[kRightToLeft], neural[kTupleAfter] += neural[kTupleBetween];
    result_.node_count = graph.node_count;
    for (size_t edge = 0; edge < graph.edges.size(); ++edge) node(tail(edge)).outgoing.push_back(int32_t(edge));
    nodes_.back().future = 0;
    for (Node& each : nodes_ | std::views::reverse)
      for (const int32_t edge : each.outgoing) each.future = std::max(each.future, onwards(edge));
  }

  RescoredGraph run() && {
    Node& start = node(RescoredGraph::kStart);
    start.past = start.level = 0;
    expand({{start.future, RescoredGraph::kStart}});
    while (!waiting_.empty()) {
      std::vector<Promise> edges = std::move(waiting_.extract(waiting_.begin()).mapped());
      keep_best(edges, kEdgesPerNode * settings_.beam, best_ - settings_.margin);
      if (!edges.empty()) expand(cross(edges));
    }
    return std::move(result_);
  }

 private:
  Node& node(int32_t number) { return nodes_[number + 1]; }
  int32_t tail(size_t edge) const {
    return graph_.edges[edge].tail_count ? graph_.tails[graph_.edges[edge].first_tail] : RescoredGraph::kStart;
  }
  double onwards(int32_t edge) { return graph_.edges[edge].score + node(graph_.edges[edge].head).future; }

  // Scores the edges into one level, and returns the nodes that they reach.
  std::vector<Promise> cross(const std::vector<Promise>& edges) {
    std::vector<PathStep> steps;
    std::vector<PathStep*> pointers;
    for (const Promise& edge : edges) steps.push_back({&details_[edge.index], node(tail(edge.index)).words});
    for (PathStep& step : steps) pointers.push_back(&step);
    scorer_.score_from_left(pointers);
    std::vector<Promise> reached;
    for (size_t i = 0; i < edges.size(); ++i) {
      const int32_t edge = edges[i].index, head = graph_.edges[edge].head;
      const float score = weighted(weights_, *steps[i].detail, steps[i].scores);
      require(std::isfinite(score), "a network's score is not finite");
      result_.add_copy(edge, tail(edge), head, score, steps[i].scores);
      if (std::isinf(node(head).past)) reached.push_back({0, head});
      if (const double past = node(tail(edge)).past + score; past > node(head).past)
        node(head).past = past, node(head).words = scorer_.past(steps[i]);
    }
    for (Promise& each : reached) each.score = node(each.index).past + node(each.index).future;
    return reached;
  }

  // The best node always has an edge within the margin, so some path gets through if all paths to a node are equally
  // long. With words of more than two parts they are not.
  void expand(std::vector<Promise> reached) {
    if (reached.empty()) return;
    keep_best(reached, settings_.beam, -INFINITY);
    best_ = reached.front().score;
    for (const Promise& each : reached)
      for (const Node& from = node(each.index); const int32_t edge : from.outgoing) {
        const double promise = from.past + onwards(edge);
        if (!(promise >= best_ - settings_.margin)) continue;
        Node& head = node(graph_.edges[edge].head);
        if (head.level < 0) head.level = from.level + levels_crossed(details_[edge]);
        waiting_[head.level].push_back({promise, edge});
      }
  }

  const SearchGraph& graph_;
  EdgeDetails& details_;
  PathScorer& scorer_;
  const Rescoring& settings_;
  std::vector<float> weights_;
  std::vector<Node> nodes_;
  std::map<int32_t, std::vector<Promise>> waiting_;  // edges, by the level of their heads
  double best_ = 0;                                  // the promise of the last level's best node
  RescoredGraph result_;
};

}  // namespace

RescoredGraph push_forward(const SearchGraph& graph, EdgeDetails& details, PathScorer& scorer,
                           const Rescoring& settings) {
  return PushForward(graph, details, scorer, settings).run();
}

}  // namespace ncode
