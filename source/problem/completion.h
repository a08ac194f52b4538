#pragma once

#include "problem/mesh.h"

/** Checks a Problem, and fills in what was left empty. Completing twice changes nothing. */
namespace wellposed::internal
{
  inline bool is_integral(const Problem &problem)
  {
    return problem.model.type != OperatorType::radon && problem.model.type != OperatorType::matrix;
  }

  inline bool is_measured(const Problem &problem)
  {
    return !problem.data.values.empty();
  }

  /** A matrix with no mesh, which acts on Euclidean space. */
  inline bool is_meshless(const Problem &problem)
  {
    return problem.model.type == OperatorType::matrix && problem.mesh.domain.empty() &&
           problem.mesh.file.empty();
  }

  inline bool has_zero_boundary(const Problem &problem)
  {
    return problem.mesh.zero_boundary != Boundary(BoundaryPart::none);
  }

  /** Whether x can go on beyond the domain. */
  inline bool may_go_on(const Problem &problem)
  {
    return problem.model.type == OperatorType::convolution && is_measured(problem) &&
           problem.mesh.file.empty();
  }

  /** Cells along each side of a box of which nothing else is known. */
  unsigned int default_cells(std::size_t dimension);

  /** Throws InvalidInput if parts of @p problem are missing or contradict each other. */
  void check_problem(const Problem &problem);

  /** Fills in the rays of a measured sinogram and the centre of its rotation. Returns warnings. */
  std::vector<std::string> complete_scan(Problem &problem);

  /** Turns a measured response into the kernel. Returns warnings. */
  std::vector<std::string> complete_response(Problem &problem);

  /** Makes the samples from the complete layout of a sinogram. */
  void lay_out_rays(Problem &problem);

  /** Fills in the box and its cells, and returns what to build. */
  MeshPlan complete_mesh(Problem &problem);

  /** Fills in the samples with their measure, now that the @p mesh is known. */
  void complete_data(Problem &problem, const MeshOutline &mesh);
} // namespace wellposed::internal
