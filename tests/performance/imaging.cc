#include <wellposed/io/table.h>

#include "measure.h"

#include <cmath>
#include <cstdlib>
#include <fstream>

namespace wellposed::performance
{
  namespace
  {
    const std::string imaging_script = WELLPOSED_SOURCE_DIR "/tests/performance/imaging_peers.py";

    /** Made on first use. */
    std::string head_file(const std::string &name)
    {
      const std::filesystem::path file = scratch_folder() / (name + ".csv");
      if (!std::filesystem::exists(file))
        measure_program({WELLPOSED_PYTHON, imaging_script, "make", scratch_folder()});
      return file;
    }

    double error_of_head(const std::vector<double> &pixels)
    {
      const std::vector<double> head = read_table(head_file("head")).grid();
      double error = 0;
      double norm = 0;
      for (std::size_t i = 0; i < head.size(); ++i)
      {
        error += std::pow(pixels.at(i) - head[i], 2);
        norm += head[i] * head[i];
      }
      return std::sqrt(error / norm);
    }

    Figures on_pixels(const std::string &data, Words settings)
    {
      settings.insert(settings.end(),
                      {"data/file=" + head_file(data), "mesh/cells=256", "mesh/element=FE_DGQ(0)"});
      Figures figures = measure_driver(settings);
      const Table solution = read_table(scratch_folder() / "results/solution.csv");
      figures["error"] = error_of_head(solution.column(solution.find_column("x")));
      return figures;
    }

    void add_imaging_peer(Suite &suite, const std::string &name, const std::string &task)
    {
      const char *python = std::getenv("WELLPOSED_IMAGING_PYTHON");
      if (python == nullptr)
        return;
      suite.add(
          name, 3,
          [=]
          {
            head_file("head");
            Figures figures = measure_program({python, imaging_script, task, scratch_folder()});
            std::ifstream(scratch_folder() / "peer.txt") >> figures["seconds"];
            figures["error"] = error_of_head(read_table(scratch_folder() / "peer.csv").grid());
            return figures;
          });
    }

    /** The goals are for the errors of the default and of total variation. */
    void add_scan(Suite &suite, const unsigned int angles, const double smooth_goal,
                  const double sharp_goal)
    {
      const std::string name = "imaging/" + std::to_string(angles) + "-angles/";
      Words settings = {"operator/type=radon", "mesh/domain=-1, 1; -1, 1",
                        "radon/detector step=2/256",
                        "radon/angle step=180/" + std::to_string(angles)};
      for (const std::string variant : {"default", "nonnegative", "total-variation"})
      {
        if (variant != "default")
          settings.push_back(variant == "nonnegative" ? "solver/nonnegative=true"
                                                      : "solver/penalty=" + variant);
        suite.add(name + variant, 1, [=] { return on_pixels(std::to_string(angles), settings); });
      }
      add_imaging_peer(suite, name + "astra", "cgls-" + std::to_string(angles));

      for (const auto &[variant, error, applications] :
           {std::tuple("default", smooth_goal, 500), {"total-variation", sharp_goal, 2000}})
      {
        suite.show(name + variant + ": error", {name + variant, "error"}, at_most(error));
        suite.show(name + variant + ": applications", {name + variant, "applications"},
                   at_most(applications));
      }
      suite.show_ratio(name + "nonnegative: time over the default's", {name + "nonnegative"},
                       {name + "default"}, at_most(3));
      suite.show_ratio(name + "default: time over ASTRA's", {name + "default"}, {name + "astra"},
                       at_most(8));
    }
  } // namespace

  void add_imaging(Suite &suite)
  {
    add_scan(suite, 180, 0.115, 0.05);
    add_scan(suite, 30, 0.355, 0.1);

    for (const std::string penalty : {"auto", "total-variation"})
      suite.add("imaging/blur/" + penalty, 1,
                [=]
                {
                  return on_pixels("blurred",
                                   {"operator/type=convolution",
                                    "operator/file=" + head_file("psf"), "data/layout=image",
                                    "mesh/domain=0, 256; 0, 256", "solver/penalty=" + penalty});
                });
    add_imaging_peer(suite, "imaging/blur/wiener", "wiener");
    suite.show_ratio("imaging/blur: error over the Wiener filter's", {"imaging/blur/auto", "error"},
                     {"imaging/blur/wiener", "error"});
  }
} // namespace wellposed::performance
