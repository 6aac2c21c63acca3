#include "study/floquet_list.hpp"

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "base/text.hpp"
#include "formula/value_list.hpp"
#include "stability/floquet_scan.hpp"
#include "study/names.hpp"

namespace gkdv {

FloquetList::FloquetList(Study& study, const Case& its_case, const Entry& entry)
    : study_(study), place_(entry.place()) {
  if (lower(trim(join(split_items(entry.value), ","))) == "all") return;
  at_place(place_, [&] {
    list_.emplace(split_list(entry.value, {.decimal_commas = !entry.from_command_line}),
                  scope_of(study, its_case, entry));
    if (static_cast<double>(list_->size()) > limits::kExponents)
      refuse("the list has {} exponents, and the limit is {}; write all, which finds the worst",
             list_->size(), limits::kExponents);
  });
}

std::string FloquetList::text_for(const Row& row) const {
  const bool is_soliton = study_.text(row, "initial.kind"_key) == "soliton";
  if (!list_) return is_soliton ? "0" : "all";
  const Lookup lookup = lookup_in(study_, row);
  std::vector<std::string> texts;
  for (std::size_t i = 0; i < list_->size(); ++i) {
    const double exponent = list_->at(i, lookup);
    if (is_soliton && exponent != 0)
      refuse("a soliton has no period, and so only the exponent 0; write floquet = 0");
    if (!(exponent >= 0 && exponent <= kLastExponent))
      refuse(
          "{} is out of range; give an exponent from 0 to 1/2, in units of the wave's own "
          "wavenumber. -xi and 1 - xi have the growth rates of xi",
          exponent);
    // Without the last digits, in which machines may differ.
    texts.push_back(fmt::format("{:.15g}", exponent + 0.0));
  }
  return join(texts, " ");
}

void FloquetList::fill(Row& row) const {
  row.set("stability.floquet"_key, study_.intern(at_place(place_, [&] { return text_for(row); })));
}

std::vector<double> exponents_of(const Study& study, const Row& row) {
  std::vector<double> exponents;
  for (const std::string_view word : split(study.text(row, "stability.floquet"_key), ' ')) {
    if (const auto exponent = parse_number(word)) exponents.push_back(*exponent);
  }
  return exponents;
}

}  // namespace gkdv
