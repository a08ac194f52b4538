#include <wellposed/study/discrete_problem.h>

#include "algebra/parallel_for.h"
#include "algebra/text.h"
#include "problem/assembly.h"
#include "problem/completion.h"
#include "problem/mesh_function.h"
#include "problem/source_condition.h"

#include <algorithm>
#include <cmath>

namespace wellposed
{
  namespace
  {
    Coefficients scaled_copy(Coefficients x, const double factor)
    {
      for (double &entry : x)
        entry *= factor;
      return x;
    }

    void check_unknowns(const HilbertSpace &X, const Coefficients &x)
    {
      if (X.communicator().max(x.size() == X.local_size() ? 0 : 1) > 0)
        throw InvalidInput(
            internal::text("x has ", X.communicator().sum(static_cast<double>(x.size())),
                           " coefficients, but the problem has ", X.size(), " unknowns."));
    }

    DiscreteProblem::NodalValues values_at(const internal::Nodes &nodes,
                                           const internal::DiscreteSpaces &spaces,
                                           const Coefficients &x)
    {
      check_unknowns(spaces.domain(), x);
      const std::vector<double> all =
          spaces.domain().communicator().all_gather(spaces.with_zeros(x));
      DiscreteProblem::NodalValues table{nodes.coordinates, {}};
      table.values.reserve(nodes.unknowns.size());
      for (const std::size_t unknown : nodes.unknowns)
        table.values.push_back(all[unknown]);
      return table;
    }

    internal::VtuFields fields_of(const ProblemSolution &solution)
    {
      if (const auto &bars = solution.error_bars)
        return {{"x", &solution.x}, {"lower", &bars->lower}, {"upper", &bars->upper}};
      return {{"x", &solution.x}};
    }
  } // namespace

  DiscreteProblem::DiscreteProblem(Problem problem, const Communicator &ranks,
                                   const std::function<void(double share)> &progress)
      : description(std::move(problem)),
        meshes(std::make_shared<internal::DiscreteSpaces>(description, ranks))
  {
    if (description.source_exponent)
      norms.source = internal::make_source_solution(description, ranks);
    assemble(progress);
    if (description.data.added_noise > 0)
      draw_noise(description.data.added_noise, description.data.seed);
  }

  DiscreteProblem::DiscreteProblem(Problem completed,
                                   const internal::DiscreteSpaces &discrete_spaces,
                                   const std::optional<SourceCondition> &source_of_solution)
      : description(std::move(completed)),
        meshes(std::make_shared<internal::DiscreteSpaces>(discrete_spaces))
  {
    norms.source = source_of_solution;
    assemble({});
  }

  void DiscreteProblem::assemble(const std::function<void(double share)> &progress)
  {
    // The exact solution comes first, so that a fault in it shows before the long work.
    if (description.exact_solution)
    {
      const std::optional<SourceCondition> source = norms.source;
      if (!meshes->euclidean)
        norms = internal::exact_norms(*description.exact_solution, *meshes->window_mesh());
      if (meshes->euclidean || description.mesh.inner_product == InnerProduct::euclidean)
        norms.l2_norm = meshes->domain().norm(discrete_exact_solution());
      norms.source = source;
    }
    A = internal::assemble(description, *meshes, progress);
    clean_data = internal::is_measured(description)
                     ? internal::local_part(A->range(), description.data.values)
                     : internal::synthesize(description, *meshes, *A);
    noisy_data = clean_data;
  }

  void DiscreteProblem::draw_noise(const double level, const std::uint64_t seed)
  {
    if (internal::is_measured(description) || !std::isfinite(level) || level < 0)
      throw InvalidInput(internal::text("Noise of level ", level,
                                        " cannot be drawn. It needs made ",
                                        "data, and a finite level of at least 0."));
    const HilbertSpace &Y = A->range();
    const Coefficients noise = Y.white_noise(seed);
    set_noise(scaled_copy(noise, level * Y.norm(clean_data) / Y.norm(noise)));
    description.data.added_noise = level;
    description.data.seed = seed;
  }

  void DiscreteProblem::set_noise(const Coefficients &noise)
  {
    std::transform(clean_data.begin(), clean_data.end(), noise.begin(), noisy_data.begin(),
                   std::plus<>());
    added_delta = A->range().norm(noise);
  }

  Noise DiscreteProblem::known_noise() const
  {
    if (description.data.noise.type() != Noise::Type::unknown)
      return description.data.noise;
    if (added_delta > 0)
      return Noise::norm(added_delta);
    if (const auto deviation = meshes->samples ? meshes->samples->deviation() : std::nullopt)
      return Noise::deviation(*deviation);
    return {};
  }

  Coefficients DiscreteProblem::discrete_exact_solution() const
  {
    if (!description.exact_solution)
      throw InvalidInput("The problem has no exact solution. Set Problem::exact_solution.");
    return internal::discrete_counterpart(
        internal::held_beyond(meshes->window(), *description.exact_solution), "exact/solution",
        description, *meshes->mesh);
  }

  double DiscreteProblem::distance_to_exact(const Coefficients &x) const
  {
    if (!meshes->euclidean)
      return meshes->window_mesh()->distance(meshes->on_window(x), *description.exact_solution);
    Coefficients difference = discrete_exact_solution();
    std::transform(x.begin(), x.end(), difference.begin(), difference.begin(), std::minus<>());
    return meshes->domain().norm(difference);
  }

  std::optional<double> DiscreteProblem::source_element_norm(const double exponent) const
  {
    const Coefficients x = discrete_exact_solution();
    const double rest = std::max(distance_to_exact(x), 1e-8 * A->domain().norm(x));
    return internal::source_element_norm(*A, exponent, x, rest);
  }

  DiscreteProblem::NodalValues DiscreteProblem::nodal_values(const Coefficients &x) const
  {
    return values_at(meshes->window_nodes(), *meshes, x);
  }

  DiscreteProblem::NodalValues
  DiscreteProblem::nodal_values_with_margin(const Coefficients &x) const
  {
    return values_at(meshes->nodes(), *meshes, x);
  }

  std::vector<double> DiscreteProblem::pixel_values(const Coefficients &x, const std::size_t width,
                                                    const std::size_t height) const
  {
    check_unknowns(A->domain(), x);
    const Box &box = description.mesh.domain;
    if (box.size() != 2)
      throw InvalidInput("Pixels need a domain with two sides. Take nodal_values() instead.");
    const internal::MeshFunction function(meshes->mesh, x);
    std::vector<double> values(width * height);
    internal::parallel_for(0, height,
                           [&](const std::size_t row)
                           {
                             for (std::size_t column = 0; column < width; ++column)
                               values[row * width + column] = function(
                                   {box[0].lower + box[0].length() * (column + 0.5) / width,
                                    box[1].upper - box[1].length() * (row + 0.5) / height, 0});
                           });
    return values;
  }

  std::function<void(std::ostream &)> DiscreteProblem::vtu_writer(const Coefficients &x) const
  {
    return solution_vtu_writer({x, {}, {}, {}});
  }

  std::function<void(std::ostream &)>
  DiscreteProblem::solution_vtu_writer(const ProblemSolution &solution) const
  {
    return [mesh = meshes->mesh, write = meshes->mesh->vtu_writer(fields_of(solution))](
               std::ostream &out) { write(out); };
  }

  void DiscreteProblem::write_pvtu(std::ostream &out, const std::vector<std::string> &pieces)
  {
    write_pvtu(out, pieces, {});
  }

  void DiscreteProblem::write_pvtu(std::ostream &out, const std::vector<std::string> &pieces,
                                   const ProblemSolution &solution)
  {
    internal::write_pvtu(out, pieces, fields_of(solution));
  }
} // namespace wellposed
