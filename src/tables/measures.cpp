#include "tables/measures.hpp"

#include <cstddef>
#include <string>
#include <vector>

#include "simulation/column_ids.hpp"
#include "simulation/verdict.hpp"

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
  const Column& until = runs["until"];
  for (std::size_t run = 0; run < runs.rows(); ++run) {
    if (until.is_empty(run)) continue;
    ids.insert(ids.begin(), "t_reached");
    break;
  }
  return ids;
}

bool is_late(const Table& runs, std::size_t run) {
  return runs["triggered"][run] == 0 && !runs["until"].is_empty(run) &&
         runs["status"].text(run) == name(Status::ok);
}

}  // namespace gkdv
