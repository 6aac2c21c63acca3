#include "study/study_file.hpp"

#include <algorithm>
#include <array>
#include <cstddef>
#include <functional>
#include <initializer_list>
#include <map>
#include <set>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "base/limits.hpp"
#include "base/text.hpp"
#include "formula/formula.hpp"
#include "formula/formula_tokens.hpp"
#include "study/definitions.hpp"
#include "study/ini.hpp"
#include "study/tableaux.hpp"

namespace gkdv {
namespace {

void check_name(const std::string& name, std::string_view kind) {
  const std::string word = lower(name);
  const bool well_formed =
      !word.empty() && word.size() <= limits::kNameLength && word[0] >= 'a' &&
      word.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789_") == std::string::npos;
  if (!well_formed)
    refuse("{} cannot name a {}; start with a letter, and go on with letters, digits and _",
           quote(name), kind);
  if (name == "x" || name == "t" || name == "u")
    refuse("{} is a variable of the equation; give the {} another name", quote(name), kind);
  if (std::ranges::count(kKeptNames, name) > 0)
    refuse("every results file has a column {}; give the {} another name", quote(name), kind);
}

bool collide(const Entry& a, const Entry& b) {
  if (a.option == nullptr || b.option == nullptr || a.is_measure() || a.is_of_tableau() ||
      a.is_definition() || b.is_definition())
    return a.option == b.option && a.name == b.name;
  return a.option == b.option || are_alternatives(a.option->key(), b.option->key());
}

using Words = std::set<std::string, std::less<>>;

void add_words(std::span<const Entry> entries, Words& words) {
  for (const Entry& entry : entries) {
    const std::string value = spell_out(entry.value);
    for (const std::string_view word : names_in(value)) words.emplace(word);
  }
}

/// A parameter replaces an earlier one in another letter case, unless formulas use both spellings.
void lay_over(std::vector<Entry>& entries, const std::vector<Entry>& layer,
              const Words& mentioned) {
  for (Entry entry : layer) {
    const auto is_clash = [&](const Entry& other) {
      return other.option == nullptr && lower(other.name) == lower(entry.name);
    };
    const auto clash = std::ranges::find_if(entries, is_clash);
    if (entry.option == nullptr && std::ranges::count_if(layer, is_clash) == 1 &&
        std::ranges::count_if(entries, is_clash) == 1 &&
        !(mentioned.contains(entry.name) && mentioned.contains(clash->name)))
      entry.name = clash->name;
    // A measure keeps its place, since those after it may use it.
    const auto replaces = [&](const Entry& earlier) { return collide(earlier, entry); };
    if (const auto earlier = std::ranges::find_if(entries, replaces);
        entry.is_measure() && earlier != entries.end()) {
      *earlier = std::move(entry);
      continue;
    }
    std::erase_if(entries, replaces);
    entries.push_back(std::move(entry));
  }
}

void add_once(std::vector<Entry>& entries, Entry entry) {
  for (const Entry& earlier : entries) {
    if (!collide(earlier, entry)) continue;
    if (earlier.option != entry.option)
      refuse("{} and {} ({}) say the same thing in two ways; keep one of them", entry.key(),
             earlier.key(), earlier.origin);
    refuse("{} is given twice: as {} here and as {} ({}); keep one, or sweep both with a list",
           entry.key(), quote(entry.value), quote(earlier.value), earlier.origin);
  }
  if (entries.size() >= kKeyCount + limits::kParameters + limits::kMeasures + limits::kDefinitions)
    refuse("the limit is {} parameters, and {} definitions; use fewer", limits::kParameters,
           limits::kDefinitions);
  entries.push_back(std::move(entry));
}

void redirect_formulas_in_t(Case& flat) {
  for (Entry& entry : flat.entries) {
    if (entry.option == nullptr) continue;
    const auto* stand_in = std::ranges::find(kOptions, entry.name + "(t)", &Option::path);
    if (stand_in != kOptions.end() && entry.mentions("t")) entry.option = stand_in;
  }
}

/// Collects entries by where they were given, and then lays them over each other.
class Layers {
 public:
  void read_file(std::string_view text, const std::string& file_name) {
    std::string section;
    std::size_t number = 0;
    const std::vector<std::string_view> lines = split(text, '\n');
    while (number < lines.size()) {
      std::string line(lines[number]);
      const std::string origin = fmt::format("{}:{}", file_name, ++number);
      while (number < lines.size() && is_continued(section, line, lines[number]))
        line = line.substr(0, line.find_first_of("#;")) + " " + std::string(lines[number++]);
      at_place(origin, [&] {
        if (const auto parsed = parse_ini_line(line)) read_line(*parsed, origin, section);
      });
    }
  }

  void read_override(std::string_view text) {
    const std::size_t equals = text.find('=');
    if (equals == std::string_view::npos)
      refuse("{} has no value; write --section.key=value", quote(text));
    add(trim(text.substr(0, equals)), {.value = std::string(trim(text.substr(equals + 1))),
                                       .origin = "command line",
                                       .from_command_line = true});
  }

  std::vector<Case> flatten() {
    if (cases_.empty()) cases_.emplace_back();
    std::vector<Case> cases;
    for (const Scope& scope : cases_) {
      Case& flat = cases.emplace_back(Case{scope.name, shared_.file});
      const std::array layers{&scope.file, &std::as_const(shared_).command_line,
                              &scope.command_line};
      Words mentioned;
      add_words(shared_.file, mentioned);
      for (const auto* layer : layers) add_words(*layer, mentioned);
      for (const auto* layer : layers) lay_over(flat.entries, *layer, mentioned);
      for (Entry& entry : flat.entries) entry.is_mentioned = mentioned.contains(entry.name);
      write_out_definitions(flat);
      redirect_formulas_in_t(flat);
    }
    return cases;
  }

 private:
  struct Scope {
    std::string name;
    std::vector<Entry> file, command_line;
  };

  /// A tableau's matrix may take a line for each row.
  static bool is_continued(const std::string& section, const std::string& line,
                           std::string_view next) {
    const std::string_view code = std::string_view(line).substr(0, line.find_first_of("#;"));
    return lower(section + std::string(trim(code))).starts_with("tableau.") &&
           std::ranges::count(code, '[') > std::ranges::count(code, ']') &&
           next.substr(0, next.find_first_of("#;")).find('=') == std::string_view::npos;
  }

  static bool names_case(std::string_view path) { return lower(path.substr(0, 5)) == "case."; }

  void read_line(const IniLine& line, const std::string& origin, std::string& section) {
    if (line.is_heading) {
      section = line.name;
      open_case_ = names_case(section) ? find_case(trim(std::string_view(section).substr(5)), true)
                                       : kNoCase;
      if (lower(section) == "case") refuse("a case needs a name; write [case.NAME]");
      section = open_case_ == kNoCase ? section + "." : "";
      return;
    }
    Entry entry{.value = line.value, .origin = origin};
    if (open_case_ == kNoCase) return add(section + line.name, std::move(entry));
    add_to(cases_[open_case_], line.name, std::move(entry));
  }

  void add(std::string_view path, Entry entry) {
    const std::size_t last_dot = path.rfind('.');
    const std::size_t key_dot =
        names_case(path) ? path.rfind('.', last_dot - 1) : std::string_view::npos;
    if (key_dot == std::string_view::npos || key_dot < 5)
      return add_to(shared_, path, std::move(entry));
    const std::size_t found = find_case(path.substr(5, key_dot - 5), !entry.from_command_line);
    add_to(cases_[found], path.substr(key_dot + 1), std::move(entry));
  }

  void add_to(Scope& scope, std::string_view path, Entry entry) {
    const std::string spelled = spell_out(path);
    if (lower(spelled).starts_with(kParameterPrefix)) {
      entry.name = trim(std::string_view(spelled).substr(kParameterPrefix.size()));
      check_name(entry.name, "parameter");
    } else if (const std::string word = lower(spelled);
               word.starts_with("measure.") || word.starts_with("measures.")) {
      entry.option = &option("measure.NAME"_key);
      entry.name = trim(std::string_view(spelled).substr(spelled.find('.') + 1));
      check_name(entry.name, "measure");
      // Every run has a column and a series for each, whichever case defines it.
      measures_.insert(entry.name);
      if (measures_.size() > limits::kMeasures)
        refuse("the limit is {} measures in a study; let its cases share names", limits::kMeasures);
    } else if (word.starts_with("define.")) {
      entry.option = &kDefinition;
      entry.name = trim(std::string_view(spelled).substr(spelled.find('.') + 1));
      if (const std::size_t bracket = entry.name.find('('); bracket != std::string::npos)
        refuse("a definition has no arguments; write {} = ..., in x, t, u or k",
               entry.name.substr(0, bracket));
      check_name(entry.name, "definition");
    } else if (word.starts_with("tableau.")) {
      entry.option = &option("tableau.NAME"_key);
      entry.name = name_of_tableau_part(word.substr(word.find('.') + 1));
    } else {
      entry.option = find_option(spelled);
      if (entry.option == nullptr) refuse_key(path);
      entry.name = entry.option->path;
      if (entry.option->use == Use::whole_study && &scope != &shared_)
        refuse("{} holds for the whole study; move it out of the case", entry.name);
    }
    std::vector<Entry>& entries = entry.from_command_line ? scope.command_line : scope.file;
    add_once(entries, std::move(entry));
  }

  std::size_t find_case(std::string_view name, bool may_create) {
    if (const auto found = case_index_.find(lower(name)); found != case_index_.end())
      return found->second;
    if (!may_create) refuse("the study file has no [case.{}]; name one of its cases", name);
    if (name.empty() || name.size() > limits::kNameLength)
      refuse("a case's name must have 1 to {} characters", limits::kNameLength);
    if (cases_.size() == limits::kCases)
      refuse("the limit is {} cases; sweep with lists", limits::kCases);
    cases_.push_back({.name = std::string(name)});
    return case_index_[lower(name)] = cases_.size() - 1;
  }

  static constexpr std::size_t kNoCase = std::string::npos;
  Scope shared_;
  std::vector<Scope> cases_;
  std::map<std::string, std::size_t> case_index_;
  Words measures_;
  std::size_t open_case_ = kNoCase;
};

}  // namespace

const Entry* Case::find(Key key) const {
  const auto found = std::ranges::find(entries, &option(key), &Entry::option);
  return found == entries.end() ? nullptr : &*found;
}

bool Case::has_parameter(std::string_view spelling) const {
  return std::ranges::any_of(entries, [&](const Entry& entry) {
    return entry.option == nullptr && entry.name == spelling;
  });
}

bool Entry::mentions(std::string_view word) const { return has_word(spell_out(value), word); }

std::vector<Case> read_cases(std::string_view bytes, const std::string& file_name,
                             std::span<const std::string> overrides) {
  Layers layers;
  layers.read_file(at_place(file_name, [&] { return decode(bytes); }), file_name);
  for (const std::string& text : overrides)
    at_place("command line", [&] { layers.read_override(decode(text)); });
  return layers.flatten();
}

std::string write_cases(std::span<const Case> written_out) {
  std::vector<Case> cases(written_out.size());
  std::ranges::transform(written_out, cases.begin(), as_written);
  const auto is_shared = [&](const Entry& entry) {
    return std::ranges::all_of(cases, [&](const Case& other) {
      return std::ranges::any_of(other.entries, [&](const Entry& its) {
        return its.origin == entry.origin && its.name == entry.name && its.value == entry.value;
      });
    });
  };
  const auto line = [](std::string_view key, const Entry& entry) {
    // A comma between digits is a list on the command line, but ambiguous in a file.
    std::string value;
    for (const char c : entry.value)
      value += c == ',' && entry.from_command_line && entry.read_as().type != Type::path
                   ? ", "
                   : std::string(1, c);
    return fmt::format("{} = {}\n", key, value);
  };

  std::map<std::string, std::string> sections;
  std::vector<std::string> shared;
  for (const Entry& entry : cases[0].entries) {
    if (!is_shared(entry)) continue;
    const std::string key = shared.emplace_back(entry.key());
    sections[key.substr(0, key.find('.'))] += line(key.substr(key.find('.') + 1), entry);
  }
  std::string text;
  const auto add_section = [&](const std::string& section) {
    if (const auto node = sections.extract(section))
      text += fmt::format("[{}]\n{}\n", section, node.mapped());
  };
  for (const char* section : {"define", "equation", "parameters", "domain"}) add_section(section);
  for (const Option& option : kOptions) add_section(std::string(option.section()));
  for (const Case& one : cases) {
    if (one.name.empty()) continue;
    text += fmt::format("[case.{}]\n", one.name);
    for (const Entry& entry : one.entries) {
      if (std::ranges::find(shared, entry.key()) == shared.end()) text += line(entry.key(), entry);
    }
    text += '\n';
  }
  return text;
}

}  // namespace gkdv
