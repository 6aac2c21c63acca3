#pragma once

// The public interface of the library: this header and error.hpp. All others may change.

#include <map>
#include <string>
#include <vector>

#include "gkdv/error.hpp"

namespace gkdv {

/// One run, under the names that the results file uses.
struct Result {
  std::string status;    ///< ok, diverged or stalled
  std::string warnings;  ///< separated by spaces; empty for a run that can be trusted
  std::map<std::string, double> values;               ///< numeric settings and results, as in /runs
  std::map<std::string, std::string> texts;           ///< settings that are text, such as "scheme"
  std::map<std::string, std::vector<double>> series;  ///< as in /series
  std::vector<double> x;
  std::vector<double> u;  ///< at values["t_reached"]
};

/// Solves the runs of a study one after another, in this process, and writes no file.
///
/// `study` is the text of a study file, and each override is "section.key=value". Errors are filled
/// in where the solution is exact; runs are not compared with each other. It needs no MPI_Init, and
/// must not be called from two threads at once. Throws InputError.
[[gnu::visibility("default")]] std::vector<Result> solve(
    const std::string& study, const std::vector<std::string>& overrides = {});

}  // namespace gkdv
