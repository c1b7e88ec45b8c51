#include "neural/rescoring.h"

#include <map>

#include "corpus/require.h"
#include "decoder/nbest.h"
#include "neural/push_forward.h"

namespace ncode {
namespace {

struct Path {
  std::vector<int32_t> edges;
  std::vector<PathStep> steps;
};

std::vector<Path> best_paths(const SearchGraph& graph, std::span<const int32_t> spellings, size_t count) {
  NBest list(graph, true, spellings);
  std::vector<Path> paths;
  for (size_t rank = 0; rank < count && list.has(rank); ++rank) paths.push_back({list.derivation(rank).edges, {}});
  return paths;
}

void score(std::span<Path* const> paths, EdgeDetails& details, PathScorer& scorer) {
  std::vector<std::vector<PathStep>*> steps;
  for (Path* path : paths) {
    for (const int32_t edge : path->edges) path->steps.push_back({&details[edge]});
    steps.push_back(&path->steps);
  }
  scorer.score_paths(steps);
}

std::vector<Path> sentence_paths(const SearchGraph& graph, EdgeDetails& details, PathScorer&& scorer,
                                 std::span<const int32_t> spellings, const Rescoring& settings) {
  std::vector<Path> paths;
  if (settings.beam) {
    const RescoredGraph reached = push_forward(graph, details, scorer, settings);
    paths = best_paths(reached, spellings, settings.nbest);
    for (Path& path : paths)
      for (int32_t& edge : path.edges) edge = reached.origins[edge];
  }
  if (paths.empty()) paths = best_paths(graph, spellings, settings.nbest);
  std::vector<Path*> all;
  for (Path& path : paths) all.push_back(&path);
  score(all, details, scorer);
  return paths;
}

// The encoder reads a whole sentence, and which one that is shows only at the end of a path through a lattice.
std::map<std::vector<int32_t>, std::vector<Path*>> by_source(std::vector<Path>& paths, EdgeDetails& details) {
  std::map<std::vector<int32_t>, std::vector<Path*>> groups;
  for (Path& path : paths) {
    std::vector<int32_t> tokens;
    for (const int32_t edge : path.edges)
      tokens.insert(tokens.end(), details[edge].tokens.begin(), details[edge].tokens.end());
    std::ranges::sort(tokens);
    tokens.erase(std::unique(tokens.begin(), tokens.end()), tokens.end());
    groups[tokens].push_back(&path);
  }
  return groups;
}

std::unique_ptr<SearchGraph> side_by_side(const SearchGraph& graph, const std::vector<Path>& paths,
                                          std::span<const float> weights) {
  auto result = std::make_unique<RescoredGraph>(graph);
  int32_t goal = 0;
  for (const Path& path : paths) goal += int32_t(path.edges.size()) - 1;
  for (const Path& path : paths)
    for (int32_t i = 0, tail = RescoredGraph::kStart; const PathStep& step : path.steps) {
      const int32_t head = &step == &path.steps.back() ? goal : result->add_node();
      const float score = weighted(weights, *step.detail, step.scores);
      require(std::isfinite(score), "a network's score is not finite");
      result->add_copy(path.edges[i++], std::exchange(tail, head), head, score, step.scores);
    }
  result->add_node();
  return result;
}

}  // namespace

std::unique_ptr<SearchGraph> rescore(const SearchGraph& graph, const Networks& networks, const NeuralSource& source,
                                     bool is_lattice, std::span<const int32_t> spellings, const Rescoring& settings) {
  require(!graph.nested && graph.node_count, "only a lattice of translations can be rescored");
  require(settings.weights.size() == size_t(graph.feature_count + kNeuralFeatures), "every feature needs a weight");
  require(source.rows.size() == (source.words.size() + 1) * kRowsPerWord, "every token needs its embedding");
  EdgeDetails details(graph);
  std::vector<Path> paths;
  if (is_lattice) {
    paths = best_paths(graph, spellings, settings.nbest);
    for (const auto& [tokens, group] : by_source(paths, details)) {
      PathScorer scorer(networks, source, tokens);
      score(group, details, scorer);
    }
  } else {
    std::vector<int32_t> tokens(source.words.size());
    std::iota(tokens.begin(), tokens.end(), 0);
    paths = sentence_paths(graph, details, PathScorer(networks, source, tokens), spellings, settings);
  }
  return side_by_side(graph, paths, settings.weights);
}

}  // namespace ncode
