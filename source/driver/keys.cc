#include "key.h"

#include <wellposed/study/problem.h>

namespace wellposed::driver
{
  namespace
  {
    using Type = Range::Type;
    constexpr double endless = std::numeric_limits<double>::infinity();

    Range choice(std::vector<std::string> words)
    {
      return {Type::choice, std::move(words)};
    }

    Range number(const double least = 0, const double most = endless)
    {
      return {Type::number, {}, least, most};
    }

    Range positive(const double most = endless)
    {
      return {Type::number, {}, 0, most, true};
    }

    Range integer(const double least, const double most = 2e9)
    {
      return {Type::integer, {}, least, most};
    }

    Range or_one_of(std::vector<std::string> words, Range range)
    {
      range.words = std::move(words);
      return range;
    }

    Range or_auto(Range range)
    {
      return or_one_of({"auto"}, std::move(range));
    }

    Range list(Range range)
    {
      range.count = Range::Count::list;
      return range;
    }

    std::vector<Key> declare_keys()
    {
      const Range text{Type::text};
      const Range path{Type::path};
      const Range box{Type::box};
      const std::string integral = "with operator/type = fredholm, volterra or convolution";
      const std::string radon = "with operator/type = radon";
      const std::string made_radon = "with operator/type = radon and no data/file";
      const std::string made = "without a data/file";
      const std::string table = "with a data/file that has a row for each sample";
      const std::string study = "in `wellposed study`";

      return {
          {"problem", "", choice(test_problem_names()),
           "A test problem. It fills in the kernel, the domains and the exact solution where other "
           "keys do not."},

          {"operator/type", "fredholm",
           choice({"fredholm", "volterra", "convolution", "radon", "matrix", "volterra-above"}),
           "The operator A. A Volterra kernel is integrated over t < s alone, and with "
           "volterra-above over t > s."},
          {"operator/kernel", "", text,
           "A formula in s and t, or in s1, s2, s3, t1, t2 and t3. That of a convolution depends "
           "on s - t alone.",
           integral},
          {"operator/file", "", path,
           "For a convolution a table of offset s - t and value, or the image of a point as PNG, "
           "TIFF or a grid of numbers. For a matrix a Matrix Market file or a dense table.",
           "with operator/type = convolution or matrix"},
          {"operator/columns", "", text,
           "The columns of the offsets and then the value, by header or counted from 1. By default "
           "the first ones.",
           "with the operator/file of a convolution, if that is a table of offsets"},
          {"operator/layout", "auto", choice({"auto", "columns", "image"}),
           "Whether that table has a row for each offset, or is an image with the pixels of the "
           "data, top row first.",
           "with the operator/file of a convolution"},
          {"operator/values", "auto", choice({"auto", "weights", "samples", "normalized"}),
           "Whether its values are the weights of pixels, samples of a function, or weights that "
           "are to be divided by their sum. With auto, their sum and their spacing decide.",
           "with the operator/file of a convolution"},
          {"operator/method", "galerkin", choice({"galerkin", "nystroem"}),
           "How the integral becomes a matrix. Nystroem's method takes nodes and weights from the "
           "element.",
           integral},
          {"operator/compression", "auto", choice({"auto", "never", "always"}),
           "Whether low-rank blocks or an FFT replace the matrix. With auto they do unless it is "
           "small.",
           integral},
          {"operator/tolerance", "auto", or_auto(positive(0.1)),
           "The relative error that quadrature and compression aim for. With auto it follows the "
           "noise level.",
           integral},
          {"operator/smoothing order", "auto", or_auto(positive()),
           "The l for which A smooths like l integrations. With auto it is estimated on coarse "
           "meshes."},

          {"radon/angle step", "", positive(360),
           "Row k of the sinogram is at k such steps, in degrees. Made data spread their rows over "
           "a half turn, or a whole one for a fan.",
           radon},
          {"radon/detector step", "", positive(),
           "The distance between the columns of the sinogram, which are centred. Made data cover "
           "the mesh.",
           radon},
          {"radon/centre", "0", or_auto(number(-endless)),
           "The detector offset at which the axis of rotation appears. With auto it is found from "
           "the data.",
           "with operator/type = radon and a data/file"},
          {"radon/source distance", "", positive(),
           "From the origin to the source of a fan beam. Without it the beams are parallel.",
           radon},
          {"radon/detector distance", "", number(),
           "From the origin to the detector of a fan beam.", radon},
          {"radon/angles", "", integer(1),
           "The rows of a made sinogram. By default they follow the mesh.", made_radon},
          {"radon/detectors", "", integer(1),
           "The columns of a made sinogram. By default they follow the mesh.", made_radon},

          {"mesh/domain", "", box, "Where t lives. By default it follows the data."},
          {"mesh/cells", "", list(integer(1)),
           "The cells along each side: one number for all, or one for each. By default they follow "
           "the data."},
          {"mesh/file", "", path, "A mesh in place of the box, such as one from Gmsh."},
          {"mesh/refinements", "0", integer(0, 30), "How often the cells of mesh/file are halved."},
          {"mesh/element", "", text,
           "FE_Q(p), FE_DGQ(p), FE_SimplexP(p) or FE_SimplexDGP(p). By default FE_Q(1), or "
           "FE_SimplexP(1) on a file of simplices."},
          {"mesh/zero boundary", "", or_one_of({"all", "left", "right"}, list(integer(0))),
           "Where x is known to vanish: the whole boundary, an end of an interval, or a list of "
           "boundary ids. The sides of a box have the ids 0 and 1 in t1, 2 and 3 in t2, and 4 and "
           "5 in t3."},
          {"mesh/border", "auto", choice({"auto", "continues", "zero"}),
           "What x does beyond the domain. With auto it goes on, except where the data say that it "
           "ends; but it is zero with a given mesh/domain, or a constant in data/baseline.",
           "with operator/type = convolution and a data/file"},

          {"data/file", "", path,
           "A table of samples of y, or an image or a sinogram, which may be PNG or TIFF. Without "
           "it "
           "the data are made from the exact solution."},
          {"data/layout", "columns", choice({"columns", "image"}),
           "Whether the table has a row for each sample, or is an image: the values at the centres "
           "of pixels that fill the domain, top row first.",
           integral + ", and a data/file"},
          {"data/lines", "", list(integer(1)),
           "The first and the last line of data/file to read, counted from 1, for a file with "
           "several tables. One number reads to the end.",
           "with a data/file of text"},
          {"data/columns", "", text,
           "The columns of the coordinates and then the value, by header or counted from 1. By "
           "default the first ones.",
           table},
          {"data/deviation column", "", text,
           "The column with the standard deviation of each sample. It weights the fit, and gives "
           "the noise unless a noise key does.",
           table},
          {"data/domain", "", box, "Where s lives, if not on the mesh's domain.",
           "with an operator/type other than radon"},
          {"data/baseline", "", text,
           "Formulas in s, separated by semicolons. The data hold an unknown multiple of each: 1 "
           "is "
           "an offset, and 1; s a drift."},
          {"data/synthesis", "continuous", choice({"continuous", "discrete"}),
           "Whether made data come from a finer, independent quadrature or from the discrete "
           "operator.",
           made},
          {"data/samples", "", list(integer(1)),
           "Makes so many evenly spaced samples along each side, in place of a finite element "
           "function.",
           integral + ", and " + made},
          {"data/refinement", "1", integer(1, 64),
           "The cells of made data along each cell of the solution.",
           integral + ", and without a data/file or data/samples"},
          {"data/added noise", "", number(),
           "The relative level of the Gaussian noise on made data. It is met exactly, and is the "
           "known noise unless a noise key is set.",
           made},
          {"data/seed", "1", integer(0, 9e15), "Chooses the draw of the added noise.",
           "with data/added noise or study/noise"},

          {"exact/solution", "", text,
           "A formula in t, or in t1, t2 and t3. The error is reported, and the priors that are "
           "not given come from it."},
          {"exact/source", "", text,
           "A formula for v. The exact solution is then (A*A)^nu v, where nu is prior/source "
           "exponent.",
           "without a data/file and without exact/solution"},

          {"noise/deviation", "", number(),
           "The standard deviation of each sample. Give at most one of deviation, level, norm and "
           "covariance file."},
          {"noise/level", "", number(), "The norm of the noise relative to that of the data."},
          {"noise/norm", "", number(), "The norm of the noise, delta."},
          {"noise/covariance file", "", path,
           "The covariance between the data values, in the order of data/file: a Matrix Market "
           "file "
           "or a dense table.",
           "with a data/file"},
          {"noise/model", "auto",
           choice({"auto", "white", "nodal", "correlated", "counts", "uneven", "outliers"}),
           "How the noise departs from white noise. With auto the data decide."},

          {"solver/reduction", "auto",
           choice({"auto", "arnoldi", "range-restricted", "golub-kahan"}),
           "The Krylov space. With auto it is Arnoldi's where that serves, and otherwise that of "
           "Golub and Kahan."},
          {"solver/inner product", "mass", choice({"mass", "euclidean"}),
           "That of L2, or the mean of the products of the coefficients, which the paper uses for "
           "Nystroem's method."},
          {"solver/steps", "auto", or_auto(integer(1)),
           "The size of the Krylov space. With auto it grows until the result has settled."},
          {"solver/max steps", "1000", integer(1),
           "The most steps of a reduction, or of an iteration on an image.",
           "with solver/steps = auto"},
          {"solver/max applications", "", integer(1),
           "The most applications of A and A* together, tests and bound included."},
          {"solver/rule", "auto",
           choice({"auto", "morozov", "neubauer", "evidence", "gcv", "l-curve", "fixed"}),
           "How alpha is chosen. With auto it is the evidence, checked against the noise if that "
           "is known."},
          {"solver/alpha", "", number(),
           "The regularization parameter. With 0 the mesh alone regularizes.",
           "with solver/rule = fixed"},
          {"solver/penalty", "auto",
           choice({"auto", "L2", "H1", "H2", "H3", "H4", "source-half", "source-one",
                   "total-variation", "sparse"}),
           "The norm that alpha multiplies. With auto the data choose or weigh them, but the rules "
           "neubauer and fixed take L2."},
          {"solver/penalty length", "auto", or_auto(positive()),
           "The length in a Sobolev penalty, as a fraction of the domain. With auto it is the one "
           "with the best evidence."},
          {"solver/nonnegative", "false", choice({"false", "true"}),
           "Whether the solution must be at least zero."},
          {"solver/bound", "true", choice({"true", "false"}),
           "Whether h_l and the error bound are computed."},
          {"solver/bound share", "auto", or_auto(number()),
           "The most applications of A that may go to the bound, for each one of the solve.",
           "with solver/bound = true"},
          {"solver/band", "auto", choice({"auto", "true", "false"}),
           "Whether the pointwise 95% band is computed. With auto it is in 1D and wherever else it "
           "is cheap, unless solver/bound is false."},
          {"solver/samples", "0", integer(0, 10000),
           "How many draws from the posterior go into posterior_samples.csv. They bring the "
           "band with them.",
           "with solver/band = auto or true"},

          {"prior/l2 norm", "", positive(),
           "A bound on the L2 norm of the true solution. Neubauer's E is three times it."},
          {"prior/h1 norm", "", positive(),
           "A bound on its H1 norm, which takes in the function and its gradient."},
          {"prior/h2 norm", "", positive(),
           "A bound on its H2 norm, which also takes in the second derivatives."},
          {"prior/source exponent", "", number(0, 1),
           "The nu for which the true solution is (A*A)^nu v."},
          {"prior/source norm", "", positive(), "A bound on the norm of that v.",
           "with prior/source exponent"},
          {"prior/guess", "", text,
           "A formula for the function toward which the penalty pulls. By default zero."},
          {"prior/scale", "", text,
           "A formula for the expected size of x, up to a common factor, as in depth weighting."},

          {"quantity/weights", "", text,
           "Formulas g in t, separated by semicolons. Each asks for the integral of g times the "
           "true solution, with an interval."},

          {"study/cells", "", list(integer(1)),
           "The cells along each side of the box, in place of mesh/cells.", study},
          {"study/refinements", "", list(integer(0, 30)),
           "The refinements of mesh/file, in place of mesh/refinements.", study},
          {"study/degrees", "", list(integer(0, 6)),
           "The degrees, in place of that of mesh/element. Degree 0 is discontinuous.", study},
          {"study/noise", "", list(number()), "The noise levels, in place of data/added noise.",
           study},
          {"study/steps", "", list(integer(1)), "The steps, in place of solver/steps.", study},
          {"study/path", "grid", choice({"grid", "paper"}),
           "A grid runs all combinations of the lists. On the paper's path, cells and steps follow "
           "the noise.",
           study}};
    }
  } // namespace

  const std::vector<Key> &all_keys()
  {
    static const std::vector<Key> keys = declare_keys();
    return keys;
  }
} // namespace wellposed::driver
