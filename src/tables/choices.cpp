#include "tables/choices.hpp"

#include <algorithm>
#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "base/text.hpp"
#include "schemes/catalogue.hpp"

namespace gkdv {

bool is_chosen(const Table& runs, std::string_view id) {
  const Column* chosen = runs.find("chosen");
  return chosen != nullptr && std::ranges::any_of(chosen->labels, [&](const std::string& names) {
           return has_word(names, id);
         });
}

void apply_choices(Table& runs) {
  const Column& chosen = runs["chosen"];
  const Column* moving = runs.find("chosen_moving");
  for (const std::string_view id : kChoices) {
    Column& setting = runs[id];
    const Column& result = runs[id == "scheme" ? "chosen_stages" : "chosen_" + setting.id];
    for (std::size_t run = 0; run < runs.rows(); ++run) {
      if (!has_word(chosen.text(run), id)) continue;
      if (id != "scheme" || result.is_empty(run)) {
        setting.copy_cell(run, result, run);
        continue;
      }
      const std::string prefix(moving != nullptr && (*moving)[run] == 1 ? kMovingPrefix : "");
      setting.set_text(
          run, prefix + std::string(kSchemeCodes.at(static_cast<std::size_t>(result[run]))));
    }
  }
}

Table without_choices(Table runs) {
  const Column& chosen = runs["chosen"];
  for (const std::string_view id : kChoices) {
    Column& setting = runs[id];
    for (std::size_t run = 0; run < runs.rows(); ++run) {
      if (has_word(chosen.text(run), id)) setting.clear(run);
    }
  }
  clear_found(runs);
  return runs;
}

std::vector<std::string> sought_ids(const Table& runs) {
  std::vector<std::string> ids;
  for (const std::string& found : runs["found"].labels) {
    const std::string id = found.substr(0, found.find(' '));
    if (!id.empty() && std::ranges::count(ids, id) == 0) ids.push_back(id);
  }
  return ids;
}

std::vector<std::string_view> found_ids(const Table& runs, std::size_t run) {
  const Column& found = runs["found"];
  return found.is_empty(run) ? std::vector<std::string_view>() : split(found.text(run), ' ');
}

void clear_found(Table& runs) {
  if (runs["found"].is_empty()) return;
  for (std::size_t run = 0; run < runs.rows(); ++run) {
    for (const std::string_view id : found_ids(runs, run)) runs[id].clear(run);
  }
}

}  // namespace gkdv
