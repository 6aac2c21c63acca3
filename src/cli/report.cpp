#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cstdlib>
#include <filesystem>
#include <initializer_list>
#include <stdexcept>
#include <string>
#include <vector>

#include "commands.hpp"

namespace gkdv::cli {
namespace {

namespace fs = std::filesystem;

/// The Python package lies beside the program in a build folder, and under share/ once installed.
fs::path find_package() {
  const fs::path folder = fs::read_symlink("/proc/self/exe").parent_path();
  for (const fs::path& candidate : {folder / "python", folder / GKDV_PYTHON_FROM_BIN}) {
    if (fs::exists(candidate / "gkdv" / "__main__.py")) return candidate;
  }
  throw std::runtime_error(
      "the report's Python package is not beside this program; build or install gkdv again");
}

std::vector<char*> pointers(Arguments& words) {
  std::vector<char*> list;
  for (std::string& word : words) list.push_back(word.data());
  list.push_back(nullptr);
  return list;
}

bool has_libraries(const std::string& python) {
  Arguments words{python, "-c",
                  "import importlib.util as u, sys; sys.exit(not all(map(u.find_spec, ['h5py', "
                  "'matplotlib', 'jinja2'])))"};
  pid_t child = 0;
  int status = 1;
  return posix_spawnp(&child, python.c_str(), nullptr, nullptr, pointers(words).data(), environ) ==
             0 &&
         waitpid(child, &status, 0) == child && status == 0;
}

}  // namespace

int report_command(const Arguments& arguments) {
  const char* chosen = std::getenv("GKDV_PYTHON");
  // Debian's packages belong to /usr/bin/python3, which another Python may hide on the PATH.
  for (const std::string& python :
       chosen != nullptr ? Arguments{chosen} : Arguments{"/usr/bin/python3", "python3"}) {
    if (!has_libraries(python)) continue;
    // The package takes the place of the working folder on the path, where a user's files could
    // shadow it.
    const char* start =
        "import sys; sys.path[:] = [sys.argv.pop(1), *filter(None, sys.path)]; from gkdv.__main__ "
        "import main; sys.exit(main())";
    Arguments words{python, "-B", "-c", start, find_package().string()};
    words.insert(words.end(), arguments.begin(), arguments.end());
    execvp(python.c_str(), pointers(words).data());
  }
  throw std::runtime_error(
      "the report needs Python 3 with h5py, matplotlib and Jinja2; install them (Debian: "
      "python3-h5py python3-matplotlib python3-jinja2), or name such a Python in GKDV_PYTHON");
}

}  // namespace gkdv::cli
