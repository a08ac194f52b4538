#include "fixture.h"

#include <wellposed/io/table.h>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace driver_test
{
  namespace
  {
    const std::string measurements = WELLPOSED_SHARED_DIR "/data/";

    /** With every solver key at its default, against figures that others have published. */
    class Measured : public Driver
    {
    protected:
      void SetUp() override
      {
        if (!fs::exists(measurements))
          GTEST_SKIP() << "There are no measurements in " << measurements;
      }

      void read_solution()
      {
        const Csv solution = csv("out/solution.csv");
        t = solution.at("t");
        x = solution.at("x");
      }

      double first_moment() const
      {
        std::vector<double> product(t.size());
        std::transform(t.begin(), t.end(), x.begin(), product.begin(), std::multiplies<>());
        return integral(t, product);
      }

      /** From the least-squares line through log x. */
      double lifetime(const double from, const double to) const
      {
        double n = 0, st = 0, sl = 0, stt = 0, stl = 0;
        for (std::size_t i = 0; i < t.size(); ++i)
          if (t[i] >= from && t[i] <= to)
          {
            n += 1;
            st += t[i];
            sl += std::log(x[i]);
            stt += t[i] * t[i];
            stl += t[i] * std::log(x[i]);
          }
        return (st * st - n * stt) / (n * stl - st * sl);
      }

      std::vector<double> t;
      std::vector<double> x;
    };
  } // namespace

  TEST_F(Measured, AbelInversionFindsThePhotoelectronPeaks)
  {
    solved({"operator/kernel=if(t>s, 2*t/sqrt(t^2-s^2), 0)",
            "data/file=" + measurements + "abel/projection.csv", "noise/deviation=87"});
    read_solution();
    ASSERT_EQ(t.size(), 512U);
    for (const int peak : {211, 240, 267, 291, 320, 340, 360, 379, 398})
      EXPECT_NEAR(std::max_element(x.begin() + peak - 6, x.begin() + peak + 7) - x.begin(), peak,
                  2);
    EXPECT_NEAR(2 * M_PI * first_moment(), 2.203e6, 0.02 * 2.203e6);
    RecordProperty("total", std::to_string(2 * M_PI * first_moment()));
  }

  TEST_F(Measured, FluorescenceLifetimeNeedsMoreThanArnoldi)
  {
    const Settings decay = {"operator/type=convolution",
                            "operator/file=" + measurements + "fluorescence/response.csv",
                            "data/file=" + measurements + "fluorescence/decay.csv"};
    for (const std::string noise : {"noise/deviation=53.3", "data/deviation column=deviation"})
    {
      EXPECT_EQ(solved(decay + Settings{noise})["reduction"], "golub-kahan");
      read_solution();
      EXPECT_NEAR(lifetime(5, 15), 3.89, 0.04 * 3.89) << noise;
      RecordProperty(noise.substr(0, 4), std::to_string(lifetime(5, 15)));
    }
    EXPECT_EQ(solve(decay + Settings{"noise/deviation=53.3", "solver/reduction=arnoldi"}).status,
              3);
  }

  TEST_F(Measured, RelaxationTimeWithNoNoiseLevelAndWithOneThatIsTooSmall)
  {
    for (const std::string noise : {"noise/deviation=", "noise/deviation=82.9"})
    {
      solved({"operator/kernel=exp(-s/10^t)", "mesh/domain=-1, 4",
              "data/file=" + measurements + "nmr/decay.csv", noise});
      read_solution();
      const double log_mean = std::pow(10, first_moment() / integral(t, x));
      EXPECT_NEAR(log_mean, 12.78, 0.05 * 12.78) << noise;
      RecordProperty(noise.back() == '=' ? "unknown" : "given", std::to_string(log_mean));
    }
  }

  TEST_F(Measured, InstrumentFilesAreSolvedUnedited)
  {
    const Outcome decay = solve(
        {"operator/type=convolution", "operator/file=" + measurements + "fluorescence/irf.txt",
         "data/file=" + measurements + "fluorescence/Atto550_DNA.txt", "solver/rule=fixed",
         "solver/alpha=1", "solver/steps=3", "solver/bound=no"});
    EXPECT_THAT(decay.out, testing::ContainsRegex("4096 rows of .*irf.txt.*4096 rows of .*DNA.txt"))
        << decay.err;

    // The first two columns of this file are the time and a column of zeros.
    const Settings echoes = {"operator/kernel=exp(-s/10^t)", "mesh/domain=-1, 4", "mesh/cells=32",
                             "data/file=" + measurements + "nmr/CPMG_bunter.txt"};
    EXPECT_THAT(solved(echoes)["warnings"].dump(), HasSubstr("data/columns"));
    solved(echoes + Settings{"data/columns=x, real"});
    const std::vector<double> data = csv("out/fit.csv").at("data");
    EXPECT_EQ(data.size(), 23148U);
    EXPECT_EQ(data.front(), -48037);
  }

  TEST_F(Measured, TomographyAgreesWithTheSegmentation)
  {
    const std::vector<double> mask =
        wellposed::read_table(measurements + "tomography/mask.csv").grid();
    const auto agreement = [&](const Settings &settings)
    {
      solved(settings + Settings{"operator/type=radon", "radon/detector step=0.8",
                                 "radon/source distance=410.66", "radon/detector distance=143.08",
                                 "mesh/domain=-37.9705, 37.9705; -37.9705, 37.9705",
                                 "mesh/cells=128", "mesh/element=FE_DGQ(0)"});
      const std::vector<double> pixels = csv("out/solution.csv").at("x");
      double share = 0;
      for (std::size_t i = 0; i < mask.size(); ++i)
        if ((pixels.at((127 - i / 128) * 128 + i % 128) > 0.0175) == (mask[i] > 0.5))
          share += 1. / 128 / 128;
      RecordProperty(settings.back(), std::to_string(share));
      return share;
    };
    const std::string file = measurements + "tomography/sinogram.csv";
    const Settings whole = {"data/file=" + file, "radon/angle step=3"};
    EXPECT_GE(agreement(whole), 0.99);
    // The release 0c1d8fe misses 51 pixels.
    EXPECT_GT(agreement(whole + Settings{"solver/penalty=total-variation"}), 1 - 51.5 / 128 / 128);

    const std::vector<double> all = wellposed::read_table(file).grid();
    std::vector<std::vector<double>> views;
    for (std::ptrdiff_t k = 0; k < 120; k += 6)
      views.emplace_back(all.begin() + 140 * k, all.begin() + 140 * (k + 1));
    write("views.csv", table_text(views));
    const Settings few = {"data/file=views.csv", "radon/angle step=18"};
    EXPECT_GT(
        agreement(few + Settings{"solver/nonnegative=true", "solver/penalty=total-variation"}),
        agreement(few));
  }
} // namespace driver_test
