// The public headers, through the shared library.

#include <fftw3.h>
#include <gmock/gmock.h>
#include <hdf5.h>
#include <hdf5_hl.h>
#include <unistd.h>

#include <atomic>
#include <cmath>
#include <filesystem>
#include <future>
#include <string>
#include <vector>

#include "gkdv/gkdv.hpp"

namespace gkdv {
namespace {

const std::string kSolitonStudy = "domain.L = 40\ntime.T = 2\ntime.dt = 0.01\n";
const std::vector<std::string> kOnGrid{"domain.N=400", "initial.kind=soliton"};

std::vector<double> soliton_at(const std::vector<double>& places, double t) {
  std::vector<double> values;
  values.reserve(places.size());
  for (const double x : places) values.push_back(3 / std::pow(std::cosh((x - t) / 2), 2));
  return values;
}

auto is_near(const std::vector<double>& values) {
  return testing::Pointwise(testing::DoubleNear(1e-8), values);
}

TEST(Library, ReadsADataFileThatTheProgramHasOpen) {
  const std::string path = testing::TempDir() + "gkdv-open-" + std::to_string(getpid()) + ".h5";
  const std::vector<double> u(16, 0.5);
  const hsize_t size = u.size();
  const hid_t file = H5Fcreate(path.c_str(), H5F_ACC_TRUNC, H5P_DEFAULT, H5P_DEFAULT);
  H5LTmake_dataset_double(file, "u", 1, &size, u.data());
  H5Fflush(file, H5F_SCOPE_GLOBAL);
  EXPECT_THAT(solve(kSolitonStudy, {"domain.N=16", "initial.path=" + path})[0].u, is_near(u));
  H5Fclose(file);
  std::filesystem::remove(path);
}

TEST(Library, SharesFftwWithAThreadThatPlans) {
  const auto height = [](int n) {
    return solve("domain.L = pi\ninitial.u0 = cos(x)\ntime.T = 1e-9\ntime.dt = 1\n",
                 {"domain.N=" + std::to_string(n)})[0]
        .u[0];
  };
  height(22);
  std::atomic<bool> has_ended = false;
  auto other = std::async(std::launch::async, [&] {
    std::vector<double> values(2000);
    for (int n = 0; !has_ended; ++n)
      fftw_destroy_plan(
          fftw_plan_r2r_1d(22 + n % 999, values.data(), values.data(), FFTW_R2HC, FFTW_ESTIMATE));
  });
  for (int n = 44; n < 1500; n += 22) EXPECT_NEAR(height(n), -1, 1e-8);
  has_ended = true;
}

TEST(Library, GivesSnapshotsOnTheirOwnGrid) {
  const Result run =
      solve(kSolitonStudy + "output.times = 0.505, 1\noutput.points = 300", kOnGrid).at(0);
  EXPECT_THAT(run.times, testing::ElementsAre(0.505, 1));
  EXPECT_EQ(run.snapshot_x.size(), 300);
  EXPECT_THAT(run.snapshots.at(0), is_near(soliton_at(run.snapshot_x, 0.505)));
  EXPECT_EQ(run.x.size(), 400);
  EXPECT_THAT(run.u, is_near(soliton_at(run.x, 2)));
}

TEST(Library, KeepsAParameterApartFromAResultOfItsName) {
  const Result run =
      solve("domain.L = pi\ntime.T = 0.1\nparameters.trials = 0.5\ninitial.u0 = trials*cos(x)")
          .at(0);
  EXPECT_EQ(run.values.at("trials"), 0.5);
  EXPECT_GE(run.values.at("gkdv.trials"), 2);
  EXPECT_EQ(run.values.at("N"), run.x.size());
  EXPECT_NE(run.texts.at("scheme"), "");
}

TEST(Library, AdvancesRunsInSeveralThreads) {
  const std::vector<double> x = start(kSolitonStudy, kOnGrid).x();
  const auto advanced = [&](double duration) {
    LiveRun run = start(kSolitonStudy, {}, soliton_at(x, 0));
    run.advance(duration);
    return run;
  };
  auto first = std::async(std::launch::async, advanced, 1.234);
  const LiveRun second = advanced(9);
  EXPECT_THAT(first.get().u(), is_near(soliton_at(x, 1.234)));
  EXPECT_EQ(second.t(), 2);
  EXPECT_EQ(second.status() + second.warnings(), "ok");
  EXPECT_THROW(start(kSolitonStudy), InputError);
}

}  // namespace
}  // namespace gkdv
