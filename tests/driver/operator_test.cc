#include "fixture.h"

#include <array>
#include <cmath>

namespace driver_test
{
  namespace
  {
    /** Gmsh 2.2 text for four nodes, given as lines, and elements of one type. */
    std::string gmsh(const std::string &nodes, const int type,
                     const std::vector<std::string> &elements)
    {
      std::string text = "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n4\n" + nodes +
                         "$EndNodes\n$Elements\n" + std::to_string(elements.size()) + "\n";
      for (std::size_t i = 0; i < elements.size(); ++i)
        text += std::to_string(i + 1) + " " + std::to_string(type) + " 2 0 1 " + elements[i] + "\n";
      return text + "$EndElements\n";
    }

    const std::string square = "1 0 0 0\n2 2 0 0\n3 2 2 0\n4 0 2 0\n";
    const std::string slope = "1 0 0 0\n2 2 0 0\n3 2 3 4\n4 0 3 4\n";
  } // namespace

  TEST_F(Driver, MeshFilesOfEveryDimension)
  {
    // With κ = 1 and x̂ = 1, A x̂ = |Ω| x̂, so that x_α = |Ω|²/(|Ω|² + α).
    const Settings constant = {"operator/kernel=1",  "exact/solution=1",  "mesh/file=cells.msh",
                               "mesh/refinements=1", "solver/rule=fixed", "solver/alpha=4"};
    const std::vector<std::pair<std::string, double>> meshes = {
        {gmsh(square, 1, {"1 2", "2 3", "3 4"}), 6},
        {gmsh(square, 2, {"1 2 3", "1 3 4"}), 4},
        {gmsh(slope, 3, {"1 2 3 4"}), 10},
        {gmsh("1 0 0 0\n2 3 0 0\n3 0 2 0\n4 0 0 2\n", 4, {"1 2 3 4"}), 2}};
    for (const auto &[text, measure] : meshes)
    {
      write("cells.msh", text);
      solved(constant);
      EXPECT_THAT(
          csv("out/solution.csv").at("x"),
          testing::Each(testing::DoubleNear(measure * measure / (measure * measure + 4), 1e-8)));
    }

    fs::remove_all(folder / "out");
    expect_refusal(solve(constant + Settings{"mesh/element=FE_Q(1)"}),
                   {"FE_Q(1)", "FE_SimplexP(1)"});
    for (const std::string &broken :
         {gmsh(square, 3, {"1 2 3 9"}), gmsh(square, 3, {"1 2 3 4"}).substr(0, 70),
          gmsh(square, 2, {"1 2 2"}), gmsh(square, 3, {"1 3 2 4"})})
    {
      write("cells.msh", broken);
      expect_refusal(solve(constant), {"mesh/file", "cells.msh"});
    }

    const auto vtk = [&](const std::string &cell)
    {
      write("cells.vtk", "# vtk DataFile Version 3.0\nsquare\nASCII\nDATASET UNSTRUCTURED_GRID\n"
                         "POINTS 4 double\n0 0 0\n2 0 0\n2 2 0\n0 2 0\nCELLS 1 5\n4 " +
                             cell + "\nCELL_TYPES 1\n9\n");
      return constant + Settings{"mesh/file=cells.vtk"};
    };
    expect_refusal(solve(vtk("0 1 2 500000000")), {"cells.vtk", "vertices"});
    EXPECT_NEAR(solved(vtk("0 1 2 3"))["solution_norm"].get<double>(), 2 * 0.8, 1e-8);
  }

  TEST_F(Driver, BinaryGmshFileOfASurface)
  {
    const auto raw = [](const auto &values)
    { return std::string(reinterpret_cast<const char *>(values.data()), sizeof(values)); };
    std::string bytes =
        "$MeshFormat\n2.2 1 8\n" + raw(std::array{1}) + "\n$EndMeshFormat\n$Nodes\n3\n";
    for (int i = 0; i < 3; ++i)
      bytes += raw(std::array{i + 1}) +
               raw(std::array{i == 1 ? 4. : 0., i == 2 ? 1.2 : 0., i == 2 ? 1.6 : 0.});
    bytes += "\n$EndNodes\n$Elements\n1\n" + raw(std::array{2, 1, 2, 1, 0, 1, 1, 2, 3}) +
             "\n$EndElements\n";
    const Settings constant = {"operator/kernel=1", "exact/solution=1", "mesh/file=cells.msh",
                               "solver/rule=fixed", "solver/alpha=4"};

    write("cells.msh", bytes.substr(0, 90));
    expect_refusal(solve(constant), {"mesh/file", "cells.msh"});
    write("cells.msh", bytes);
    write("cells.msh.opt", "Printf(\"ran\") > \"" + (folder / "trace").string() + "\";\n");
    EXPECT_NEAR(solved(constant)["solution_norm"].get<double>(), 2 * 0.8, 1e-8);
    EXPECT_FALSE(fs::exists(folder / "trace")) << "A script beside the mesh was run.";
  }

  TEST_F(Driver, MatrixWithoutAMeshIsEuclidean)
  {
    write("a.mtx", "%%MatrixMarket matrix coordinate real general\n3 2 2\n1 2 2\n3 1 1\n");
    write("y.txt", "4\n7\n3\n");
    const Settings matrix = {"operator/type=matrix", "operator/file=a.mtx", "data/file=y.txt",
                             "solver/rule=fixed", "solver/alpha=1"};
    solved(matrix);
    EXPECT_LT(relative_difference(csv("out/solution.csv").at("x"), {1.5, 1.6}), 1e-12);
    EXPECT_LT(relative_difference(csv("out/fit.csv").at("fit"), {3.2, 0, 1.5}), 1e-12);

    fs::remove_all(folder / "out");
    write("y.txt", "4\n7\n");
    expect_refusal(solve(matrix), {"2 values", "3 rows"});
  }

  TEST_F(Driver, ColumnsOfAMatrixFollowTheRowsOfTheSolution)
  {
    write("identity.csv", "1 0 0 0 0\n0 1 0 0 0\n0 0 1 0 0\n0 0 0 1 0\n0 0 0 0 1\n");
    write("y.txt", "3\n1\n4\n1\n5\n");
    solved({"operator/type=matrix", "operator/file=identity.csv", "data/file=y.txt",
            "mesh/domain=0, 4", "mesh/element=FE_Q(2)", "solver/rule=fixed", "solver/alpha=0"});
    EXPECT_LT(relative_difference(csv("out/solution.csv").at("t"), {0, 1, 2, 3, 4}), 1e-14);
    EXPECT_LT(relative_difference(csv("out/solution.csv").at("x"), {3, 1, 4, 1, 5}), 1e-10);
  }

  TEST_F(Driver, TabulatedResponseEqualsItsFormula)
  {
    write("response.csv", "offset,value\n0.25,0\n0,0\n0.125,1\n");
    const Settings common = {"operator/type=convolution", "mesh/cells=32",
                             "exact/solution=t*(1 - t)",  "solver/rule=fixed",
                             "solver/alpha=1e-4",         "solver/steps=33"};
    solved(common + Settings{"operator/file=response.csv"}, "table");
    solved(common + Settings{"operator/kernel=max(0, 1 - abs(8*(s - t) - 1))"}, "formula");
    EXPECT_LT(
        relative_difference(csv("table/solution.csv").at("x"), csv("formula/solution.csv").at("x")),
        1e-6);
    expect_refusal(solve(common + Settings{"operator/kernel=s*t"}), {"operator/kernel", "s*t"});
  }

  TEST_F(Driver, ImageEqualsTheListOfItsPixels)
  {
    write("image.csv", "1,2,3,4,5,6,7,8\n0,0,9,0,0,0,0,1\n");
    std::string list;
    for (int i = 0; i < 8; ++i)
      list += std::to_string(i) + ".5 1.5 " + std::to_string(i + 1) + "\n" + std::to_string(i) +
              ".5 0.5 " +
              (i == 2   ? "9"
               : i == 7 ? "1"
                        : "0") +
              "\n";
    write("list.txt", list);
    const Settings blur = {"operator/type=convolution",
                           "operator/kernel=exp(-(s1 - t1)^2 - (s2 - t2)^2)", "solver/rule=fixed",
                           "solver/alpha=0.1", "solver/steps=16"};
    expect_refusal(solve(blur + Settings{"data/file=image.csv"}), {"data/layout = image"});
    solved(blur + Settings{"data/file=image.csv", "data/layout=image"}, "image");
    solved(blur + Settings{"data/file=list.txt", "data/domain=0, 8; 0, 2"}, "list");
    for (const auto &[name, column] : csv("list/solution.csv"))
      EXPECT_LT(relative_difference(csv("image/solution.csv").at(name), column), 1e-8) << name;
  }

  TEST_F(Driver, PaperRowsComeOutOfTheKeys)
  {
    const Settings paper = {"problem=phillips",      "data/synthesis=discrete",
                            "data/added noise=0.01", "solver/reduction=arnoldi",
                            "solver/steps=30",       "solver/rule=neubauer"};
    const Json report = solved(paper + Settings{"operator/method=nystroem", "mesh/cells=999",
                                                "solver/inner product=euclidean"});
    EXPECT_NEAR(report["h_l"].get<double>(), 0.113, 0.15 * 0.113);
    EXPECT_NEAR(report["alpha"].get<double>(), 4.96, 0.05 * 4.96);
    EXPECT_NEAR(report["error"]["relative"].get<double>(), 0.228, 0.05 * 0.228);
    EXPECT_GE(report["bound"]["total"].get<double>(), report["error"]["absolute"].get<double>());
  }
} // namespace driver_test
