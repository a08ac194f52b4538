#include "algebra/basis.h"

#include "algebra/checked_operator.h"
#include "algebra/parallel_for.h"

#include <algorithm>
#include <cmath>

namespace wellposed::internal
{
  template <typename Work>
  auto Basis::on_columns(const Index first, const Index count, const Work &work) const
  {
    if (precision == Precision::single)
      return work(SingleTallMatrix(storage.as<float>() + first * n_rows, n_rows, count));
    return work(TallMatrix(storage.as<double>() + first * n_rows, n_rows, count));
  }

  Coefficients Basis::operator[](const Index j) const
  {
    return on_columns(j, 1,
                      [](const auto &v) { return Coefficients(v.data(), v.data() + v.size()); });
  }

  Column Basis::coordinates_and_square(const Index first, const Index count,
                                       const Coefficients &x) const
  {
    const Coefficients weighted = load_of(*home, x);
    Column z(count + 1);
    z.head(count) =
        on_columns(first, count, [&](const auto &V) { return transposed_product(V, weighted); });
    z[count] = view(x).dot(view(weighted));
    home->communicator().sum(z.data(), z.size());
    return z;
  }

  void Basis::add_from(const Index first, const Column &z, Coefficients &x) const
  {
    on_columns(first, z.size(), [&](const auto &V) { add_product(V, z, x); });
  }

  Column Basis::coordinates(const Coefficients &x, const Index count) const
  {
    return coordinates_and_square(0, count, x).head(count);
  }

  Matrix Basis::coordinates(const std::vector<Coefficients> &xs, const Index count) const
  {
    Matrix weighted(n_rows, xs.size());
    Coefficients buffer(n_rows);
    for (Index j = 0; j < weighted.cols(); ++j)
    {
      home->apply_gram(buffer, xs[j]);
      weighted.col(j) = view(buffer);
    }
    Matrix z = Matrix::Zero(count, weighted.cols());
    if (n_rows > 0 && z.size() > 0)
      z = transposed_product(TallMatrix(data(), n_rows, count), weighted);
    home->communicator().sum(z.data(), z.size());
    return z;
  }

  Coefficients Basis::combine(const Column &z) const
  {
    Coefficients x(n_rows);
    add_from(0, z, x);
    return x;
  }

  void Basis::subtract(Coefficients &x, const Column &z) const
  {
    add_from(0, -z, x);
  }

  Column Basis::absorb(Coefficients x, const Threshold &threshold, const Index first_coupled)
  {
    const double rounding = precision == Precision::single ? 1e-8 : 8 * epsilon;
    Column z = Column::Zero(n_vectors);
    double square = 0;
    double removed = 0;
    for (const Index first : {first_coupled, Index(0)})
    {
      const Index count = n_vectors - first;
      const Column pass = coordinates_and_square(first, count, x);
      square = pass[count];
      removed = pass.head(count).squaredNorm();
      // Less than the rounding of the new vector is not worth a pass over V.
      if (removed > rounding * rounding * square)
        add_from(first, -pass.head(count), x);
      z.tail(count) += pass.head(count);
    }

    // Pythagoras spares a product and a reduction, unless the difference cancels.
    const double remainder = 2 * removed < square ? std::sqrt(square - removed) : home->norm(x);
    const double scale = std::max(std::hypot(z.norm(), remainder), threshold.scale);
    if (remainder <= threshold.relative * scale || n_vectors == static_cast<Index>(home->size()))
      return z;

    const auto append = [&](auto number)
    {
      using Number = decltype(number);
      storage.reserve(sizeof(Number) * n_rows * (n_vectors + 1));
      Eigen::Map<Eigen::VectorX<Number>> v(storage.as<Number>() + n_vectors * n_rows, n_rows);
      // Most of the time goes to fresh pages. A task takes whole huge ones.
      parallel_ranges(
          n_rows, (2U << 20U) / sizeof(Number),
          [&](const std::size_t begin, const std::size_t end)
          {
            v.segment(begin, end - begin) =
                (view(x).segment(begin, end - begin) / remainder).template cast<Number>();
          });
    };
    precision == Precision::single ? append(float()) : append(double());
    z = padded(z, ++n_vectors);
    z[n_vectors - 1] = remainder;
    return z;
  }
} // namespace wellposed::internal
