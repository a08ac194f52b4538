#include "fixture.h"

#include <wellposed/io/image.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <sstream>

namespace driver_test
{
  namespace
  {
    using Scene = std::function<double(double, double)>;
    using wellposed::Image;

    const std::string spots_formula = "exact/solution=0.5 + 0.4*exp(-((t1-16)^2+(t2-30)^2)/18) - "
                                      "0.3*exp(-((t1-32)^2+(t2-16)^2)/32)";
    const std::string gaussian_blur = "operator/kernel=exp(-((s1-t1)^2+(s2-t2)^2)/8)/(8*pi)";
    const Settings blurred_image = {"operator/type=convolution", "data/file=image.csv",
                                    "data/layout=image"};

    double spots(const double t1, const double t2)
    {
      return 0.5 + 0.4 * std::exp(-(std::pow(t1 - 16, 2) + std::pow(t2 - 30, 2)) / 18) -
             0.3 * std::exp(-(std::pow(t1 - 32, 2) + std::pow(t2 - 16, 2)) / 32);
    }

    double framed_spots(const double t1, const double t2)
    {
      return std::min(t1, t2) > 0 && std::max(t1, t2) < 48 ? spots(t1, t2) : 0;
    }

    /** At the centres of pixels of the side 1. */
    Image picture_of(const Scene &scene, const std::size_t width, const std::size_t height)
    {
      Image image{width, height, {}};
      for (std::size_t row = height; row-- > 0;)
        for (std::size_t column = 0; column < width; ++column)
          image.values.push_back(scene(column + 0.5, row + 0.5));
      return image;
    }

    /** Each point of the scene becomes a copy of @p psf, whose middle pixel lies on it. */
    Image photograph(const Scene &scene, const Image &psf, const std::size_t width = 48,
                     const std::size_t height = 48)
    {
      const std::size_t middle_column = psf.width / 2;
      const std::size_t middle_row = psf.height / 2;
      Image image = picture_of(
          [&](const double s1, const double s2)
          {
            double sum = 0;
            for (std::size_t row = 0; row < psf.height; ++row)
              for (std::size_t column = 0; column < psf.width; ++column)
                sum += psf.values[row * psf.width + column] *
                       scene(s1 - column + middle_column, s2 + row - middle_row);
            return sum;
          },
          width, height);
      const std::vector<double> noise = gaussian_noise(image.values.size());
      for (std::size_t i = 0; i < noise.size(); ++i)
        image.values[i] += 0.005 * noise[i];
      return image;
    }

    Image gaussian_psf()
    {
      return picture_of(
          [](const double u1, const double u2)
          { return std::exp(-(std::pow(u1 - 10.5, 2) + std::pow(u2 - 10.5, 2)) / 8) / (8 * M_PI); },
          21, 21);
    }

    Image box_psf()
    {
      return {5, 5, std::vector<double>(25, 0.04)};
    }

    /** Of even size, and with a tail to the upper right. */
    Image comet_psf()
    {
      return {
          6, 4, {0, 0, 0, 0, 0.1, 0.3, 0, 0, 0, 0, 0.2, 0.1, 0, 0, 0, 0.3, 0, 0, 0, 0, 0, 0, 0, 0}};
    }

    Image scaled(Image image, const double factor)
    {
      for (double &value : image.values)
        value *= factor;
      return image;
    }

    std::string grid_text(const Image &image)
    {
      std::vector<std::vector<double>> rows;
      for (auto first = image.values.begin(); first != image.values.end(); first += image.width)
        rows.emplace_back(first, first + image.width);
      return table_text(rows);
    }

    /** The pixels that have a weight, for pixels of this @p side. */
    std::string offsets_text(const Image &psf, const double side = 1)
    {
      const std::size_t middle_column = psf.width / 2;
      const std::size_t middle_row = psf.height / 2;
      std::vector<std::vector<double>> rows;
      for (std::size_t row = 0; row < psf.height; ++row)
        for (std::size_t column = 0; column < psf.width; ++column)
          if (const double weight = psf.values[row * psf.width + column]; weight != 0)
            rows.push_back(
                {side * (1. * column - middle_column), side * (1. * middle_row - row), weight});
      return table_text(rows);
    }

    std::string encoded(void (*write)(std::ostream &, const Image &), const Image &image)
    {
      std::ostringstream out;
      write(out, image);
      return out.str();
    }

    double l2_difference(const std::vector<double> &a, const std::vector<double> &b)
    {
      if (a.size() != b.size())
        return INFINITY;
      double square = 0;
      for (std::size_t i = 0; i < a.size(); ++i)
        square += std::pow(a[i] - b[i], 2);
      return std::sqrt(square / std::inner_product(b.begin(), b.end(), b.begin(), 0.));
    }

    class Imaging : public Driver
    {
    protected:
      Image result(const std::string &name = "out/solution_image.tif") const
      {
        return wellposed::read_image(folder / name);
      }

      double error_from(const Scene &scene) const
      {
        const Image image = result();
        return l2_difference(image.values, picture_of(scene, image.width, image.height).values);
      }

      bool has_margin() const { return fs::exists(folder / "out/solution_with_margin.csv"); }

      /** Writes y.txt from x(t) = 1 + sin(1.3 t)/2 for t > @p start, and returns x at its points.
       */
      std::vector<double> put_signal(const std::function<double(double)> &kernel,
                                     const double start) const
      {
        const auto wave = [](const double t) { return 1 + std::sin(1.3 * t) / 2; };
        const std::vector<double> noise = gaussian_noise(101);
        std::vector<std::vector<double>> rows;
        std::vector<double> x;
        for (std::size_t i = 0; i < noise.size(); ++i)
        {
          const double s = 0.1 * i;
          const auto term = [&](const double t) { return kernel(s - t) * wave(t); };
          rows.push_back({s, integral(start, s, term) + integral(s, 60, term) + 0.003 * noise[i]});
          x.push_back(wave(s));
        }
        write("y.txt", table_text(rows));
        return x;
      }
    };
  } // namespace

  TEST_F(Imaging, CroppedImageGoesOnAndResultsShowItsWindow)
  {
    write("image.csv", grid_text(photograph(spots, gaussian_psf())));
    const Settings cropped = blurred_image + Settings{gaussian_blur, spots_formula};
    const Outcome outcome = solve(cropped + Settings{"quantity/weights=1", "solver/band=true"});
    ASSERT_EQ(outcome.status, 0) << outcome.out << outcome.err;
    EXPECT_THAT(outcome.out, HasSubstr("x goes on over [-9, 57] × [-9, 57]"));
    const Json report = json("out/report.json");
    EXPECT_EQ(report["warnings"].size(), 0U);
    EXPECT_LT(error_from(spots), 0.04);
    EXPECT_NEAR(report["error"]["relative"].get<double>(), error_from(spots), 0.002);
    EXPECT_GT(report["bound"]["total"], report["error"]["absolute"]);
    EXPECT_THAT(report["bound"]["assumptions"].dump(), HasSubstr("window [0, 48] × [0, 48]"));
    const double total = 0.5 * 48 * 48 + (0.4 * 18 - 0.3 * 32) * M_PI;
    EXPECT_NEAR(report["quantities"][0]["value"].get<double>(), total, 0.002 * total);
    EXPECT_THAT(contents(folder / "out/solution.vtu"), HasSubstr("NumberOfCells=\"2304\""));
    EXPECT_EQ(csv("out/solution_with_margin.csv").at("x").size(), 67U * 67U);
    const Csv solution = csv("out/solution.csv");
    EXPECT_EQ(csv("out/band.csv").at("t2"), solution.at("t2"));

    const Settings quick = {"solver/steps=20", "solver/bound=false"};
    solve(cropped + quick + Settings{"mesh/border=zero"});
    EXPECT_FALSE(has_margin());
    for (const std::string name : {"t1", "t2"})
      EXPECT_LT(relative_difference(csv("out/solution.csv").at(name), solution.at(name)), 1e-15);

    // A given domain is the user's word, but the data's protest is heard.
    const Settings boxed = cropped + quick + Settings{"mesh/domain=0, 48; 0, 48"};
    EXPECT_THAT(solve(boxed).out, HasSubstr("continues"));
    EXPECT_FALSE(has_margin());
    solve(boxed + Settings{"mesh/border=continues"});
    EXPECT_TRUE(has_margin());
  }

  TEST_F(Imaging, CorrelatedNoiseIsLearnedWhereWhiteNoiseNeverSettles)
  {
    constexpr std::size_t side = 110;
    const Scene tiles = [](const double t1, const double t2)
    {
      return 1 +
             0.5 * std::sin(std::pow(std::floor((t1 + 0.3 * t2) / 9) + 7 * std::floor(t2 / 7), 2));
    };
    Image image = photograph(tiles, gaussian_psf(), side, side);
    // Each pixel shares noise with its neighbours, as after demosaicing.
    const std::vector<double> fresh = gaussian_noise((side + 2) * (side + 2));
    const std::array<double, 3> weights = {0.4, 1, 0.4};
    for (std::size_t k = 0; k < side * side; ++k)
      for (std::size_t i = 0; i < 9; ++i)
        image.values[k] += 0.02 * weights[i / 3] * weights[i % 3] *
                           fresh[(k / side + i / 3) * (side + 2) + k % side + i % 3];
    write("image.csv", grid_text(image));

    const double error_of_data = l2_difference(image.values, picture_of(tiles, side, side).values);
    const Settings settings =
        blurred_image + Settings{gaussian_blur, "solver/max steps=150", "solver/bound=false"};
    solve(settings);
    EXPECT_THAT(json("out/report.json")["noise"].dump(), HasSubstr("correlated"));
    EXPECT_LT(error_from(tiles), error_of_data);

    const double deviation = std::hypot(0.005, 0.02 * (1 + 2 * 0.4 * 0.4));
    solve(settings +
          Settings{"solver/rule=morozov", "noise/deviation=" + std::to_string(deviation)});
    EXPECT_EQ(json("out/report.json")["status"], "converged");
    EXPECT_LT(error_from(tiles), error_of_data);
  }

  TEST_F(Imaging, BoundAndErrorAreTrueOnTheWindow)
  {
    put_signal([](const double u) { return std::exp(-u * u / 0.08) / std::sqrt(0.08 * M_PI); },
               -50);
    // The formula has no value on the margin. The norms are those of the wave on [-1, 11].
    const Settings signal = {
        "operator/type=convolution", "operator/kernel=exp(-(s - t)^2/0.08)/sqrt(0.08*pi)",
        "data/file=y.txt", "exact/solution=1 + sin(1.3*sqrt(t)^2)/2", "noise/deviation=0.003"};
    for (const std::string element : {"FE_Q(2)", "FE_DGQ(1)"})
    {
      const Json report =
          solved(signal + Settings{"mesh/element=" + element, "prior/h1 norm=4.2",
                                   "prior/guess=sqrt(t)/3", "mesh/border=continues"});
      EXPECT_EQ(report["bound"]["kind"], "probabilistic");
      EXPECT_GT(report["bound"]["total"], report["error"]["absolute"]);
      EXPECT_LT(report["error"]["relative"], 0.02);
      EXPECT_EQ(csv("out/solution.csv").at("t").size(), element == "FE_Q(2)" ? 201U : 200U);
    }
    EXPECT_THAT(solved(signal + Settings{"prior/l2 norm=4"})["warnings"].dump(),
                HasSubstr("margin"));

    for (const std::string exact : {"exact/solution=1 + sin(1.3*t)/2", "exact/solution="})
    {
      ASSERT_EQ(study(signal + Settings{exact, "study/cells=25, 50"}).status, 0);
      EXPECT_LT(csv("out/study.csv").at("relative_error").front(), 0.02) << exact;
    }
  }

  TEST_F(Imaging, DataTellWhetherASignalGoesOn)
  {
    const std::map<std::string, std::function<double(double)>> kernels = {
        {"0.2/pi/(0.04 + (s - t)^2)", [](const double u) { return 0.2 / M_PI / (0.04 + u * u); }},
        {"exp(-2*abs(s - t))", [](const double u) { return std::exp(-2 * std::abs(u)); }},
        {"if(s > t, 2*exp(2*(t - s)), 0)",
         [](const double u) { return u > 0 ? 2 * std::exp(-2 * u) : 0; }},
        {"2*exp(-(s - t - 0.4)^2/0.08)",
         [](const double u) { return 2 * std::exp(-std::pow(u - 0.4, 2) / 0.08); }}};
    for (const auto &[formula, kernel] : kernels)
      for (const double start : {-50., 0.})
      {
        SCOPED_TRACE(formula + " from " + std::to_string(start));
        const std::vector<double> x = put_signal(kernel, start);
        solved({"operator/type=convolution", "operator/kernel=" + formula, "data/file=y.txt",
                "solver/bound=false"});
        EXPECT_LT(l2_difference(csv("out/solution.csv").at("x"), x), 0.04);
        const std::vector<double> t =
            csv(has_margin() ? "out/solution_with_margin.csv" : "out/solution.csv").at("t");
        EXPECT_EQ(t.front() < -0.05, start < 0);
        EXPECT_LT(t.back() - t.front(), 30.01);
      }
  }

  TEST_F(Imaging, SomeSignalsCannotGoOn)
  {
    put_signal([](const double u) { return std::exp(-u * u); }, -50);
    const Settings signal = {"operator/type=convolution", "data/file=y.txt", "solver/steps=5",
                             "solver/bound=false"};
    const Settings gaussian = signal + Settings{"operator/kernel=exp(-(s - t)^2)"};
    expect_refusal(solve(gaussian + Settings{"operator/type=volterra", "mesh/border=zero"}),
                   {"mesh/border", "convolution"});
    for (const std::string kernel : {"if(s > t, 1, 0)", "sqrt(101 - (s - t)^2)"})
    {
      const Settings endless = signal + Settings{"operator/kernel=" + kernel};
      expect_refusal(solve(endless + Settings{"mesh/border=continues"}), {"fades"});
      EXPECT_THAT(solve(endless, "other").out, HasSubstr("x is zero beyond"));
    }
    solve(gaussian + Settings{"mesh/zero boundary=left"});
    EXPECT_EQ(csv("out/solution.csv").at("x").front(), 0);
    EXPECT_NEAR(csv("out/solution_with_margin.csv").at("t").front(), 0, 1e-12);
    EXPECT_THAT(
        solve(signal + Settings{"operator/kernel=exp(-abs(s - t)/10)", "mesh/border=continues"})
            .out,
        HasSubstr("weight beyond"));
  }

  TEST_F(Imaging, HighLevelBelongsToXUnlessItIsABaseline)
  {
    // A Gaussian of variance 1 blurs one of variance 3 into one of variance 4.
    const auto peak = [](const double t, const double variance)
    { return std::exp(-t * t / 2 / variance) / std::sqrt(variance); };
    std::vector<std::vector<double>> rows;
    for (const double noise : gaussian_noise(121))
    {
      const double s = 0.25 * rows.size() - 15;
      rows.push_back({s, 100 + peak(s, 4) + 0.002 * noise});
    }
    write("y.txt", table_text(rows));
    const Settings signal = {"operator/type=convolution", "data/file=y.txt",
                             "operator/kernel=exp(-(s - t)^2/2)/sqrt(2*pi)"};
    EXPECT_EQ(solved(signal)["warnings"].size(), 0U);
    EXPECT_NEAR(csv("out/solution.csv").at("x").at(60), 100 + peak(0, 3), 0.02);
    solved(signal + Settings{"data/baseline=1"});
    EXPECT_NEAR(csv("out/solution.csv").at("x").at(60), peak(0, 3), 0.02);
    EXPECT_THAT(
        solved(signal + Settings{"data/baseline=1", "mesh/border=continues"})["warnings"].dump(),
        HasSubstr("cannot tell"));
  }

  TEST_F(Imaging, SumOverSamplesIsNotCutAtTheLastOne)
  {
    // With zeros around it, x ends half a pixel beyond the box of the listed samples.
    const Image image = photograph(framed_spots, box_psf());
    std::vector<std::vector<double>> rows;
    for (std::size_t row = 0; row < 48; ++row)
      for (std::size_t column = 0; column < 48; ++column)
        rows.push_back({column + 0.5, 47.5 - row, image.values[48 * row + column]});
    write("list.txt", table_text(rows));
    write("psf.txt", offsets_text(box_psf()));
    solve({"operator/type=convolution", "operator/file=psf.txt", "data/file=list.txt",
           "solver/steps=5", "solver/bound=false"});
    EXPECT_EQ(csv("out/solution_with_margin.csv").at("x").size(), 54U * 54U);
  }

  TEST_F(Imaging, BoxOfWeightsKeepsTheBrightnessAndItsDarkRimEndsTheScene)
  {
    write("image.csv", grid_text(photograph(framed_spots, box_psf())));
    write("table.csv", "dx dy value\n" + offsets_text(box_psf()));
    write("grid.csv", grid_text(box_psf()));
    for (const std::string file : {"table.csv", "grid.csv"})
    {
      const Json report = solved(blurred_image + Settings{"operator/file=" + file, spots_formula});
      EXPECT_LT(report["error"]["relative"], 0.02) << file;
      EXPECT_EQ(report["warnings"].size(), 0U);
      EXPECT_FALSE(has_margin());
    }
  }

  TEST_F(Imaging, EveryFormOfAResponseGivesTheSameUprightScene)
  {
    const Scene scene = [](const double t1, const double t2) { return spots(1.5 * t1, 2 * t2); };
    write("image.csv", grid_text(photograph(scene, comet_psf(), 32, 24)));
    write("grid.csv", grid_text(comet_psf()));
    const Settings common =
        blurred_image + Settings{"solver/bound=false", "solver/penalty=H2",
                                 "solver/penalty length=0.3", "noise/model=white"};
    solved(common + Settings{"operator/file=grid.csv"});
    // A shift by one pixel would leave 4%.
    EXPECT_LT(error_from(scene), 0.02);
    const Image first = result();

    write("counts.png", encoded(wellposed::write_png, scaled(comet_psf(), 500)));
    write("weights.tif", encoded(wellposed::write_tiff, comet_psf()));
    write("pixels.txt", offsets_text(comet_psf()));
    write("lengths.txt", "u1 u2 weight\n" + offsets_text(comet_psf(), 0.25));
    write("counts.txt", "u1 u2 counts\n" + offsets_text(scaled(comet_psf(), 70)));
    const std::string fine = "data/domain=0, 8; 0, 6";
    for (const Settings &form : std::vector<Settings>{
             {"operator/file=counts.png"},
             {"operator/file=weights.tif", "mesh/domain=0, 8; 0, 6", "mesh/border=continues"},
             {"operator/file=pixels.txt", "operator/layout=columns"},
             {"operator/file=pixels.txt", "operator/columns=1 2 3", fine},
             {"operator/file=lengths.txt", fine},
             {"operator/file=counts.txt", "operator/values=normalized"}})
    {
      solved(common + form);
      EXPECT_LT(l2_difference(result().values, first.values), 1e-3) << form.back();
    }

    fs::remove_all(folder / "out");
    expect_refusal(solve(common + Settings{"operator/file=pixels.txt"}), {"operator/layout"});
    write("uneven.txt", "0 1\n0.37 2\n1 1\n");
    expect_refusal(
        solve({"operator/type=convolution", "operator/file=counts.png", "data/file=uneven.txt"}),
        {"2 coordinate(s)", "data/layout"});
    expect_refusal(solve({"operator/type=convolution", "operator/file=uneven.txt",
                          "operator/values=weights", "exact/solution=t"}),
                   {"uneven", "samples"});
  }

  TEST_F(Imaging, ResponseIsSamplesOrWeightsByItsSum)
  {
    std::vector<std::vector<double>> rows;
    for (const double noise : gaussian_noise(40))
      rows.push_back({0.5 * rows.size(), 1 + 1e-4 * noise});
    write("y.txt", table_text(rows));
    // A constant y = 1 has the solution 1/∫k.
    const auto integral_of = [&](const std::string &table, const Settings &settings = {})
    {
      write("response.txt", table);
      solved(settings + Settings{"operator/type=convolution", "operator/file=response.txt",
                                 "data/file=y.txt", "solver/bound=false"});
      return 1 / csv("out/solution.csv").at("x").at(20);
    };
    const std::string weights = "-0.5 0.25\n0 0.5\n0.5 0.25\n";
    EXPECT_NEAR(integral_of(weights), 1, 1e-3);
    EXPECT_NEAR(integral_of(weights, {"operator/values=samples"}), 0.375, 1e-3);
    const std::string hat = "-0.5 0\n0 2\n0.5 0\n";
    EXPECT_NEAR(integral_of(hat), 1, 1e-3);
    EXPECT_NEAR(integral_of(hat, {"operator/values=weights"}), 2, 1e-3);
    EXPECT_NEAR(integral_of("-0.3 0\n0 1\n0.3 0\n"), 0.3, 1e-3);
    EXPECT_THAT(json("out/report.json")["warnings"].dump(), HasSubstr("operator/values"));
  }

  TEST_F(Imaging, PngComesBackAtItsScaleOnAnyNumberOfRanks)
  {
    Image image = scaled(photograph(spots, comet_psf(), 40, 36), 255);
    image.bits = 8;
    write("photo", encoded(wellposed::write_png, image));
    write("psf", encoded(wellposed::write_tiff, comet_psf()));
    const Settings files = {"operator/type=convolution", "operator/file=psf", "data/file=photo",
                            "solver/bound=false"};
    const Settings photo =
        files + Settings{"exact/solution=255*(" + spots_formula.substr(15) + ")"};
    const double error = solved(photo, "serial")["error"]["relative"];
    const Image shown = result("serial/solution_image.png");
    EXPECT_EQ(shown.bits, 8U);
    EXPECT_LT(l2_difference(shown.values, scaled(picture_of(spots, 40, 36), 255).values), 0.02);

    const Outcome outcome = shell(mpirun(3) + command("solve --output out", photo));
    ASSERT_EQ(outcome.status, 0) << outcome.out << outcome.err;
    EXPECT_LT(l2_difference(result().values, result("serial/solution_image.tif").values), 1e-3);
    EXPECT_NEAR(json("out/report.json")["error"]["relative"].get<double>(), error, 0.05 * error);
    EXPECT_EQ(csv("out/solution.csv").at("t1"), csv("serial/solution.csv").at("t1"));

    const auto before = snapshot("serial");
    EXPECT_EQ(solve(files + Settings{"data/file=serial/solution_image.png"}, "serial").status, 1);
    EXPECT_EQ(snapshot("serial"), before);
    fs::remove_all(folder / "out");
    write("photo", encoded(wellposed::write_png, image).substr(0, 300));
    const Outcome cut = solve(files);
    expect_refusal(cut, {"data/file", "photo", "cut short"});
    EXPECT_EQ(std::count(cut.err.begin(), cut.err.end(), '\n'), 1);
  }

  TEST_F(Imaging, SinogramMayBeAnImage)
  {
    // Each projection of exp(-|t - c|²/16) is a Gaussian around that of c = (3, 5).
    const Image sinogram = picture_of(
        [](const double column, const double from_below)
        {
          const double angle = (17.5 - from_below) * M_PI / 18;
          const double offset = column - 16 - 3 * std::cos(angle) - 5 * std::sin(angle);
          return 4000 * std::sqrt(M_PI) * std::exp(-offset * offset / 16);
        },
        32, 18);
    write("sinogram.png", encoded(wellposed::write_png, sinogram));
    solve({"operator/type=radon", "data/file=sinogram.png", "radon/angle step=10",
           "radon/detector step=1", "solver/bound=false"});
    EXPECT_LT(error_from(
                  [](const double t1, const double t2)
                  { return 1000 * std::exp(-(std::pow(t1 - 19, 2) + std::pow(t2 - 21, 2)) / 16); }),
              0.05);
    const std::vector<double> levels = result("out/solution_image.png").values;
    EXPECT_EQ(*std::max_element(levels.begin(), levels.end()), 65535);
  }
} // namespace driver_test
