#include "tables/measures.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <initializer_list>
#include <string>
#include <utility>
#include <vector>

#include "study/tableaux.hpp"
#include "tables/rates.hpp"

namespace gkdv {
namespace {

int order_of_scheme(const Table& runs, std::size_t run) {
  const Column& tableau = runs["tableau"];
  return !tableau.is_empty(run) ? order_in_text(tableau.text(run))
                                : find_scheme(runs["scheme"].text(run)).order;
}

/// What a rung errs by, over its difference from another. An error along dt falls with the scheme's
/// order, and one along N at least with the fourth power.
double richardson_factor(const Table& runs, const std::string& axis, std::size_t run,
                         std::size_t other) {
  constexpr int order_along_n = 4;
  const double finer =
      axis == "dt" ? runs["dt"][other] / runs["dt"][run] : runs["N"][run] / runs["N"][other];
  const double order = axis == "dt" ? order_of_scheme(runs, run) : order_along_n;
  // A finer run is not trusted to be better than its difference shows.
  return std::max(1.0, 1 / std::abs(1 - std::pow(finer, order)));
}

/// Each run with those that it is compared with: the next finer and the finest, or for the finest
/// the one before.
struct Comparison {
  std::size_t run;
  std::vector<std::pair<std::size_t, double>> others;  ///< with the factor on the difference
};

std::vector<Comparison> comparisons(const Table& runs) {
  const Column& status = runs["status"];
  const Column& reference = runs["reference_run"];
  const auto has_failed = [&](std::size_t run) { return status.text(run) != name(Status::ok); };
  std::vector<Comparison> found;
  for (std::size_t run = 0; run < runs.rows(); ++run) {
    if (reference.is_empty(run) || has_failed(run)) continue;
    const std::size_t other = reference_row(runs, run);
    if (!has_failed(other)) found.push_back({run, {{other, 1}}});
  }
  for (const std::string axis : {"dt", "N"}) {
    for (Ladder& ladder : ladders(runs, axis)) {
      std::erase_if(ladder, has_failed);
      for (std::size_t i = 0; i < ladder.size() && ladder.size() > 1; ++i) {
        if (!reference.is_empty(ladder[i])) continue;
        Comparison& comparison = found.emplace_back(Comparison{ladder[i]});
        const bool is_finest = i + 1 == ladder.size();
        for (const std::size_t other :
             {ladder[is_finest ? i - 1 : i + 1], ladder[ladder.size() - (is_finest ? 2 : 1)]})
          comparison.others.emplace_back(other, richardson_factor(runs, axis, ladder[i], other));
      }
    }
  }
  return found;
}

}  // namespace

std::vector<std::string> measure_ids(const Table& runs) {
  std::vector<std::string> ids;
  for (const Column& column : runs.columns()) {
    if (column.role == Role::error_bar) ids.push_back(id_of_quantity(column.id));
  }
  std::erase(ids, "t_reached");
  return ids;
}

std::vector<std::string> answer_ids(const Table& runs) {
  std::vector<std::string> ids = measure_ids(runs);
  const Column& until = runs["until"];
  for (std::size_t run = 0; run < runs.rows(); ++run) {
    if (until.is_empty(run)) continue;
    ids.insert(ids.begin(), "t_reached");
    break;
  }
  return ids;
}

void add_error_bars(Table& runs) {
  const std::vector<std::string> ids = answer_ids(runs);
  if (ids.empty()) return;
  const std::vector<Comparison> all = comparisons(runs);
  const Column& goal = runs["goal"];
  const Column& steps = runs["steps"];
  for (const std::string& id : ids) {
    const Column& values = runs[id];
    Column& errors = runs[error_id(id)];
    for (std::size_t run = 0; run < runs.rows(); ++run) {
      if (goal.is_empty(run)) errors.clear(run);
    }
    // Along dt and along N the errors add up.
    for (const auto& [run, others] : all) {
      if (!goal.is_empty(run)) continue;
      double error = kNoValue;
      for (const auto& [other, factor] : others)
        error = std::fmax(error, factor * std::abs(values[run] - values[other]));
      errors.values[run] =
          std::fmax(errors[run], round_off_floor(steps[run]) * std::abs(values[run])) + error;
    }
  }
}

}  // namespace gkdv
