#include "ensemble/threads.hpp"

#include <atomic>
#include <chrono>
#include <cstddef>
#include <initializer_list>
#include <mutex>
#include <numbers>
#include <set>
#include <stdexcept>
#include <thread>
#include <vector>

#include "base/interruption.hpp"
#include "problems.hpp"

namespace gkdv::test {
namespace {

TEST(Threads, ShareALoopAndDoEachPartOnce) {
  in_threads({.solving = 1, .in_all = 3}, [] {
    const LoopSharing sharing(true);
    std::set<std::thread::id> seen;
    std::mutex mutex;
    for (int loop = 0; loop < 5000 && seen.size() < 3; ++loop) {
      std::vector<int> visits(kLoopParts);
      simd::in_parts([&](std::size_t first, std::size_t end) {
        for (std::size_t part = first; part < end; ++part) ++visits[part];
        std::this_thread::sleep_for(std::chrono::milliseconds(1));
        const std::scoped_lock lock(mutex);
        seen.insert(std::this_thread::get_id());
      });
      ASSERT_THAT(visits, testing::Each(1));
    }
    EXPECT_EQ(seen.size(), 3);
  });
}

TEST(Threads, StopAllAtTheFirstFailure) {
  std::atomic<int> begun = 0;
  const auto work = [&] {
    if (++begun == 3) throw std::domain_error("third");
    while (true) allow_interruption();
  };
  EXPECT_THROW(in_threads({.solving = 3, .in_all = 4}, work), std::domain_error);
}

TEST(Threads, ChangeNoBitOfARun) {
  const Example wide{.u0 = "cos(x/2) + sin(x)/3",
                     .half_length = 200 * std::numbers::pi,
                     .end = 0.4,
                     .points = 10240,
                     .dt = 0.02,
                     .samples = 3};
  for (const Example& changes : std::vector<Example>{
           {.scheme = "sav-irk4"},
           {.scheme = "moving-irk6", .points = 16384},
           {.scheme = "metdrk4", .points = 8192, .project = true},
           {.flux = "abs(u)^2.5", .scheme = "irk4"},
           {.dispersion = 2, .damping = "k^2/9", .forcing = "sin(x - t)/5", .scheme = "mcn"},
           {.flux = "u^2/2 + cos(x)*u/9", .scheme = "irk4", .points = 8200}}) {
    const Outcome alone = searched(wide, changes);
    ASSERT_EQ(alone.status, Status::ok) << changes;
    for (const std::size_t threads : {2U, 3U}) {
      in_threads({.solving = 1, .in_all = threads}, [&] {
        EXPECT_THAT(differences(searched(wide, changes), alone), testing::IsEmpty()) << changes;
      });
    }
  }
}

}  // namespace
}  // namespace gkdv::test
