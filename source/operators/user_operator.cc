#include <wellposed/fe/finite_element_space.h>
#include <wellposed/operators/user_operator.h>

#include "algebra/random.h"
#include "algebra/text.h"

#include <cmath>
#include <numeric>

namespace wellposed
{
  namespace
  {
    /** The two ways between coefficients and the owned entries of host vectors. */
    enum class HostEntries
    {
      /** Constrained entries are written from the free ones, and read by the transpose of that. */
      all,
      /** They are written as zero, and not read. */
      free
    };

    std::vector<double> write_entries(const HilbertSpace &space, const Coefficients &x,
                                      const HostEntries which)
    {
      std::vector<double> entries = space.to_host(x);
      if (which == HostEntries::all)
        return entries;
      std::iota(entries.begin(), entries.end(), 0.);
      const Coefficients positions = space.from_host(entries);
      std::fill(entries.begin(), entries.end(), 0.);
      for (std::size_t i = 0; i < x.size(); ++i)
        entries[static_cast<std::size_t>(positions[i])] = x[i];
      return entries;
    }

    Coefficients read_entries(const HilbertSpace &space, const std::vector<double> &entries,
                              const HostEntries which)
    {
      const auto *elements = dynamic_cast<const FiniteElementSpace *>(&space);
      Coefficients x = which == HostEntries::all && elements != nullptr
                           ? elements->condense(entries)
                           : space.from_host(entries);
      const auto is_finite = [](const double value) { return std::isfinite(value); };
      if (space.communicator().min(std::all_of(x.begin(), x.end(), is_finite) ? 1 : 0) == 0)
        throw ComputationFailed("The operator returned a value that is not finite. Check its "
                                "coefficients and the convergence of its solves.");
      return x;
    }

    bool has_dependent_unknowns(const HilbertSpace &space)
    {
      Coefficients x(space.local_size());
      for (std::size_t i = 0; i < x.size(); ++i)
        x[i] = internal::uniform_deviate(space.communicator().rank(), i);
      const bool differ =
          write_entries(space, x, HostEntries::all) != write_entries(space, x, HostEntries::free);
      return space.communicator().max(differ ? 1 : 0) > 0;
    }

    HostEntries entries_of_weak_form(const HilbertSpace &X, const HilbertSpace &Y,
                                     const std::optional<Assembled> assembled)
    {
      if (!assembled && (has_dependent_unknowns(X) || has_dependent_unknowns(Y)))
        throw InvalidInput("A space has hanging nodes or similar constraints, and the weak form "
                           "may hold them or not. Set AdditionalData::assembled to "
                           "Assembled::with_constraints or Assembled::without_constraints.");
      return assembled == Assembled::without_constraints ? HostEntries::all : HostEntries::free;
    }

    /** Writes the argument of @p map and reads its result. Empty if @p map is. */
    LinearMap on_coefficients(const internal::HostMap &map, const HilbertSpace &from,
                              const HostEntries written, const HilbertSpace &to,
                              const HostEntries read)
    {
      if (!map)
        return {};
      return [map, &from, written, &to, read](Coefficients &dst, const Coefficients &src)
      { dst = read_entries(to, map(write_entries(from, src, written)), read); };
    }

    /** G⁻¹ @p map. Empty if @p map is. */
    LinearMap then_solve_gram(const LinearMap &map, const HilbertSpace &space)
    {
      if (!map)
        return {};
      return [map, &space](Coefficients &dst, const Coefficients &src)
      {
        Coefficients load(space.local_size());
        map(load, src);
        space.solve_gram(dst, load);
      };
    }

    /** @p map G. Empty if @p map is. */
    LinearMap after_gram(const LinearMap &map, const HilbertSpace &space)
    {
      if (!map)
        return {};
      return [map, &space](Coefficients &dst, const Coefficients &src)
      {
        Coefficients load(space.local_size());
        space.apply_gram(load, src);
        map(dst, load);
      };
    }

    void check_stated_accuracy(const OperatorAccuracy &accuracy, const double tolerance)
    {
      if (!(tolerance >= 0 && tolerance < 1))
        throw InvalidInput(internal::text("The tolerance of the operator is ", tolerance,
                                          ". Give a relative error from 0 to below 1."));
      for (const double figure : {accuracy.perturbation, accuracy.relative_perturbation,
                                  accuracy.unresolved_in_domain, accuracy.unresolved_in_range})
        if (!(figure >= 0 && std::isfinite(figure)))
          throw InvalidInput(internal::text("The accuracy of the operator holds the figure ",
                                            figure, ". Each must be finite and not negative."));
    }
  } // namespace

  UserOperator::UserOperator(const HilbertSpace &from, const HilbertSpace &to, const Form form,
                             const internal::HostMaps &maps, const AdditionalData &options)
      : Operator(from, to), stated_accuracy(options.accuracy.value_or(Operator::accuracy()))
  {
    constexpr HostEntries all = HostEntries::all;
    constexpr HostEntries free = HostEntries::free;
    if (form == Form::weak)
    {
      const HostEntries which = entries_of_weak_form(from, to, options.assembled);
      forward = then_solve_gram(on_coefficients(maps.forward, from, which, to, which), to);
      backward = then_solve_gram(on_coefficients(maps.transpose, to, which, from, which), from);
    }
    else
    {
      if (options.assembled)
        throw InvalidInput("AdditionalData::assembled is set, but the operator is a map between "
                           "coefficients. For an assembled matrix, use from_weak_form().");
      forward = on_coefficients(maps.forward, from, all, to, free);
      // The adjoint of a matrix T is G_X⁻¹ Tᵀ G_Y.
      backward =
          maps.adjoint
              ? on_coefficients(maps.adjoint, to, all, from, free)
              : then_solve_gram(
                    after_gram(on_coefficients(maps.transpose, to, free, from, all), to), from);
    }

    adjoint_type = options.adjoint.value_or(backward ? Adjoint::available : Adjoint::unavailable);
    if (adjoint_type == Adjoint::available && !backward)
      throw InvalidInput("The operator is declared to have an adjoint, but its map has no Tvmult. "
                         "Give it one, or use with_transpose() or with_adjoint().");
    if (adjoint_type == Adjoint::self && !Operator::identification())
      throw InvalidInput("The operator is declared self-adjoint, but its domain and range differ. "
                         "Pass one space for both, or give the adjoint.");

    check_stated_accuracy(stated_accuracy, options.tolerance);
    stated_accuracy.relative_perturbation += options.tolerance;
    if (options.tolerance > 0)
      stated_accuracy.assumptions.push_back(internal::text(
          "Inexact solves change the operator by at most ", options.tolerance, " of its norm."));
  }

  void UserOperator::apply(Coefficients &y, const Coefficients &x) const
  {
    forward(y, x);
  }

  void UserOperator::apply_adjoint(Coefficients &x, const Coefficients &y) const
  {
    if (adjoint_type == Adjoint::available)
      backward(x, y);
    else
      Operator::apply_adjoint(x, y);
  }
} // namespace wellposed
