#pragma once

#include "job.h"

#include <wellposed/io/html_page.h>
#include <wellposed/study/convergence_study.h>

namespace wellposed::driver
{
  /** study.csv: one row of numbers for each run. */
  void write_study_csv(std::ostream &out, const Study &study);

  /** study.json: the rates, the smoothing order, and the runs with their status. */
  void write_study_json(std::ostream &out, const Study &study);

  /** report.html: errors and bounds on logarithmic axes, with the predicted slopes. */
  HtmlPage study_page(const Study &study, const Facts &facts);

  /** One sentence for each warning that some run gave, naming the first of them. */
  std::vector<std::string> study_warnings(const Study &study);
} // namespace wellposed::driver
