#pragma once

#include "operators/integral/lattice.h"

#include <complex>
#include <memory>
#include <vector>

namespace wellposed::internal::integral
{
  /**
   * The discrete Fourier transform of real values on a periodic grid whose first index runs
   * fastest, by Eigen's FFT along each axis in turn, in threads.
   */
  class FourierTransform
  {
  public:
    /** The grid has at least @p least points along each axis. */
    explicit FourierTransform(const LatticeIndex &least);
    FourierTransform(const FourierTransform &) = delete;
    FourierTransform &operator=(const FourierTransform &) = delete;
    ~FourierTransform();

    Eigen::Index size() const { return extent.prod(); }

    /** Where a grid point lies in an array. A negative index wraps around once. */
    Eigen::Index position(const LatticeIndex &index) const
    {
      const LatticeIndex i = (index < 0).select(index + extent, index);
      return i[0] + extent[0] * (i[1] + extent[1] * i[2]);
    }

    /** The half of the spectrum that determines the other. */
    Eigen::ArrayXcd forward(const Eigen::ArrayXd &values) const;
    Eigen::ArrayXd inverse(Eigen::ArrayXcd spectrum) const;

  private:
    struct Plans;
    enum class Direction
    {
      forward,
      inverse
    };

    void transform_other_axes(Eigen::ArrayXcd &spectrum, Direction direction) const;

    LatticeIndex extent;
    std::unique_ptr<Plans> plans;
  };
} // namespace wellposed::internal::integral
