#include "simulation/column_ids.hpp"

#include <strings.h>

#include <algorithm>
#include <cstddef>
#include <numeric>
#include <set>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace gkdv {
namespace {

std::string full_name(const std::string& id) { return is_own_id(id) ? kOwnPrefix + id : id; }

}  // namespace

std::string error_id(const std::string& id) {
  return is_own_id(id) ? id + kErrorSuffix : kErrorPrefix + plain_name(id);
}

std::string id_of_quantity(const std::string& bar) {
  return is_own_id(bar) ? bar.substr(0, bar.rfind(kErrorSuffix))
                        : kMeasurePrefix + bar.substr(kErrorPrefix.size());
}

std::string plain_name(std::string_view id) {
  const std::string name(id.substr(id.find('.') + 1));
  return id.starts_with(kErrorPrefix) ? name + kErrorSuffix : name;
}

std::vector<std::string> names_of(std::span<const std::string> ids) {
  std::vector<std::size_t> order(ids.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](std::size_t i) {
    if (std::ranges::count(kKeptNames, ids[i]) > 0) return -1;
    return is_own_id(ids[i]) ? 2 : ids[i].starts_with(kErrorPrefix) ? 1 : 0;
  });
  std::vector<std::string> names(ids.size());
  std::set<std::string> taken;
  for (const std::size_t i : order) {
    names[i] = plain_name(ids[i]);
    if (!taken.insert(names[i]).second) names[i] = full_name(ids[i]);
  }
  return names;
}

const std::string* find_id(std::span<const std::string> ids, std::string_view word) {
  const std::vector<std::string> names = names_of(ids);
  const auto is_alike = [&](const std::string& name) {
    return word.size() == name.size() && strncasecmp(word.data(), name.data(), word.size()) == 0;
  };
  std::vector<const std::string*> alike;
  for (std::size_t i = 0; i < ids.size(); ++i) {
    if (word == names[i] || word == full_name(ids[i])) return &ids[i];
    if (is_alike(names[i]) || is_alike(full_name(ids[i]))) alike.push_back(&ids[i]);
  }
  return alike.size() == 1 ? alike[0] : nullptr;
}

}  // namespace gkdv
