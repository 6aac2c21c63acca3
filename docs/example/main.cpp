#include <gkdv/gkdv.hpp>

#include <iostream>
#include <string>

int main(int argc, char** argv) {
  const std::string study = R"(
    [domain]
    L = 40
    N = 512
    [initial]
    kind = soliton
    [time]
    T = 2
    dt = 0.1, 0.05
  )";
  try {
    for (const gkdv::Result& run : gkdv::solve(study, {argv + 1, argv + argc})) {
      std::cout << run.values.at("dt") << ' ' << run.status << ' ' << run.values.at("error_linf")
                << '\n';
    }
  } catch (const gkdv::InputError& error) {
    std::cerr << error.what() << '\n';
    return 2;
  }
}
