#include "problem/discrete_spaces.h"

#include <wellposed/algebra/exceptions.h>

#include "fe/cell_table.h"
#include "problem/box.h"
#include "problem/completion.h"

#include <numeric>

namespace wellposed::internal
{
  namespace
  {
    /** Made data live on the solution's mesh, or on a box with as many cells. */
    std::shared_ptr<const Mesh> mesh_of_data(const Problem::Data &data, MeshPlan plan,
                                             const std::shared_ptr<const Mesh> &mesh)
    {
      const MeshOutline &outline = mesh->outline();
      const bool same_domain = data.domain.empty() || are_alike(data.domain, plan.box, 0);
      if (same_domain && data.refinement == 1)
        return mesh;
      if (same_domain && !plan.file.empty())
        throw InvalidInput("data/refinement needs a box. With mesh/file, give data/domain too.");

      if (!same_domain)
        plan.box = data.domain;
      if (plan.cells.size() != plan.box.size())
        plan.cells.assign(plan.box.size(), static_cast<unsigned int>(std::ceil(
                                               std::pow(outline.n_cells, 1. / outline.dimension))));
      for (unsigned int &count : plan.cells)
        count =
            static_cast<unsigned int>(std::min(1e9, static_cast<double>(count) * data.refinement));
      plan.file.clear();
      plan.refinements = 0;
      plan.element = outline.element;
      return make_mesh(plan, mesh->space().communicator());
    }

    std::vector<std::size_t> rising_order(const std::vector<double> &values,
                                          std::vector<std::size_t> order)
    {
      std::stable_sort(order.begin(), order.end(),
                       [&](const std::size_t i, const std::size_t j)
                       { return values[i] < values[j]; });
      return order;
    }

    /** Makes equal what only rounding tells apart, since the order must not hang on it. */
    void merge_close(std::vector<double> &values, const std::vector<std::size_t> &order,
                     const double tolerance)
    {
      for (std::size_t k = 1; k < order.size(); ++k)
        if (values[order[k]] - values[order[k - 1]] <= tolerance)
          values[order[k]] = values[order[k - 1]];
    }

    Nodes sorted_nodes(const Mesh &mesh)
    {
      const Box &box = mesh.outline().bounding_box;
      Nodes nodes;
      nodes.unknowns.resize(mesh.space().size());
      std::iota(nodes.unknowns.begin(), nodes.unknowns.end(), 0);
      for (std::size_t d = 0; d < box.size(); ++d)
      {
        std::vector<double> values = mesh.space().communicator().all_gather(
            mesh.interpolate(Field([d](const Field::Point &point) { return point[d]; })));
        merge_close(values, rising_order(values, nodes.unknowns),
                    2e-15 * std::max(std::abs(box[d].lower), std::abs(box[d].upper)));
        nodes.unknowns = rising_order(values, std::move(nodes.unknowns));
        nodes.coordinates.push_back(std::move(values));
      }
      for (std::vector<double> &values : nodes.coordinates)
      {
        const std::vector<double> unsorted = values;
        for (std::size_t k = 0; k < values.size(); ++k)
          values[k] = unsorted[nodes.unknowns[k]];
      }
      return nodes;
    }

    /** By their cells, since a discontinuous element has nodes on both sides of the window's edge.
     */
    Nodes nodes_in_window(const Nodes &all, const Mesh &mesh)
    {
      const Box &window = mesh.outline().window;
      const CellTable &table = mesh.space().cell_table();
      std::vector<bool> is_shown(all.unknowns.size());
      for (std::size_t cell = 0; cell < table.n_cells; ++cell)
      {
        Field::Point centre = {};
        for (std::size_t k = 0; k < table.geometry.size; ++k)
          for (std::size_t d = 0; d < window.size(); ++d)
            centre[d] += table.nodes[cell * table.geometry.size + k][d] / table.geometry.size;
        if (holds(window, centre))
          for (std::size_t i = 0; i < table.element.size; ++i)
            is_shown[table.dofs[cell * table.element.size + i]] = true;
      }

      Nodes shown{std::vector<std::vector<double>>(window.size()), {}};
      for (std::size_t k = 0; k < all.unknowns.size(); ++k)
        if (is_shown[all.unknowns[k]])
        {
          shown.unknowns.push_back(all.unknowns[k]);
          for (std::size_t d = 0; d < window.size(); ++d)
          {
            // The window's ends are not to show the rounding of the margin.
            double coordinate = all.coordinates[d][k];
            for (const double end : {window[d].lower, window[d].upper})
              if (std::abs(coordinate - end) <= 1e-12 * window[d].length())
                coordinate = end;
            shown.coordinates[d].push_back(coordinate);
          }
        }
      return shown;
    }

    /** The samples cover the window, and take its measure. */
    MeshOutline outline_of_window(MeshOutline outline)
    {
      if (!outline.window.empty())
      {
        outline.bounding_box = outline.window;
        outline.measure = measure(outline.window);
      }
      return outline;
    }

    /** The Radon transform counts offsets from the axis of rotation. */
    Samples centred_samples(const Problem &problem)
    {
      Samples samples = problem.data.samples;
      if (problem.model.type == OperatorType::radon)
        for (Field::Point &ray : samples.points)
          ray[1] -= *problem.model.rotation_centre;
      return samples;
    }
  } // namespace

  DiscreteSpaces::DiscreteSpaces(Problem &problem, const Communicator &ranks)
  {
    check_problem(problem);
    const auto warn = [&](const std::vector<std::string> &more)
    { warnings.insert(warnings.end(), more.begin(), more.end()); };
    warn(complete_scan(problem));
    warn(complete_response(problem));
    const DomainOrigin origin =
        problem.mesh.domain.empty() ? DomainOrigin::data : DomainOrigin::given;
    MeshPlan plan = window_plan = complete_mesh(problem);
    margin = complete_margin(problem, origin, plan, ranks);
    warn(margin.warnings);
    whole_mesh = make_mesh(plan, ranks);
    warn(whole_mesh->outline().warnings);
    mesh = has_zero_boundary(problem) ? whole_mesh->vanishing_on(problem.mesh.zero_boundary)
                                      : whole_mesh;
    complete_data(problem, outline_of_window(mesh->outline()));

    if (plan.inner_product == InnerProduct::euclidean)
    {
      MeshPlan with_mass = plan;
      with_mass.inner_product = InnerProduct::mass;
      l2_factor = make_mesh(with_mass, ranks)->space().norm_equivalence().c_max *
                  std::sqrt(mesh->space().size());
    }
    if (is_meshless(problem))
      euclidean = std::make_shared<WeightedSpace>(
          std::vector<double>(mesh->space().local_size(), 1), ranks);
    if (problem.data.samples.points.empty())
      data_mesh = mesh_of_data(problem.data, plan, whole_mesh);
    else
      samples = std::make_shared<SampleSpace>(centred_samples(problem), ranks);
  }

  Coefficients DiscreteSpaces::with_zeros(const Coefficients &x) const
  {
    return mesh == whole_mesh ? x : whole_mesh->space().from_host(mesh->space().to_host(x));
  }

  const Nodes &DiscreteSpaces::nodes() const
  {
    return on_demand->nodes.get([this] { return sorted_nodes(*whole_mesh); });
  }

  const Nodes &DiscreteSpaces::window_nodes() const
  {
    if (window().empty())
      return nodes();
    return on_demand->window_nodes.get([this] { return nodes_in_window(nodes(), *whole_mesh); });
  }

  const std::shared_ptr<const Mesh> &DiscreteSpaces::window_mesh() const
  {
    if (window().empty())
      return mesh;
    return on_demand->window_mesh.get(
        [this] { return make_mesh(window_plan, mesh->space().communicator()); });
  }

  Coefficients DiscreteSpaces::on_window(const Coefficients &x) const
  {
    if (window().empty())
      return x;
    const Nodes &from = window_nodes();
    const Nodes &to =
        on_demand->nodes_of_window_mesh.get([this] { return sorted_nodes(*window_mesh()); });
    const std::vector<double> all = mesh->space().communicator().all_gather(with_zeros(x));
    std::vector<double> shown(to.unknowns.size());
    for (std::size_t k = 0; k < shown.size(); ++k)
      shown[to.unknowns[k]] = all[from.unknowns[k]];
    return local_part(window_mesh()->space(), shown);
  }

  Coefficients local_part(const HilbertSpace &space, const std::vector<double> &all)
  {
    const auto sizes =
        space.communicator().all_gather(std::vector<std::size_t>{space.local_size()});
    const auto first =
        all.begin() +
        std::accumulate(sizes.begin(), sizes.begin() + space.communicator().rank(), std::size_t(0));
    return {first, first + space.local_size()};
  }
} // namespace wellposed::internal
