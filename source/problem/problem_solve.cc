#include <wellposed/study/discrete_problem.h>

#include "algebra/dense.h"
#include "algebra/text.h"
#include "problem/assembly.h"
#include "problem/completion.h"
#include "problem/knowledge.h"
#include "problem/source_condition.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace wellposed
{
  namespace
  {
    using internal::text;

    /** The norms of x̂ come from a quadrature, and must not fall short of the true ones. */
    constexpr double quadrature_margin = 1 + 1e-3;

    /** Gives @p prior the norms of x̂ that it lacks, and returns sentences that say so. */
    std::vector<std::string> complete_prior(Prior &prior, const Prior &exact)
    {
      std::vector<std::string> origins;
      const auto take =
          [&](std::optional<double> &norm, const std::optional<double> &known, const char *name)
      {
        if (norm || !known || *known == 0)
          return;
        norm = quadrature_margin * *known;
        origins.push_back(
            text("The prior's ", name, " norm, ", *norm, ", is taken from the exact solution."));
      };
      take(prior.l2_norm, exact.l2_norm, "L²");
      take(prior.h1_norm, exact.h1_norm, "H¹");
      take(prior.h2_norm, exact.h2_norm, "H²");
      if (!prior.source && exact.source && exact.source->norm > 0)
      {
        prior.source = {exact.source->exponent, quadrature_margin * exact.source->norm};
        origins.emplace_back(
            "The source condition is the one by which the exact solution was made.");
      }
      return origins;
    }

    /** Without Tikhonov's term, only the whole discrete problem has a meaning. */
    void complete_steps(SolverOptions &options, const Operator &A)
    {
      const std::size_t rank = std::min(A.domain().size(), A.range().size());
      if (options.rule == Rule::fixed && options.alpha == 0. && !options.steps &&
          rank <= options.max_steps)
        options.steps = static_cast<unsigned int>(rank);
    }

    /**
     * An integral operator knows what it would make of values on the zero boundary, and the bound
     * covers them. A matrix has lost those columns.
     */
    void assume_zero_boundary(ErrorBound &bound, const Problem &problem,
                              const internal::DiscreteSpaces &spaces)
    {
      if (problem.model.type != OperatorType::matrix || !internal::has_zero_boundary(problem))
        return;
      bound.assumptions.emplace_back("The true solution vanishes on mesh/zero boundary.");
      if (!problem.exact_solution)
        return;
      Coefficients dropped = spaces.whole_mesh->interpolate(*problem.exact_solution);
      const Coefficients kept =
          spaces.with_zeros(spaces.mesh->interpolate(*problem.exact_solution));
      internal::view(dropped) -= internal::view(kept);
      const HilbertSpace &X = spaces.whole_mesh->space();
      if (X.norm(dropped) <= 1e-12 * X.norm(kept))
        return;
      bound.kind = BoundKind::estimate;
      bound.estimated_parts.emplace_back(
          "the values of the exact solution on mesh/zero boundary, which are not zero");
    }

    /** The solver's bound is in the norm of its space, and the error is in that of L². */
    void carry_to_l2(ErrorBound &bound, const double factor)
    {
      if (factor == 1 || bound.total == 0)
        return;
      bound.neubauer *= factor;
      // A term of its own is in L² already.
      bound.natterer *= bound.is_split ? std::max(factor, 1.) : factor;
      const double before =
          std::exchange(bound.total, bound.is_split ? std::hypot(bound.natterer, bound.neubauer)
                                                    : bound.neubauer);
      BoundShares &shares = bound.shares;
      for (double *share :
           {&shares.noise, &shares.reduction, &shares.bias, &shares.quadrature, &shares.mesh})
        *share *= bound.total / before;
      bound.assumptions.push_back(
          text("The bound is carried from the Euclidean norm to L² by the factor ", factor, "."));
    }

    /** About what the user knows, which may have been meant for the window. */
    void warn_of_margin(Report &report, const Problem &problem, const ProblemOptions &options)
    {
      const Prior &prior = options.prior;
      if (problem.mesh.border == Border::automatic &&
          (prior.l2_norm || prior.h1_norm || prior.h2_norm))
        report.warnings.emplace_back(
            "x goes on beyond the data's window, so the norms of the prior must hold on the margin "
            "too. If they do, set mesh/border = continues; if x ends there, set it to zero.");
      if (!options.baselines.empty())
        report.warnings.emplace_back(
            "x goes on beyond the data's window, so the data cannot tell an offset or a drift in "
            "data/baseline from one of x. If x ends there, set mesh/border = zero.");
    }

    void note_found_source(Report &report, const double exponent, const Prior &prior,
                           const std::string &origin)
    {
      if (!prior.source)
        report.warnings.push_back(text("No source element of exponent ", exponent, " fits ", origin,
                                       ", so the bound does without. Give ",
                                       "prior/source norm, or lower the exponent."));
      else if (report.bound)
      {
        report.bound->assumptions.push_back(
            text("The source norm, ", prior.source->norm, ", is estimated from ", origin, "."));
        if (report.bound->method != BoundMethod::source_condition)
          return;
        report.bound->kind = BoundKind::estimate;
        report.bound->estimated_parts.emplace_back("the source norm");
      }
    }
  } // namespace

  ProblemSolution DiscreteProblem::solve(const ProblemOptions &given,
                                         const Observer &observer) const
  {
    ProblemOptions options = given;
    if (options.noise.type() == Noise::Type::unknown)
      options.noise = known_noise();
    complete_steps(options, *A);
    internal::Knowledge known = internal::discrete_knowledge(options, description, *meshes);
    const internal::Questions questions = internal::discrete_questions(options, *meshes);
    // The solver holds x to the norms that a user states. An exact solution must not improve it.
    Prior &prior = known.bound_prior.emplace(options.prior);
    // Of the margin, the exact solution says nothing.
    const bool has_margin = !meshes->window().empty();
    const std::vector<std::string> origins = complete_prior(prior, has_margin ? Prior() : norms);
    const auto run = [&]
    {
      validate(options);
      const auto observers = observer ? std::vector<Observer>{observer} : std::vector<Observer>();
      return std::move(
          internal::solve(*A, {noisy_data}, known, options, observers, questions).front());
    };

    const bool find_source = options.source_exponent && !prior.source;
    if (find_source)
    {
      const double exponent = *options.source_exponent;
      if (!(exponent >= 0 && exponent <= 1))
        throw InvalidInput(text("prior/source exponent = ", exponent, " must be from 0 to 1."));
      std::optional<double> norm;
      if (description.exact_solution)
        norm = source_element_norm(exponent);
      else if (options.max_applications)
        throw InvalidInput("Estimating the source norm takes a second solve and up to a thousand "
                           "more applications, beyond solver/max applications. Give prior/source "
                           "norm, or remove one of the two keys.");
      else
      {
        const Coefficients x = run().x;
        norm = internal::source_element_norm(*A, exponent, x, 1e-2 * A->domain().norm(x));
      }
      if (norm > 0.)
        prior.source = {exponent, *norm};
    }

    auto [x, report, error_bars] = run();
    if (report.bound)
    {
      report.bound->assumptions.insert(report.bound->assumptions.end(), origins.begin(),
                                       origins.end());
      carry_to_l2(*report.bound, meshes->l2_factor);
      assume_zero_boundary(*report.bound, description, *meshes);
      internal::qualify_bound(*report.bound, description.mesh, meshes->margin);
    }
    if (has_margin)
      warn_of_margin(report, description, options);
    report.warnings.insert(report.warnings.begin(), meshes->warnings.begin(),
                           meshes->warnings.end());
    if (report.data_norm == 0)
      report.warnings.emplace_back(
          description.data.values.empty()
              ? "The made data are all zero. Check operator/kernel and exact/solution."
              : "The data are all zero. Check that data/columns names the column of the values.");
    if (find_source)
      note_found_source(report, *options.source_exponent, prior,
                        description.exact_solution ? "the exact solution"
                                                   : "the computed solution");

    if (report.likely_error)
      *report.likely_error *= meshes->l2_factor;
    // They rest on the bound, which may have become an estimate since.
    if (report.bound && report.bound->kind == BoundKind::estimate)
      for (QuantityReport &quantity : report.quantities)
        quantity.kind = BoundKind::estimate;

    Coefficients baseline(noisy_data.size());
    for (std::size_t k = 0; k < report.baseline.size(); ++k)
      internal::view(baseline) += report.baseline[k] * internal::view(known.baselines[k]);
    ProblemSolution solution{std::move(x), std::move(report),   {},
                             {},           std::move(baseline), std::move(error_bars)};
    if (!description.exact_solution)
      return solution;
    solution.error = distance_to_exact(solution.x);
    const double norm = description.mesh.inner_product == InnerProduct::euclidean || !norms.l2_norm
                            ? distance_to_exact(Coefficients(solution.x.size()))
                            : *norms.l2_norm;
    if (norm > 0)
      solution.relative_error = *solution.error / norm;
    return solution;
  }
} // namespace wellposed
