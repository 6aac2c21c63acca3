#pragma once

#include <string>
#include <vector>

namespace gkdv::cli {

enum ExitCode { kSuccess = 0, kFailure = 1, kBadInput = 2, kStoppedEarly = 75 };

/// What follows the command's name.
using Arguments = std::vector<std::string>;

int run_command(const Arguments& arguments);
int plan_command(const Arguments& arguments);
int status_command(const Arguments& arguments);
int table_command(const Arguments& arguments);
int report_command(const Arguments& arguments);

/// Prints the exception being handled, unless `quiet`, and returns its exit code.
int report_error(bool quiet = false);

}  // namespace gkdv::cli
