#include "problem/knowledge.h"

#include "algebra/text.h"
#include "penalties/penalty.h"
#include "problem/assembly.h"
#include "problem/completion.h"
#include "problem/formulas.h"

#include <algorithm>
#include <cmath>

namespace wellposed::internal
{
  namespace
  {
    /** A formula names its point by either letter. */
    void check_dimension(const Field &f, const std::string &key, const std::size_t dimension)
    {
      if (f.formula())
        for (const char letter : {'s', 't'})
          check_coordinates(*f.formula(), key, letter, dimension);
    }

    std::string named(const Field &f, const std::string &key)
    {
      return f.formula() ? key + " = " + f.formula()->expression() : key;
    }

    Coefficients on_mesh(const Field &f, const std::string &key, const Problem &problem,
                         const Mesh &mesh)
    {
      check_dimension(f, key, mesh.outline().bounding_box.size());
      return discrete_counterpart(held_beyond(mesh.outline().window, f), key, problem, mesh);
    }

    Coefficients at_samples(const Field &f, const std::string &key, const SampleSpace &space)
    {
      const Samples &samples = space.samples();
      check_dimension(f, key, samples.dimension);
      std::vector<double> values(samples.points.size());
      f.evaluate(samples.points.data(), values.size(), values.data());
      for (std::size_t row = 0; row < values.size(); ++row)
        if (!std::isfinite(values[row]))
          throw InvalidInput(text(named(f, key), " is not finite at row ", row + 1,
                                  " of the data. Guard it with if(...), or leave that row out."));
      return local_part(space, values);
    }

    /** Not the projection, which may dip below zero where the scale falls steeply. */
    Coefficients nodal_scale(const Field &f, const Mesh &mesh)
    {
      check_dimension(f, "prior/scale", mesh.outline().bounding_box.size());
      Coefficients scale;
      const auto refuse = [&]
      {
        throw InvalidInput(named(f, "prior/scale") +
                           " is not positive and finite at every node. It is the expected size of "
                           "x: add a small constant, and use mesh/zero boundary where x vanishes.");
      };
      try
      {
        scale = mesh.interpolate(held_beyond(mesh.outline().window, f));
      }
      catch (const InvalidInput &)
      {
        refuse();
      }
      const bool serves =
          std::all_of(scale.begin(), scale.end(),
                      [](const double value) { return std::isfinite(value) && value > 0; });
      if (mesh.space().communicator().min(serves ? 1 : 0) == 0)
        refuse();
      return scale;
    }

    QuantityWeight discrete_weight(const Field &g, const DiscreteSpaces &spaces)
    {
      // The distance comes from a quadrature, and must not fall short of the true one.
      constexpr double margin = 1.01;
      const std::string key = "quantity/weights";
      const Mesh &mesh = *spaces.mesh;
      check_dimension(g, key, mesh.outline().bounding_box.size());
      QuantityWeight weight;
      try
      {
        const Field shown = zero_beyond(spaces.window(), g);
        weight.projection = spaces.euclidean ? mesh.interpolate(shown) : mesh.project(shown);
        if (!spaces.euclidean)
          weight.unresolved = margin * mesh.distance(weight.projection, shown);
      }
      catch (const InvalidInput &fault)
      {
        throw InvalidInput(text(named(g, key), ": ", fault.what()));
      }
      if (spaces.domain().norm(weight.projection) == 0)
        throw InvalidInput(named(g, key) +
                           " is zero at every point where the mesh samples it. Check that its "
                           "region lies in the domain, and spans a cell or more.");
      return weight;
    }

    /** Whether the user leaves it open toward what a penalty of smoothness pulls. */
    bool leaves_level_open(const ProblemOptions &options, const Problem &problem)
    {
      return !options.prior_guess && !options.prior_scale && options.baselines.empty() &&
             !has_zero_boundary(problem) && options.rule != Rule::fixed &&
             options.rule != Rule::neubauer &&
             (options.penalty == Penalty::automatic || sobolev_order(options.penalty) > 0);
    }
  } // namespace

  Questions discrete_questions(const ProblemOptions &options, const DiscreteSpaces &spaces)
  {
    Questions questions = {{}, options.band};
    for (const Field &g : options.quantity_weights)
      questions.weights.push_back(discrete_weight(g, spaces));
    return questions;
  }

  Knowledge discrete_knowledge(const ProblemOptions &options, const Problem &problem,
                               const DiscreteSpaces &spaces)
  {
    Knowledge known;
    // A penalty of short reach meets the zeros in a thin layer, and inside it ignores them.
    // These are the longest lengths that the solver offers.
    if (has_zero_boundary(problem))
      known.least_penalty_length = spaces.mesh->outline().dimension == 1 ? 1 : 0.3;
    if (options.prior_guess)
      known.guess = on_mesh(*options.prior_guess, "prior/guess", problem, *spaces.mesh);
    // Where x goes on, a level far above its changes would pass for an offset of the data.
    if (spaces.margin.pedestal != 0 && leaves_level_open(options, problem))
      known.guess = Coefficients(spaces.domain().local_size(), spaces.margin.pedestal);
    if (options.prior_scale)
      known.scale = nodal_scale(*options.prior_scale, *spaces.mesh);
    for (const Field &baseline : options.baselines)
      known.baselines.push_back(
          spaces.samples ? at_samples(baseline, "data/baseline", *spaces.samples)
                         : on_mesh(baseline, "data/baseline", problem, *spaces.data_mesh));
    return known;
  }
} // namespace wellposed::internal
