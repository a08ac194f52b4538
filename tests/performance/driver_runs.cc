#include "problems.h"

#include <cstdlib>

namespace wellposed::performance
{
  namespace
  {
    void show_outcome(Suite &suite, const std::string &name)
    {
      suite.show(name + ": converged", {name, "converged"}, at_least(1));
      suite.show_ratio(name + ": bound over assembly and solve", {name, "bound"}, {name, "solve"},
                       at_most(1));
    }

    /** The two numbers of cells along each side give unknowns in a ratio of ten. */
    void add_tenfold(Suite &suite, const Formulas &problem, const unsigned int few,
                     const unsigned int many)
    {
      const std::string name = "growth/" + problem.name;
      const std::string small = name + "/small";
      const std::string large = name + "/large";
      suite.add(small, 3, [=] { return measure_driver(problem.settings(few)); });
      suite.add(large, 1, [=] { return measure_driver(problem.settings(many)); });
      suite.show_ratio(name + ": time, large over small", {large}, {small}, at_most(15));
      suite.show_ratio(name + ": the same for assembly and solve alone", {large, "solve"},
                       {small, "solve"});
      suite.show_ratio(name + ": memory, large over small", {large, "peak_MiB"},
                       {small, "peak_MiB"}, at_most(13));
      if (problem.dim == 1)
        suite.show(large + ": peak MiB", {large, "peak_MiB"}, at_most(2048));
      show_outcome(suite, small);
      show_outcome(suite, large);
    }

    void add_million(Suite &suite, const std::string &name, std::function<Figures()> run,
                     const double most_mebibytes)
    {
      suite.add(name, 1, std::move(run));
      suite.show(name + ": peak MiB", {name, "peak_MiB"}, at_most(most_mebibytes));
      show_outcome(suite, name);
    }

    Figures deblur(const std::string &driver)
    {
      return measure_driver({"mesh/cells=1023"}, {},
                            WELLPOSED_SOURCE_DIR "/examples/deblurring.prm", driver);
    }

    void add_deblurring(Suite &suite)
    {
      const std::string name = "million/deblurring";
      add_million(
          suite, name, [] { return deblur(WELLPOSED_DRIVER); }, 2048);
      const char *const other = std::getenv("WELLPOSED_OTHER_DRIVER");
      if (other == nullptr)
        return;
      suite.add(name + "/other", 1, [=] { return deblur(other); });
      suite.show_ratio(name + ": the other driver's time over ours", {name + "/other"}, {name});
      suite.show_ratio(name + ": its error over ours", {name + "/other", "error"}, {name, "error"});
    }

    void add_speedups(Suite &suite, const std::string &name, Words settings)
    {
      // Only the assembly counts, so the rest is cut short.
      settings.insert(settings.end(), {"data/synthesis=discrete", "solver/rule=fixed",
                                       "solver/alpha=1", "solver/steps=1", "solver/bound=false"});
      const auto add = [&](const std::string &how, const Words &launcher)
      { suite.add(name + how, 3, [=] { return measure_driver(settings, launcher); }); };
      add("/serial", {"env", "DEAL_II_NUM_THREADS=1"});
      add("/threads", {"env", "DEAL_II_NUM_THREADS=2"});
      add("/ranks", {"env", "DEAL_II_NUM_THREADS=1", WELLPOSED_MPIEXEC, "-n", "2"});
      suite.show_ratio(name + ": speed-up on two threads", {name + "/serial", "assemble"},
                       {name + "/threads", "assemble"}, at_least(1.7));
      suite.show_ratio(name + ": speed-up on two ranks", {name + "/serial", "assemble"},
                       {name + "/ranks", "assemble"}, at_least(1.7));
    }
  } // namespace

  void add_growth(Suite &suite)
  {
    for (const Formulas &problem : {smooth_1d, kink_1d})
      add_tenfold(suite, problem, 19999, 199999);
    for (const Formulas &problem : {smooth_2d, kink_2d})
      add_tenfold(suite, problem, 99, 315);

    for (const Formulas &problem : {smooth_1d, kink_1d})
      add_million(
          suite, "million/" + problem.name,
          [=] { return measure_driver(problem.settings(999999)); }, 8192);
    add_deblurring(suite);
  }

  void add_parallel_assembly(Suite &suite)
  {
    Words dense = smooth_1d.settings(2999);
    dense.emplace_back("operator/compression=never");
    add_speedups(suite, "assembly/dense-1D", dense);
    add_speedups(suite, "assembly/smooth-1D", smooth_1d.settings(199999));
    add_speedups(suite, "assembly/kink-1D", kink_1d.settings(49999));
    add_speedups(suite, "assembly/smooth-2D", smooth_2d.settings(99));
    add_speedups(suite, "assembly/kink-2D", kink_2d.settings(63));
  }
} // namespace wellposed::performance
