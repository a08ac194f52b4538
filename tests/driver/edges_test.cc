#include "fixture.h"

namespace driver_test
{
  namespace
  {
    const Settings scanned_disc = {
        "operator/type=radon", "mesh/domain=-1, 1; -1, 1", "data/added noise=1e-2",
        "exact/solution=(t1^2 + t2^2 < 0.64) - 0.6*(abs(t1 - 0.2) < 0.3 && abs(t2 + 0.1) < 0.25)"};
  }

  TEST_F(Driver, AnImageTakesFewApplicationsAndTotalVariationKeepsItsEdges)
  {
    const Settings scan =
        scanned_disc + Settings{"mesh/cells=96", "radon/angles=24", "radon/detectors=128"};
    const Json smooth = solved(scan);
    EXPECT_EQ(smooth["rule"], "gcv");
    EXPECT_LE(smooth["operator_applications"], 500);
    EXPECT_THAT(smooth["suggestions"].dump(), testing::HasSubstr("total-variation"));

    const Settings positive = scan + Settings{"solver/nonnegative=true"};
    const Json constrained = solved(positive)["error"]["relative"];
    EXPECT_LT(constrained, smooth["error"]["relative"]);
    const Json sharp = solved(
        positive + Settings{"solver/penalty=total-variation", "solver/max applications=2000"});
    EXPECT_LT(sharp["error"]["relative"], constrained);
    const std::vector<double> x = csv("out/solution.csv").at("x");
    EXPECT_GE(*std::min_element(x.begin(), x.end()), 0);

    const Outcome cut =
        solve(positive + Settings{"solver/penalty=total-variation", "solver/max applications=400"});
    EXPECT_EQ(cut.status, 3);
    EXPECT_LE(json("out/report.json")["operator_applications"], 400);
    EXPECT_EQ(json("out/report.json")["status"], "step-limit");
  }

  TEST_F(Driver, SharpPenaltiesGiveTheSameOnThreeRanks)
  {
    const Settings scan = scanned_disc + Settings{"mesh/cells=24", "radon/angles=20",
                                                  "radon/detectors=24", "solver/bound=false"};
    for (const Settings &settings :
         {scan + Settings{"solver/penalty=total-variation", "mesh/element=FE_DGQ(0)",
                          "solver/nonnegative=true"},
          scan + Settings{"solver/penalty=total-variation", "mesh/element=FE_SimplexP(1)",
                          "mesh/zero boundary=all"},
          Settings{"problem=step", "data/added noise=1e-2", "mesh/cells=100"},
          Settings{"problem=step", "data/added noise=1e-2", "mesh/cells=100",
                   "solver/penalty=sparse", "prior/scale=1 + t"}})
    {
      const Json serial = solved(settings);
      ASSERT_EQ(shell(mpirun(3) + command("solve --output three", settings)).status, 0);
      EXPECT_EQ(json("three/report.json")["penalty"], serial["penalty"]);
      EXPECT_LT(
          relative_difference(csv("three/solution.csv").at("x"), csv("out/solution.csv").at("x")),
          1e-3)
          << settings.back();
    }
  }
} // namespace driver_test
