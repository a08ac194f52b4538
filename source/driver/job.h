#pragma once

#include "input.h"

#include <wellposed/study/discrete_problem.h>

#include <utility>

namespace wellposed::driver
{
  /** Names and values that tell the user what a run worked on. */
  using Facts = std::vector<std::pair<std::string, std::string>>;

  /** Of data that are an image, or a sinogram in an image file. */
  struct ImageFormat
  {
    std::size_t width = 0;
    std::size_t height = 0;
    /** As Image::bits. */
    std::optional<unsigned int> bits;
  };

  /** What the keys ask for, with all their files read. */
  struct Job
  {
    Problem problem;
    ProblemOptions options;
    /** The headers of the data's coordinates, and then of their value, as far as a file has them.
     */
    std::vector<std::string> data_labels;
    /** The test problem, the operator, and which rows and columns were read. */
    Facts facts;
    /** About guesses at the input. They join those of the report. */
    std::vector<std::string> warnings;
    std::optional<ImageFormat> image;
  };

  /** Asks for every key outside the section `study` that has an effect. Throws InvalidInput. */
  Job read_job(const Input &input);

  /** The mesh, its border, the response and the made data of a completed @p problem. */
  Facts describe(const Problem &problem);
} // namespace wellposed::driver
