#include "ensemble/team.hpp"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <exception>
#include <functional>
#include <iostream>
#include <map>
#include <set>
#include <span>
#include <string>
#include <utility>

#include "base/text.hpp"
#include "ensemble/signals.hpp"
#include "spectral/wisdom.hpp"

namespace gkdv {
namespace {

int group_size(const Study& study, const Communicator& world) {
  if (world.size() % study.ranks_per_run != 0) {
    refuse(
        "{}: {} rank(s) cannot form groups of {}; start a multiple of that with mpirun -n or srun "
        "-n",
        study.place(study.rows[0], "parallel.ranks_per_run"_key), world.size(),
        study.ranks_per_run);
  }
  return study.ranks_per_run;
}

}  // namespace

Team::Team(const Study& study, const Communicator& world)
    : world(world),
      group(world.split(world.rank() / group_size(study, world))),
      leaders(world.split(group.is_first() ? 0 : 1)),
      study_(study) {
  if (group.is_alone()) return;
  std::set<std::int64_t> checked;
  for (const Row& row : study.rows) {
    if (!row.has("domain.N"_key)) continue;
    const std::int64_t n = row.whole("domain.N"_key);
    if (checked.insert(n).second && !group.network().can_split(n)) {
      refuse("{}: FFTW-MPI cannot split {} points over {} ranks; take a multiple of {}",
             study.place(row, "domain.N"_key), n, group.size(), group.size() * group.size());
    }
  }
}

TransformCache Team::make_transforms() const {
  return TransformCache([this](std::int64_t n) {
    // Only a data file can have a size that FFTW cannot split. Each rank then resamples it whole.
    if (!group.is_alone() && group.network().can_split(n))
      return group.network().split_transform(n, measured_.contains(n));
    return make_serial_transform(n);
  });
}

void Team::plan_transforms(std::span<const double> costs) {
  // Measuring takes about half a second, and gains from a tenth at N = 1024 to half at 16384.
  constexpr double worthwhile_seconds = 3;
  std::map<std::int64_t, std::pair<double, bool>> sizes;
  for (std::size_t run = 0; run < costs.size(); ++run) {
    if (costs[run] < 0 || !study_.rows[run].has("domain.N"_key)) continue;
    if (group.size() == 1 && has_lane_kernels(study_.rows[run].whole("domain.N"_key))) continue;
    auto& [seconds, complex] = sizes[study_.rows[run].whole("domain.N"_key)];
    seconds += costs[run];
    complex = complex || study_.scheme(study_.rows[run]).gauss_stages > 1;
  }
  for (const auto& [n, need] : sizes) {
    if (need.first >=
        worthwhile_seconds * std::max({1.0, static_cast<double>(n) / 2e4, groups() / 4.0}))
      measured_[n] = need.second;
  }
  if (group.size() > 1) return;

  const auto share = [&](int root) {
    std::string wisdom = world.rank() == root ? export_wisdom() : "";
    world.broadcast(wisdom, root);
    if (world.rank() != root) import_wisdom(wisdom);
    return wisdom.size();
  };
  if (world.is_first()) load_cached_wisdom();
  if (world.is_alone() && measured_.empty()) return;
  const std::size_t cached = share(0);
  int turn = 0;
  world.agree([&] {
    for (const auto& [n, complex] : measured_) {
      if (turn++ % world.size() == world.rank() && !stop_signalled()) measure_plans(n, complex);
    }
  });
  for (int root = 0; root < std::min(turn, world.size()); ++root) share(root);
  if (world.is_first() && export_wisdom().size() != cached) save_cached_wisdom();
}

void Team::together(const std::function<void()>& work) const {
  try {
    work();
  } catch (const SharedFailure&) {
    throw;
  } catch (const SharedInputError&) {
    throw;
  } catch (const std::exception& error) {
    if (group.size() == 1) throw;
    std::cerr << fmt::format("gkdv: error on rank {}: {}\n", world.rank(), error.what());
    world.network().abort();
  }
}

}  // namespace gkdv
