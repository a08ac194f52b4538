#include <wellposed/algebra/exceptions.h>
#include <wellposed/study/problem.h>

#include <cmath>

namespace wellposed
{
  namespace
  {
    struct CatalogueEntry
    {
      const char *name;
      const char *kernel;
      const char *solution;
      Interval domain;
      OperatorType type = OperatorType::fredholm;
      std::optional<Interval> data_domain = {};
    };

    /** The kernels of the first seven are those of P. C. Hansen's Regularization Tools. */
    std::vector<CatalogueEntry> catalogue()
    {
      const double pi = std::acos(-1.);
      return {
          {"phillips",
           "if(abs(s - t) < 3, 1 + cos(pi*(s - t)/3), 0)",
           "if(abs(t) < 3, 1 + cos(pi*t/3), 0)",
           {-6, 6}},
          {"baart",
           "exp(s*cos(t))",
           "sin(t)",
           {0, pi},
           OperatorType::fredholm,
           Interval{0, pi / 2}},
          {"shaw",
           "(cos(s) + cos(t))^2 * if(abs(sin(s) + sin(t)) < 1e-9, 1, "
           "(sin(pi*(sin(s) + sin(t)))/(pi*(sin(s) + sin(t))))^2)",
           "2*exp(-6*(t - 0.8)^2) + exp(-2*(t + 0.5)^2)",
           {-pi / 2, pi / 2}},
          {"deriv2", "if(s < t, s*(t - 1), t*(s - 1))", "t", {0, 1}},
          {"foxgood", "sqrt(s^2 + t^2)", "t", {0, 1}},
          {"gravity", "0.25*(0.0625 + (s - t)^2)^(-1.5)", "sin(pi*t) + 0.5*sin(2*pi*t)", {0, 1}},
          {"heat",
           "if(s - t > 1e-4, (s - t)^(-1.5)*exp(-1/(4*(s - t)))/(2*sqrt(pi)), 0)",
           "exp(-((t - 0.25)/0.1)^2)",
           {0, 1},
           OperatorType::volterra},
          {"derivative", "1", "sin(pi*t)^2", {0, 1}, OperatorType::volterra},
          {"step",
           "exp(-(s - t)^2/(2*0.03^2))/(0.03*sqrt(2*pi))",
           "if(abs(t - 0.325) < 0.125, 1, if(abs(t - 0.7) < 0.1, 0.5, 0))",
           {0, 1}}};
    }
  } // namespace

  std::vector<std::string> test_problem_names()
  {
    std::vector<std::string> names;
    for (const CatalogueEntry &entry : catalogue())
      names.emplace_back(entry.name);
    return names;
  }

  Problem test_problem(const std::string &name)
  {
    std::string known;
    for (const CatalogueEntry &entry : catalogue())
    {
      known += (known.empty() ? "" : ", ") + std::string(entry.name);
      if (entry.name != name)
        continue;
      Problem problem;
      problem.model.type = entry.type;
      problem.model.formula = entry.kernel;
      problem.mesh.domain = {entry.domain};
      if (entry.data_domain)
        problem.data.domain = {*entry.data_domain};
      problem.exact_solution = Field(std::string(entry.solution));
      return problem;
    }
    throw InvalidInput("There is no test problem \"" + name + "\". Choose one of " + known + ".");
  }
} // namespace wellposed
