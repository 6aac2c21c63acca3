#pragma once

// What `run` and `plan` share, so that any command line of the one can be tried with the other.

#include <charconv>
#include <cstddef>
#include <iostream>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "base/limits.hpp"
#include "base/text.hpp"
#include "cli/command_line.hpp"
#include "datafiles/array_files.hpp"
#include "ensemble/launcher.hpp"
#include "store/results_file.hpp"
#include "study/resources.hpp"

namespace gkdv::cli {

inline std::vector<Flag> run_flags() {
  return {{"output,o", "FILE.h5", "the results file"},
          {"resume", nullptr, "continue the results file, or start it if there is none"},
          {"extend", nullptr, "the same, also if the study has gained runs"},
          {"overwrite", nullptr, "replace the results file"},
          {"threads", "N", "the threads of each rank; without a launcher, one for each core"},
          {"max-time", "TIME", "checkpoint and stop after this long: seconds, 15m, 2h or H:MM:SS"}};
}

/// In seconds. Throws InputError.
inline std::optional<double> max_time(const CommandLine& line) {
  if (!line.has("max-time")) return std::nullopt;
  return at_place("--max-time", [&] { return parse_duration(line.flags.at("max-time")); });
}

/// Throws InputError.
inline std::size_t thread_count(const CommandLine& line) {
  if (!line.has("threads")) return launched_threads().value_or(usable_cores());
  const std::string& text = line.flags.at("threads");
  std::size_t count = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), count);
  if (end != text.data() + text.size() || count < 1 || count > limits::kThreads)
    refuse("--threads: {} is no whole number from 1 to {}", quote(text), limits::kThreads);
  return count;
}

inline std::string read_study_bytes(const CommandLine& line) {
  return read_bytes(line.positional[0], limits::kStudyBytes);
}

/// It is yet to be checked.
inline Study expand_study(const CommandLine& line, std::string bytes,
                          bool is_summed_elsewhere = false) {
  if (line.flags.count("resume") + line.flags.count("extend") + line.flags.count("overwrite") > 1)
    refuse("--resume, --extend and --overwrite contradict each other; keep one");
  Study study = gkdv::expand_study({std::move(bytes), line.positional[0], line.overrides,
                                    open_snapshot, open_arrays, is_summed_elsewhere});
  if (line.has("output")) study.output = line.flags.at("output");
  if (!study.output.has_filename())
    refuse("the output {} names no file; give one, as in -o results.h5",
           quote(study.output.string()));
  return study;
}

inline void print_notes(const Study& study) {
  for (const std::string& note : study.notes) std::cerr << fmt::format("gkdv: note: {}\n", note);
}

}  // namespace gkdv::cli
