#include "problem/margin.h"

#include <wellposed/algebra/exceptions.h>
#include <wellposed/operators/formula_kernel.h>

#include "algebra/dense.h"
#include "algebra/text.h"
#include "problem/border_evidence.h"
#include "problem/box.h"
#include "problem/completion.h"
#include "problem/formulas.h"
#include "problem/sample_grid.h"

namespace wellposed::internal
{
  namespace
  {
    /** Of the kernel's weight. That is 4.3 deviations of a Gaussian, and below most noise. */
    constexpr double negligible_tail = 1e-5;

    std::string sides_text(const Box &box)
    {
      std::string sides;
      for (const Interval &side : box)
        sides += text(sides.empty() ? "[" : " × [", side.lower, ", ", side.upper, "]");
      return sides;
    }

    Kernel convolution_kernel(const Problem::Model &model, const unsigned int dimension)
    {
      if (model.kernel)
        return *model.kernel;
      for (const char letter : {'t', 's'})
        check_coordinates(kernel_formula(model.formula), "operator/kernel", letter, dimension);
      return formula_kernel(model.formula, dimension, dimension);
    }

    /** Without a spread if x cannot go on. The operator refuses dimensions that do not agree. */
    BorderView border_view(const Problem &problem)
    {
      const Samples &samples = problem.data.samples;
      BorderView view{problem.data,
                      problem.mesh.domain,
                      bounding_box(samples.points, samples.dimension),
                      {},
                      false,
                      {}};
      if (view.window.size() != samples.dimension || !(measure(view.sampled) > 0))
        return view;
      std::vector<double> counts;
      double on_grid = 1;
      for (unsigned int d = 0; d < samples.dimension; ++d)
        on_grid *= counts.emplace_back(distinct_coordinates(samples.points, d).size());
      const auto n_samples = static_cast<double>(samples.points.size());
      view.is_grid = on_grid == n_samples;
      if (on_grid > 2 * n_samples)
        counts.assign(samples.dimension, std::max(2., std::pow(n_samples, 1. / samples.dimension)));
      std::vector<double> extents;
      for (unsigned int d = 0; d < samples.dimension; ++d)
      {
        extents.push_back(view.sampled[d].length());
        view.spacings.push_back(extents[d] / (counts[d] - 1));
      }
      view.spread = kernel_spread(convolution_kernel(problem.model, samples.dimension),
                                  view.spacings, extents);
      return view;
    }

    bool is_held_at_zero(const Boundary &boundary, const BoxSide side)
    {
      if (const auto *ids = std::get_if<std::vector<unsigned int>>(&boundary))
        return std::count(ids->begin(), ids->end(), side.number) > 0;
      const BoundaryPart part = std::get<BoundaryPart>(boundary);
      return part == BoundaryPart::all ||
             part == (side.is_upper() ? BoundaryPart::right : BoundaryPart::left);
    }

    double cell_side(const Problem::Mesh &mesh, const unsigned int d)
    {
      return mesh.domain[d].length() / mesh.cells[d];
    }

    /** The cells that cover a @p width beyond the window. */
    double cells_across(const double width, const Problem::Mesh &mesh, const unsigned int d)
    {
      constexpr double rounding = 1e-3;
      return std::max(0., std::ceil(width / cell_side(mesh, d) - rounding));
    }

    /**
     * Beyond one side. A large mesh grows by about half at most, and a small one may triple. The
     * outer cells then stand in for what lies farther out, which the data see only as a haze.
     */
    double most_margin_cells(const Problem::Mesh &mesh, const unsigned int d)
    {
      const std::size_t k = mesh.domain.size() - 1;
      const double cells = mesh.cells[d];
      return std::min(
          cells, std::max(std::array{0., 32., 8.}[k], std::ceil(cells / std::array{1, 8, 12}[k])));
    }

    /** The cells that the kernel needs beyond a @p side. */
    double cells_in_reach(const BorderView &view, const Problem::Mesh &mesh, const BoxSide side)
    {
      const double reach = side.inward(view.spread).quantile(1 - negligible_tail);
      return std::min(
          cells_across(reach - side.depth(view.window, side.of(view.sampled)), mesh, side.axis()),
          most_margin_cells(mesh, side.axis()));
    }

    double pedestal_of(std::vector<double> values, const AxisSpread &spread)
    {
      // A kernel that all but cancels tells little of a level.
      if (constexpr double least_net_share = 0.5;
          std::abs(spread.integrals.back()) < least_net_share)
        return 0;
      // What stays keeps the noise a small part of what is to be explained.
      constexpr double kept_deviations = 3;
      const auto middle = values.begin() + values.size() / 2;
      std::nth_element(values.begin(), middle, values.end());
      const double kept = kept_deviations * (view(values).array() - *middle).matrix().stableNorm() /
                          std::sqrt(values.size());
      return (*middle - std::clamp(*middle, -kept, kept)) /
             (spread.integrals.back() * spread.weight);
    }

    /** For each side, the cells beyond it. */
    std::vector<double> choose_margin(const BorderView &view, const Problem::Mesh &mesh,
                                      const DomainOrigin origin, MarginNotes &notes)
    {
      std::vector<double> cells(2 * mesh.domain.size());
      bool is_cut_off = false;
      for (BoxSide side{0}; side.number < cells.size(); ++side.number)
      {
        if (!mesh.whole_domain.empty())
        {
          cells[side.number] =
              cells_across(-side.depth(mesh.domain, side.of(mesh.whole_domain)), mesh, side.axis());
          continue;
        }
        const double needed =
            is_held_at_zero(mesh.zero_boundary, side) ? 0 : cells_in_reach(view, mesh, side);
        const BorderVerdict verdict = needed == 0 || mesh.border == Border::continues
                                          ? BorderVerdict::open
                                          : judge_border(view, side);
        if (origin == DomainOrigin::given && mesh.border == Border::automatic)
          is_cut_off = is_cut_off || verdict == BorderVerdict::goes_on;
        else if (verdict != BorderVerdict::ends)
          cells[side.number] = needed;
      }
      if (is_cut_off)
        notes.warnings.emplace_back(
            "x is taken as zero beyond mesh/domain, but the data say that it goes on there, and "
            "the solution may then be far off. Set mesh/border = continues, or zero if you are "
            "sure.");
      return cells;
    }
  } // namespace

  MarginNotes complete_margin(Problem &problem, const DomainOrigin origin, MeshPlan &plan,
                              const Communicator &ranks)
  {
    Problem::Mesh &mesh = problem.mesh;
    if (!may_go_on(problem) || mesh.border == Border::zero)
    {
      mesh.whole_domain.clear();
      return {};
    }
    const BorderView view = border_view(problem);
    if (view.spread.empty() && (mesh.border == Border::continues || !mesh.whole_domain.empty()))
      throw InvalidInput("mesh/border = continues needs samples that span the domain, and a kernel "
                         "that is finite and fades with the distance. Widen mesh/domain instead.");
    MarginNotes notes;
    if (view.spread.empty())
      return notes;

    const std::vector<double> cells = choose_margin(view, mesh, origin, notes);
    for (BoxSide side{0}; side.number < cells.size(); ++side.number)
      // The ranks must agree, even if their arithmetic does not.
      if (const double count = ranks.max(cells[side.number]); count > 0)
      {
        const unsigned int d = side.axis();
        if (side.is_upper())
          plan.box[d].upper += count * cell_side(mesh, d);
        else
          plan.box[d].lower -= count * cell_side(mesh, d);
        plan.cells[d] = static_cast<unsigned int>(std::min(plan.cells[d] + count, 2e9));
        plan.window = mesh.domain;
        notes.share_beyond = std::max(
            notes.share_beyond,
            1 - side.inward(view.spread).share_up_to(side.depth(plan.box, side.of(view.sampled))));
      }
    mesh.whole_domain = plan.window.empty() ? Box() : plan.box;
    if (!plan.window.empty())
      notes.pedestal = pedestal_of(problem.data.values, view.spread.front());

    // The outer cells make up for a few percent.
    if (constexpr double much = 0.05; notes.share_beyond > much)
      notes.warnings.push_back(
          text("x goes on only over ", sides_text(plan.box), ", and the kernel has ",
               std::round(100 * notes.share_beyond),
               "% of its weight beyond that. If x is not small there, give a wider mesh/domain "
               "with as many more mesh/cells, and that of the data as data/domain."));
    return notes;
  }

  Field held_beyond(const Box &window, const Field &f)
  {
    if (window.empty())
      return f;
    return Field(
        [window, f](Field::Point point)
        {
          for (std::size_t d = 0; d < window.size(); ++d)
            point[d] = std::clamp(point[d], window[d].lower, window[d].upper);
          return f(point);
        });
  }

  Field zero_beyond(const Box &window, const Field &f)
  {
    if (window.empty())
      return f;
    return Field([window, f](const Field::Point &point)
                 { return holds(window, point) ? f(point) : 0; });
  }

  void qualify_bound(ErrorBound &bound, const Problem::Mesh &mesh, const MarginNotes &margin)
  {
    if (mesh.whole_domain.empty())
      return;
    bound.assumptions.push_back(
        text("The bound and the prior are for all of ", sides_text(mesh.whole_domain),
             ", and so the bound also holds on the window ", sides_text(mesh.domain),
             ". What x farther out adds to the data is part of the noise."));
    if (margin.share_beyond <= 2 * negligible_tail)
      return;
    bound.kind = BoundKind::estimate;
    bound.estimated_parts.push_back(
        text("x beyond the margin, where the kernel has ", margin.share_beyond, " of its weight"));
  }
} // namespace wellposed::internal
