#include "study/draws.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <iterator>
#include <limits>
#include <numbers>
#include <numeric>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "base/limits.hpp"
#include "base/text.hpp"
#include "formula/value_list.hpp"
#include "study/philox.hpp"

namespace gkdv {
namespace {

/// Stands for the draw in the formula around it. No parameter can have this name.
constexpr const char* kDrawn = "_drawn";

struct Call {
  std::string law;
  std::size_t start, close;
  std::vector<std::string> arguments;
};

std::optional<Call> find_call(std::string_view text) {
  const std::string plain = lower(text);
  for (const std::string law : {"uniform", "normal", "integers", "vector"}) {
    const std::size_t start = plain.find(law + "(");
    if (start == std::string::npos || !has_word(plain.substr(0, start + law.size()), law)) continue;
    const std::size_t open = start + law.size();
    const std::size_t close = closing_bracket(text, open);
    if (close != std::string_view::npos)
      return Call{law, start, close, split_items(text.substr(open + 1, close - open - 1))};
  }
  return std::nullopt;
}

}  // namespace

RandomNumbers::RandomNumbers(double seed, double member, std::string_view name)
    : seed_(static_cast<std::uint64_t>(seed)), member_(static_cast<std::uint32_t>(member)) {
  for (const char c : name)
    name_ = (name_ ^ static_cast<unsigned char>(c)) * 1099511628211U;  // FNV-1a
}

std::array<double, 2> RandomNumbers::operator[](std::int64_t index) const {
  const auto low = [](auto bits) { return static_cast<std::uint32_t>(bits); };
  const auto bits =
      philox({low(index), member_, low(name_), low(name_ >> 32)}, {low(seed_), low(seed_ >> 32)});
  const auto fraction = [](std::uint64_t upper, std::uint64_t lower) {
    return (static_cast<double>((upper << 32 | lower) >> 12) + 0.5) * 0x1p-52;
  };
  return {fraction(bits[0], bits[1]), fraction(bits[2], bits[3])};
}

bool Draw::is_in(std::string_view text) { return find_call(text).has_value(); }

bool Draw::is_random(std::string_view text) {
  const std::optional<Call> call = find_call(text);
  return call && call->law != "vector";
}

bool Draw::is_vector(std::string_view text) {
  const std::optional<Call> call = find_call(text);
  return call && (call->law == "vector" || call->arguments.size() == 3);
}

Draw::Draw(std::string_view value, const Scope& scope) {
  const std::vector<std::string> unquoted = split_items(value);
  const std::string_view text = trim(unquoted[0]);
  const std::optional<Call> call = find_call(text);
  if (!call || unquoted.size() > 1)
    refuse(
        "a draw or a vector cannot be part of a list; sweep a parameter that it uses, as in "
        "uniform(0, top)");
  law_ = call->law;
  if (text.substr(0, call->start).ends_with('.'))
    refuse("gkdv makes its own draws; write {}(...) alone{}", law_,
           law_ == "integers" ? ", which unlike NumPy's includes its last number" : "");
  if (law_ == "vector") {
    given_.emplace(split_list(trim(join(call->arguments, ",")), {.decimal_commas = false}), scope);
  } else if (call->arguments.size() == 2 || call->arguments.size() == 3) {
    for (const std::string& argument : call->arguments) arguments_.emplace_back(argument, scope);
  } else {
    refuse("write {0}({1}) for one number, or {0}({1}, n) for a vector", law_,
           law_ == "normal" ? "mean, sd" : "first, last");
  }
  if (call->start == 0 && call->close + 1 == text.size()) return;
  Scope wider = scope;
  wider.names.push_back({kDrawn, kDrawn});
  around_.emplace(
      fmt::format("{}({}){}", text.substr(0, call->start), kDrawn, text.substr(call->close + 1)),
      wider);
}

std::size_t Draw::size(const Lookup& lookup) const {
  const double count = given_                  ? static_cast<double>(given_->size())
                       : arguments_.size() > 2 ? arguments_[2].evaluate(lookup)
                                               : 1;
  if (!(count >= 1 && count <= limits::kTerms) || count != std::floor(count))
    refuse("the vector would have {} elements; give a whole number from 1 to {}", count,
           limits::kTerms);
  return static_cast<std::size_t>(count);
}

std::vector<double> Draw::drawn(const RandomNumbers& random, const Lookup& lookup) const {
  const double a = arguments_[0].evaluate(lookup);
  const double b = arguments_[1].evaluate(lookup);
  const bool is_normal = law_ == "normal";
  const bool is_whole = law_ == "integers";
  if (is_normal && !(b >= 0)) refuse("the standard deviation is {}; give one of at least 0", b);
  if (!is_normal && !(a <= b)) refuse("{} is above {}; give the lower end first", a, b);
  if (is_whole && (a != std::floor(a) || b != std::floor(b)))
    refuse("integers({}, {}) needs two whole numbers; mend them, or take uniform", a, b);

  std::vector<double> numbers(size(lookup));
  for (std::int64_t index = 0; double& value : numbers) {
    const auto [first, second] = random[++index];
    // A fused product rounds alike on all processors. The normal law is Box and Muller's.
    value =
        is_normal
            ? std::fma(b, std::sqrt(-2 * std::log(first)) * std::cos(2 * std::numbers::pi * second),
                       a)
        : is_whole ? a + std::floor((b - a + 1) * first)
                   : std::fma(b - a, first, a);
  }
  return numbers;
}

std::vector<double> Draw::values(const RandomNumbers& random, const Lookup& lookup) const {
  std::vector<double> all = given_ ? std::vector<double>(size(lookup)) : drawn(random, lookup);
  for (std::size_t i = 0; given_ && i < all.size(); ++i) all[i] = given_->at(i, lookup);
  if (around_) std::ranges::transform(all, all.begin(), around_->bind(kDrawn, "", lookup));
  if (!std::ranges::all_of(all, [](double value) { return std::isfinite(value); }))
    refuse("a {} value is not finite; mend the formula", given_ ? "given" : "drawn");
  return all;
}

double Draw::summary(std::span<const double> values) const {
  if (!given_)
    return std::accumulate(values.begin(), values.end(), 0.0) / static_cast<double>(values.size());
  // Given vectors often have one mean, so this tells them apart. By its logarithm each element
  // counts alike whatever its size, and its last digit does not.
  const auto signed_logarithm = [](double value) {
    const double of_least = std::log(std::numeric_limits<double>::min());
    return std::copysign(std::fmax(std::log(std::abs(value)) - of_least, 0), value);
  };
  double sum = 0;
  // No two of these divisors are in a rational relation, so the order counts too.
  for (std::size_t j = 0; j < values.size(); ++j)
    sum += signed_logarithm(values[j]) / (static_cast<double>(j) + std::numbers::pi);
  return sum;
}

std::vector<std::string> Draw::names() const {
  std::vector<std::string> used = around_ ? around_->names() : std::vector<std::string>();
  if (given_) std::ranges::copy(given_->names(), std::back_inserter(used));
  for (const Formula& argument : arguments_)
    used.insert(used.end(), argument.names().begin(), argument.names().end());
  return used;
}

}  // namespace gkdv
