#include <wellposed/solver/arnoldi_tikhonov.h>

#include "algebra/argument_checks.h"
#include "penalties/penalty.h"

namespace wellposed
{
  using internal::non_negative;
  using internal::positive;
  using internal::text;

  namespace
  {
    void validate_prior(const Prior &prior)
    {
      non_negative(prior.l2_norm.value_or(0), "The prior's l2 norm");
      non_negative(prior.h1_norm.value_or(0), "The prior's h1 norm");
      non_negative(prior.h2_norm.value_or(0), "The prior's h2 norm");
      if (!prior.source)
        return;
      positive(prior.source->norm, "The prior's source norm");
      if (non_negative(prior.source->exponent, "The prior's source exponent") > 1)
        throw InvalidInput(
            text("The prior's source exponent is ", prior.source->exponent,
                 ". Give one from 0 to 1: Tikhonov's method gains nothing from more."));
    }

    void validate_rule(const SolverOptions &options)
    {
      const std::string rule = to_string(options.rule);
      if (options.alpha)
        non_negative(*options.alpha, "alpha");
      if (options.rule == Rule::fixed && !options.alpha)
        throw InvalidInput("The rule fixed needs alpha. Give it, or choose another rule.");
      if (options.rule != Rule::fixed && options.alpha)
        throw InvalidInput(text("alpha is given as ", *options.alpha, ", but the rule ", rule,
                                " chooses its own. Choose the rule fixed, or leave alpha out."));

      if ((options.rule == Rule::morozov || options.rule == Rule::neubauer) &&
          options.noise.value() == 0 && options.noise.matrix() == nullptr)
        throw InvalidInput(
            text("The rule ", rule, " needs the size delta of the noise, which is ",
                 options.noise.type() == Noise::Type::unknown ? "not given" : "0",
                 ". Give a positive one, or choose the rule auto, which needs none."));
    }

    void validate_noise_model(const SolverOptions &options)
    {
      if (options.noise_model == NoiseModel::automatic)
        return;
      const std::string model = to_string(options.noise_model);
      if (options.noise.matrix() != nullptr)
        throw InvalidInput(text("Both a covariance and the noise model ", model,
                                " are given. Leave one of them out."));
      if (options.noise_model != NoiseModel::white && options.rule != Rule::automatic)
        throw InvalidInput(text("The noise model ", model,
                                " needs the rule auto, which finds its parameters. With the rule ",
                                to_string(options.rule), ", give the noise's covariance."));
    }

    void validate_penalty(const SolverOptions &options)
    {
      const std::string penalty = to_string(options.penalty);
      const bool is_l2 = options.penalty == Penalty::l2 || options.penalty == Penalty::automatic;
      if (options.rule == Rule::neubauer && !is_l2)
        throw InvalidInput(text("The rule neubauer is for the L2 penalty, not for ", penalty,
                                ". Change one of the two."));
      if (!internal::is_quadratic(options.penalty) &&
          (options.rule == Rule::evidence || options.rule == Rule::l_curve))
        throw InvalidInput(text("The rule ", to_string(options.rule),
                                " is for quadratic penalties, not for ", penalty,
                                ". Choose auto, gcv, morozov or fixed."));
      if (options.alpha == 0. && !is_l2)
        throw InvalidInput(text("alpha is 0, so the penalty ", penalty,
                                " would have no weight. Give a positive alpha."));

      if (options.penalty_length)
      {
        const double length = positive(*options.penalty_length, "The penalty length");
        if (length > 10 || length < 1e-6)
          throw InvalidInput(text("The penalty length is ", length,
                                  ". Give it as a fraction of the domain, from 1e-6 to 10."));
        const bool may_be_sobolev = options.penalty == Penalty::automatic &&
                                    options.rule != Rule::neubauer && options.rule != Rule::fixed;
        if (internal::sobolev_order(options.penalty) == 0 && !may_be_sobolev)
          throw InvalidInput("A penalty length is given, but only the penalties H1 to H4 have "
                             "one. Choose one of them, or leave the length out.");
      }

      if ((options.penalty == Penalty::user) != static_cast<bool>(options.user_penalty.solve))
        throw InvalidInput(
            "Penalty::user and user_penalty.solve go together. Set both or neither.");
    }

    void validate_constraint(const SolverOptions &options)
    {
      if (options.constraint == Constraint::none)
        return;
      if (internal::sobolev_order(options.penalty) > 2 || options.penalty == Penalty::source_half ||
          options.penalty == Penalty::source_one)
        throw InvalidInput(text("A nonnegative solution is not available with the penalty ",
                                to_string(options.penalty),
                                ". Choose L2, H1, H2, total-variation, sparse or auto."));
      if (options.penalty == Penalty::user && !options.user_penalty.apply)
        throw InvalidInput("A nonnegative solution needs the penalty's matrix too. Set "
                           "user_penalty.apply.");
      if (options.alpha == 0.)
        throw InvalidInput("alpha is 0, but a nonnegative solution needs a positive one.");
    }
  } // namespace

  void validate(const SolverOptions &options)
  {
    validate_prior(options.prior);
    validate_rule(options);
    validate_noise_model(options);
    validate_penalty(options);
    validate_constraint(options);
    constexpr unsigned int most_samples = 10000;
    if (options.posterior_samples > most_samples)
      throw InvalidInput(text(options.posterior_samples,
                              " samples of the posterior are asked for, and the limit is ",
                              most_samples, ". Ask for fewer."));
    positive(options.steps.value_or(1), "The number of steps");
    positive(options.max_steps, "The largest number of steps");
    non_negative(options.bound_share.value_or(0), "The bound's share");
    non_negative(options.smoothing_order.value_or(0), "The smoothing order");
  }
} // namespace wellposed
