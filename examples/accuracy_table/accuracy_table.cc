// Prints the table of docs/choosing.md: how accurate the defaults are on the test problems, and how
// far the bound is above the error. Each figure is a median over draws of the noise.

#include "measurements.h"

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
} // namespace

int main()
{
  std::cout << "| problem | noise | error | bound / error, `L2` | bound / error, `auto` |\n"
            << "|---|---|---|---|---|\n"
            << std::setprecision(3);
  for (const std::string &name : wellposed::test_problem_names())
    for (const double noise : {1e-2, 1e-3})
      std::cout << "| " << name << " | " << noise << " | "
                << accuracy::default_error(name, noise, draws) << " | "
                << median_ratio(name, noise, wellposed::Penalty::l2) << " | "
                << median_ratio(name, noise, wellposed::Penalty::automatic) << " |" << std::endl;
}
