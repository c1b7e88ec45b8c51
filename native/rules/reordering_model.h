// Says for pairs of words whether they change places: logistic regression plus a small hidden layer.
#pragma once

#include "rules/reordering_features.h"
#include "tuples/examples.h"

namespace ncode {

constexpr size_t kReorderingWidth = 32;

template <class T>
struct ReorderingWeights {
  Weights<T> linear, rows;
};

// The model's answers about one source.
template <class T>
class SwapClassifier {
 public:
  using Hidden = Vector<kReorderingWidth>;
  static constexpr float kBetweenShare = 0.5f;

  SwapClassifier(const ReorderingWeights<T>& weights, const Source& source) : weights_(weights), source_(source) {
    sites.reserve(source.size());
    earlier_.resize(source.size()), later_.resize(source.size());
    // The words between a pair are a difference of running sums, which each end can carry its half of.
    std::vector<Hidden> running(source.size());
    for (int32_t i = 0; i < source.size(); ++i) {
      const Site& site = sites.emplace_back(source, i);
      earlier_[i] = embed(site, 0), later_[i] = embed(site, 1), running[i] = embed(site, 2);
      if (site.token.previous != kNone) {
        add_to(later_[i], running[site.token.previous].data(), kBetweenShare);
        add_to(running[i], running[site.token.previous].data());
      }
      add_to(earlier_[i], running[i].data(), -kBetweenShare);
    }
  }

  Features features(Question question, int32_t a, int32_t b) const {
    return pair_features(source_, sites, question, a, b);
  }
  uint64_t distance_row(int32_t a, int32_t b) const { return hash_of(3, distance_between(source_, a, b)); }
  static uint64_t output_row() { return hash_of(4); }

  Hidden hidden(int32_t a, int32_t b) const {
    Hidden sum = earlier_[a];
    add_to(sum, later_[b].data());
    add_to(sum, weights_.rows.row(distance_row(a, b)), weights_.rows.scale);
    for (float& value : sum) value = std::max(value, 0.0f);
    return sum;
  }
  void expect(const Features& features) const { weights_.linear.template expect<1>(features); }
  float linear_odds(const Features& features) const {
    std::conditional_t<std::is_integral_v<T>, int32_t, float> sum = 0;
    for (const uint64_t hash : features) sum += *weights_.linear.row(hash);
    return float(sum) * weights_.linear.scale;
  }
  float hidden_odds(const Hidden& hidden) const {
    return dot(hidden, weights_.rows.row(output_row())) * weights_.rows.scale;
  }
  float log_odds(Question question, int32_t a, int32_t b) const {
    return linear_odds(features(question, a, b)) + (question == kSwap ? hidden_odds(hidden(a, b)) : 0);
  }

  std::vector<Site> sites;

 private:
  Hidden embed(const Site& site, int role) const {
    return weights_.rows.template sum<kReorderingWidth>(site_features(site, role));
  }

  const ReorderingWeights<T> weights_;
  const Source& source_;
  std::vector<Hidden> earlier_, later_;
};

class ReorderingLearner {
 public:
  ReorderingLearner(const WordAttributes& attributes, const LearningSettings& settings);

  // One pass. Labels are the unfolded order, each `3 * position + part`.
  void learn(std::span<const Examples> shards);

  std::span<const float> linear() const { return linear_.values; }
  std::span<const float> rows() const { return rows_.values; }

 private:
  void learn_one(const Source& source, std::span<const int32_t> order);

  const WordAttributes attributes_;
  Random random_;
  LinearLearner linear_;
  RowLearner<kReorderingWidth> rows_;
};

}  // namespace ncode
