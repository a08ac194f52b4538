#include <wellposed/study/discrete_problem.h>

#include <gtest/gtest.h>

#include <algorithm>
#include <fstream>
#include <sstream>
#include <utility>

namespace wellposed
{
  namespace
  {
    double median_of(std::vector<double> values)
    {
      std::sort(values.begin(), values.end());
      return values[values.size() / 2];
    }

    DiscreteProblem paper_problem(const std::string &name, const bool nystroem,
                                  const unsigned int n)
    {
      Problem problem = test_problem(name);
      problem.model.method = nystroem ? Discretization::nystroem : Discretization::galerkin;
      problem.mesh.element = nystroem ? "FE_Q(1)" : "FE_DGQ(0)";
      problem.mesh.cells = {nystroem ? n - 1 : n};
      problem.mesh.inner_product = nystroem ? InnerProduct::euclidean : InnerProduct::mass;
      problem.data.synthesis = Synthesis::discrete;
      return DiscreteProblem(problem);
    }
  } // namespace

  TEST(Paper, RowsWithAThousandUnknownsAreMediansOverSeeds)
  {
    std::ifstream table(WELLPOSED_SHARED_DIR "/reference/paper_tables.csv");
    if (!table)
      GTEST_SKIP() << "The paper's tables are not in " WELLPOSED_SHARED_DIR;

    unsigned int n_rows = 0;
    for (std::string line; std::getline(table, line);)
    {
      SCOPED_TRACE(line);
      std::replace(line.begin(), line.end(), ',', ' ');
      std::istringstream row(line);
      std::string name, method;
      unsigned int n = 0, steps = 0;
      double noise = 0, h_l = 0, alpha = 0, error = 0;
      if (!(row >> name >> method >> noise >> n >> steps >> h_l >> alpha >> error) || n != 1000)
        continue;
      ++n_rows;

      // In this row the digits of α and of the error have changed places: it prints 7.94e-1 and
      // 8.58e-2, between rows for n = 2000 and 4000 with 8.63e-1, 7.99e-2 and 8.83e-1, 8.11e-2.
      if (name == "phillips" && method == "galerkin" && noise == 0.01 && steps == 40)
        alpha = 10 * std::exchange(error, alpha / 10);

      DiscreteProblem problem = paper_problem(name, method == "nystroem", n);
      ProblemOptions options;
      options.reduction = ReductionType::arnoldi;
      options.steps = steps;
      options.rule = Rule::neubauer;
      options.assessment = Assessment::none;
      std::vector<double> distances, alphas, errors;
      for (unsigned int seed = 1; seed <= 21; ++seed)
      {
        problem.draw_noise(noise, seed);
        const ProblemSolution solution = problem.solve(options);
        distances.push_back(solution.report.h_l.value());
        alphas.push_back(solution.report.alpha.value());
        errors.push_back(solution.relative_error.value());
      }

      EXPECT_NEAR(median_of(errors), error, 0.05 * error);
      if (name == "phillips")
      {
        EXPECT_NEAR(median_of(alphas), alpha, 0.05 * alpha);
        EXPECT_NEAR(median_of(distances), h_l, 0.15 * h_l);
      }
    }
    EXPECT_EQ(n_rows, 14U);
  }
} // namespace wellposed
