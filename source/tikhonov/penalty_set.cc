#include "tikhonov/penalty_set.h"

#include <wellposed/algebra/exceptions.h>

#include "algebra/checked_operator.h"

#include <algorithm>

namespace wellposed::internal
{
  PenaltySet::PenaltySet(const KrylovProcess &reduction, UserPenalty user_penalty)
      : process(reduction), X(reduction.op().domain()), user(std::move(user_penalty))
  {
  }

  const SobolevPenalty &PenaltySet::sobolev(const double length)
  {
    return sobolev_penalties.try_emplace(length, X, length).first->second;
  }

  std::vector<Coefficients> PenaltySet::covariances(const Family &family, const Coefficients &x)
  {
    if (family.front().type == Penalty::l2)
      return {x};
    if (family.front().type == Penalty::user)
    {
      Coefficients load(x.size());
      X.apply_gram(load, x);
      Coefficients result;
      X.communicator().fail_together([&] { result = image(user.solve, load); });
      check_element(X, result, "the result of user_penalty.solve");
      if (X.inner_product(x, result) < 0)
        throw InvalidInput("The user's penalty is negative for some x. Its matrix must be "
                           "symmetric and positive definite: add a multiple of the mass matrix.");
      return {result};
    }

    std::vector<Coefficients> all =
        sobolev(*family.front().length).covariances(x, sobolev_order(family.back().type));
    std::vector<Coefficients> results;
    for (const PenaltyChoice &member : family)
      results.push_back(std::move(all[sobolev_order(member.type) - 1]));
    return results;
  }

  LinearMap PenaltySet::covariance(const PenaltyChoice &choice)
  {
    return [this, choice](Coefficients &dst, const Coefficients &src)
    { dst = std::move(covariances({choice}, src).front()); };
  }

  std::vector<Matrix> PenaltySet::compress(const Family &family, const Basis &V, const Index count)
  {
    std::vector<Matrix *> matrices;
    Index known = count;
    for (const PenaltyChoice &member : family)
    {
      Matrix &matrix = compressed[{member.type, member.length}];
      known = std::min(known, matrix.cols());
      matrix.conservativeResizeLike(Matrix::Zero(count, count));
      matrices.push_back(&matrix);
    }

    // A few columns at a time share a pass over V. Only the upper triangle is filled.
    constexpr Index batch = 4;
    for (Index first = known; first < count; first += batch)
    {
      const Index end = std::min(first + batch, count);
      std::vector<Coefficients> images;
      for (Index j = first; j < end; ++j)
        for (Coefficients &result : covariances(family, V[j]))
          images.push_back(std::move(result));
      const Matrix entries = V.coordinates(images, end);
      Index next = 0;
      for (Index j = first; j < end; ++j)
        for (Matrix *matrix : matrices)
          matrix->col(j).head(end) = entries.col(next++);
    }

    std::vector<Matrix> results;
    results.reserve(matrices.size());
    for (const Matrix *matrix : matrices)
      results.push_back(*matrix);
    return results;
  }

  void PenaltySet::add_missing_rows(const Family &family, const std::vector<Coefficients> &samples,
                                    const Basis &V, std::vector<Candidate> &members)
  {
    const auto count = static_cast<Index>(samples.size());
    for (Index i = 0; i < count; ++i)
    {
      const std::vector<Coefficients> images = covariances(family, samples[i]);
      const Matrix coordinates = V.coordinates(images, members.front().synthesis.rows());
      for (std::size_t k = 0; k < members.size(); ++k)
      {
        Spectrum &spectrum = members[k].spectrum;
        spectrum.missing_trace += std::abs(X.inner_product(samples[i], images[k])) / count;
        spectrum.missing_coupling.conservativeResize(spectrum.sigma.size(), i + 1);
        spectrum.missing_coupling.col(i) =
            spectrum.sigma.cwiseProduct(members[k].synthesis.transpose() * coordinates.col(k)) /
            std::sqrt(count);
      }
    }
  }

  std::vector<Candidate> PenaltySet::candidates(const std::vector<PenaltyChoice> &choices,
                                                const std::size_t set, Leftover &leftover)
  {
    const bool rows = process.knows_rows();
    const Projection reduced = rows ? process.rows() : process.columns();
    const Column data = process.data(set);
    Candidate l2 = l2_candidate(reduced, data);
    if (l2.spectrum.empty())
      return {};
    l2.spectrum.missing_trace = leftover.square_norm();

    std::vector<Candidate> results;
    std::vector<Family> families;
    for (const PenaltyChoice &choice : choices)
      if (choice.type == Penalty::l2)
        results.push_back(l2);
      else if (choice.type == Penalty::source_half || choice.type == Penalty::source_one)
        results.push_back(source_candidate(l2, choice.type));
      else if (!families.empty() && families.back().front().length == choice.length)
        families.back().push_back(choice);
      else
        families.push_back({choice});

    const std::vector<Coefficients> samples =
        rows && !families.empty() ? leftover.of_rows() : std::vector<Coefficients>();
    for (const Family &family : families)
    {
      const std::vector<Matrix> matrices = compress(family, *reduced.right, reduced.matrix.cols());
      std::vector<Candidate> members;
      for (std::size_t k = 0; k < family.size(); ++k)
      {
        members.push_back(
            covariance_candidate(reduced, data, family[k], matrices[k], covariance(family[k])));
        // Without A* there is only tr(D C D*) ≤ ‖C‖ ‖D‖_F².
        if (!rows)
          members.back().spectrum.missing_trace =
              eigenpairs(matrices[k]).values.maxCoeff() * l2.spectrum.missing_trace;
      }
      if (rows)
        add_missing_rows(family, samples, *reduced.right, members);
      std::copy_if(members.begin(), members.end(), std::back_inserter(results),
                   [](const Candidate &member) { return !member.spectrum.empty(); });
    }
    return results;
  }
} // namespace wellposed::internal
