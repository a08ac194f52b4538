#pragma once

#include <wellposed/algebra/operator.h>

#include "fe/lazy.h"
#include "problem/margin.h"

namespace wellposed::internal
{
  /** The support points of a mesh's unknowns, the same on all ranks. */
  struct Nodes
  {
    /** Sorted by the last coordinate first. Those of a discontinuous element repeat. */
    std::vector<std::vector<double>> coordinates;
    /** The position of each node among the coefficients, counted rank after rank. */
    std::vector<std::size_t> unknowns;
  };

  /** The spaces of a Problem. Copies share them. */
  struct DiscreteSpaces
  {
    /** Checks @p problem and completes it. */
    DiscreteSpaces(Problem &problem, const Communicator &ranks);

    /** For a matrix with no mesh, one cell for each column. */
    std::shared_ptr<const Mesh> mesh;
    /** With the nodes of the zero boundary. If there is none, it is `mesh` itself. */
    std::shared_ptr<const Mesh> whole_mesh;
    /** Null if the data are samples. It may be `whole_mesh` itself. */
    std::shared_ptr<const Mesh> data_mesh;
    std::shared_ptr<const SampleSpace> samples;
    /** Only for a matrix with no mesh, whose unknowns have no neighbours. */
    std::shared_ptr<const HilbertSpace> euclidean;

    /** ‖x‖ in L² is at most this times the norm of domain(). It is 1 but for the paper's norm. */
    double l2_factor = 1;

    MarginNotes margin;

    /** About the mesh, the response and the scan, for the report of each solve. */
    std::vector<std::string> warnings;

    /** An element of the domain as one of `whole_mesh`. */
    Coefficients with_zeros(const Coefficients &x) const;

    /** Those of `whole_mesh`. The first call is collective. */
    const Nodes &nodes() const;

    /** The part of the mesh that the results show. Empty if that is all of it. */
    const Box &window() const { return mesh->outline().window; }

    /** Those of nodes() that belong to the cells of the window. The first call is collective. */
    const Nodes &window_nodes() const;

    /** The cells of the window alone, or `mesh` itself. The first call is collective. */
    const std::shared_ptr<const Mesh> &window_mesh() const;

    /** An element of the domain as one of window_mesh(). Collective. */
    Coefficients on_window(const Coefficients &x) const;

    const HilbertSpace &domain() const { return euclidean ? *euclidean : mesh->space(); }

    const HilbertSpace &range() const
    {
      return samples ? static_cast<const HilbertSpace &>(*samples) : data_mesh->space();
    }

  private:
    struct OnDemand
    {
      fe::Lazy<Nodes> nodes;
      fe::Lazy<Nodes> window_nodes;
      fe::Lazy<std::shared_ptr<const Mesh>> window_mesh;
      fe::Lazy<Nodes> nodes_of_window_mesh;
    };

    MeshPlan window_plan;
    std::shared_ptr<OnDemand> on_demand = std::make_shared<OnDemand>();
  };

  /** This rank's share of @p all coefficients of @p space. */
  Coefficients local_part(const HilbertSpace &space, const std::vector<double> &all);
} // namespace wellposed::internal
