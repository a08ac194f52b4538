// Prints the tables of docs/choosing.md: how accurate the defaults are on the test problems, and
// how far the bound is above the error. Each figure is a median over draws of the noise.
//
// An argument may name a table whose column "hybrid_lsqr" has that method's error for each row.

#include "error_bars.h"
#include "jumps.h"

#include <wellposed/io/table.h>

#include <cmath>
#include <iomanip>
#include <iostream>

namespace
{
  constexpr unsigned int draws = 9;

  double median_ratio(const std::string &name, const double noise, const wellposed::Penalty penalty)
  {
    std::vector<double> ratios;
    for (const auto &solution : accuracy::bounded_solutions(name, noise, penalty, draws))
      ratios.push_back(accuracy::bound_over_error(solution));
    return accuracy::median(ratios);
  }

  void print_table(const std::vector<double> &peer_errors)
  {
    std::cout << "| problem | noise | error | over `hybrid_lsqr`'s | bound / error, `L2` | "
                 "bound / error, `auto` |\n|---|---|---|---|---|---|\n"
              << std::setprecision(2);
    std::size_t row = 0;
    double sum_of_logs = 0;
    for (const std::string &name : wellposed::test_problem_names())
      for (const double noise : {1e-2, 1e-3})
      {
        const double error = accuracy::default_error(name, noise, draws);
        std::cout << "| " << name << " | " << noise << " | " << error << " | ";
        if (row < peer_errors.size())
        {
          const double ratio = error / peer_errors[row++];
          sum_of_logs += std::log(ratio);
          std::cout << ratio;
        }
        std::cout << " | " << median_ratio(name, noise, wellposed::Penalty::l2) << " | "
                  << median_ratio(name, noise, wellposed::Penalty::automatic) << " |" << std::endl;
      }
    if (row > 0)
      std::cout << "\nGeometric mean of the error over hybrid_lsqr's: "
                << std::exp(sum_of_logs / static_cast<double>(row)) << '\n';
  }

  void print_jumps()
  {
    using accuracy::JumpErrors;
    std::cout << "\n| solution and kernel | noise | least error | `total-variation` | defaults "
                 "|\n|---|---|---|---|---|\n";
    std::vector<JumpErrors> all;
    for (const auto &[name, problem] : accuracy::jump_problems())
      for (const double noise : {1e-2, 1e-3})
      {
        std::vector<JumpErrors> own;
        std::vector<double> least;
        for (unsigned int seed = 1; seed <= 3; ++seed)
        {
          own.push_back(accuracy::jump_errors(accuracy::on_boxes(problem, noise, seed)));
          least.push_back(own.back().least);
        }
        all.insert(all.end(), own.begin(), own.end());
        std::cout << "| " << name << " | " << noise << " | " << accuracy::median(least) << " | "
                  << std::setprecision(3) << mean_over_least(own, &JumpErrors::total_variation)
                  << " | " << mean_over_least(own, &JumpErrors::defaults) << " |"
                  << std::setprecision(2) << std::endl;
      }
    std::cout << std::setprecision(3) << "| all | | | "
              << mean_over_least(all, &JumpErrors::total_variation) << " | "
              << mean_over_least(all, &JumpErrors::defaults) << " |\n"
              << std::setprecision(2);
  }

  void print_real_noise()
  {
    std::vector<std::unique_ptr<accuracy::SampledProblem>> problems;
    for (const std::string &name : wellposed::test_problem_names())
      problems.push_back(std::make_unique<accuracy::SampledProblem>(wellposed::test_problem(name)));
    const auto print_row = [&](const std::string &title, const auto &ratio)
    {
      accuracy::Ratios ratios;
      for (const auto &problem : problems)
        for (int draw = 0; draw < 4; ++draw)
          ratios.all.push_back(ratio(*problem, ratios.all.size() + 1));
      std::cout << "| " << title << " | " << ratios.geometric_mean() << " | " << ratios.worst()
                << " | "
                << std::count_if(ratios.all.begin(), ratios.all.end(),
                                 [](double r) { return r > 3; })
                << " |" << std::endl;
    };
    std::cout << "\n| noise | geometric mean | worst | over 3 |\n|---|---|---|---|\n";
    for (const accuracy::NoiseKind &kind : accuracy::noise_kinds())
      print_row(kind.name,
                [&](auto &problem, auto seed) { return problem.over_best_l2(kind, seed); });
    print_row("white; against CGLS",
              [](auto &problem, auto seed) { return problem.over_cgls(seed); });

    std::cout << "\n| noise | points in the band | in the worst solve | likely / true error | "
                 "bounds that hold | bound / error |\n|---|---|---|---|---|---|\n";
    for (const accuracy::NoiseKind &kind : accuracy::noise_kinds())
    {
      accuracy::BarTrials trials;
      for (const auto &problem : problems)
        for (int draw = 0; draw < 4; ++draw)
          trials.add(*problem, problem->data(kind, 1e-2, trials.coverage.size() + 1));
      std::cout << "| " << kind.name << " | " << trials.mean_coverage() << " | "
                << *std::min_element(trials.coverage.begin(), trials.coverage.end()) << " | "
                << accuracy::median(trials.likely_over_error) << " | "
                << trials.share_of_bounds_held() << " | "
                << accuracy::median(trials.bound_over_error) << " |" << std::endl;
    }
  }
} // namespace

int main(const int argc, const char *const *argv)
try
{
  std::vector<double> peer_errors;
  if (argc > 1)
  {
    const wellposed::Table table = wellposed::read_table(argv[1]);
    peer_errors = table.column(table.find_column("hybrid_lsqr"));
  }
  print_table(peer_errors);
  print_jumps();
  print_real_noise();
}
catch (const std::exception &error)
{
  std::cerr << error.what() << '\n';
  return 1;
}
