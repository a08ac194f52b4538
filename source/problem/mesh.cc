#include "problem/mesh.h"

#include <wellposed/algebra/host_vector.h>
#include <wellposed/algebra/memory.h>
#include <wellposed/fe/space.h>

#include "algebra/text.h"
#include "fe/point_values.h"
#include "fe/points.h"
#include "problem/box.h"
#include "problem/mesh_file/mesh_file.h"
#include "problem/zero_boundary.h"

#include <deal.II/base/function.h>
#include <deal.II/distributed/shared_tria.h>
#include <deal.II/dofs/dof_handler.h>
#include <deal.II/fe/fe_dgq.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_simplex_p.h>
#include <deal.II/grid/filtered_iterator.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/grid/grid_tools.h>
#include <deal.II/lac/vector.h>
#include <deal.II/numerics/data_out.h>

#include <cmath>
#include <limits>
#include <map>
#include <sstream>

namespace wellposed::internal
{
  namespace
  {
    template <int spacedim>
    class FieldFunction : public dealii::Function<spacedim>, public ThreadSafe
    {
    public:
      explicit FieldFunction(const Field &f) : field(f) {}

      double value(const dealii::Point<spacedim> &point, unsigned int) const override
      {
        return field(padded(point));
      }

      void value_list(const std::vector<dealii::Point<spacedim>> &points,
                      std::vector<double> &values, unsigned int) const override
      {
        std::vector<Field::Point> batch(points.size());
        std::transform(points.begin(), points.end(), batch.begin(), padded);
        field.evaluate(batch.data(), batch.size(), values.data());
      }

      static Field::Point padded(const dealii::Point<spacedim> &point)
      {
        Field::Point result = {};
        for (int d = 0; d < spacedim; ++d)
          result[d] = point[d];
        return result;
      }

    private:
      const Field &field;
    };

    /** Under MPI a shared triangulation, since an integral operator couples all cells anyway. */
    template <int dim, int spacedim>
    std::unique_ptr<dealii::Triangulation<dim, spacedim>>
    empty_triangulation(const Communicator &ranks)
    {
      if (ranks.size() == 1)
        return std::make_unique<dealii::Triangulation<dim, spacedim>>();

      using Shared = dealii::parallel::shared::Triangulation<dim, spacedim>;
      auto shared = std::make_unique<Shared>(ranks.get(), Shared::none, false,
                                             Shared::partition_custom_signal);
      const auto deal_out_stretches = [mesh = shared.get(), n_ranks = std::size_t(ranks.size())]
      {
        std::size_t index = 0;
        for (const auto &cell : mesh->active_cell_iterators())
          cell->set_subdomain_id(index++ * n_ranks / mesh->n_active_cells());
      };
      shared->signals.create.connect(deal_out_stretches);
      shared->signals.post_refinement.connect(deal_out_stretches);
      return shared;
    }

    template <int dim>
    void fill_box(dealii::Triangulation<dim> &triangulation, const MeshPlan &plan)
    {
      dealii::Point<dim> lower;
      dealii::Point<dim> upper;
      for (int d = 0; d < dim; ++d)
      {
        lower[d] = plan.box[d].lower;
        upper[d] = plan.box[d].upper;
      }
      if constexpr (dim > 1)
        if (plan.element && plan.element->on_simplices)
          return dealii::GridGenerator::subdivided_hyper_rectangle_with_simplices(
              triangulation, plan.cells, lower, upper);
      dealii::GridGenerator::subdivided_hyper_rectangle(triangulation, plan.cells, lower, upper);
    }

    template <int dim, int spacedim>
    void fill_cells(dealii::Triangulation<dim, spacedim> &triangulation, const CoarseMesh &mesh)
    {
      std::vector<dealii::Point<spacedim>> vertices(mesh.vertices.size());
      std::transform(mesh.vertices.begin(), mesh.vertices.end(), vertices.begin(),
                     fe::to_point<spacedim>);
      std::vector<dealii::CellData<dim>> cells(mesh.cells.size());
      for (std::size_t c = 0; c < cells.size(); ++c)
      {
        const Corners corners = in_other_order(mesh.cells[c], mesh.shape);
        cells[c].vertices.assign(corners.begin(), corners.end());
      }
      if (n_corners(mesh.shape) > dim + 1)
        dealii::GridTools::consistently_order_cells(cells);
      triangulation.create_triangulation(vertices, cells, {});
    }

    /** A face has one boundary id, but any number of tags. So each set of tags gets an id. */
    template <int dim, int spacedim>
    BoundaryTags mark_boundary(dealii::Triangulation<dim, spacedim> &triangulation,
                               const CoarseMesh &mesh)
    {
      BoundaryTags tags_of_id;
      std::map<std::set<unsigned int>, dealii::types::boundary_id> ids;
      for (const auto &cell : triangulation.active_cell_iterators())
        for (const unsigned int f : cell->face_indices())
          if (const auto face = cell->face(f); face->at_boundary())
          {
            std::set<unsigned int> corners;
            for (const unsigned int v :
                 cell->reference_cell().face_reference_cell(f).vertex_indices())
              corners.insert(face->vertex_index(v));
            const auto listed = mesh.face_tags.find(Corners(corners.begin(), corners.end()));
            const std::set<unsigned int> tags =
                listed != mesh.face_tags.end() ? listed->second : std::set{face->boundary_id()};
            const auto [entry, is_new] = ids.emplace(tags, ids.size());
            if (is_new)
              tags_of_id.push_back(tags);
            face->set_boundary_id(entry->second);
          }
      return tags_of_id;
    }

    template <int dim, int spacedim>
    Element fitting_element(const dealii::Triangulation<dim, spacedim> &triangulation,
                            const std::optional<Element> &wish)
    {
      Element fitting = wish.value_or(Element());
      fitting.on_simplices = !triangulation.all_reference_cells_are_hyper_cube();
      if (dim > 1 && wish && wish->on_simplices != fitting.on_simplices)
        throw InvalidInput(text("mesh/element = ", wish->name(), " does not fit the cells. ",
                                "Choose one like ", Element{fitting.on_simplices}.name(), "."));
      return fitting;
    }

    template <int dim, int spacedim>
    std::unique_ptr<dealii::FiniteElement<dim, spacedim>> make_element(const Element &element)
    {
      if constexpr (dim > 1)
      {
        if (element.on_simplices && element.continuous)
          return std::make_unique<dealii::FE_SimplexP<dim, spacedim>>(element.degree);
        if (element.on_simplices)
          return std::make_unique<dealii::FE_SimplexDGP<dim, spacedim>>(element.degree);
      }
      if (element.continuous)
        return std::make_unique<dealii::FE_Q<dim, spacedim>>(element.degree);
      return std::make_unique<dealii::FE_DGQ<dim, spacedim>>(element.degree);
    }

    template <int dim, int spacedim>
    Box bounding_box_of(const dealii::Triangulation<dim, spacedim> &triangulation)
    {
      const double infinity = std::numeric_limits<double>::infinity();
      Box box(spacedim, {infinity, -infinity});
      for (const auto &cell : triangulation.cell_iterators_on_level(0))
        for (const unsigned int v : cell->vertex_indices())
          for (int d = 0; d < spacedim; ++d)
            box[d] = {std::min(box[d].lower, cell->vertex(v)[d]),
                      std::max(box[d].upper, cell->vertex(v)[d])};
      return box;
    }

    template <int dim, int spacedim>
    class MeshOf : public Mesh
    {
    public:
      MeshOf(std::unique_ptr<dealii::Triangulation<dim, spacedim>> cells, const MeshPlan &plan,
             MeshOutline from_file = {})
          : triangulation(std::move(cells)),
            dof_handler(std::make_shared<dealii::DoFHandler<dim, spacedim>>(*triangulation)),
            summary(std::move(from_file))
      {
        summary.element = fitting_element(*triangulation, plan.element);
        if (plan.refinements > 0)
        {
          require_room_for_mesh(triangulation->n_active_cells() *
                                    std::pow(2., dim * plan.refinements),
                                dim, summary.element);
          triangulation->refine_global(plan.refinements);
        }
        dof_handler->distribute_dofs(*make_element<dim, spacedim>(summary.element));
        typename Space<dim, spacedim>::AdditionalData data;
        data.inner_product = plan.inner_product;
        functions.emplace(*dof_handler, data);

        summary.dimension = dim;
        summary.bounding_box = bounding_box_of(*triangulation);
        summary.n_cells = triangulation->n_active_cells();
        for (const auto &cell : triangulation->active_cell_iterators())
          summary.width = std::max(summary.width, cell->diameter());
        summary.is_box = plan.file.empty();
        summary.window = plan.window;
        summary.measure =
            summary.is_box ? measure(summary.bounding_box)
                           : std::pow(functions->norm(Coefficients(functions->local_size(), 1)), 2);
      }

      MeshOf(const MeshOf &whole, const Boundary &zero_boundary)
          : triangulation(whole.triangulation), dof_handler(whole.dof_handler),
            summary(whole.summary)
      {
        dealii::AffineConstraints<double> constraints;
        constrain_to_zero(constraints, *dof_handler, zero_boundary, summary);
        typename Space<dim, spacedim>::AdditionalData data;
        data.constraints = &constraints;
        data.inner_product = whole.functions->inner_product_type();
        functions.emplace(*dof_handler, data);
      }

      std::shared_ptr<const Mesh> vanishing_on(const Boundary &boundary) const override
      {
        return std::make_shared<MeshOf>(*this, boundary);
      }

      const MeshOutline &outline() const override { return summary; }
      const FiniteElementSpace &space() const override { return *functions; }

      Coefficients project(const Field &f) const override
      {
        return functions->project(FieldFunction<spacedim>(f));
      }

      Coefficients interpolate(const Field &f) const override
      {
        return functions->interpolate(FieldFunction<spacedim>(f));
      }

      double distance(const Coefficients &x, const Field &f) const override
      {
        return functions->distance(x, FieldFunction<spacedim>(f));
      }

      Prior sobolev_norms(const Field &f) const override
      {
        return functions->sobolev_norms(FieldFunction<spacedim>(f));
      }

      std::function<void(std::ostream &)> vtu_writer(const VtuFields &fields) const override
      {
        std::vector<std::pair<std::string, dealii::Vector<double>>> vectors;
        for (const auto &[name, x] : fields)
          from_coefficients(*functions, *x,
                            vectors.emplace_back(name, dealii::Vector<double>()).second);
        return [this, vectors](std::ostream &out)
        {
          dealii::DataOut<dim, spacedim> data_out;
          dealii::DataOutBase::VtkFlags flags;
          flags.print_date_and_time = false;
          flags.compression_level = decltype(flags.compression_level)::best_speed;
          data_out.set_flags(flags);
          for (const auto &[name, values] : vectors)
            data_out.add_data_vector(*dof_handler, values, name);
          if (!summary.window.empty())
            data_out.set_cell_selection(
                dealii::FilteredIterator<
                    typename dealii::Triangulation<dim, spacedim>::cell_iterator>(
                    [this](const auto &cell)
                    {
                      return cell->is_active() && cell->is_locally_owned() &&
                             holds(summary.window, FieldFunction<spacedim>::padded(cell->center()));
                    }));
          data_out.build_patches(functions->mapping(), std::max(1U, summary.element.degree));
          data_out.write_vtu(out);
        };
      }

    private:
      std::shared_ptr<dealii::Triangulation<dim, spacedim>> triangulation;
      std::shared_ptr<dealii::DoFHandler<dim, spacedim>> dof_handler;
      std::optional<Space<dim, spacedim>> functions;
      MeshOutline summary;
    };

    template <int dim>
    std::shared_ptr<const Mesh> box_mesh(const MeshPlan &plan, const Communicator &ranks)
    {
      double n_boxes = 1;
      for (const unsigned int count : plan.cells)
        n_boxes *= count;
      require_room_for_mesh(n_boxes, dim, plan.element.value_or(Element()));
      auto triangulation = empty_triangulation<dim, dim>(ranks);
      fill_box(*triangulation, plan);
      return std::make_shared<MeshOf<dim, dim>>(std::move(triangulation), plan);
    }

    template <int dim, int spacedim>
    std::shared_ptr<const Mesh> file_mesh(const CoarseMesh &mesh, const MeshPlan &plan,
                                          const Communicator &ranks)
    {
      auto triangulation = empty_triangulation<dim, spacedim>(ranks);
      if (plan.refinements > 0)
        mesh.check_refinable();
      fill_cells(*triangulation, mesh);
      MeshOutline outline;
      outline.boundary_tags = mark_boundary(*triangulation, mesh);
      outline.warnings = mesh.warnings;
      return std::make_shared<MeshOf<dim, spacedim>>(std::move(triangulation), plan, outline);
    }

    std::shared_ptr<const Mesh> mesh_of_file(const MeshPlan &plan, const Communicator &ranks)
    {
      std::optional<CoarseMesh> mesh;
      ranks.fail_together([&] { mesh = read_mesh_file(plan.file); });
      const unsigned int dim = dimension_of(mesh->shape);
      if (mesh->spacedim > dim + 1)
        throw InvalidInput("The curve leaves the plane. Give it a constant third coordinate.");
      const bool is_flat = mesh->spacedim == dim;
      return (dim == 1   ? (is_flat ? file_mesh<1, 1> : file_mesh<1, 2>)
              : dim == 2 ? (is_flat ? file_mesh<2, 2> : file_mesh<2, 3>)
                         : file_mesh<3, 3>)(*mesh, plan, ranks);
    }
  } // namespace

  void require_room_for_mesh(const double n_boxes, const unsigned int dimension,
                             const Element &element)
  {
    const double unknowns = n_boxes * element.unknowns_per_box(dimension);
    const std::string what = text("A mesh of ", n_boxes, " cells with ", unknowns, " unknowns");
    const std::string cure = "Lower mesh/cells, or the degree of mesh/element.";
    // Mesh, mass matrix, a short Krylov basis and the output: the least that a solve was seen to
    // need.
    const double couplings = std::pow(element.degree + 1., dimension);
    require_memory(n_boxes * (200 + 450 * dimension) + unknowns * (24 * couplings + 600), what,
                   cure);
    if (unknowns > std::numeric_limits<int>::max())
      throw TooLarge(what + " is beyond the 2³¹ unknowns that the indices can count. " + cure);
  }

  std::shared_ptr<const Mesh> make_mesh(const MeshPlan &plan, const Communicator &ranks)
  {
    if (plan.file.empty())
      return (plan.box.size() == 1   ? box_mesh<1>
              : plan.box.size() == 2 ? box_mesh<2>
                                     : box_mesh<3>)(plan, ranks);
    const std::string key = text("mesh/file = ", plan.file, ": ");
    try
    {
      return mesh_of_file(plan, ranks);
    }
    catch (const InvalidInput &fault)
    {
      throw InvalidInput(key + fault.what());
    }
    catch (const TooLarge &fault)
    {
      throw TooLarge(key + fault.what());
    }
    catch (const dealii::ExceptionBase &fault)
    {
      std::ostringstream reason;
      fault.print_info(reason);
      throw InvalidInput(key +
                         "deal.II cannot use this mesh. Export it in Gmsh's format, or convert it "
                         "with `meshio convert FILE new.vtk`. deal.II says:\n" +
                         reason.str());
    }
  }

  void write_pvtu(std::ostream &out, const std::vector<std::string> &pieces,
                  const VtuFields &fields)
  {
    std::vector<std::string> names;
    for (const auto &[name, x] : fields)
      names.push_back(name);
    dealii::DataOutBase::VtkFlags flags;
    flags.print_date_and_time = false;
    dealii::DataOutBase::write_pvtu_record(out, pieces, names, {}, flags);
  }
} // namespace wellposed::internal
