#include <wellposed/algebra/exceptions.h>
#include <wellposed/fe/sample_space.h>

#include <gmock/gmock.h>

#include <cmath>

namespace wellposed
{
  TEST(SampleSpace, WeightsFollowTheDeviationsAndAddUpToTheMeasure)
  {
    const SampleSpace space({2, {{0, 0, 0}, {3, 1, 0}, {1, 2, 0}}, {1e-200, 2e-200, 1e-200}, {}});
    using ::testing::DoubleNear;
    EXPECT_THAT(space.weights(),
                ::testing::ElementsAre(DoubleNear(8. / 3, 1e-14), DoubleNear(2. / 3, 1e-14),
                                       DoubleNear(8. / 3, 1e-14)));
    const double sigma = space.deviation().value() * 1e200;
    EXPECT_NEAR(space.norm({sigma, sigma, sigma}), space.norm({1, 2, 1}), 1e-14);

    EXPECT_EQ(SampleSpace({1, {{5, 0, 0}}, {}, {}}).weights()[0], 1);
    EXPECT_EQ(SampleSpace({1, {{5, 0, 0}}, {}, 7.}).weights()[0], 7);
    EXPECT_FALSE(SampleSpace({1, {{5, 0, 0}}, {}, {}}).deviation());
  }

  TEST(SampleSpace, CorrelationFollowsTheOrderOfThePoints)
  {
    const SampleSpace space({1, {{0, 0, 0}, {2, 0, 0}, {1, 0, 0}, {3, 0, 0}}, {}, {}});
    EXPECT_NEAR(space.neighbour_correlation({1, 1, -1, -1}).value(), -0.75, 1e-15);
    EXPECT_NEAR(space.neighbour_correlation({2, 2, 2, 2}).value(), 0.75, 1e-15);
    EXPECT_FALSE(space.neighbour_correlation({0, 0, 0, 0}));
  }

  TEST(SampleSpace, RefusesBadSamples)
  {
    const auto expect_refusal = [](const Samples &samples, const std::string &words)
    {
      EXPECT_THAT([&] { SampleSpace{samples}; },
                  ::testing::ThrowsMessage<InvalidInput>(::testing::HasSubstr(words)));
    };
    expect_refusal({1, {}, {}, {}}, "no samples");
    expect_refusal({4, {{0, 0, 0}}, {}, {}}, "dimension 4");
    expect_refusal({1, {{0, 0, 0}, {NAN, 0, 0}}, {}, {}}, "sample 2 is nan");
    expect_refusal({1, {{0, 3, 0}}, {}, {}}, "Coordinate 2");
    expect_refusal({1, {{0, 0, 0}}, {1, 2}, {}}, "2 deviations");
    expect_refusal({1, {{0, 0, 0}}, {0}, {}}, "deviation of sample 1 is 0");
    expect_refusal({1, {{0, 0, 0}}, {}, -1.}, "is -1");
  }
} // namespace wellposed
