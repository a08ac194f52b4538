// From what Gmsh writes to the solution.

#include "fixture.h"

namespace driver_test
{
  namespace
  {
    class GmshSolve : public Driver
    {
    protected:
      /** The relative error of deblurring on this mesh. */
      double error_on(const std::string &geometry, const std::string &options,
                      const std::string &square_distance = "(s1-t1)^2 + (s2-t2)^2") const
      {
        write("shape.geo",
              "SetFactory(\"OpenCASCADE\");\nMesh.MeshSizeMin = 0.3; Mesh.MeshSizeMax = 0.3;\n" +
                  geometry + "\n");
        EXPECT_EQ(shell("gmsh shape.geo -2 -o mesh " + options).status, 0)
            << "This test needs gmsh.";
        const Json report =
            solved({"operator/kernel=exp(-(" + square_distance + ")/0.1)", "mesh/file=mesh",
                    "exact/solution=1 + t1", "data/added noise=1e-3"});
        EXPECT_LT(report["error"]["absolute"].get<double>(),
                  report["bound"]["total"].get<double>());
        return report["error"]["relative"].get<double>();
      }
    };
  } // namespace

  TEST_F(GmshSolve, TagsOnAnInnerLineAndTheFormatChangeNothing)
  {
    const std::string inclusion =
        "Rectangle(1) = {0, 0, 0, 1, 1}; Disk(2) = {0.5, 0.5, 0, 0.25}; Coherence;";
    const double plain = error_on(inclusion, "-format msh");
    EXPECT_LT(plain, 0.03);
    EXPECT_NEAR(
        error_on(inclusion + "Physical Curve(5) = Curve{:}; Physical Surface(1) = Surface{:};",
                 "-format msh"),
        plain, 1e-6);
    EXPECT_NEAR(error_on(inclusion, "-format vtk"), plain, 1e-6);
    // Other corners come first, and so the nodes of the quadrature differ.
    EXPECT_NEAR(error_on(inclusion + "ReverseMesh Surface{:};", "-format msh22 -bin"), plain,
                0.1 * plain);
  }

  TEST_F(GmshSolve, TheSurfaceOfASolidTakesAKernelInThreeCoordinates)
  {
    EXPECT_LT(error_on("Sphere(1) = {0, 0, 0, 0.6};", "-format msh -bin",
                       "(s1-t1)^2 + (s2-t2)^2 + (s3-t3)^2"),
              0.03);
  }
} // namespace driver_test
