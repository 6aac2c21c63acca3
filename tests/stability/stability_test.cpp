#include "solving.hpp"
#include "study/study_stability.hpp"

namespace gkdv::test {
namespace {

TEST(Stability, GoesOnFromTheMatricesThatItHasSaved) {
  const Study loaded = study(
      "[equation]\np = 3\n[domain]\nL = pi\nN = 256\n[initial]\nkind = periodic\nheight = 8\n"
      "[stability]\nfloquet = linspace(0, 0.5, 12)\n",
      {});
  const StabilityQuestion question = question_of(loaded, loaded.rows.back());
  Stability first(question), second(question);
  first.step();
  ASSERT_FALSE(first.answer());
  Entries entries;
  first.transfer({entries, Archive::Direction::save});
  second.transfer({entries, Archive::Direction::load});
  EXPECT_GT(second.progress(), 0);
  EXPECT_EQ(second.progress(), first.progress());
  EXPECT_EQ(second.solve().growth_rate, first.solve().growth_rate);
}

}  // namespace
}  // namespace gkdv::test
