#include "krylov/krylov_process.h"

#include <wellposed/algebra/exceptions.h>

#include "algebra/adjoint_test.h"
#include "algebra/checked_operator.h"
#include "algebra/text.h"

#include <algorithm>

namespace wellposed::internal
{
  namespace
  {
    ReductionType usable_type(const Operator &A, const LinearMap &J, const ReductionType wanted)
    {
      const bool has_adjoint = A.adjoint() != Adjoint::unavailable;
      if (wanted == ReductionType::golub_kahan && !has_adjoint)
        throw InvalidInput(text("The reduction golub-kahan needs the adjoint, and the operator "
                                "has none. ",
                                how_to_give_an_adjoint,
                                J ? " Or choose the reduction arnoldi." : ""));
      if (wanted == ReductionType::golub_kahan || J)
        return wanted == ReductionType::automatic ? ReductionType::arnoldi : wanted;
      if (wanted == ReductionType::automatic && has_adjoint)
        return ReductionType::golub_kahan;
      throw InvalidInput(text("Arnoldi's reduction reads data as a solution, but the operator is "
                              "rectangular: it maps ",
                              A.domain().size(), " unknowns to ", A.range().size(),
                              " values of another space. ",
                              has_adjoint ? "Choose the reduction golub-kahan."
                                          : text("That takes the reduction golub-kahan, and the "
                                                 "adjoint. ",
                                                 how_to_give_an_adjoint)));
    }
  } // namespace

  KrylovProcess::KrylovProcess(const Operator &A, const std::vector<Coefficients> &data,
                               const ReductionType type, const Precision precision)
      : full(&A), kind(type), J(A.identification()),
        U(std::make_shared<Basis>(A.range(), precision))
  {
    kind = usable_type(A, J, type);
    is_lanczos = kind == ReductionType::arnoldi && A.adjoint() == Adjoint::self;
    // With an adjoint that differs from A, a breakdown may lead V away from U.
    const bool one_basis = kind == ReductionType::arnoldi && &A.domain() == &A.range() &&
                           A.adjoint() != Adjoint::available;
    V = one_basis ? U : std::make_shared<Basis>(A.domain(), precision);

    for (const Coefficients &y : data)
      data_columns.push_back(U->absorb(y, {}));
    n_starting = U->size();
    least_squares = LeastSquares(data_columns);
  }

  bool KrylovProcess::step()
  {
    while (!exhausted && V->size() == steps())
      exhausted = !add_direction();
    if (exhausted)
      return false;

    // A v_k = Σ_i H_ik u_i. In the Lanczos process H is banded, and the first pass is short.
    const Index k = steps();
    const Index first_coupled = is_lanczos ? std::max<Index>(0, k - n_starting) : 0;
    if (!steering || !add_steered_image(k))
      h_columns.push_back(U->absorb(image(*full, (*V)[k]), {16 * epsilon, scale}, first_coupled));
    scale = std::max(scale, h_columns.back().norm());
    least_squares.add_column(h_columns.back());

    // rows() of the Lanczos process needs V = J U.
    while (is_lanczos && add_identified_direction())
      ;
    return true;
  }

  bool KrylovProcess::add_steered_image(const Index k)
  {
    Coefficients direction = image(steering, (*V)[k]);
    view(direction) /= full->domain().norm(direction);
    // Smoothing may leave nothing new but rounding, while A itself has more to show.
    constexpr double least_news = 1e-10;
    const Index before = U->size();
    Column column = U->absorb(image(*full, direction), {least_news});
    if (U->size() == before)
    {
      steering = nullptr;
      return false;
    }
    h_columns.push_back(std::move(column));
    was_steered = true;
    return true;
  }

  bool KrylovProcess::add_direction()
  {
    if (kind == ReductionType::golub_kahan)
      return add_adjoint_direction();
    if (add_identified_direction())
      return true;
    // A space that is invariant under A need not hold the solution, which lies in the range of A*.
    // So go on along A* u, much as Reichel and Ye (2005) do after a breakdown of GMRES.
    return !is_lanczos && V != U && full->adjoint() != Adjoint::unavailable &&
           add_adjoint_direction();
  }

  bool KrylovProcess::add_identified_direction()
  {
    const bool restricted = kind == ReductionType::range_restricted;
    if (V == U || n_identified == (restricted ? n_starting + steps() : U->size()))
      return false;

    const Index k = n_identified;
    Coefficients direction(full->domain().local_size());
    J(direction, restricted && k >= n_starting ? U->combine(h_columns[k - n_starting]) : (*U)[k]);
    if (restricted && k < n_starting)
      J(direction, image(*full, direction));
    V->absorb(std::move(direction), {});
    ++n_identified;
    return true;
  }

  bool KrylovProcess::add_adjoint_direction()
  {
    const auto k = static_cast<Index>(adjoint_columns.size());
    if (k == U->size())
      return false;
    // After Arnoldi's breakdown, only a direction well above rounding is worth a restart.
    const double relative = kind == ReductionType::golub_kahan ? 16 * epsilon : 1e-12;
    adjoint_columns.push_back(V->absorb(adjoint_image(*full, (*U)[k]), {relative, scale}));
    return true;
  }

  Projection KrylovProcess::columns(const Index count) const
  {
    if (was_steered && count > 0)
      return {U.get(), rows().matrix.leftCols(count), V.get()};
    const Index height = count > 0 ? h_columns[count - 1].size() : n_starting;
    return {U.get(), side_by_side(h_columns, count, height), V.get()};
  }

  Projection KrylovProcess::rows() const
  {
    const std::vector<Column> &known = is_lanczos ? h_columns : adjoint_columns;
    return {U.get(), side_by_side(known, known.size(), V->size()).transpose(), V.get()};
  }

  Projection KrylovProcess::rows_in_range(Index count) const
  {
    Projection known = rows();
    const bool is_cut = count < steps();
    if (is_cut)
    {
      // Row i has no entry beyond column i + block size.
      const Index height = std::min(h_columns[count - 1].size(), known.matrix.rows());
      const Index width = std::min(height + n_starting, known.matrix.cols());
      known.matrix = known.matrix.topLeftCorner(height, width).eval();
    }
    while (count > 0 && h_columns[count - 1].size() > known.matrix.rows())
      --count;
    if (count == 0 || (exhausted && !is_cut))
      return known;
    const Matrix Q = svd(side_by_side(h_columns, count, known.matrix.rows())).left;
    known.matrix = product(Q, product(Q.transpose(), known.matrix));
    return known;
  }
} // namespace wellposed::internal
