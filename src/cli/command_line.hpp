#pragma once

#include <cstddef>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "cli/commands.hpp"

namespace gkdv::cli {

struct Flag {
  const char* names;  ///< "long" or "long,s"
  const char* value;  ///< what its value is called; null for a switch
  const char* help;
};

struct Syntax {
  std::string_view usage;
  std::vector<Flag> flags;
  std::size_t most_positional = 1;  ///< the first is required
  bool takes_study_keys = false;
};

struct CommandLine {
  std::vector<std::string> positional;
  std::map<std::string, std::string> flags;
  std::vector<std::string> overrides;  ///< section.key=value
  std::string help;                    ///< not empty if help was asked for

  bool has(const std::string& flag) const { return flags.contains(flag); }
};

/// Throws InputError.
CommandLine parse_command_line(const Arguments& arguments, const Syntax& syntax);

/// Seconds, from `90`, `90s`, `15m`, `2h`, `MM:SS`, `H:MM:SS` or `D-H:MM:SS`. Throws InputError.
double parse_duration(std::string_view text);

}  // namespace gkdv::cli
