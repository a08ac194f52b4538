#include "job.h"

#include "data_files.h"
#include "values.h"

#include <algorithm>

namespace wellposed::driver
{
  namespace
  {
    bool has_kernel(const Problem &problem)
    {
      return problem.model.type != OperatorType::radon &&
             problem.model.type != OperatorType::matrix;
    }

    std::optional<Field> field(const Input &input, const std::string &key)
    {
      if (!input.has(key))
        return {};
      return in_name_of(key, [&] { return Field(input.text(key)); });
    }

    std::vector<Field> read_baselines(const Input &input)
    {
      std::vector<Field> baselines;
      for (const std::string &formula : split_at(input.text("data/baseline"), ';'))
        baselines.push_back(in_name_of("data/baseline", [&] { return Field::in_s(formula); }));
      return baselines;
    }

    Boundary read_zero_boundary(const Input &input)
    {
      const std::string key = "mesh/zero boundary";
      if (!input.has(key))
        return BoundaryPart::none;
      if (std::vector<unsigned int> ids = input.integers(key); !ids.empty())
        return ids;
      return input.choice<BoundaryPart>(
          key, {BoundaryPart::all, BoundaryPart::left, BoundaryPart::right});
    }

    void read_mesh(const Input &input, Problem::Mesh &mesh)
    {
      mesh.file = input.text("mesh/file");
      if (input.has("mesh/domain") || !mesh.file.empty())
        mesh.domain = input.box("mesh/domain");
      mesh.cells = input.integers("mesh/cells");
      mesh.refinements = input.integer("mesh/refinements").value_or(0);
      mesh.element = input.text("mesh/element");
      mesh.zero_boundary = read_zero_boundary(input);
      mesh.inner_product = input.choice<InnerProduct>(
          "solver/inner product", {InnerProduct::mass, InnerProduct::euclidean});
    }

    void read_radon(const Input &input, Problem::Model &model)
    {
      model.sinogram.angle_step = input.number("radon/angle step").value_or(0);
      model.sinogram.detector_step = input.number("radon/detector step").value_or(0);
      if (input.has("data/file"))
        model.rotation_centre = input.number("radon/centre");
      else
      {
        model.sinogram.n_angles = input.integer("radon/angles").value_or(0);
        model.sinogram.n_detectors = input.integer("radon/detectors").value_or(0);
      }
      const auto source = input.number("radon/source distance");
      const auto detector = input.number("radon/detector distance");
      if (source && detector)
        model.fan = FanBeam{*source, *detector};
      else if (source || detector)
        throw InvalidInput("A fan beam needs both radon/source distance and radon/detector "
                           "distance. Give both, or neither for parallel beams.");
    }

    void read_kernel(const Input &input, Problem::Model &model)
    {
      if (input.has("operator/kernel") || input.has("operator/file"))
        model.formula = input.text("operator/kernel");
      if (!model.formula.empty())
        in_name_of("operator/kernel", [&] { any_kernel_formula(model.formula); });
      model.method = input.choice<Discretization>(
          "operator/method", {Discretization::galerkin, Discretization::nystroem});
      model.compression = input.choice<Compression>(
          "operator/compression",
          {Compression::automatic, Compression::never, Compression::always});
      model.tolerance = input.number("operator/tolerance");
    }

    /** An offset of the data can be told from a level of x only if x ends. */
    Border read_border(const Input &input, const std::vector<Field> &baselines)
    {
      const auto is_constant = [](const Field &f)
      {
        const std::array names = {"s", "s1", "s2", "s3"};
        return std::none_of(names.begin(), names.end(),
                            [&](const char *name) { return f.formula()->uses(name); });
      };
      const bool has_offset = std::any_of(baselines.begin(), baselines.end(), is_constant);
      return input.choice<Border>("mesh/border", {has_offset ? Border::zero : Border::automatic,
                                                  Border::continues, Border::zero});
    }

    void read_operator(const Input &input, Job &job)
    {
      Problem::Model &model = job.problem.model;
      // A test problem knows whether it is of Volterra's type.
      if (input.has("operator/type") || input.has("operator/kernel"))
      {
        const auto type = input.choice<OperatorType>(
            "operator/type",
            {OperatorType::fredholm, OperatorType::volterra, OperatorType::convolution,
             OperatorType::radon, OperatorType::matrix, OperatorType::volterra_above});
        if (model.type == OperatorType::volterra && type == OperatorType::convolution)
          model.formula = "if(t < s, " + model.formula + ", 0)";
        model.type = type;
      }
      if (has_kernel(job.problem))
        read_kernel(input, model);
      else
        model.formula.clear();
      if (model.type == OperatorType::radon)
      {
        read_radon(input, model);
        job.data_labels = {"angle in degrees", "offset", "line integral"};
      }
      else if (input.has("data/domain"))
        job.problem.data.domain = input.box("data/domain");

      job.facts.emplace_back(
          "operator",
          (model.type == OperatorType::volterra ? "volterra" : input.text("operator/type")) +
              (model.formula.empty() ? "" : ", " + model.formula));
      if (model.type == OperatorType::convolution && input.has("data/file"))
        job.problem.mesh.border = read_border(input, job.options.baselines);
    }

    void read_made_data(const Input &input, Problem &problem)
    {
      Problem::Data &data = problem.data;
      data.synthesis =
          input.choice<Synthesis>("data/synthesis", {Synthesis::continuous, Synthesis::discrete});
      if (has_kernel(problem))
        data.n_samples = input.integers("data/samples");
      if (has_kernel(problem) && data.n_samples.empty())
        data.refinement = input.integer("data/refinement").value_or(1);
      data.added_noise = input.number("data/added noise").value_or(0);
      if (input.has("data/added noise") || input.has("study/noise"))
        data.seed = static_cast<std::uint64_t>(input.number("data/seed").value_or(1));

      if (!input.has("exact/source") || input.has("exact/solution"))
        return;
      problem.exact_solution = field(input, "exact/source");
      problem.source_exponent = input.number("prior/source exponent");
      if (!problem.source_exponent)
        throw InvalidInput("exact/source is the v of (A*A)^ν v. Give ν as prior/source exponent.");
    }

    Noise read_noise(const Input &input)
    {
      std::vector<std::string> keys = input.given_in("noise");
      keys.erase(std::remove(keys.begin(), keys.end(), "noise/model"), keys.end());
      if (keys.size() > 1)
        throw InvalidInput(joined(keys, " and ") + " each give the noise. Keep one.");
      if (const auto deviation = input.number("noise/deviation"))
        return Noise::deviation(*deviation);
      if (const auto level = input.number("noise/level"))
        return Noise::relative(*level);
      if (const auto norm = input.number("noise/norm"))
        return Noise::norm(*norm);
      return {};
    }

    void read_prior(const Input &input, ProblemOptions &options)
    {
      options.prior.l2_norm = input.number("prior/l2 norm");
      options.prior.h1_norm = input.number("prior/h1 norm");
      options.prior.h2_norm = input.number("prior/h2 norm");
      options.source_exponent = input.number("prior/source exponent");
      if (options.source_exponent)
        if (const auto norm = input.number("prior/source norm"))
          options.prior.source = {*options.source_exponent, *norm};
      options.prior_guess = field(input, "prior/guess");
      options.prior_scale = field(input, "prior/scale");
    }

    void read_questions(const Input &input, ProblemOptions &options)
    {
      for (const std::string &formula : split_at(input.text("quantity/weights"), ';'))
        options.quantity_weights.push_back(
            in_name_of("quantity/weights", [&] { return Field(formula); }));
      options.band = input.choice<Band>("solver/band", {Band::if_cheap, Band::always, Band::none});
      if (options.band != Band::none)
        options.posterior_samples = input.integer("solver/samples").value_or(0);
      if (options.posterior_samples > 0)
        options.band = Band::always;
    }

    ProblemOptions read_options(const Input &input)
    {
      ProblemOptions options;
      options.noise = read_noise(input);
      options.noise_model = input.choice<NoiseModel>(
          "noise/model",
          {NoiseModel::automatic, NoiseModel::white, NoiseModel::nodal, NoiseModel::correlated,
           NoiseModel::counts, NoiseModel::uneven, NoiseModel::outliers});
      options.baselines = read_baselines(input);
      read_prior(input, options);
      read_questions(input, options);
      options.reduction = input.choice<ReductionType>(
          "solver/reduction", {ReductionType::automatic, ReductionType::arnoldi,
                               ReductionType::range_restricted, ReductionType::golub_kahan});
      options.steps = input.integer("solver/steps");
      if (!options.steps)
        options.max_steps = input.integer("solver/max steps").value_or(options.max_steps);
      options.max_applications = input.integer("solver/max applications");
      options.rule = input.choice<Rule>("solver/rule",
                                        {Rule::automatic, Rule::morozov, Rule::neubauer,
                                         Rule::evidence, Rule::gcv, Rule::l_curve, Rule::fixed});
      if (options.rule == Rule::fixed)
        options.alpha = input.number("solver/alpha");
      if (options.rule == Rule::fixed && !options.alpha)
        throw InvalidInput(
            "solver/rule = fixed needs solver/alpha. Set it, or choose another rule.");
      options.penalty = input.choice<Penalty>(
          "solver/penalty",
          {Penalty::automatic, Penalty::l2, Penalty::h1, Penalty::h2, Penalty::h3, Penalty::h4,
           Penalty::source_half, Penalty::source_one, Penalty::total_variation, Penalty::sparse});
      options.penalty_length = input.number("solver/penalty length");
      options.constraint = input.choice<Constraint>("solver/nonnegative",
                                                    {Constraint::none, Constraint::nonnegative});
      options.assessment =
          input.choice<Assessment>("solver/bound", {Assessment::full, Assessment::none});
      if (options.assessment == Assessment::full)
        options.bound_share = input.number("solver/bound share");
      options.smoothing_order = input.number("operator/smoothing order");
      return options;
    }

    /** Finds the faults of the options before the assembly, with a stand-in for noise to come. */
    void check_options(const Input &input, SolverOptions options)
    {
      const bool noise_will_be_known = (input.number("data/added noise") > 0.) ||
                                       input.has("study/noise") ||
                                       input.has("data/deviation column");
      if (options.noise.type() == Noise::Type::unknown && noise_will_be_known)
        options.noise = Noise::norm(1);
      if (options.noise.value() == 0 && options.noise.matrix() == nullptr &&
          (options.rule == Rule::morozov || options.rule == Rule::neubauer))
        throw InvalidInput("solver/rule = " + input.text("solver/rule") +
                           " needs noise of a known size, but there is none or it is 0. Set "
                           "noise/deviation, noise/level or noise/norm, or choose the rule auto.");
      in_name_of("subsections noise, solver and prior", [&] { validate(options); });
    }

    template <typename Number>
    std::string counts_text(const std::vector<Number> &counts)
    {
      std::vector<std::string> parts;
      parts.reserve(counts.size());
      for (const Number count : counts)
        parts.push_back(std::to_string(count));
      return joined(parts, " × ");
    }

    std::string response_text(const Response &response)
    {
      if (response.meaning == ResponseValues::samples)
        return "samples of a function; see operator/values";
      return std::string("weights of pixels") +
             (response.meaning == ResponseValues::normalized ? ", divided by their sum" : "") +
             "; see operator/values";
    }

    std::string border_text(const Problem::Mesh &mesh)
    {
      if (mesh.whole_domain.empty())
        return "x is zero beyond the mesh; see mesh/border";
      return "x goes on over " + box_text(mesh.whole_domain) +
             ". Unknowns, norms and bound count that margin; the results and the true error are "
             "for the mesh above. See mesh/border";
    }
  } // namespace

  Job read_job(const Input &input)
  {
    Job job;
    job.options = read_options(input);
    if (input.has("problem"))
    {
      job.problem = test_problem(input.text("problem"));
      job.facts.emplace_back("problem", input.text("problem"));
    }
    Problem &problem = job.problem;
    if (input.has("exact/solution"))
      problem.exact_solution = field(input, "exact/solution");
    read_mesh(input, problem.mesh);
    read_operator(input, job);
    read_files(input, job);
    if (!input.has("data/file"))
      read_made_data(input, problem);
    problem.data.noise = job.options.noise;

    if (input.has("data/baseline"))
      job.facts.emplace_back("baselines", input.text("data/baseline"));
    if (!problem.source_exponent && problem.exact_solution)
      job.facts.emplace_back("exact", problem.exact_solution->formula()->expression());
    else if (problem.source_exponent)
      job.facts.emplace_back("exact", "(A*A)^" + number_text(*problem.source_exponent) + " of " +
                                          input.text("exact/source"));
    input.refuse_unused("study");
    check_options(input, job.options);
    return job;
  }

  Facts describe(const Problem &problem)
  {
    const Problem::Mesh &mesh = problem.mesh;
    Facts facts;
    if (!mesh.file.empty())
      facts.emplace_back("mesh",
                         mesh.file.filename().string() +
                             (mesh.element.empty() ? ", linear elements" : ", " + mesh.element));
    else if (!mesh.domain.empty())
      facts.emplace_back("mesh", counts_text(mesh.cells) + " cells on " + box_text(mesh.domain) +
                                     ", " + (mesh.element.empty() ? "FE_Q(1)" : mesh.element));
    if (problem.model.type == OperatorType::convolution && !problem.data.values.empty())
      facts.emplace_back("border", border_text(mesh));
    if (problem.model.response.meaning != ResponseValues::automatic)
      facts.emplace_back("kernel", response_text(problem.model.response));
    if (problem.model.rotation_centre != 0.)
      facts.emplace_back("centre", "the axis of rotation is at the offset " +
                                       number_text(*problem.model.rotation_centre));
    if (!problem.data.values.empty())
      return facts;

    const SinogramLayout &layout = problem.model.sinogram;
    std::string made = "made from the exact solution";
    if (problem.model.type == OperatorType::radon)
      made += ", " + counts_text<std::size_t>({layout.n_angles, layout.n_detectors}) + " rays";
    made += problem.data.added_noise > 0
                ? ", relative noise " + number_text(problem.data.added_noise) + ", seed " +
                      std::to_string(problem.data.seed)
                : ", without noise";
    facts.emplace_back("data", made);
    return facts;
  }
} // namespace wellposed::driver
