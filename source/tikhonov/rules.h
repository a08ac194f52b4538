#pragma once

#include "tikhonov/spectrum.h"

#include <optional>

/** The rules for α, each with the function that it looks at. No spectrum may be empty. */
namespace wellposed::internal
{
  /** An operator of this condition amplifies no noise so much that it needs a penalty. */
  inline constexpr double harmless_condition = 10;

  /**
   * m log of the GCV function, plus the number of parameters. So each costs 3 where plain GCV asks
   * 2, which at times fits the noise. Less is better, on the scale of the evidence's score.
   */
  double prediction_score(double residual, double parameters, double data_count);

  /** The α with ‖A x − y‖ = @p target, if there is one. */
  std::optional<double> morozov_alpha(const Spectrum &spectrum, double target);

  /** (Σ α³ β_i² / (σ_i² + α)³)^½, which rises from 0 to ‖R_ℓ y‖. */
  double neubauer_function(const Spectrum &spectrum, double alpha);

  /** The α where neubauer_function() equals @p target = E h_ℓ + δ, if there is one. */
  std::optional<double> neubauer_alpha(const Spectrum &spectrum, double target);

  /**
   * −2 log of the likelihood of the data, up to a constant, if the solution is Gaussian with the
   * penalty as its precision and the noise is white. The noise has the norm @p delta or, without
   * one, the most likely norm. For Judge::prediction it is prediction_score() instead.
   */
  double evidence_function(const Spectrum &spectrum, double alpha,
                           std::optional<double> delta = {});

  struct Evidence
  {
    double alpha = 0;
    /** evidence_function() at α: less is better. */
    double score = 0;
    /** The most likely norm of the noise at α. */
    double delta = 0;
  };

  /** The minimum of evidence_function(). */
  Evidence best_evidence(const Spectrum &spectrum, std::optional<double> delta = {});

  /** Whether α → 0 comes within two standard deviations of the @p best evidence. */
  bool explains_without_noise(const Spectrum &spectrum, const Evidence &best);

  /**
   * The α above that of best_evidence() where the function has risen by so much: 1 is one standard
   * error. The data hardly tell the two apart, and too small an α does more harm than too large a
   * one.
   */
  double cautious_evidence_alpha(const Spectrum &spectrum, std::optional<double> delta = {},
                                 double allowed_rise = 1);

  /** ‖A x − y‖² / (m − degrees of freedom)² */
  double gcv_function(const Spectrum &spectrum, double alpha);
  double gcv_alpha(const Spectrum &spectrum);

  /** The curvature of (log ‖A x − y‖, log ‖x‖_P), positive at a corner. */
  double l_curve_curvature(const Spectrum &spectrum, double alpha);

  /** The α of the sharpest corner, if the curve has one. */
  std::optional<double> l_curve_alpha(const Spectrum &spectrum);
} // namespace wellposed::internal
