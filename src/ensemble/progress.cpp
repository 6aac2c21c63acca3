#include "ensemble/progress.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstddef>
#include <cstdlib>
#include <iostream>
#include <ostream>
#include <string>
#include <string_view>

#include "ensemble/launcher.hpp"
#include "study/cost.hpp"

namespace gkdv {
namespace {

bool wants_bar() {
  const char* choice = std::getenv("GKDV_PROGRESS");
  return choice != nullptr ? std::string_view(choice) == "bar" : reaches_terminal();
}

}  // namespace

ProgressDisplay::ProgressDisplay(std::size_t all_runs, const Progress& to_do)
    : all_runs_(static_cast<double>(all_runs)),
      to_do_(to_do),
      terminal_(wants_bar()),
      next_second_(terminal_ ? 0.2 : 5) {}

ProgressDisplay::~ProgressDisplay() {
  if (drawn_) std::cerr << "\r\x1b[K" << std::flush;
}

void ProgressDisplay::show(const Progress& done) {
  const double elapsed =
      std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
  if (elapsed < next_second_) return;
  next_second_ = elapsed + (terminal_ ? 0.2 : std::min(elapsed, 600.0));

  const double part = std::clamp(done.cost / to_do_.cost, 0.0, 1.0);
  const std::string left =
      part > 0
          ? ", about " + format_duration(std::ceil(elapsed * (1 - part) / part + 0.01)) + " left"
          : "";
  const std::string text =
      fmt::format("{:3.0f}%, {:.0f} of {:.0f} runs ended{}", std::floor(100 * part),
                  all_runs_ - to_do_.runs + done.runs, all_runs_, left);
  if (!terminal_) {
    std::cerr << fmt::format("gkdv: after {}: {}\n", format_duration(elapsed), text);
    return;
  }
  constexpr std::size_t width = 24;
  // Open MPI 6 passes on whole lines alone, so the line is ended and the cursor moved back up.
  std::cerr << fmt::format("\r[{:<{}}] {}\x1b[K\n\x1b[A",
                           std::string(static_cast<std::size_t>(part * width), '#'), width, text)
            << std::flush;
  drawn_ = true;
}

}  // namespace gkdv
