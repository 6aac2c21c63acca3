#include "tables/measures.hpp"

#include <cstddef>
#include <string>
#include <vector>

#include "simulation/column_ids.hpp"
#include "simulation/verdict.hpp"
#include "tables/choices.hpp"

namespace gkdv {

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
  if (!runs["until"].is_empty()) ids.insert(ids.begin(), "t_reached");
  if (!runs["floquet_list"].is_empty()) ids.insert(ids.begin(), "growth_rate");
  if (!runs["blow_up_time"].is_empty())
    ids.insert(ids.begin(), {"blow_up_time", "blow_up_exponent"});
  const std::vector<std::string> sought = sought_ids(runs);
  ids.insert(ids.begin(), sought.begin(), sought.end());
  return ids;
}

bool has_answers(const Table& runs) {
  return !answer_ids(runs).empty() || runs["T"].values == runs["start"].values;
}

bool is_late(const Table& runs, std::size_t run) {
  return runs["triggered"][run] == 0 && !runs["until"].is_empty(run) &&
         runs["status"].text(run) == name(Status::ok);
}

}  // namespace gkdv
