#include "library/arrays.hpp"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "study/extent.hpp"
#include "study/names.hpp"

namespace gkdv {
namespace {

std::string name_in(std::string_view path) { return std::string(path.substr(path.find('/') + 1)); }

std::size_t most(const Study& study, Key key) {
  std::int64_t found = 1;
  for (const Row& row : study.rows) found = std::max(found, row.whole(key));
  return static_cast<std::size_t>(found);
}

std::size_t most_points(const SolvedStudy& solved) {
  std::size_t found = 1;
  for (std::size_t number = 0; number < solved.runs().rows(); ++number) {
    const SolvedRun* run = solved.run(number);
    if (run != nullptr && !run->outcome.snapshots.empty())
      found = std::max(found, run->outcome.patch.points);
  }
  return found;
}

std::vector<std::vector<double>> field_lines(const Outcome& outcome, std::string_view name) {
  if (outcome.snapshots.empty() || (name == "exact" && outcome.status != Status::ok)) return {};
  if (name == "exact") return {outcome.exact};
  if (name == kEigenmodeArray) return outcome.stability_lines(name);
  if (name == "x") return {outcome.patch.x()};
  std::vector<std::vector<double>> lines(name == "t" ? 1 : 0);
  for (const Snapshot& snapshot : outcome.snapshots)
    name == "t" ? lines[0].push_back(snapshot.t) : lines.push_back(snapshot.u);
  return lines;
}

}  // namespace

std::vector<std::string> array_names(const SolvedStudy& solved, std::string_view group) {
  if (group == "series") return solved.study().series_ids();
  std::vector<std::string> names;
  if (group == "eigenvalues") {
    if (std::ranges::none_of(solved.study().rows, &Row::has_eigenvalues)) return names;
    for (const auto& [name, description] : kEigenvalueArrays) names.emplace_back(name);
    return names;
  }
  for (const Parameter& parameter : solved.study().parameters) {
    if (parameter.is_vector) names.push_back(parameter.name);
  }
  return names;
}

std::vector<std::size_t> array_shape(const SolvedStudy& solved, std::string_view path) {
  const Study& study = solved.study();
  const std::size_t runs = study.rows.size();
  if (path.starts_with("draws/"))
    return {runs, longest_draw(study, parameter_slot(study, name_in(path)))};
  if (path.starts_with("series/")) return {runs, most(study, "output.samples"_key)};
  if (path.starts_with("eigenvalues/")) {
    const Extent extent(study);
    std::vector shape{runs, static_cast<std::size_t>(extent.exponents)};
    if (path != "eigenvalues/floquet")
      shape.push_back(static_cast<std::size_t>(extent.eigenvalues));
    return shape;
  }
  if (path == "fields/eigenmode") return {runs, 2, most_points(solved)};
  if (path == "fields/t") return {runs, most(study, "output.snapshots"_key)};
  if (path == "fields/u") return {runs, most(study, "output.snapshots"_key), most_points(solved)};
  return {runs, most_points(solved)};
}

std::vector<std::vector<double>> array_lines(const SolvedStudy& solved, std::string_view path,
                                             std::size_t run) {
  const Study& study = solved.study();
  if (path.starts_with("draws/"))
    return {study.drawn(study.rows.at(run), parameter_slot(study, name_in(path)))};
  if (solved.run(run) == nullptr) return {};
  const Outcome& outcome = solved.run(run)->outcome;
  if (path.starts_with("fields/")) return field_lines(outcome, name_in(path));
  if (path.starts_with("eigenvalues/")) return outcome.stability_lines(name_in(path));
  // A measure may be of another case.
  const auto series = outcome.series.find(name_in(path));
  if (series == outcome.series.end()) return {};
  return {series->second};
}

}  // namespace gkdv
