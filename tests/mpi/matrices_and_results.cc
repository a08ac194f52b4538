#include <wellposed/algebra/weighted_space.h>
#include <wellposed/io/result_folder.h>
#include <wellposed/operators/matrix_operator.h>

#include "io/scratch_folder.h"

#include <cmath>

using namespace wellposed;

namespace
{
  /** The weights 1, 2, …, size, dealt out so that some ranks may get none. */
  std::vector<double> dealt_weights(const std::size_t size, const Communicator &ranks)
  {
    std::vector<double> weights;
    for (std::size_t i = size * ranks.rank() / ranks.size();
         i < size * (ranks.rank() + 1) / ranks.size(); ++i)
      weights.push_back(1 + static_cast<double>(i));
    return weights;
  }

  /** Rank 0's folder. */
  std::filesystem::path common_path(const io_tests::ScratchFolder &scratch,
                                    const Communicator &ranks)
  {
    const std::string own = ranks.rank() == 0 ? scratch.path.string() : "";
    std::string path;
    for (const std::size_t character :
         ranks.all_gather(std::vector<std::size_t>(own.begin(), own.end())))
      path += static_cast<char>(character);
    return path;
  }
} // namespace

TEST(DistributedMatrixOperator, GivesTheProductsOfTheWholeMatrix)
{
  const Communicator ranks(MPI_COMM_WORLD);
  const WeightedSpace X(dealt_weights(2, ranks), ranks);
  const WeightedSpace Y(dealt_weights(3, ranks), ranks);
  for (const StoredMatrix &matrix : {StoredMatrix{3, 2, {1, 2, 0, 0, 0, 3}, {}, {}},
                                     StoredMatrix{3, 2, {1, 2, 3}, {0, 2, 2, 3}, {0, 1, 1}}})
  {
    const MatrixOperator A(X, Y, matrix);
    Coefficients x(X.local_size());
    Coefficients y(Y.local_size());
    A.apply(y, X.weights());
    A.apply_adjoint(x, y);
    EXPECT_EQ(ranks.all_gather(y), (std::vector<double>{5, 0, 6}));
    EXPECT_EQ(ranks.all_gather(x), (std::vector<double>{5, 32}));
    EXPECT_DOUBLE_EQ(A.frobenius_norm().value_or(0), std::sqrt(16.5));
  }
}

TEST(DistributedResultFolder, SavesThePiecesOfAllRanksOrOfNone)
{
  const Communicator ranks(MPI_COMM_WORLD);
  const io_tests::ScratchFolder scratch;
  scratch.put("piece.99", "stale");
  const std::string too_long(300, 'x');
  ResultFolder folder(common_path(scratch, ranks), {"piece.#", too_long}, {}, ranks);
  const std::string piece = "piece." + std::to_string(ranks.rank());
  folder.write(piece, [](std::ostream &out) { out << "first"; });
  folder.commit();

  folder.write(piece, [](std::ostream &out) { out << "second"; });
  if (ranks.rank() + 1 == ranks.size())
    folder.write(too_long, [](std::ostream &) {});
  EXPECT_THROW(folder.commit(), Error);
  // Each rank removes its own unpublished files on the way out.
  MPI_Barrier(MPI_COMM_WORLD);

  std::map<std::string, std::string> expected;
  for (unsigned int rank = 0; rank < ranks.size(); ++rank)
    expected["piece." + std::to_string(rank)] = "first";
  if (ranks.rank() == 0)
  {
    EXPECT_EQ(scratch.files(), expected);
  }
}
