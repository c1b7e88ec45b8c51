#include <algorithm>
#include <utility>

#include "corpus/alignment.h"
#include "corpus/require.h"

namespace ncode {
namespace {

using Link = std::pair<int32_t, int32_t>;

class Growth {
 public:
  Growth(size_t sources, size_t targets) : sources_(sources), targets_(targets) {}

  void add(Link link) { links.push_back(link), sources_[link.first] = targets_[link.second] = true; }
  int free_ends(Link link) const { return !sources_[link.first] + !targets_[link.second]; }
  bool touches(Link link) const {
    return std::ranges::any_of(links, [&](Link other) {
      return std::abs(other.first - link.first) <= 1 && std::abs(other.second - link.second) <= 1;
    });
  }

  std::vector<Link> links;

 private:
  std::vector<uint8_t> sources_, targets_;
};

std::vector<Link> grown(std::span<const int32_t> forward, std::span<const int32_t> backward) {
  const auto fit = [](std::span<const int32_t> links, size_t size) {
    return std::ranges::all_of(links, [&](int32_t position) { return size_t(position) <= size; });
  };
  require(fit(forward, backward.size()) && fit(backward, forward.size()), "a link lies outside its sentence");
  Growth growth(backward.size(), forward.size());
  std::vector<Link> disputed;
  for (int32_t target = 0; target < std::ssize(forward); ++target) {
    const int32_t source = forward[target] - 1;
    if (source < 0) continue;
    backward[source] == target + 1 ? growth.add({source, target}) : disputed.push_back({source, target});
  }
  for (int32_t source = 0; source < std::ssize(backward); ++source)
    if (const int32_t target = backward[source] - 1; target >= 0 && forward[target] != source + 1)
      disputed.push_back({source, target});
  std::ranges::sort(disputed);
  for (size_t before = 0; std::exchange(before, growth.links.size()) != growth.links.size();)
    for (const Link& link : disputed)
      if (growth.free_ends(link) && growth.touches(link)) growth.add(link);
  for (const bool is_forward : {true, false})
    for (const Link& link : disputed)
      if ((forward[link.second] == link.first + 1) == is_forward && growth.free_ends(link) == 2) growth.add(link);
  std::ranges::sort(growth.links);
  return std::move(growth.links);
}

}  // namespace

Links symmetrise(const Text& source, const Text& target, std::span<const int32_t> forward,
                 std::span<const int32_t> backward) {
  require(are_starts(source.starts, source.size(), backward.size()) &&
              are_starts(target.starts, source.size(), forward.size()),
          "every word needs a link or a zero");
  Links result{{}, {0}};
  for (size_t pair = 0; pair < source.size(); ++pair) {
    for (const auto& [from, to] : grown(forward.subspan(target.starts[pair], target.length(pair)),
                                        backward.subspan(source.starts[pair], source.length(pair))))
      result.positions.insert(result.positions.end(), {from, to});
    result.starts.push_back(int32_t(result.positions.size() / 2));
  }
  return result;
}

}  // namespace ncode
