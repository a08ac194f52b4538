#pragma once

#include "tikhonov/candidate.h"

namespace wellposed::internal
{
  /**
   * The Tikhonov problem of one penalty with covariance C, where the data determine so many
   * parameters that no reduction can hold them all, as in imaging.
   *
   * This is Golub–Kahan with the penalty as the domain's inner product. It runs as the Lanczos
   * process on A C A*, which needs C alone and stores only vectors of the data space. A second
   * process, from a random vector, gives traces by Gauss quadrature (Golub and Meurant).
   *
   * For a self-adjoint A and the L² penalty, both run on A itself. A step then costs half, and if A
   * is definite, the square root of the steps will do.
   */
  class HighRankProblem
  {
  public:
    /**
     * @p forward and the @p sites of its range must outlive the problem. Arnoldi is @p preferred
     * only for a self-adjoint operator.
     */
    HighRankProblem(const Operator &forward, const PenaltyModel &penalty,
                    WhiteningPointer whitening, const Coefficients &y, const DataSites &sites,
                    std::size_t free_data, ReductionType preferred);

    /** Returns false if the spaces are invariant. */
    bool step();

    /** Frees what only further steps and candidates need. */
    void finish(double alpha);

    /** After finish(), what noise of variance 1 adds to the solution. It takes an application. */
    Coefficients solution_of_noise() const { return data_covariance.pull_back(fitted_probe); }

    ReductionType type() const { return data_covariance.type; }
    Index steps() const { return n_steps; }
    bool is_exhausted() const { return exhausted; }
    double least_residual(const std::size_t set) const { return from_data.least_residual(set); }

    /** Whitened noise of variance 1. All use the same, so that much of its chance cancels. */
    static Coefficients probe(const DataSites &sites, const WhiteningPointer &noise);

    /** It keeps the @p problem alive. */
    static Candidate candidate(const std::shared_ptr<const HighRankProblem> &problem);

    /** All that the posterior rests on, beside the operator and the data. */
    struct Outcome
    {
      PenaltyModel penalty;
      WhiteningPointer noise;
      double alpha;
      /** Of the noise, along each unit vector. */
      double deviation;
      Index steps;

      unsigned int applications_of_sample() const { return 2 * steps + 2; }
    };

    /**
     * Draw number @p k of x̂ − x₀ for the data @p y. By Matheron's rule it is a draw u from the
     * prior, plus the solution for y − A u and fresh noise.
     */
    static Coefficients sample(const Operator &forward, const Outcome &outcome,
                               const Coefficients &y, const DataSites &sites, unsigned int k);

  private:
    /** A C A*, or for Arnoldi its root A. */
    class DataCovariance : public Operator
    {
    public:
      DataCovariance(const Operator &forward, PenaltyModel assumed, ReductionType reduction);
      void apply(Coefficients &dst, const Coefficients &src) const override;
      Adjoint adjoint() const override { return Adjoint::self; }

      /** C A* y, or y read as a solution. */
      Coefficients pull_back(const Coefficients &y) const;

      const Operator &A;
      PenaltyModel penalty;
      ReductionType type;
    };

    /** Those of A C A* as the process from noise sees it. The first row has the roots of weights.
     */
    Eigenpairs quadrature() const;

    const Operator &A;
    WhiteningPointer noise;
    std::shared_ptr<const Operator> whitened;
    std::size_t data_count;
    DataCovariance data_covariance;
    KrylovProcess from_data;
    std::optional<KrylovProcess> from_noise;
    /** Its pull_back() is a draw of x̂ − x, as far as A sees it, for noise of variance 1. */
    Coefficients draw;
    Coefficients fitted_probe;
    Index n_steps = 0;
    bool exhausted = false;
  };
} // namespace wellposed::internal
