#pragma once

namespace wellposed
{
  /** What is known about the noise y^δ − y. Each factory throws on a negative or infinite size. */
  class Noise
  {
  public:
    enum class Type
    {
      unknown,
      norm,
      relative,
      deviation
    };

    /** Nothing: the solver estimates the noise from the data. */
    Noise() = default;

    /** ‖y^δ − y‖ ≤ @p delta, in the norm of the data space. */
    static Noise norm(double delta);

    /** ‖y^δ − y‖ ≤ @p level ‖y‖. */
    static Noise relative(double level);

    /**
     * Independent Gaussian noise of standard deviation @p sigma on each data value. Where the
     * samples have deviations of their own, pass SampleSpace::deviation().
     */
    static Noise deviation(double sigma);

    Type type() const { return given_as; }
    double value() const { return size; }

  private:
    Noise(Type type, double value);

    Type given_as = Type::unknown;
    double size = 0;
  };
} // namespace wellposed
