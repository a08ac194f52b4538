#pragma once

#include "solver/noise_size.h"
#include "solver/workspace.h"

namespace wellposed::internal
{
  /** A solution whose error is to be bounded. */
  struct Assessed
  {
    const Coefficients &x;
    /** y^δ */
    const Coefficients &y;
    const NoiseSize &noise;
    /** False where the noise is not given, or the data have shown it to be too small. */
    bool trust_noise;
    /** The steps of the workspace's reduction that x stands on. */
    Index steps;
    /** Those of the process that gave x, which are more for a HighRankProblem. */
    Index own_steps;
  };

  /** Bounds the errors of the solutions of one workspace, within one budget of applications. */
  class Assessor
  {
  public:
    Assessor(Workspace &shared, unsigned int budget);

    /**
     * Adds h_ℓ, γ_ℓ, the bound and the asymptotics to @p report, which has its norms. It may extend
     * the reduction, which changes no solution.
     */
    void assess(const Assessed &solution, Report &report);

  private:
    void add_bound(const Assessed &solution, Report &report);
    void add_distances(Index steps, Report &report);

    /** The operator applications that are left. */
    unsigned int left() const;

    /** About h_ℓ, at no cost: the size of the last column of H. */
    double unresolved() const;

    /**
     * A solve may stop before the reduction holds all that the data say about the error. So go on
     * from its @p steps until unresolved() is below @p enough.
     */
    void extend(Index steps, double enough);

    /** U U* A, which leaves nothing out; empty if A* is not at hand. */
    std::optional<StandIn> rows(const Coefficients &y);

    /** A V V*, with a bound on h_ℓ. */
    StandIn columns(const Coefficients &y);

    Workspace &workspace;
    KrylovProcess &process;
    const CheckedOperator &A;
    unsigned int last_application;
    /** Fewer rows give a weaker bound that still holds. The limit keeps its dense algebra small. */
    Index most_rows = 160;
    /** A* u_i in a basis of their own, where the process does not know them. */
    Basis row_basis;
    std::vector<Column> row_coordinates;
  };
} // namespace wellposed::internal
