#include "solver/images.h"

#include "algebra/geometry.h"

namespace wellposed::internal
{
  bool is_image(const MethodInput &input, const Posterior &shared, const Rule rule)
  {
    const Model &model = input.model;
    // This count is a few times too high, and the race checks it.
    constexpr double many_parameters = 1000;
    const auto has_rival = [](const PenaltyModel &penalty)
    { return penalty.matrix && penalty.type != Penalty::user; };
    // It is far too high where singular values fall fast. The known rows then outweigh the rest.
    return model.A.domain().geometry() != nullptr && !model.options.penalty_length &&
           (rule == Rule::automatic || rule == Rule::morozov || rule == Rule::gcv) &&
           std::any_of(model.penalties.begin(), model.penalties.end(), has_rival) &&
           shared.leader().spectrum.missing_parameters(shared.alpha) >= many_parameters &&
           input.reduction.unresolved.square_norm() >
               input.reduction.process.rows().matrix.squaredNorm();
  }

  std::vector<PenaltyModel> finalists_for_image(const Model &model, const Posterior &posterior)
  {
    const HilbertSpace &X = model.A.domain();
    const auto rank = static_cast<double>(std::min(X.size(), model.data_count()));
    const double parameters =
        std::min(posterior.leader().spectrum.missing_parameters(posterior.alpha), rank);
    // The size of those details, times the range of finer ones that the prior must hold down.
    constexpr double share_of_detail = 0.7;
    const double reach =
        share_of_detail * std::pow(rank / parameters / parameters, 1. / X.geometry()->dimension());
    std::vector<PenaltyModel> penalties;
    for (const PenaltyModel &penalty : model.penalties)
      if (penalty.type == Penalty::l2)
        penalties.push_back(penalty);
    for (const Posterior::Entry &entry : posterior.ranking)
      if (const PenaltyModel &penalty = entry.candidate->penalty; penalty.matrix && penalty.length)
      {
        const double length = reach / sobolev_order(penalty.type);
        penalties.push_back(model.penalty_of(penalty.type, std::min(length, *penalty.length)));
        break;
      }
    return penalties;
  }

  bool gains_from_smoothing(const MethodInput &input, const Runner &settled,
                            const Coefficients &solution_of_noise)
  {
    const Operator &A = input.model.A;
    const Geometry &mesh = *A.domain().geometry();
    // About the coarser half of the modes passes.
    const double length =
        mesh.extent() / std::pow(std::max(settled.parameters, 1.), 1. / mesh.dimension());
    const LinearMap solve = mesh.inverse({1, length * length, 0, {}});
    const LinearMap stiffness = mesh.product({0, length * length, 0, {}});
    const auto image_of_details = [&](Coefficients u)
    {
      constexpr unsigned int order = 4;
      for (unsigned int k = 0; k < order; ++k)
        u = image(solve, image(stiffness, u));
      return image(A, u);
    };

    const Candidate &last = settled.candidates.front();
    const Coefficients x = last.solution(settled.outcome().alpha);
    const Coefficients fit = image(A, x);
    const Coefficients lost = image_of_details(x);
    const double residual =
        A.range().norm(to_vector(view(input.data.shifted) - view(fit) + view(lost)));
    const double saved =
        A.range().inner_product(HighRankProblem::probe(input.model.noise.sites, nullptr),
                                image_of_details(solution_of_noise));
    return prediction_score(residual, settled.parameters - saved, last.spectrum.data_count) <
           settled.score - image_gain * settled.parameters;
  }
} // namespace wellposed::internal
