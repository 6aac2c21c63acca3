#include "study/definitions.hpp"

#include <algorithm>
#include <cstddef>
#include <iterator>
#include <map>
#include <set>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "base/limits.hpp"
#include "base/text.hpp"
#include "formula/formula_tokens.hpp"
#include "formula/value_list.hpp"
#include "study/names.hpp"

namespace gkdv {
namespace {

/// The others take words or paths.
bool takes_definitions(const Entry& entry) {
  const Option& option = entry.read_as();
  return option.type < Type::boolean || option.has_formulas() || option.is_unswept_list() ||
         entry.is_of_tableau();
}

/// The j of each sum(j, first, last, term).
std::set<std::string> indices_in(std::string_view text) {
  std::set<std::string> indices;
  for (const std::string_view name : names_in(text)) {
    const auto open = static_cast<std::size_t>(name.data() - text.data()) + name.size();
    if (lower(name) != "sum" || open == text.size()) continue;
    const std::size_t close = closing_bracket(text, open);
    if (close == std::string_view::npos || close == open) continue;
    const std::vector<std::string> arguments = split_items(text.substr(open + 1, close - open - 1));
    if (arguments.size() == 4) indices.emplace(trim(arguments[0]));
  }
  return indices;
}

class DefinitionWriter {
 public:
  explicit DefinitionWriter(const Case& its_case) : case_(its_case) {}

  std::string written_out(const std::string& text) {
    const std::set<std::string> indices = indices_in(text);
    std::size_t added = 0;
    const std::string whole = replace_names(text, [&](const std::string& name) {
      const auto found = std::ranges::find(case_.definitions, name, &Entry::name);
      if (found == case_.definitions.end()) return name;
      const std::string& formula = formula_of(*found);
      check_indices(indices, name, formula);
      // Far beyond the length of one formula, since a list may have many.
      if ((added += formula.size()) > limits::kStudyBytes) refuse_length();
      return formula;
    });
    return added > 0 ? whole : text;
  }

  /// In its brackets.
  const std::string& formula_of(const Entry& definition) {
    if (const auto known = formulas_.find(definition.name); known != formulas_.end())
      return known->second;
    const bool is_circle = std::ranges::count(open_, definition.name) > 0;
    open_.push_back(definition.name);
    if (is_circle) refuse("these definitions make a circle: {}; break it", join(open_, " -> "));
    std::string formula = '(' + written_out(one_formula(definition)) + ')';
    if (formula.size() > limits::kFormulaLength) refuse_length();
    open_.pop_back();
    return formulas_[definition.name] = std::move(formula);
  }

 private:
  static std::string one_formula(const Entry& definition) {
    const std::vector<std::string> items =
        split_list(definition.value, {ListStyle::Items::formulas, !definition.from_command_line});
    if (items.size() > 1)
      refuse("{} is a list, and a definition is one formula; sweep a parameter that it uses",
             definition.name);
    // Otherwise a + b) * (c would be read within the brackets that it gets.
    int depth = 0;
    for (const Token& token : tokenize(items[0])) {
      if ((depth += token.depth_change()) < 0) break;
    }
    if (depth != 0) refuse("the brackets of {} do not match; mend them", definition.name);
    return items[0].starts_with("@(") ? items[0].substr(items[0].find(')') + 1) : items[0];
  }

  void check_indices(const std::set<std::string>& indices, const std::string& name,
                     const std::string& formula) const {
    if (indices.contains(name))
      refuse("{} names both a definition and the index of a sum; give one another name", name);
    for (const std::string& index : indices) {
      if (case_.has_parameter(index) && has_word(formula, index))
        refuse("in {}, {} may mean your parameter or the index of the sum; give one another name",
               name, index);
    }
  }

  [[noreturn]] void refuse_length() const {
    refuse(
        "written out, {} has over {} characters; use each definition fewer times, or make the "
        "constant ones parameters",
        open_.empty() ? "a formula" : open_.back(), limits::kFormulaLength);
  }

  const Case& case_;
  std::map<std::string, std::string> formulas_;
  std::vector<std::string> open_;  ///< those that are being written out
};

void check_name_is_free(const Case& its_case, const std::string& name) {
  if (name == "k" || std::ranges::count(kFieldNames, name) > 0)
    refuse("{} has a meaning in some formulas; give the definition another name", quote(name));
  for (const Entry& other : its_case.entries) {
    const auto is_its_key = [&](const KeyName& key) {
      return key.spelling == name && other.option == &option(key.key);
    };
    if (other.name == name || std::ranges::any_of(kKeyNames, is_its_key))
      refuse("there is also {} ({}); give one another name", other.key(), other.origin);
  }
}

}  // namespace

void write_out_definitions(Case& its_case) {
  for (Entry& entry : its_case.entries) entry.written = entry.value;
  std::ranges::copy_if(its_case.entries, std::back_inserter(its_case.definitions),
                       &Entry::is_definition);
  if (std::erase_if(its_case.entries, [](const Entry& entry) { return entry.is_definition(); }) ==
      0)
    return;
  if (its_case.definitions.size() > limits::kDefinitions)
    refuse("{}: the limit is {} definitions; use fewer", its_case.definitions.back().place(),
           limits::kDefinitions);
  DefinitionWriter writer(its_case);
  for (const Entry& definition : its_case.definitions) {
    at_place(definition.place(), [&] {
      check_name_is_free(its_case, definition.name);
      writer.formula_of(definition);
    });
  }
  for (Entry& entry : its_case.entries) {
    if (takes_definitions(entry))
      entry.value = at_place(entry.place(), [&] { return writer.written_out(entry.value); });
  }
}

Case as_written(Case its_case) {
  std::ranges::copy(std::exchange(its_case.definitions, {}), std::back_inserter(its_case.entries));
  for (Entry& entry : its_case.entries) entry.value = entry.written;
  return its_case;
}

std::string list_definitions(const Case& its_case, const std::string& text) {
  std::string list;
  std::vector<Entry> left = its_case.definitions;
  const auto is_needed = [&](const Entry& one) {
    return has_word(spell_out(text + list), one.name);
  };
  for (auto next = left.begin(); (next = std::ranges::find_if(left, is_needed)) != left.end();
       left.erase(next))
    list += fmt::format(", with {} = {}", next->name, next->written);
  return list;
}

}  // namespace gkdv
