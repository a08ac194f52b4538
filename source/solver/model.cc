#include "solver/model.h"

#include <wellposed/algebra/exceptions.h>
#include <wellposed/algebra/memory.h>

#include "algebra/geometry.h"
#include "algebra/text.h"
#include "krylov/distances.h"
#include "krylov/step_limit.h"
#include "krylov/stored_operator.h"
#include "krylov/unresolved_part.h"

namespace wellposed::internal
{
  namespace
  {
    void check_options_fit_space(const SolverOptions &options, const HilbertSpace &X)
    {
      if (X.geometry() != nullptr)
        return;
      if (sobolev_order(options.penalty) > 0 || options.penalty_length)
        throw InvalidInput("A Sobolev penalty needs a mesh, and the operator's domain has none. "
                           "Give it a finite element space, or choose the penalty L2.");
      if (options.penalty == Penalty::total_variation)
        throw InvalidInput(
            "The penalty total-variation needs a mesh, and the operator's domain has "
            "none. Give it a finite element space, or for a matrix mesh/domain.");
      if (options.prior.h1_norm || options.prior.h2_norm)
        throw InvalidInput("A prior's h1 or h2 norm needs a mesh, and the operator's domain has "
                           "none. Give it a finite element space, or state the prior's l2 norm.");
    }

    /** x₀, after all vectors have been checked. */
    Coefficients checked_guess(const Operator &A, const std::vector<Coefficients> &measured,
                               const Knowledge &known)
    {
      // Each costs a vector, and its share of every pass over the data.
      constexpr std::size_t most_baselines = 1000;
      Coefficients guess = known.guess.value_or(Coefficients(A.domain().local_size()));
      check_element(A.domain(), guess, "the prior guess");
      for (const Coefficients &y : measured)
        check_element(A.range(), y, "the data y");
      if (known.baselines.size() > most_baselines)
        throw TooLarge(text("There are ", known.baselines.size(), " baselines, and the limit is ",
                            most_baselines, ". Make so many a part of the unknown."));
      for (std::size_t k = 0; k < known.baselines.size(); ++k)
        check_element(A.range(), known.baselines[k], text("baseline ", k + 1));
      return guess;
    }

    Questions checked_questions(const HilbertSpace &X, Questions questions, const double n_samples)
    {
      // Each may cost a Krylov space.
      constexpr std::size_t most_weights = 1000;
      if (questions.weights.size() > most_weights)
        throw TooLarge(text("There are ", questions.weights.size(),
                            " quantities, and the limit is ", most_weights,
                            ". For a value at every node, ask for the band."));
      const Geometry *mesh = X.geometry();
      for (QuantityWeight &g : questions.weights)
      {
        check_element(X, g.projection, "the weight of a quantity");
        if (mesh != nullptr && !mesh->has_exact_inner_product())
          X.solve_gram(g.projection, image(mesh->product({1, 0, 0, {}}), g.projection));
      }
      if (questions.band != Band::none)
        require_memory(n_samples * static_cast<double>(X.size() * sizeof(double)) /
                           X.communicator().size(),
                       "The samples of the posterior", "Ask for fewer.");
      return questions;
    }

    /** A scale may vanish, but the penalty's matrix divides by it. */
    Coefficients positive_scale(const HilbertSpace &X, Coefficients scale)
    {
      constexpr double least_share = 1e-6;
      check_element(X, scale, "the prior scale");
      const double least = X.communicator().min(scale.empty() ? 0 : view(scale).minCoeff());
      const double largest = X.communicator().max(scale.empty() ? 0 : view(scale).maxCoeff());
      if (least < -least_share * largest || largest <= 0)
        throw InvalidInput(text("The prior scale goes from ", least, " to ", largest,
                                ". It is the expected size of x: make it positive."));
      view(scale) = view(scale).cwiseMax(least_share * largest);
      return scale;
    }

    std::vector<PenaltyModel> penalties_for(const SolverOptions &options, const Knowledge &known,
                                            const HilbertSpace &X)
    {
      check_options_fit_space(options, X);
      // Neubauer's rule is proved for L², and a given α means nothing without its penalty.
      const bool is_implied = options.penalty == Penalty::automatic && leaves_signal(options.rule);
      const auto is_too_local = [&](const PenaltyModel &penalty)
      {
        return known.least_penalty_length && options.penalty == Penalty::automatic && !is_implied &&
               (penalty.type == Penalty::l2 || (!options.penalty_length && penalty.length &&
                                                penalty.length < known.least_penalty_length));
      };
      // Edges have the spectrum of a draw from H¹, and spikes that of one from L². So these find
      // the rows of A that matter, the noise, and a start for a penalty that is not quadratic.
      const Penalty type = options.penalty == Penalty::total_variation        ? Penalty::h1
                           : options.penalty == Penalty::sparse || is_implied ? Penalty::l2
                                                                              : options.penalty;
      std::vector<PenaltyModel> offered;
      for (PenaltyModel &penalty :
           offered_penalties({X, type, options.penalty_length, options.user_penalty}))
        if ((penalty.matrix || options.constraint == Constraint::none) && !is_too_local(penalty))
          offered.push_back(std::move(penalty));
      if (!known.scale)
        return offered;
      offered = with_scale(offered, X, positive_scale(X, *known.scale));
      if (offered.empty() || options.rule == Rule::neubauer || options.alpha == 0.)
        throw InvalidInput("A prior scale does not go with the rule neubauer, alpha = 0, or the "
                           "penalties source-half and source-one. Leave one of the two out.");
      return offered;
    }

    Spending spending_for(const CheckedOperator &A, const SolverOptions &options,
                          const std::size_t n_sets)
    {
      // A reduction of a data set seldom takes fewer applications than the first number. Beyond
      // the second, even a thorough one takes fewer, and so does its dense algebra.
      constexpr std::size_t always_stored = 48;
      constexpr std::size_t stored_if_allowed = 500;
      if (A.is_cheap() || options.rule != Rule::automatic || options.steps ||
          options.reduction != ReductionType::automatic)
        return Spending::thorough;
      const std::size_t most =
          options.max_applications
              ? std::min<std::size_t>(*options.max_applications, stored_if_allowed)
              : always_stored * n_sets;
      if (storing_cost(A) <= std::min<std::size_t>(most, affordable_steps(A)))
        return Spending::storing;
      return options.max_applications ? Spending::thorough : Spending::sparing;
    }
  } // namespace

  Model::Model(const Operator &original, const std::vector<Coefficients> &measurements,
               const Knowledge &knowledge, const SolverOptions &choices, const Questions &asked)
      : options(choices), known(knowledge), measured(measurements), counted(original),
        questions(
            checked_questions(counted.domain(), asked,
                              static_cast<double>(measured.size()) * options.posterior_samples)),
        budget(counted.budget), guess(checked_guess(counted, measured, known)),
        penalties(penalties_for(options, known, counted.domain())),
        covariance(options.noise.matrix() != nullptr
                       ? StatedCovariance::make(*options.noise.matrix(), counted.range())
                       : nullptr),
        noise(covariance ? covariance->range() : counted.range(), measured.front(),
              whitened_baselines()),
        spending(spending_for(counted, options, measured.size())),
        forward(spending == Spending::storing ? stored(counted) : borrowed(counted)),
        mapped(followed_by(followed_by(forward, covariance), noise.projector)), A(*mapped)
  {
    if (spending != Spending::storing)
    {
      set_budget();
      counted.verify_adjoint();
    }
    applications.test = counted.adjoint_is_trusted() ? 0 : spending == Spending::storing ? 1 : 2;
    const unsigned int before = budget.spent;
    const Coefficients explained =
        known.guess ? image(A, guess) : Coefficients(A.range().local_size());
    applications.fit = budget.spent - before;

    const bool rule_uses_delta = options.rule == Rule::automatic ||
                                 alpha_rule(options.rule).ground == AlphaRule::Ground::noise_level;
    for (const Coefficients &values : measured)
    {
      const double norm = counted.range().norm(values);
      const StatedNoise stated =
          covariance ? StatedNoise(*covariance, norm) : StatedNoise(options.noise, A.range(), norm);
      const Coefficients whole = whitened(counted.without_offset(values));
      const Coefficients y = noise.projector ? image(*noise.projector, whole) : whole;
      const Coefficients shifted = to_vector(view(y) - view(explained));
      const double size = A.range().norm(shifted);
      const bool is_all_noise = rule_uses_delta && size > 0 && stated.delta() >= size;
      const RuleInput figures = {stated.delta(),
                                 stated.morozov_target(),
                                 is_quadratic(options.penalty) ? options.alpha : std::nullopt,
                                 {},
                                 averages() ? Selection::average : Selection::best};
      // A given α belongs to the user's penalty, and not to the one that prepares for it.
      const Rule rule =
          is_all_noise || options.alpha != figures.given_alpha ? Rule::evidence : options.rule;
      data.push_back({data.size(), whole, y, shifted, size, stated, is_all_noise, rule, figures});
    }
  }

  Coefficients Model::whitened(const Coefficients &y) const
  {
    return covariance ? image(*covariance, y) : y;
  }

  std::vector<Coefficients> Model::whitened_baselines() const
  {
    std::vector<Coefficients> results;
    for (const Coefficients &function : known.baselines)
      results.push_back(whitened(function));
    return results;
  }

  void Model::set_budget()
  {
    const auto n_sets = static_cast<unsigned int>(measured.size());
    constexpr unsigned int step = 2;
    const unsigned int test = counted.adjoint_is_trusted() ? 0 : 2;
    const unsigned int least =
        test + (known.guess ? 1 : 0) + UnresolvedPart::n_probes + n_sets * (step + 1);
    if (options.max_applications.value_or(least) < least)
      throw InvalidInput(text("The largest number of applications, ", *options.max_applications,
                              ", is too small for one step. With the tests, the probes and the "
                              "residual, that takes ",
                              least, ". Allow several times as many."));
    budget.limit = std::min<std::size_t>(
        Budget::unlimited, spending == Spending::sparing
                               ? std::max<std::size_t>(storing_cost(counted), least)
                               : options.max_applications.value_or(Budget::unlimited));
    budget.kept = n_sets;
    // Without the adjoint, only random probes can prove a bound. They get up to an eighth.
    constexpr unsigned int bound_share = 8;
    if (A.adjoint() == Adjoint::unavailable && options.assessment == Assessment::full)
      budget.kept += std::min((budget.limit - least) / bound_share, probe_applications);
  }

  std::vector<PenaltyModel> Model::other_priors() const
  {
    const bool has_mesh = A.domain().geometry() != nullptr;
    const auto serves = [&](const PenaltyModel &penalty)
    { return penalty.draw && (penalty.length || !has_mesh); };
    if (std::any_of(penalties.begin(), penalties.end(), serves))
      return {};
    // The orders stand in for further lengths, each of which would cost a factorization.
    constexpr double length = 0.3;
    SolverOptions defaults;
    if (has_mesh)
      defaults.penalty_length = length;
    return penalties_for(defaults, known, A.domain());
  }

  PenaltyModel Model::penalty_of(const Penalty type, const double length) const
  {
    SolverOptions one;
    one.penalty = type;
    one.penalty_length = length;
    return penalties_for(one, known, A.domain()).front();
  }

  Variation Model::variation(const Penalty type) const
  {
    const HilbertSpace &X = A.domain();
    Variation plain = type == Penalty::sparse ? Variation::weighted_sum(lumped_gram(X))
                                              : X.geometry()->total_variation();
    return known.scale ? plain.over(positive_scale(X, *known.scale)) : std::move(plain);
  }

  bool Model::learns_noise(const Rule rule) const
  {
    // Fewer values say nothing of their noise that could not be signal.
    constexpr std::size_t least_values = 30;
    return rule == Rule::automatic && !covariance && options.noise_model != NoiseModel::white &&
           (options.noise_model != NoiseModel::automatic || data_count() >= least_values);
  }

  bool Model::is_classical(const Rule rule) const
  {
    const AlphaRule::Ground ground = alpha_rule(rule).ground;
    return is_quadratic(options.penalty) && penalties.size() == 1 &&
           penalties.front().type == Penalty::l2 && !known.scale &&
           (ground == AlphaRule::Ground::noise_level || ground == AlphaRule::Ground::user);
  }
} // namespace wellposed::internal
