#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <filesystem>
#include <initializer_list>
#include <stdexcept>
#include <string>
#include <vector>

#include "cli/commands.hpp"

namespace gkdv::cli {
namespace {

namespace fs = std::filesystem;

/// The Python package lies beside the program in a build folder, and under share/ once installed.
/// After pip it is one of Python's own.
Arguments starter(const fs::path& folder) {
  for (const fs::path& candidate : {folder / "python", folder / GKDV_PYTHON_FROM_BIN}) {
    if (fs::exists(candidate / "gkdv" / "__main__.py"))
      return {(candidate / "gkdv" / "_start.py").string()};
  }
  return {"-c",
          "import importlib.util, os, runpy, sys\n"
          "sys.path[:] = filter(None, sys.path)\n"
          "found = importlib.util.find_spec('gkdv')\n"
          "found and found.origin or sys.exit('gkdv: error: the Python package is missing; install "
          "gkdv again')\n"
          "runpy.run_path(os.path.join(os.path.dirname(found.origin), '_start.py'), "
          "run_name='__main__')"};
}

}  // namespace

int report_command(const Arguments& arguments) {
  const char* chosen = std::getenv("GKDV_PYTHON");
  // The active Python comes first. Debian's packages belong to the one that it may hide.
  Arguments pythons =
      chosen != nullptr ? Arguments{chosen} : Arguments{"python3", "/usr/bin/python3"};
  setenv("GKDV_PROGRAM", fs::read_symlink("/proc/self/exe").c_str(), 1);
  const fs::path folder = fs::read_symlink("/proc/self/exe").parent_path();
  // pip has installed this program for the Python of its virtual environment.
  if (chosen == nullptr && fs::exists(folder / "../pyvenv.cfg"))
    pythons.insert(pythons.begin(), folder / "python3");
  const Arguments start = starter(folder);
  while (!pythons.empty()) {
    Arguments words{pythons.front(), "-B"};
    words.insert(words.end(), start.begin(), start.end());
    pythons.erase(pythons.begin());
    words.push_back(pythons.empty() ? "" : pythons.front());
    words.insert(words.end(), arguments.begin(), arguments.end());
    std::vector<char*> pointers(words.size() + 1);
    std::ranges::transform(words, pointers.begin(), [](std::string& word) { return word.data(); });
    execvp(pointers[0], pointers.data());
  }
  throw std::runtime_error(fmt::format(
      "the report needs Python 3, and '{}' does not start; install it, or name one in GKDV_PYTHON",
      chosen != nullptr ? chosen : "python3"));
}

}  // namespace gkdv::cli
