#include "suite.h"

#include <benchmark/benchmark.h>

#include <algorithm>
#include <iomanip>
#include <iostream>

namespace wellposed::performance
{
  void Suite::add(const std::string &name, const int repetitions, std::function<Figures()> run)
  {
    const auto measure = [this, name, run = std::move(run)](benchmark::State &state)
    {
      while (state.KeepRunning())
        try
        {
          const Figures &figures = runs[name].emplace_back(run());
          state.SetIterationTime(figures.at("seconds"));
          for (const auto &[key, value] : figures)
            if (key != "seconds")
              state.counters[key] = value;
        }
        catch (const std::exception &error)
        {
          failed = true;
          state.SkipWithError(error.what());
        }
    };
    benchmark::RegisterBenchmark(name.c_str(), measure)
        ->UseManualTime()
        ->Iterations(1)
        ->Repetitions(repetitions)
        ->DisplayAggregatesOnly()
        ->Unit(benchmark::kMillisecond);
  }

  void Suite::show(const std::string &title, const Figure &figure, const std::optional<Goal> goal)
  {
    comparisons.push_back({title, figure, {}, goal});
  }

  void Suite::show_ratio(const std::string &title, const Figure &numerator,
                         const Figure &denominator, const std::optional<Goal> goal)
  {
    comparisons.push_back({title, numerator, denominator, goal});
  }

  std::optional<double> Suite::median(const Figure &figure) const
  {
    const auto found = runs.find(figure.of_case);
    if (found == runs.end() || found->second.empty())
      return {};
    std::vector<double> values;
    for (const Figures &figures : found->second)
      values.push_back(figures.at(figure.name));
    std::sort(values.begin(), values.end());
    return (values[(values.size() - 1) / 2] + values[values.size() / 2]) / 2;
  }

  void Suite::print_comparisons() const
  {
    std::cout << "\nMedians of this run\n" << std::setprecision(4);
    for (const auto &[title, numerator, denominator, goal] : comparisons)
    {
      const std::optional<double> above = median(numerator);
      const std::optional<double> below = denominator ? median(*denominator) : 1;
      if (!above || !below)
        continue;
      const double value = *above / *below;
      std::cout << std::left << std::setw(64) << title << std::right << std::setw(10) << value;
      if (goal)
      {
        const bool is_floor = goal->side == Goal::Side::at_least;
        const bool is_met = is_floor ? value >= goal->value : value <= goal->value;
        std::cout << (is_met ? "   met:    " : "   MISSED: ")
                  << (is_floor ? "at least " : "at most ") << goal->value;
      }
      std::cout << '\n';
    }
  }
} // namespace wellposed::performance

int main(int argc, char **argv)
{
  using namespace wellposed::performance;
  benchmark::Initialize(&argc, argv);
  if (benchmark::ReportUnrecognizedArguments(argc, argv))
    return 1;

  Suite suite;
  add_kernel_to_solution(suite);
  add_stored_matrices(suite);
  add_parallel_assembly(suite);
  add_simplices(suite);
  add_imaging(suite);
  add_sensors(suite);
  add_noise(suite);
  add_growth(suite);
  add_bound_cost(suite);
  benchmark::RunSpecifiedBenchmarks();
  benchmark::Shutdown();
  suite.print_comparisons();
  return suite.has_failed() ? 1 : 0;
}
