#include <wellposed/algebra/exceptions.h>
#include <wellposed/io/matrix_file.h>

#include "io/scratch_folder.h"

using namespace wellposed;
using namespace io_tests;
using testing::ElementsAre;
using testing::HasSubstr;

namespace
{
  std::vector<double> market_entries(const std::string &after_banner)
  {
    const StoredMatrix matrix = parse_matrix("%%MatrixMarket matrix " + after_banner, "a.mtx");
    if (!matrix.is_sparse())
      return matrix.values;
    std::vector<double> dense(matrix.n_rows * matrix.n_columns);
    for (std::size_t i = 0; i < matrix.n_rows; ++i)
      for (std::size_t k = matrix.row_starts[i]; k < matrix.row_starts[i + 1]; ++k)
        dense[i * matrix.n_columns + matrix.columns[k]] = matrix.values[k];
    return dense;
  }
} // namespace

TEST(MatrixMarket, ReadsEachFormOfTheSpecification)
{
  EXPECT_THAT(market_entries("coordinate real general\n% note\n\n2 3 3\n2 1 .5\n1 3 1D1\n2 1 1\n"),
              ElementsAre(0, 0, 10, 1.5, 0, 0));
  EXPECT_THAT(market_entries("COORDINATE Integer Symmetric\n2 2 2\n1 1 4\n2 1 3"),
              ElementsAre(4, 3, 3, 0));
  EXPECT_THAT(market_entries("coordinate pattern symmetric\n2 2 1\n2 1"), ElementsAre(0, 1, 1, 0));
  EXPECT_THAT(market_entries("coordinate real skew-symmetric\n2 2 1\n2 1 3"),
              ElementsAre(0, -3, 3, 0));
  EXPECT_THAT(market_entries("array real general\n2 3\n1\n2\n3\n4\n5\n6\n"),
              ElementsAre(1, 3, 5, 2, 4, 6));
  EXPECT_THAT(market_entries("array real symmetric\n3 3\n1\n2\n3\n4\n5\n6\n"),
              ElementsAre(1, 2, 3, 2, 4, 5, 3, 5, 6));
  EXPECT_THAT(market_entries("array real skew-symmetric\n3 3\n1\n2\n3\n"),
              ElementsAre(0, -1, -2, 1, 0, -3, 2, 3, 0));
}

TEST(MatrixMarket, NamesTheLineOfAFault)
{
  const std::vector<std::pair<std::string, std::string>> cases = {
      {"coordinate complex general\n1 1 1\n1 1 1 0", "line 1: the banner has \"complex\""},
      {"array pattern general\n1 1\n", "line 1"},
      {"coordinate real general\n2 2\n", "line 2: the size line"},
      {"coordinate real symmetric\n2 3 0\n", "line 2"},
      {"coordinate real general\n2 2 1\n0 1 1\n", "line 3: the row is \"0\""},
      {"coordinate real general\n2 2 1\n1 3 1\n", "line 3: the column is \"3\""},
      {"coordinate real general\n2 2 1\n1 1 nan\n", "line 3"},
      {"coordinate real general\n2 2 1\n1 1\n", "line 3"},
      {"coordinate real general\n1 1 2\n1 1 1e308\n1 1 1e308\n", "overflows"},
      {"coordinate real general\n2 2 2\n1 1 1\n", "ends after 1 of its 2"},
      {"coordinate real general\n2 2 1\n1 1 1\n2 2 1\n", "line 4: more entries"},
      {"coordinate real symmetric\n2 2 2\n2 1 1\n1 2 1\n", "line 4"},
      {"coordinate real skew-symmetric\n2 2 1\n1 1 1\n", "diagonal"}};
  for (const auto &example : cases)
    EXPECT_THAT(message_of<InvalidInput>([&] { market_entries(example.first); }),
                HasSubstr(example.second));
  EXPECT_THROW(market_entries("array real general\n4000000000 4000000000\n"), TooLarge);
}

TEST(MatrixFile, ReadsADenseTableButNoMarketFileWithoutItsBanner)
{
  const ScratchFolder folder;
  const StoredMatrix matrix = read_matrix(folder.put("a.csv", "1;2,5;3\r\n4;5;6\r\n"));
  EXPECT_EQ(matrix.n_rows, 2);
  EXPECT_EQ(matrix.n_columns, 3);
  EXPECT_THAT(matrix.values, ElementsAre(1, 2.5, 3, 4, 5, 6));
  EXPECT_THROW(read_matrix(folder.put("a.mtx", "2 2 1\n1 1 1\n")), InvalidInput);
}
