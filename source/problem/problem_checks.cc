#include <wellposed/algebra/exceptions.h>

#include "algebra/text.h"
#include "problem/completion.h"
#include "problem/formulas.h"

#include <cmath>

namespace wellposed::internal
{
  namespace
  {
    void refuse_if(const bool faulty, const std::string &message)
    {
      if (faulty)
        throw InvalidInput(message);
    }

    void check_box(const Box &box, const std::string &key)
    {
      refuse_if(box.size() > 3, text(key, " has ", box.size(), " sides. Give one to three."));
      for (const Interval &side : box)
        refuse_if(!std::isfinite(side.length()) ||
                      side.length() <= 1e-12 * std::max(std::abs(side.lower), std::abs(side.upper)),
                  text(key, " has the side [", side.lower, ", ", side.upper, "], which is empty ",
                       "or endless. Give a lower end that is below the upper one."));
    }

    void check_model(const Problem &problem)
    {
      const Problem::Model &model = problem.model;
      const int n_kernels = (model.formula.empty() ? 0 : 1) + (model.kernel ? 1 : 0) +
                            (model.response.values.empty() ? 0 : 1);
      if (is_integral(problem))
      {
        refuse_if(n_kernels == 0,
                  "There is no kernel. Set operator/kernel to a formula in s and t, operator/file "
                  "to the table of a convolution, or problem to a name such as phillips.");
        refuse_if(n_kernels > 1,
                  "Both operator/kernel and operator/file give the kernel. Keep one.");
        if (!model.formula.empty())
          kernel_formula(model.formula);
      }
      else
        refuse_if(n_kernels > 0 || model.method != Discretization::galerkin,
                  "A matrix or a Radon transform takes no operator/kernel and no operator/method. "
                  "Remove them, or change operator/type.");
      refuse_if(model.type == OperatorType::matrix &&
                    (model.matrix.n_rows == 0 || model.matrix.n_columns == 0),
                "operator/type = matrix, but there is no matrix. Set operator/file.");
      refuse_if(problem.mesh.inner_product == InnerProduct::euclidean &&
                    model.method != Discretization::nystroem && model.type != OperatorType::matrix,
                "solver/inner product = euclidean goes with operator/method = nystroem, or with a "
                "matrix. Set that, or keep the mass inner product.");
    }

    void check_mesh(const Problem::Mesh &mesh)
    {
      check_box(mesh.domain, "mesh/domain");
      check_box(mesh.whole_domain, "Problem::Mesh::whole_domain");
      refuse_if(!mesh.whole_domain.empty() && mesh.whole_domain.size() != mesh.domain.size(),
                "Problem::Mesh::whole_domain needs a domain with as many sides. Give that too.");
      refuse_if(!mesh.file.empty() && (!mesh.domain.empty() || !mesh.cells.empty()),
                "mesh/file stands in place of mesh/domain and mesh/cells. Remove these; "
                "mesh/refinements refines the file's cells.");
      refuse_if(mesh.file.empty() && mesh.refinements > 0,
                "mesh/refinements refines a mesh/file. For a box, set mesh/cells.");
      refuse_if(std::count(mesh.cells.begin(), mesh.cells.end(), 0U) > 0,
                "mesh/cells holds a 0. Give at least one cell for each side.");
    }

    void check_data(const Problem &problem)
    {
      const Problem::Data &data = problem.data;
      check_box(data.domain, "data/domain");
      refuse_if(!is_measured(problem) && !problem.exact_solution,
                "There are no data. Set data/file, or exact/solution to make them from a formula.");
      refuse_if(!std::isfinite(data.added_noise) || data.added_noise < 0,
                text("data/added noise = ", data.added_noise, " must be finite and at least 0."));
      refuse_if(data.refinement == 0 ||
                    std::count(data.n_samples.begin(), data.n_samples.end(), 0U) > 0,
                "data/refinement and data/samples must be at least 1.");
      if (const auto exponent = problem.source_exponent)
        refuse_if(!(*exponent >= 0 && *exponent <= 1) || is_measured(problem),
                  text("exact/source with the exponent ", *exponent, " cannot serve. It needs ",
                       "made data, and an exponent from 0 to 1."));
      if (!is_measured(problem))
        return;

      refuse_if(data.added_noise > 0, "data/added noise is for made data. For a data/file, say "
                                      "what noise it has with noise/level.");
      refuse_if((is_integral(problem) || !data.samples.points.empty()) &&
                    data.samples.points.size() != data.values.size(),
                text("There are ", data.values.size(), " data values at ",
                     data.samples.points.size(), " points. Give one point for each value."));
      refuse_if(data.samples.dimension < 1 || data.samples.dimension > 3,
                text("The samples have ", data.samples.dimension, " coordinates. Give one to ",
                     "three, and then the value, in data/columns."));
    }
  } // namespace

  void check_problem(const Problem &problem)
  {
    check_model(problem);
    check_mesh(problem.mesh);
    refuse_if(is_meshless(problem) && has_zero_boundary(problem),
              "mesh/zero boundary is given for a matrix, but its unknowns have no mesh and so no "
              "boundary. Add mesh/domain.");
    check_data(problem);
    refuse_if(problem.mesh.border == Border::continues && !may_go_on(problem),
              "mesh/border = continues is for a convolution with a data/file, on a box. Elsewhere, "
              "give a mesh that holds all of x.");
  }
} // namespace wellposed::internal
