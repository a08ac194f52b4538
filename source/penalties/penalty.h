#pragma once

#include <wellposed/tikhonov/choices.h>

#include "algebra/basis.h"
#include "algebra/listing.h"

#include <memory>

namespace wellposed::internal
{
  /** The penalty xᵀK x, as a constrained solver needs it. */
  struct PenaltyMatrix
  {
    LinearMap apply;
    /** For α and d, a definite approximation of (α K + diag(d))⁻¹. */
    std::function<LinearMap(double, const Coefficients &)> shifted_inverse;
  };

  /** Penalties whose covariances, the inverses of their operators, come from the same solves. */
  class PenaltyFamily
  {
  public:
    virtual ~PenaltyFamily() = default;

    /** C x for the members up to the @p last. */
    virtual std::vector<Coefficients> covariances(const Coefficients &x, std::size_t last) = 0;

    /**
     * The upper triangle of V* C V on the first @p count vectors, for the members up to the @p
     * last. Empty unless the family has a cheaper way to it than covariances().
     */
    virtual std::vector<Matrix> compress(const Basis & /* V */, Index /* count */,
                                         std::size_t /* last */)
    {
      return {};
    }

    /** Frees what the next call can build again. */
    virtual void release() {}
  };

  /** One assumption about the solution. */
  struct PenaltyModel
  {
    Penalty type;
    std::optional<double> length = {};
    /** If null, the covariance is (A*A)^member. Members of one family are offered together. */
    std::shared_ptr<PenaltyFamily> family = {};
    std::size_t member = 0;
    /** Empty for a penalty that is too stiff for an iteration with its matrix, or has none. */
    std::function<PenaltyMatrix()> matrix = {};
    /** In a mean over penalties. It matters where the data determine only a few parameters. */
    double prior_weight = 1;
    /** For a seed, a Gaussian element with the covariance C. Without it there are no error bars. */
    std::function<Coefficients(std::uint64_t)> draw = {};

    bool depends_on_operator() const { return !family && member > 0; }

    /** C x, unless that depends_on_operator(). */
    Coefficients covariance(const Coefficients &x) const
    {
      if (!family)
        return x;
      return std::move(family->covariances(x, member).back());
    }
  };

  struct PenaltyRequest
  {
    /** It and `user` must outlive the penalties. */
    const HilbertSpace &space;
    Penalty type;
    std::optional<double> length;
    const UserPenalty &user;
  };

  /** Gives those of its penalties that suit a request, the simplest first, whatever their type. */
  using PenaltyKind = std::vector<PenaltyModel> (*)(const PenaltyRequest &);

  /** Under the first type that the kind serves. Of equally good penalties, the earlier wins. */
  using ListedPenalties = Listing<Penalty, PenaltyKind>;

  /** The penalties of the requested type, or all if that is `automatic`. */
  std::vector<PenaltyModel> offered_penalties(const PenaltyRequest &request);

  /** The same of x/scale, for a positive @p scale. Those that depend on A are left out. */
  std::vector<PenaltyModel> with_scale(const std::vector<PenaltyModel> &penalties,
                                       const HilbertSpace &X, const Coefficients &scale);

  inline bool is_quadratic(const Penalty penalty)
  {
    return penalty != Penalty::total_variation && penalty != Penalty::sparse;
  }

  /** 1 to 4 for h1 to h4, and 0 for the others. */
  unsigned int sobolev_order(Penalty penalty);

  /** For a matrix that is known only by its products: stands in a diagonal of its size. */
  PenaltyMatrix with_diagonal_inverse(const HilbertSpace &space, const LinearMap &apply);
} // namespace wellposed::internal
