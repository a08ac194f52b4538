#include "tikhonov/candidate_builder.h"

#include "algebra/checked_operator.h"

#include <utility>

namespace wellposed::internal
{
  std::vector<Coefficients> CandidateBuilder::covariances(const Members &members,
                                                          const Coefficients &x) const
  {
    const PenaltyModel &last = penalties[members.back()];
    std::vector<Coefficients> all = last.family->covariances(x, last.member);
    std::vector<Coefficients> results;
    for (const std::size_t k : members)
      results.push_back(std::move(all[penalties[k].member]));
    return results;
  }

  void CandidateBuilder::compress(const Members &members)
  {
    const Basis &V = *reduced.right;
    const Index count = reduced.matrix.cols();
    // A family's own way holds images of all its columns at once, so it gets only the first few.
    constexpr Index most_at_once = 16;
    if (const PenaltyModel &last = penalties[members.back()];
        parts[members.front()].compressed.size() == 0)
      if (const std::vector<Matrix> forms =
              last.family->compress(V, std::min(count, most_at_once), last.member);
          !forms.empty())
        for (const std::size_t k : members)
          parts[k].compressed = forms[penalties[k].member];

    const Index known = parts[members.front()].compressed.cols();
    for (const std::size_t k : members)
      parts[k].compressed.conservativeResizeLike(Matrix::Zero(count, count));

    // A few columns at a time share a pass over V.
    constexpr Index batch = 4;
    for (Index first = known; first < count; first += batch)
    {
      const Index end = std::min(first + batch, count);
      std::vector<Coefficients> images;
      for (Index j = first; j < end; ++j)
        for (Coefficients &result : covariances(members, V[j]))
          images.push_back(std::move(result));
      const Matrix entries = V.coordinates(images, end);
      Index next = 0;
      for (Index j = first; j < end; ++j)
        for (const std::size_t k : members)
          parts[k].compressed.col(j).head(end) = entries.col(next++);
    }
    for (const std::size_t k : members)
      parts[k].root = square_root(parts[k].compressed);
  }

  void CandidateBuilder::sample_missing(const Members &members,
                                        const std::vector<Coefficients> &missing_rows)
  {
    const Basis &V = *reduced.right;
    const auto count = static_cast<Index>(missing_rows.size());
    for (const std::size_t k : members)
    {
      // Without A* there is only tr(D C D*) ≤ ‖C‖ ‖D‖_F². The root's columns are eigenvectors.
      const Matrix &root = parts[k].root;
      parts[k].missing_trace =
          count == 0 && root.size() > 0 ? root.rightCols(1).squaredNorm() * missing_norm : 0;
      parts[k].missing_coordinates.resize(reduced.matrix.cols(), count);
    }
    for (Index i = 0; i < count; ++i)
    {
      const std::vector<Coefficients> images = covariances(members, missing_rows[i]);
      const Matrix coordinates = V.coordinates(images, reduced.matrix.cols());
      for (std::size_t k = 0; k < members.size(); ++k)
      {
        PenaltyPart &part = parts[members[k]];
        part.missing_trace += std::abs(V.space().inner_product(missing_rows[i], images[k])) / count;
        part.missing_coordinates.col(i) = coordinates.col(k) / std::sqrt(count);
      }
    }
  }

  void CandidateBuilder::update()
  {
    const KrylovProcess &process = reduction.process;
    const std::tuple now(process.steps(), process.columns(0).right->size(), process.is_exhausted());
    if (std::exchange(state, now) == now)
      return;
    latest_set.reset();
    const bool rows = process.knows_rows();
    const Index steps = std::min(process.steps(), most_steps);
    reduced = !rows                ? process.columns(steps)
              : use == RowUse::all ? process.rows()
                                   : process.rows_in_range(steps);
    const std::vector<Coefficients> missing_rows =
        rows ? reduction.unresolved.of_rows(reduced) : std::vector<Coefficients>();
    missing_norm = rows ? mean_square(reduced.right->space(), missing_rows)
                        : reduction.unresolved.square_norm();

    std::vector<Members> families;
    for (std::size_t k = 0; k < penalties.size(); ++k)
      if (!families.empty() && penalties[k].family == penalties[families.back().front()].family)
        families.back().push_back(k);
      else if (penalties[k].family)
        families.push_back({k});
    for (const Members &members : families)
    {
      compress(members);
      sample_missing(members, missing_rows);
    }
  }

  Matrix CandidateBuilder::whitening_on_basis(const WhiteningPointer &noise,
                                              const std::optional<Coefficients> &free) const
  {
    const Basis &U = *reduction.process.columns(0).left;
    Matrix gram = Matrix::Identity(U.size(), U.size());
    Column along_free = Column::Zero(U.size());
    if (noise)
    {
      Matrix images(U.space().local_size(), U.size() + 1);
      for (Index j = 0; j < images.cols(); ++j)
      {
        const Coefficients z = j < U.size() || free ? image(*noise, j < U.size() ? U[j] : *free)
                                                    : Coefficients(images.rows());
        images.col(j) = view(z);
      }
      Matrix products = gram_of(images);
      U.space().communicator().sum(products.data(), products.size());
      gram = products.topLeftCorner(U.size(), U.size());
      if (free)
        along_free =
            products.col(U.size()).head(U.size()) / std::sqrt(products(U.size(), U.size()));
    }
    else if (free)
      along_free = U.coordinates(*free, U.size()) / U.space().norm(*free);
    const Eigenpairs pairs = eigenpairs(gram - along_free * along_free.transpose());
    return product(pairs.vectors * pairs.values.cwiseMax(0).cwiseSqrt().asDiagonal(),
                   pairs.vectors.transpose());
  }

  std::vector<Candidate> CandidateBuilder::candidates(const std::size_t set,
                                                      const WhiteningPointer &noise,
                                                      const std::optional<Coefficients> &free)
  {
    update();
    ReducedSystem system = {reduced, reduction.process.data(set), data_count};
    Candidate l2 = l2_candidate(system);
    if (l2.spectrum.empty())
      return {};
    l2.spectrum.missing_trace = missing_norm;
    double gain = 1;
    if (noise || free)
    {
      const Matrix R = whitening_on_basis(noise, free);
      system.reduced.matrix = product(R.leftCols(reduced.matrix.rows()), reduced.matrix);
      system.data = R * system.data;
      // What is missing resembles the newest vectors of U, and whitening scales it as it does them.
      gain = R.rightCols(std::min<Index>(R.cols(), 3)).colwise().squaredNorm().maxCoeff();
    }

    std::vector<Candidate> results;
    for (std::size_t k = 0; k < penalties.size(); ++k)
    {
      const PenaltyPart &part = parts[k];
      Candidate candidate = penalties[k].family
                                ? covariance_candidate(system, penalties[k], part.root)
                                : spectral_candidate(l2, penalties[k]);
      Spectrum &spectrum = candidate.spectrum;
      if (penalties[k].family)
      {
        spectrum.missing_trace = part.missing_trace;
        spectrum.missing_coupling = std::sqrt(gain) * spectrum.sigma.asDiagonal() *
                                    (candidate.synthesis.transpose() * part.missing_coordinates);
      }
      else if (noise || free)
        candidate = for_system(candidate, system);
      spectrum.missing_trace *= gain;
      spectrum.noise_score = noise ? noise->score() : 0;
      candidate.noise = noise;
      tie_to(reduced, candidate);
      if (!spectrum.empty())
        results.push_back(std::move(candidate));
    }
    return results;
  }

  const std::vector<Candidate> &CandidateBuilder::candidates(const std::size_t set)
  {
    update();
    if (std::exchange(latest_set, set) != set)
      latest = candidates(set, nullptr);
    return latest;
  }

  Candidate CandidateBuilder::on_columns(const std::size_t set, const Index steps) const
  {
    const Projection columns = reduction.process.columns(std::max<Index>(steps, 0));
    Candidate l2 = l2_candidate({columns, reduction.process.data(set), data_count});
    tie_to(columns, l2);
    return l2;
  }
} // namespace wellposed::internal
