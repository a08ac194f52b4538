#pragma once

#include "krylov/leftover.h"
#include "tikhonov/candidate.h"
#include "tikhonov/sobolev_penalty.h"

#include <map>

namespace wellposed::internal
{
  /**
   * The penalties on one domain, and their reduced problems on one growing Krylov process. It
   * keeps each factorization, and each V* C V, so that a new basis vector costs only its own
   * solves.
   */
  class PenaltySet
  {
  public:
    PenaltySet(const KrylovProcess &reduction, UserPenalty user_penalty);

    /**
     * The reduced problems of data set @p set, with the trace that each of them misses. They stand
     * on the rows of A where the process knows them, and else on the columns. Penalties of one
     * length stand together in @p choices. Empty if the reduced operator is zero.
     */
    std::vector<Candidate> candidates(const std::vector<PenaltyChoice> &choices, std::size_t set,
                                      Leftover &leftover);

    /** x ↦ C x for the L² norm, a Sobolev norm or the user's penalty. */
    LinearMap covariance(const PenaltyChoice &choice);

    const SobolevPenalty &sobolev(double length);

    void free_factorizations() { sobolev_penalties.clear(); }

  private:
    using Family = std::vector<PenaltyChoice>;

    /** C x for each member of @p family, which differ only in their order. */
    std::vector<Coefficients> covariances(const Family &family, const Coefficients &x);

    /** V* C V on @p count basis vectors, for each member. */
    std::vector<Matrix> compress(const Family &family, const Basis &V, Index count);

    /** Tells the @p members of a family what they miss, from samples d of the missing rows. */
    void add_missing_rows(const Family &family, const std::vector<Coefficients> &samples,
                          const Basis &V, std::vector<Candidate> &members);

    const KrylovProcess &process;
    const HilbertSpace &X;
    UserPenalty user;
    std::map<double, SobolevPenalty> sobolev_penalties;
    std::map<std::pair<Penalty, std::optional<double>>, Matrix> compressed;
  };
} // namespace wellposed::internal
