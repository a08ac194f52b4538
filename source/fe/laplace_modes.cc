#include "algebra/blas.h"
#include "fe/cell_mapping.h"
#include "fe/discretization.h"

#include <map>
#include <queue>

namespace wellposed::internal::fe
{
  namespace
  {
    /** The Neumann eigenfunctions Π_d cos(k_d π x_d / side_d) of a box, with unit norm. */
    class CosineModes
    {
    public:
      using Orders = std::array<unsigned int, 3>;

      /** The lowest @p count among those with an eigenvalue up to @p limit. */
      CosineModes(const Box &domain, const unsigned int dimension, const std::size_t count,
                  const double limit)
          : box(domain), dim(dimension)
      {
        for (unsigned int d = 0; d < dim; ++d)
        {
          wavenumbers[d] = M_PI / box.side(d);
          scales[d] = std::sqrt(2 / box.side(d));
        }

        // Each mode is reached once: from the one below it in its first direction that varies.
        using Candidate = std::pair<double, Orders>;
        std::priority_queue<Candidate, std::vector<Candidate>, std::greater<>> candidates;
        candidates.emplace(0, Orders{});
        while (orders.size() < count && candidates.top().first <= limit)
        {
          const auto [eigenvalue, mode] = candidates.top();
          candidates.pop();
          orders.push_back(mode);
          eigenvalues.push_back(eigenvalue);
          for (unsigned int d = 0; d < dim; ++d)
          {
            cosines[d].resize(std::max<std::size_t>(cosines[d].size(), mode[d] + 1));
            if (std::all_of(mode.begin(), mode.begin() + d, [](unsigned int k) { return k == 0; }))
            {
              Orders above = mode;
              ++above[d];
              candidates.emplace(eigenvalue_of(above), above);
            }
          }
        }
        next_eigenvalue = candidates.top().first;
        for (unsigned int d = dim; d < 3; ++d)
          cosines[d] = {1};
      }

      std::size_t size() const { return orders.size(); }
      std::size_t n_orders(const unsigned int d) const { return cosines[d].size(); }

      /** The outer factor is the cosine of the last direction. On a line it is 1. */
      std::size_t n_inner() const { return n_orders(0) * n_orders(middle()); }
      std::size_t n_outer() const { return n_orders(last()); }

      std::size_t place(const std::size_t j) const
      {
        return orders[j][0] + n_orders(0) * orders[j][middle()] + n_inner() * orders[j][last()];
      }

      void factors(const Position &x, double *inner, double *outer)
      {
        for (unsigned int d = 0; d < dim; ++d)
          tabulate(cosines[d], wavenumbers[d] * (x[d] - box.lower[d]), scales[d]);
        for (const double second : cosines[middle()])
          for (const double first : cosines[0])
            *inner++ = first * second;
        std::copy(cosines[last()].begin(), cosines[last()].end(), outer);
      }

      std::vector<Orders> orders;
      std::vector<double> eigenvalues;
      double next_eigenvalue;

    private:
      unsigned int middle() const { return dim == 3 ? 1 : 2; }
      unsigned int last() const { return dim == 3 ? 2 : 1; }

      double eigenvalue_of(const Orders &mode) const
      {
        double sum = 0;
        for (unsigned int d = 0; d < dim; ++d)
          sum += std::pow(mode[d] * M_PI / box.side(d), 2);
        return sum;
      }

      /** By cos (k + s)θ = 2 cos sθ cos kθ − cos (k − s)θ, with s = 8 for independent chains. */
      static void tabulate(std::vector<double> &table, const double angle, const double scale)
      {
        constexpr std::size_t stride = 8;
        const double cosine = std::cos(angle);
        const std::size_t n = table.size();
        table[0] = scale;
        for (std::size_t k = 1; k < std::min(n, 2 * stride); ++k)
          table[k] = k == 1 ? scale * cosine : 2 * cosine * table[k - 1] - table[k - 2];
        const double factor = n > 2 * stride ? 2 * table[stride] / scale : 0;
        for (std::size_t k = 2 * stride; k < n; ++k)
          table[k] = factor * table[k - stride] - table[k - 2 * stride];
        table[0] = scale * M_SQRT1_2;
      }

      Box box;
      unsigned int dim;
      /** Of the first cosine of each direction. */
      Position wavenumbers = {};
      Position scales = {};
      std::array<std::vector<double>, 3> cosines;
    };

    /** Gauss rules that integrate shape functions against waves, as small as each cell allows. */
    class WaveQuadrature
    {
    public:
      WaveQuadrature(const Discretization &space, const double highest_wavenumber)
          : cells(space.mesh().cells), wavenumber(highest_wavenumber),
            polynomial_degree(cells.element.degree +
                              (space.shape.is_affine ? 0 : cells.dim * cells.geometry.degree - 1))
      {
      }

      struct Tables
      {
        Tables(const CellTable &cells, const unsigned int n)
            : rule(gauss_rule(cells.dim, cells.shape, n)), geometry(cells.geometry, rule.points),
              element(cells.element, rule.points)
        {
        }

        ReferenceRule rule;
        Tabulation geometry;
        Tabulation element;
      };

      const Tables &of(const std::size_t cell)
      {
        const unsigned int n = n_points(cell);
        return tables.try_emplace(n, cells, n).first->second;
      }

    private:
      /** A wave that turns by θ over a cell has Chebyshev coefficients below 2 (θ/4)^m / m!. */
      unsigned int n_points(const std::size_t cell) const
      {
        const double turn = wavenumber * longest_edge(cells, cell);
        unsigned int m = 0;
        for (double coefficient = 2; coefficient > 1e-11;)
          coefficient *= turn / 4 / ++m;
        const unsigned int n = (polynomial_degree + m * cells.geometry.degree + 1) / 2;
        return n <= 12 ? n : (n + 7) / 8 * 8;
      }

      const CellTable &cells;
      double wavenumber;
      unsigned int polynomial_degree;
      std::map<unsigned int, Tables> tables;
    };

    /** The values that several functions give to the cell dofs. */
    class FunctionValues
    {
    public:
      FunctionValues(const Unknowns &unknowns, const double *coefficients, const std::size_t count)
          : size(count), owned(coefficients), n_owned(unknowns.partition()->n_owned()),
            n_others(unknowns.n_cell_dofs() - n_owned)
      {
        if (unknowns.partition()->ranks().max(static_cast<double>(n_others)) == 0)
          return;
        for (std::size_t i = 0; i < count; ++i)
        {
          const auto all = unknowns.expand({owned + i * n_owned, owned + (i + 1) * n_owned});
          others.insert(others.end(), all.begin() + n_owned, all.end());
        }
      }

      double operator()(const std::size_t i, const std::size_t dof) const
      {
        return dof < n_owned ? owned[i * n_owned + dof] : others[i * n_others + dof - n_owned];
      }

      const std::size_t size;

    private:
      const double *owned;
      std::size_t n_owned;
      std::size_t n_others;
      std::vector<double> others;
    };

    /** The products of some test functions with the basis functions of a few cells. */
    class ModeLoads
    {
    public:
      explicit ModeLoads(const Discretization &space)
          : mesh(space.mesh()), column_of(space.unknowns.n_cell_dofs(), unused)
      {
      }

      /**
       * For the cells from @p begin to before @p end. Test j is entry place(j) of the outer product
       * of the two factors() of @p tests, so that a cell takes one product of two thin matrices.
       */
      template <typename Tests>
      void integrate(const std::size_t begin, const std::size_t end, WaveQuadrature &quadrature,
                     Tests &tests)
      {
        for (const std::size_t dof : dofs)
          column_of[dof] = unused;
        dofs.clear();
        for (const std::size_t *dof = mesh.dofs(begin);
             dof != mesh.dofs(end - 1) + mesh.cells.element.size; ++dof)
          if (column_of[*dof] == unused)
          {
            column_of[*dof] = dofs.size();
            dofs.push_back(*dof);
          }
        matrix.assign(tests.size() * dofs.size(), 0);

        const std::size_t n_shapes = mesh.cells.element.size;
        const std::size_t m = tests.n_inner();
        const std::size_t n = tests.n_outer() * n_shapes;
        std::vector<double> outer(tests.n_outer());
        std::vector<double> sums(m * n);
        for (std::size_t cell = begin; cell < end; ++cell)
        {
          const WaveQuadrature::Tables &table = quadrature.of(cell);
          inner.resize(m * table.rule.size());
          weighted.resize(n * table.rule.size());
          double *next = weighted.data();
          for (std::size_t q = 0; q < table.rule.size(); ++q)
          {
            const Frame frame = frame_at(mesh.cells, cell, table.geometry, q);
            const double weight = table.rule.weights[q] * frame.measure();
            tests.factors(frame.origin, &inner[q * m], outer.data());
            for (std::size_t i = 0; i < n_shapes; ++i)
            {
              const double shape = weight * table.element.values(q)[i];
              for (const double factor : outer)
                *next++ = shape * factor;
            }
          }
          blas::gemm(blas::Use::plain, blas::Use::transposed, m, n, table.rule.size(), 1,
                     inner.data(), m, weighted.data(), n, 0, sums.data(), m);
          for (std::size_t i = 0; i < n_shapes; ++i)
          {
            double *column = &matrix[column_of[mesh.dofs(cell)[i]] * tests.size()];
            for (std::size_t j = 0; j < tests.size(); ++j)
              column[j] += sums[i * m * outer.size() + tests.place(j)];
          }
        }
      }

      /** Adds the products of the test functions with @p functions on these cells. */
      void add_products(std::vector<double> &products, const FunctionValues &functions)
      {
        const std::size_t n_tests = matrix.size() / dofs.size();
        gathered.resize(dofs.size() * functions.size);
        for (std::size_t i = 0; i < functions.size; ++i)
          for (std::size_t k = 0; k < dofs.size(); ++k)
            gathered[k + i * dofs.size()] = functions(i, dofs[k]);
        blas::gemm(blas::Use::plain, blas::Use::plain, n_tests, functions.size, dofs.size(), 1,
                   matrix.data(), n_tests, gathered.data(), dofs.size(), 1, products.data(),
                   n_tests);
      }

      /** In the order of their first appearance. */
      std::vector<std::size_t> dofs;
      /** A column for each of them. */
      std::vector<double> matrix;

    private:
      static constexpr std::size_t unused = std::numeric_limits<std::size_t>::max();
      const LocalMesh &mesh;
      std::vector<std::size_t> column_of;
      std::vector<double> gathered;
      std::vector<double> inner;
      std::vector<double> weighted;
    };

    /**
     * On a stretch of a line over which the waves turn by 8 at most, they equal their interpolants
     * in 22 Chebyshev points to 1e-13. Few polynomials then stand in for hundreds of modes.
     */
    struct Stretch
    {
      static constexpr std::size_t n = 22;
      static constexpr double max_turn = 8;

      static std::size_t size() { return n; }
      static std::size_t n_inner() { return n; }
      static std::size_t n_outer() { return 1; }
      static std::size_t place(const std::size_t j) { return j; }

      void factors(const Position &x, double *out, double *outer) const
      {
        *outer = 1;
        const double t = 2 * (x[0] - box.lower[0]) / box.side(0) - 1;
        out[0] = 1;
        out[1] = t;
        for (std::size_t k = 2; k < n; ++k)
          out[k] = 2 * out[k / 2] * out[k - k / 2] - out[k % 2];
      }

      /** From the @p moments of the polynomials, adds those of the modes to @p products. */
      void add_products(std::vector<double> &products, const std::vector<double> &moments,
                        CosineModes &modes) const
      {
        const std::size_t n_functions = moments.size() / n;
        std::vector<double> at_points(modes.size() * n);
        std::vector<double> lagrange(n * n);
        for (std::size_t q = 0; q < n; ++q)
        {
          const double t = std::cos(M_PI * (static_cast<double>(q) + 0.5) / n);
          const Position x = {box.lower[0] + box.side(0) * (t + 1) / 2, 0, 0};
          double one = 1;
          modes.factors(x, &at_points[q * modes.size()], &one);
          factors(x, &lagrange[q * n], &one);
          lagrange[q * n] = 0.5;
        }
        const std::vector<double> weights = contract_first(moments, lagrange, n);
        blas::gemm(blas::Use::plain, blas::Use::transposed, modes.size(), n_functions, n, 2. / n,
                   at_points.data(), modes.size(), weights.data(), n_functions, 1, products.data(),
                   modes.size());
      }

      Box box;
      std::size_t end = 0;
    };

    /** The longest stretch of cells that starts at @p begin. */
    Stretch stretch_from(const LocalMesh &mesh, const std::size_t begin, const double wavenumber)
    {
      Stretch stretch = {{}, begin};
      while (mesh.cells.dim == 1 && stretch.end < std::min(mesh.n_owned_cells, begin + 2048))
      {
        Box wider = bounding_box(mesh.cells, stretch.end);
        if (stretch.end > begin)
        {
          wider.include(stretch.box.lower);
          wider.include(stretch.box.upper);
        }
        if (wider.side(0) * wavenumber > Stretch::max_turn)
          break;
        stretch = {wider, stretch.end + 1};
      }
      return stretch;
    }

    std::vector<double> products_by_cells(const Discretization &space, CosineModes &modes,
                                          const FunctionValues &functions)
    {
      const LocalMesh &mesh = space.mesh();
      const double wavenumber = std::sqrt(modes.eigenvalues.back());
      WaveQuadrature quadrature(space, wavenumber);
      ModeLoads loads(space);
      std::vector<double> products(modes.size() * functions.size);
      for (std::size_t begin = 0, end = 0; begin < mesh.n_owned_cells; begin = end)
        if (const Stretch stretch = stretch_from(mesh, begin, wavenumber);
            stretch.end - begin >= Stretch::n && modes.size() > Stretch::n)
        {
          end = stretch.end;
          loads.integrate(begin, end, quadrature, stretch);
          std::vector<double> moments(Stretch::n * functions.size);
          loads.add_products(moments, functions);
          stretch.add_products(products, moments, modes);
        }
        else
        {
          end = std::min(mesh.n_owned_cells, begin + 128);
          loads.integrate(begin, end, quadrature, modes);
          loads.add_products(products, functions);
        }
      mesh.ranks.sum(products.data(), products.size());
      return products;
    }

    /** The products of the first @p count modes of a line with its basis, a column a mode. */
    std::vector<double> line_loads(const Discretization &line, const std::size_t count)
    {
      CosineModes modes(line.shape.box, 1, count, HUGE_VAL);
      WaveQuadrature quadrature(line, std::sqrt(modes.eigenvalues.back()));
      ModeLoads loads(line);
      loads.integrate(0, line.mesh().n_owned_cells, quadrature, modes);
      const std::size_t n = loads.dofs.size();
      std::vector<double> columns(n * count);
      for (std::size_t k = 0; k < n; ++k)
        for (std::size_t j = 0; j < count; ++j)
          columns[loads.dofs[k] + j * n] = loads.matrix[j + k * count];
      return columns;
    }

    /** Both factors are products over the directions, so these are contracted one by one. */
    std::vector<double> products_by_directions(const Discretization &space,
                                               const CosineModes &modes, const double *functions,
                                               const std::size_t n_functions)
    {
      const TensorProduct &product = *space.tensor_product();
      std::vector<std::vector<double>> loads;
      for (unsigned int d = 0; d < space.mesh().cells.dim; ++d)
        loads.push_back(line_loads(product.axis(d), modes.n_orders(d)));

      const std::size_t n_owned = space.unknowns.partition()->n_owned();
      std::vector<double> products;
      for (std::size_t i = 0; i < n_functions; ++i)
      {
        const Coefficients own(functions + i * n_owned, functions + (i + 1) * n_owned);
        std::vector<double> array = product.to_array(space.mesh().ranks.all_gather(own));
        for (unsigned int d = 0; d < loads.size(); ++d)
          array = contract_first(array, loads[d], product.axis(d).mesh().host.size);
        for (const auto &[a, b, c] : modes.orders)
          products.push_back(array[a + modes.n_orders(0) * (b + modes.n_orders(1) * c)]);
      }
      return products;
    }
  } // namespace

  std::optional<LaplaceModes> MeshGeometry::laplace_modes(const std::size_t count,
                                                          const double *functions,
                                                          const std::size_t n_functions) const
  {
    if (!space.shape.fills_box || space.mesh().n_components > 1)
      return {};
    // The quadrature of a cell grows with the angle by which a mode turns over it.
    constexpr std::array<double, 3> max_turn = {800, 120, 30};
    const double limit = std::pow(max_turn[dimension() - 1] / space.shape.longest_edge, 2);
    CosineModes modes(space.shape.box, dimension(), count, limit);

    LaplaceModes result = {modes.eigenvalues, modes.next_eigenvalue, {}};
    if (count == 0 || n_functions == 0)
      return result;
    result.products =
        space.tensor_product() != nullptr
            ? products_by_directions(space, modes, functions, n_functions)
            : products_by_cells(space, modes,
                                FunctionValues(space.unknowns, functions, n_functions));
    return result;
  }
} // namespace wellposed::internal::fe
