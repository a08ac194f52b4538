#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <functional>
#include <type_traits>
#include <utility>

namespace wellposed
{
  /**
   * Pairs of points, one array for each coordinate: pair k is (s[0][k], s[1][k], s[2][k]) and
   * (t[0][k], t[1][k], t[2][k]). All six arrays exist; beyond a point's dimension they hold zeros.
   */
  struct PointPairs
  {
    std::size_t size = 0;
    std::array<const double *, 3> s = {};
    std::array<const double *, 3> t = {};
  };

  /**
   * The kernel κ(s, t) of an integral operator. Any of these converts to a Kernel:
   * @code
   *   [](double s, double t) { return std::exp(s * t); }
   *   [](const Point<2> &s, const Point<2> &t) { return 1 / s.distance(t); }
   *   [](double s, const Point<2> &t) { return std::exp(-s * t.norm()); }
   *   [](double u) { return std::exp(-u * u); }  // one argument is the offset s − t
   * @endcode
   * Several threads call it at once, so it must not change shared state.
   */
  class Kernel
  {
  public:
    /** Writes one value for each pair. */
    using BatchFunction = std::function<void(const PointPairs &pairs, double *values)>;

    /** Copies @p function. A lambda with `auto` parameters is called with two doubles. */
    template <typename Function,
              typename = std::enable_if_t<!std::is_base_of_v<Kernel, Function> &&
                                          !std::is_convertible_v<const Function &, const char *>>>
    Kernel(Function function);

    /**
     * For code that is faster on many points at once. An operator checks the numbers of
     * coordinates of s and t against its spaces, unless they are zero.
     */
    static Kernel from_batches(BatchFunction function, const unsigned int s_dimension = 0,
                               const unsigned int t_dimension = 0)
    {
      return {std::move(function), s_dimension, t_dimension};
    }

    void evaluate(const PointPairs &pairs, double *values) const { batch(pairs, values); }

    /** The number of coordinates of s, or zero if any will do. */
    unsigned int s_dimension() const { return dimensions[0]; }

    /** The number of coordinates of t, or zero if any will do. */
    unsigned int t_dimension() const { return dimensions[1]; }

  private:
    Kernel(BatchFunction function, const unsigned int s_dimension, const unsigned int t_dimension)
        : batch(std::move(function)), dimensions{s_dimension, t_dimension}
    {
    }

    BatchFunction batch;
    std::array<unsigned int, 2> dimensions;
  };

  namespace internal
  {
    /** How to make a kernel's argument: a number, a dealii::Point or a dealii::Tensor<1, dim>. */
    template <typename Argument, typename = void>
    struct KernelArgument
    {
      static constexpr unsigned int dimension = Argument::dimension;

      template <typename Coordinate>
      static Argument make(const Coordinate &coordinate)
      {
        Argument point;
        for (unsigned int d = 0; d < dimension; ++d)
          point[d] = coordinate(d);
        return point;
      }
    };

    template <typename Argument>
    struct KernelArgument<Argument, std::enable_if_t<std::is_arithmetic_v<Argument>>>
    {
      static constexpr unsigned int dimension = 1;

      template <typename Coordinate>
      static double make(const Coordinate &coordinate)
      {
        return coordinate(0);
      }
    };

    /** How to call a function, whose signature is that of the given std::function, on a pair. */
    template <typename StdFunction>
    struct KernelCall;

    template <typename Result, typename First, typename Second>
    struct KernelCall<std::function<Result(First, Second)>>
    {
      using S = KernelArgument<std::decay_t<First>>;
      using T = KernelArgument<std::decay_t<Second>>;

      template <typename Function>
      static double at(const Function &function, const PointPairs &pairs, const std::size_t k)
      {
        return function(S::make([&](const unsigned int d) { return pairs.s[d][k]; }),
                        T::make([&](const unsigned int d) { return pairs.t[d][k]; }));
      }
    };

    template <typename Result, typename Offset>
    struct KernelCall<std::function<Result(Offset)>>
    {
      using S = KernelArgument<std::decay_t<Offset>>;
      using T = S;

      template <typename Function>
      static double at(const Function &function, const PointPairs &pairs, const std::size_t k)
      {
        return function(
            S::make([&](const unsigned int d) { return pairs.s[d][k] - pairs.t[d][k]; }));
      }
    };

    /** The loop over a batch. It is compiled where the user's function is, which so inlines. */
    template <typename Function>
    struct KernelLoop
    {
      template <typename F>
      static auto signature(const F &f, int) -> decltype(std::function(f));
      static std::function<double(double, double)> signature(const Function &, long);
      using Call = KernelCall<decltype(signature(std::declval<Function>(), 0))>;

      Function function;

      [[gnu::always_inline]] void run(const PointPairs pairs, double *values) const
      {
        // At -O2, compilers vectorize only loops of known length whose output overlaps no input.
        constexpr std::size_t width = 8;
        std::size_t k = 0;
        for (; k + width <= pairs.size; k += width)
        {
          std::array<double, width> lanes;
          for (std::size_t lane = 0; lane < width; ++lane)
            lanes[lane] = Call::at(function, pairs, k + lane);
          std::copy(lanes.begin(), lanes.end(), values + k);
        }
        for (; k < pairs.size; ++k)
          values[k] = Call::at(function, pairs, k);
      }

#if defined(__x86_64__) && defined(__GNUC__) && !defined(__AVX2__)
      // Without fused multiply-add, so that the values do not depend on the processor.
      [[gnu::target("avx2")]] void run_wide(const PointPairs &pairs, double *values) const
      {
        run(pairs, values);
      }

      void operator()(const PointPairs &pairs, double *values) const
      {
        if (__builtin_cpu_supports("avx2"))
          run_wide(pairs, values);
        else
          run(pairs, values);
      }
#else
      void operator()(const PointPairs &pairs, double *values) const
      {
        run(pairs, values);
      }
#endif
    };
  } // namespace internal

  template <typename Function, typename>
  Kernel::Kernel(Function function)
      : Kernel(internal::KernelLoop<Function>{std::move(function)},
               internal::KernelLoop<Function>::Call::S::dimension,
               internal::KernelLoop<Function>::Call::T::dimension)
  {
  }
} // namespace wellposed
