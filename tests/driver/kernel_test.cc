// Kernels with a removable singularity, as people write them.

#include "fixture.h"

#include <cmath>

namespace driver_test
{
  TEST_F(Driver, ScatteringDataMayStartAtTheAngleZero)
  {
    const auto pairs = [](const double t)
    { return t * t * (1 - 1.5 * t / 50 + 0.5 * std::pow(t / 50, 3)); };
    std::vector<std::vector<double>> rows;
    for (const double noise : gaussian_noise(200))
    {
      const double s = 0.0025 * static_cast<double>(rows.size());
      const double y = integral(0, 50,
                                [&](const double t)
                                { return (s == 0 ? 1 : std::sin(s * t) / (s * t)) * pairs(t); });
      const double sigma = 1 + 0.001 * y;
      rows.push_back({s, y + sigma * noise, sigma});
    }
    write("scattering.txt", table_text(rows));
    const Json report =
        solved({"operator/kernel=sin(s*t)/(s*t)", "mesh/domain=0, 50", "data/file=scattering.txt",
                "data/deviation column=3", "exact/solution=t^2*(1 - 1.5*t/50 + 0.5*(t/50)^3)"});
    EXPECT_LT(report["error"]["relative"].get<double>(), 0.03);
    EXPECT_NEAR(csv("out/fit.csv").at("fit").front(), 50. * 50 * 50 / 24, 3 * rows[0][2]);
  }

  TEST_F(Driver, KernelThatCancelsEqualsItsStableForm)
  {
    const auto solution = [&](const std::string &kernel)
    {
      solved({"operator/kernel=" + kernel, "exact/solution=1 + t", "data/added noise=1e-3",
              "solver/rule=fixed", "solver/alpha=1e-6", "solver/bound=false"});
      return csv("out/solution.csv").at("x");
    };
    EXPECT_LT(relative_difference(solution("(1 - cos(s*t))/(s*t)^2"), solution("sinc(s*t/2)^2/2")),
              1e-6);
    EXPECT_LT(relative_difference(solution("(1 - cos(9*(s - t)))/(9*(s - t))^2"),
                                  solution("sinc(4.5*(s - t))^2/2")),
              1e-6);
  }
} // namespace driver_test
