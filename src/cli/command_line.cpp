#include "cli/command_line.hpp"

#include <boost/program_options.hpp>

#include <cmath>
#include <cstddef>
#include <initializer_list>
#include <sstream>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "base/text.hpp"
#include "study/study_file.hpp"

namespace gkdv::cli {
namespace {

namespace po = boost::program_options;

std::string study_keys_help() {
  std::string text = "\nStudy keys; any is set as --section.key=value, and most take lists:\n";
  for (const Option& option : kOptions) {
    if (option.is_stand_in()) continue;
    text += fmt::format("  {:<27}{}{}\n", option.path, option.help,
                        option.fallback.empty() ? "" : fmt::format(" [{}]", option.fallback));
  }
  text += fmt::format("  {:<27}{}\n", kDefinition.path, kDefinition.help);
  return text + fmt::format("  {:<27}{}\n  {:<27}{}\n", "parameters.NAME",
                            "a number of your own, for any formula", "case.NAME.section.key",
                            "a key of one case");
}

/// Takes `--section.key=value` and `--section.key value`, whose value may start with a minus sign.
std::vector<po::option> take_study_key(std::vector<std::string>& words) {
  const std::string& word = words[0];
  const std::size_t equals = word.find('=');
  if (!word.starts_with("--") || word.find('.') >= equals) return {};
  const bool apart = equals == std::string::npos && words.size() > 1 && !words[1].starts_with("--");
  po::option taken("", {word.substr(2) + (apart ? "=" + words[1] : "")});
  taken.string_key = "study-key";
  words.erase(words.begin(), words.begin() + (apart ? 2 : 1));
  return {taken};
}

[[noreturn]] void refuse_flag(std::string name, const Syntax& syntax) {
  name = name.substr(0, name.find('='));
  std::vector<std::string> known;
  for (const Flag& flag : syntax.flags)
    known.push_back("--" + std::string(split(flag.names, ',')[0]));
  std::string hint = suggest(name, known);
  for (const Option& option : kOptions) {
    if (syntax.takes_study_keys && "--" + lower(split(option.path, '.')[1]) == lower(name) &&
        option.section() != "reference")
      hint = fmt::format("; did you mean '--{}'?", option.path);
  }
  refuse("unknown option {}{}", quote(name), hint.empty() ? "; --help lists the options" : hint);
}

}  // namespace

CommandLine parse_command_line(const Arguments& arguments, const Syntax& syntax) {
  po::options_description shown("Options", 100);
  for (const Flag& flag : syntax.flags) {
    if (flag.value == nullptr) {
      shown.add_options()(flag.names, flag.help);
    } else {
      shown.add_options()(flag.names, po::value<std::string>()->value_name(flag.value), flag.help);
    }
  }
  shown.add_options()("help,h", "show this text");
  po::options_description all;
  all.add(shown).add_options()("study-key", po::value<std::string>());

  CommandLine line;
  try {
    po::command_line_parser parser(arguments);
    parser.options(all).style(po::command_line_style::default_style &
                              ~po::command_line_style::allow_guessing);
    if (syntax.takes_study_keys) parser.extra_style_parser(take_study_key);
    for (const po::option& parsed : parser.run().options) {
      const std::string value = parsed.value.empty() ? "" : parsed.value[0];
      if (parsed.string_key.empty()) {
        line.positional.push_back(value);
      } else if (parsed.string_key == "study-key") {
        line.overrides.push_back(value);
      } else if (!line.flags.emplace(parsed.string_key, value).second &&
                 line.flags[parsed.string_key] != value) {
        refuse("--{} is given twice, as {} and as {}; keep one", parsed.string_key,
               quote(line.flags[parsed.string_key]), quote(value));
      }
    }
  } catch (const po::unknown_option& error) {
    refuse_flag(error.get_option_name(), syntax);
  } catch (const po::error& error) {
    refuse("{}; usage: {}", error.what(), syntax.usage);
  }

  if (line.has("help")) {
    std::ostringstream text;
    text << "Usage: " << syntax.usage << "\n\n" << shown;
    line.help = text.str() + (syntax.takes_study_keys ? study_keys_help() : "");
  } else if (line.positional.empty()) {
    refuse("no file is named; usage: {}", syntax.usage);
  } else if (line.positional.size() > syntax.most_positional) {
    refuse("{} is one argument too many (quote a value that has spaces); usage: {}",
           quote(line.positional[syntax.most_positional]), syntax.usage);
  }
  return line;
}

double parse_duration(std::string_view text) {
  const auto number = [&](std::string_view digits) {
    const auto value = parse_number(digits);
    if (!value || !(*value >= 0 && *value < 1e9))
      refuse("cannot read the time {}; write seconds, or 15m, 2h, MM:SS, H:MM:SS or D-H:MM:SS",
             quote(text));
    return *value;
  };
  for (const auto& [unit, seconds] : {std::pair{'s', 1}, {'m', 60}, {'h', 3600}, {'d', 86400}}) {
    if (text.ends_with(unit)) return seconds * number(text.substr(0, text.size() - 1));
  }
  if (parse_number(text)) return number(text);
  const std::size_t dash = text.find('-');
  const auto parts = split(text.substr(dash + 1), ':');
  if (parts.size() > 3) number("");
  double seconds = 0;
  for (const std::string_view part : parts) seconds = 60 * seconds + number(part);
  // After days, as in SLURM, the first part is hours.
  return dash == std::string_view::npos
             ? seconds
             : 86400 * number(text.substr(0, dash)) +
                   seconds * std::pow(60, 3 - static_cast<int>(parts.size()));
}

}  // namespace gkdv::cli
