#include <wellposed/algebra/exceptions.h>
#include <wellposed/fe/function_space.h>

#include "algebra/text.h"
#include "fe/discretization.h"
#include "fe/functions.h"
#include "fe/points.h"

#include <deal.II/base/function.h>
#include <deal.II/lac/vector.h>

namespace wellposed
{
  namespace
  {
    using internal::PointValues;
    using internal::Position;
    using internal::text;
    using internal::fe::to_point;

    template <int spacedim>
    PointValues point_values(const dealii::Function<spacedim> &f, const FiniteElementSpace &space)
    {
      space.check_unchanged();
      const unsigned int n_components = space.discretization().mesh().n_components;
      if (f.n_components != n_components)
        throw InvalidInput(text("The function has ", f.n_components,
                                " components, but the space has ", n_components,
                                ". Give it as many."));
      return [&f, points = std::vector<dealii::Point<spacedim>>(), values = std::vector<double>(),
              vectors = std::vector<dealii::Vector<double>>()](
                 const std::vector<Position> &positions) mutable -> const std::vector<double> &
      {
        const unsigned int n = f.n_components;
        points.resize(positions.size());
        std::transform(positions.begin(), positions.end(), points.begin(), to_point<spacedim>);
        values.resize(n * points.size());
        if (n == 1 && !points.empty())
          f.value_list(points, values);
        else if (!points.empty())
        {
          vectors.resize(points.size(), dealii::Vector<double>(n));
          f.vector_value_list(points, vectors);
          for (std::size_t k = 0; k < points.size(); ++k)
            std::copy_n(vectors[k].begin(), n, &values[k * n]);
        }
        for (std::size_t k = 0; k < values.size(); ++k)
          if (!std::isfinite(values[k]))
            throw InvalidInput(text("The function is ", values[k], " at (", points[k / n],
                                    "). It must be finite on the whole mesh."));
        return values;
      };
    }

    template <int spacedim>
    internal::Callers callers_of(const dealii::Function<spacedim> &f)
    {
      return dynamic_cast<const internal::ThreadSafe *>(&f) != nullptr
                 ? internal::Callers::all_threads
                 : internal::Callers::one_thread;
    }
  } // namespace

  template <int spacedim>
  Coefficients FunctionSpace<spacedim>::project(const Function &f) const
  {
    return internal::fe::project(discretization(), point_values(f, *this));
  }

  template <int spacedim>
  Coefficients FunctionSpace<spacedim>::interpolate(const Function &f) const
  {
    return internal::fe::interpolate(discretization(), point_values(f, *this));
  }

  template <int spacedim>
  double FunctionSpace<spacedim>::distance(const Coefficients &x, const Function &f) const
  {
    return internal::fe::distance(discretization(), x, point_values(f, *this), callers_of(f));
  }

  template <int spacedim>
  Prior FunctionSpace<spacedim>::sobolev_norms(const Function &f) const
  {
    return internal::fe::sobolev_norms(discretization(), point_values(f, *this), callers_of(f));
  }

  template class FunctionSpace<1>;
  template class FunctionSpace<2>;
  template class FunctionSpace<3>;
} // namespace wellposed
