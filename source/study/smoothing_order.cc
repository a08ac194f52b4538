#include <wellposed/study/smoothing_order.h>

#include "algebra/checked_operator.h"
#include "algebra/dense.h"
#include "algebra/text.h"
#include "problem/assembly.h"
#include "problem/box.h"
#include "problem/completion.h"

namespace wellposed
{
  namespace
  {
    /** Of N_n A_n M_n⁻¹, the operator in orthonormal coordinates. Those lost in rounding are left
     * out. */
    internal::Column dense_singular_values(const Operator &A)
    {
      const std::size_t n = A.domain().size();
      internal::Matrix matrix(A.range().size(), n);
      Coefficients x(n);
      Coefficients column(A.range().size());
      for (std::size_t j = 0; j < n; ++j)
      {
        Coefficients unit(n);
        unit[j] = 1;
        A.domain().solve_factor(x, unit);
        A.range().apply_factor(column, internal::image(A, x));
        matrix.col(static_cast<internal::Index>(j)) = internal::view(column);
      }
      return internal::svd(std::move(matrix)).values;
    }

    /** The operator of @p problem alone, with data on the whole of their domain. */
    Problem bare_operator(const Problem &problem)
    {
      Problem bare;
      bare.model = problem.model;
      bare.model.method = Discretization::galerkin;
      bare.model.compression = Compression::automatic;
      bare.model.sinogram = {};
      bare.mesh.domain = problem.mesh.domain;
      bare.mesh.element = "FE_DGQ(0)";
      bare.exact_solution = Field("1");
      bare.data.domain = problem.data.domain;
      if (bare.data.domain.empty() && internal::is_measured(problem) &&
          internal::is_integral(problem))
        bare.data.domain =
            internal::bounding_box(problem.data.samples.points, problem.data.samples.dimension);
      bare.model.tolerance = bare.mesh.domain.size() == 1 ? 1e-10 : 1e-7;
      return bare;
    }

    /** The last slope, if the last two agree: that of an analytic kernel doubles each time. */
    std::optional<double> settled_slope(const SmoothingOrder &trials)
    {
      const auto slope = [&](const std::size_t i)
      {
        return std::log(trials.least_singular_values[i] / trials.least_singular_values[i - 1]) /
               std::log(trials.mesh_widths[i] / trials.mesh_widths[i - 1]);
      };
      const double last = slope(trials.mesh_widths.size() - 1);
      const double before = slope(trials.mesh_widths.size() - 2);
      if (last > 0 && std::abs(last - before) <= 0.1 + 0.15 * last)
        return last;
      return {};
    }
  } // namespace

  SmoothingOrder estimate_smoothing_order(const Problem &problem)
  {
    if (problem.model.type == OperatorType::matrix || !problem.mesh.file.empty())
      return {};
    Problem completed = problem;
    internal::check_problem(completed);
    internal::complete_response(completed);
    internal::complete_mesh(completed);
    const std::size_t dimension = completed.mesh.domain.size();
    const std::vector<std::vector<unsigned int>> cells_by_dimension = {
        {16, 32, 64}, {4, 8, 16}, {2, 4, 6}};

    SmoothingOrder result;
    for (const unsigned int cells : cells_by_dimension[dimension - 1])
    {
      Problem trial = bare_operator(completed);
      trial.mesh.cells = {cells};
      trial.data.refinement = dimension == 1 ? 4 : 2;
      trial.model.sinogram.n_angles = trial.model.sinogram.n_detectors = 5 * std::size_t(cells);
      const internal::DiscreteSpaces spaces(trial, {});
      const internal::Column values = dense_singular_values(*internal::assemble(trial, spaces));

      const bool full_rank = static_cast<std::size_t>(values.size()) == spaces.domain().size();
      result.mesh_widths.push_back(spaces.mesh->outline().width);
      result.least_singular_values.push_back(full_rank ? values.minCoeff() : 0);
      // Below the error of the quadrature, σ_min says nothing about the operator.
      if (!full_rank || values.minCoeff() < *trial.model.tolerance * values.maxCoeff())
        return result;
    }
    result.order = settled_slope(result);
    return result;
  }

  std::string to_string(const SmoothingOrder &smoothing)
  {
    if (smoothing.order)
      return internal::text(
          "The smoothing order is l = ", *smoothing.order,
          smoothing.mesh_widths.empty() ? "." : ", by the least singular values on coarse meshes.");
    if (smoothing.mesh_widths.empty())
      return "The smoothing order l is not estimated for this operator. Give operator/smoothing "
             "order for Natterer's rates.";
    return "No finite smoothing order l fits the operator, so Natterer's rates do not apply.";
  }
} // namespace wellposed
