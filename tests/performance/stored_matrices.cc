// With a stored dense matrix, a step is bound by memory: all that can be measured is its overhead.

#include "blas_arnoldi.h"
#include "measure.h"

#include <wellposed/algebra/weighted_space.h>
#include <wellposed/krylov/reduction.h>
#include <wellposed/operators/matrix_operator.h>

#include <BelosEpetraAdapter.hpp>
#include <BelosPseudoBlockGmresSolMgr.hpp>
#include <Epetra_Map.h>
#include <Epetra_SerialComm.h>
#include <Epetra_Vector.h>

#include <cmath>

namespace wellposed::performance
{
  namespace
  {
    constexpr int matrix_size = 8000;
    constexpr int matrix_steps = 30;

    /** A kernel with a kink, on which no Krylov method breaks down. Symmetric if @p tilt is 0. */
    StoredMatrix kinked_matrix(const double tilt)
    {
      std::vector<double> decay(matrix_size);
      for (int k = 0; k < matrix_size; ++k)
        decay[k] = std::exp(-3. * k / matrix_size) / matrix_size;
      StoredMatrix matrix{matrix_size, matrix_size, {}, {}, {}};
      matrix.values.reserve(matrix.n_rows * matrix.n_columns);
      for (int i = 0; i < matrix_size; ++i)
        for (int j = 0; j < matrix_size; ++j)
          matrix.values.push_back(decay[std::abs(i - j)] * (1 + tilt * j / matrix_size));
      return matrix;
    }

    class DgemvOperator : public Epetra_Operator
    {
    public:
      DgemvOperator(const StoredMatrix &stored, const Epetra_Map &rows) : matrix(stored), map(rows)
      {
      }

      int Apply(const Epetra_MultiVector &x, Epetra_MultiVector &y) const override
      {
        dense_product(matrix.values.data(), matrix_size, x[0], y[0]);
        return 0;
      }

      int ApplyInverse(const Epetra_MultiVector &, Epetra_MultiVector &) const override
      {
        return -1;
      }
      int SetUseTranspose(const bool transpose) override { return transpose ? -1 : 0; }
      bool UseTranspose() const override { return false; }
      bool HasNormInf() const override { return false; }
      double NormInf() const override { return 0; }
      const char *Label() const override { return "dgemv"; }
      const Epetra_Comm &Comm() const override { return map.Comm(); }
      const Epetra_Map &OperatorDomainMap() const override { return map; }
      const Epetra_Map &OperatorRangeMap() const override { return map; }

    private:
      const StoredMatrix &matrix;
      const Epetra_Map &map;
    };

    Figures bare_products(const double tilt)
    {
      const StoredMatrix matrix = kinked_matrix(tilt);
      const Coefficients x = WeightedSpace(matrix_size).white_noise(1);
      Coefficients y(matrix_size);
      return measure_here(
          [&]
          {
            for (int step = 0; step < matrix_steps; ++step)
              dense_product(matrix.values.data(), matrix_size, x.data(), y.data());
          });
    }

    Figures belos_steps(const double tilt)
    {
      const StoredMatrix matrix = kinked_matrix(tilt);
      const Epetra_SerialComm serial;
      const Epetra_Map map(matrix_size, 0, serial);
      const DgemvOperator A(matrix, map);
      Coefficients data = WeightedSpace(matrix_size).white_noise(1);
      const Epetra_Vector y(Copy, map, data.data());
      Epetra_Vector x(map);
      Belos::LinearProblem<double, Epetra_MultiVector, Epetra_Operator> problem(
          Teuchos::rcpFromRef(A), Teuchos::rcpFromRef(x), Teuchos::rcpFromRef(y));
      problem.setProblem();
      Teuchos::ParameterList parameters;
      parameters.set("Maximum Iterations", matrix_steps).set("Num Blocks", matrix_steps);
      parameters.set("Convergence Tolerance", 0.);
      Belos::PseudoBlockGmresSolMgr<double, Epetra_MultiVector, Epetra_Operator> gmres(
          Teuchos::rcpFromRef(problem), Teuchos::rcpFromRef(parameters));

      Figures figures = measure_here([&] { gmres.solve(); });
      figures["steps"] = gmres.getNumIters();
      return figures;
    }

    Figures library_steps(const double tilt)
    {
      const WeightedSpace space(matrix_size);
      const MatrixOperator A(space, space, kinked_matrix(tilt));
      Reduction reduction(A, space.white_noise(1), ReductionType::arnoldi);
      Figures figures = measure_here([&] { reduction.extend(matrix_steps); });
      figures["steps"] = reduction.steps();
      return figures;
    }
  } // namespace

  void add_stored_matrices(Suite &suite)
  {
    for (const double tilt : {1., 0.})
    {
      const std::string name = tilt == 0 ? "stored/symmetric" : "stored/general";
      suite.add(name + "/dgemv", 5, [=] { return bare_products(tilt); });
      suite.add(name + "/belos", 5, [=] { return belos_steps(tilt); });
      suite.add(name + "/library", 5, [=] { return library_steps(tilt); });
      suite.show_ratio(name + ": time over that of dgemv", {name + "/library"}, {name + "/dgemv"},
                       at_most(tilt == 0 ? 0.7 : 1.1));
      suite.show_ratio(name + ": time over that of Belos", {name + "/library"}, {name + "/belos"});
    }
  }
} // namespace wellposed::performance
