#include <wellposed/algebra/exceptions.h>
#include <wellposed/operators/formula.h>
#include <wellposed/operators/formula_kernel.h>
#include <wellposed/operators/tabulated_kernel.h>

#include "io/scratch_folder.h"

#include <muParser.h>

#include <cmath>
#include <thread>

using namespace wellposed;
using testing::HasSubstr;

namespace
{
  double kernel_at(const Kernel &kernel, const std::array<double, 3> &s,
                   const std::array<double, 3> &t = {})
  {
    double value = 0;
    kernel.evaluate({1, {&s[0], &s[1], &s[2]}, {&t[0], &t[1], &t[2]}}, &value);
    return value;
  }
} // namespace

TEST(Formula, AgreesWithTheStandardLibrary)
{
  const double s = 0.3;
  const double t = 1.7;
  const std::vector<std::pair<std::string, double>> cases = {
      {"-s^2 + +t", t - s * s},
      {"2^-s*3", 3 * std::pow(2, -s)},
      {"t^2^s", std::pow(t, std::pow(2, s))},
      {"s - t - 1/s/t", s - t - 1 / s / t},
      {"(s-t)^3 + t^(-1.5) + t^0.5 + s^0 + t^1 + t^16",
       std::pow(s - t, 3) + std::pow(t, -1.5) + std::sqrt(t) + 1 + t + std::pow(t, 16)},
      {"pow(t, s) + exp (−s) + exp(-1000*t)", std::pow(t, s) + std::exp(-s)},
      {"log(t) + 2*ln(s) + 3*log2(t) + 4*log10(t)",
       std::log(t) + 2 * std::log(s) + 3 * std::log2(t) + 4 * std::log10(t)},
      {"sin(pi*s) + 2*cos(t) + 3*tan(s)", std::sin(M_PI * s) + 2 * std::cos(t) + 3 * std::tan(s)},
      {"cot(s) + 2*csc(s) + 3*sec(s)", 1 / std::tan(s) + 2 / std::sin(s) + 3 / std::cos(s)},
      {"asin(s) + 2*acos(s) + 3*atan(s) + atan2(s, -t)",
       std::asin(s) + 2 * std::acos(s) + 3 * std::atan(s) + std::atan2(s, -t)},
      {"sinh(s) + 2*cosh(s) + 3*tanh(s)", std::sinh(s) + 2 * std::cosh(s) + 3 * std::tanh(s)},
      {"asinh(s) + 2*acosh(t) + 3*atanh(s)", std::asinh(s) + 2 * std::acosh(t) + 3 * std::atanh(s)},
      {"erf(s) + 2*erfc(t) + sqrt(abs(s - t))", std::erf(s) + 2 * std::erfc(t) + std::sqrt(t - s)},
      {"int(-t) + 10*floor(t) + 100*ceil(s) + 1000*sign(-s) + rint(t)", -890},
      {"min(t, s, 1) + max(s, t) + sum(s) + avg(s, t, 1)", 2 * s + t + 1},
      {"(s<t) + 2*(s>t) + 4*(s<=s) + 8*(s>=t) + 16*(s==s) + 32*(s!=s)", 21},
      {"(s<t & t<1) + 2*(s<t | t<1) + 4*(s&&t) + 8*(0||s) + 16*(1|0&0) + 32*(s&t)", 30},
      {"if(t < s, sqrt(s - t), 5) + if(s, 1, 2)", 7},
      {"s > t ? log(s - t) : t > 1 ? 2 : 3", 2},
      {"1e-3 + .5 + 2. + 1E+2", 102.501}};
  for (const auto &[expression, value] : cases)
    EXPECT_NEAR(Formula(expression, {"s", "t"})({s, t}), value, 1e-14 * std::abs(value))
        << expression;
}

TEST(Formula, HasTheSpecialFunctionsOfTheTables)
{
  // Abramowitz and Stegun, tables 7.7, 9.1 and 9.8, and closed forms.
  const std::vector<std::pair<std::string, double>> cases = {
      {"besselj(0, s)", 0.7651976866}, {"besselj(1, -s)", -0.4400505857},
      {"bessely(0, s)", 0.0882569642}, {"besseli(0, s)", 1.2660658778},
      {"besselk(1, s)", 0.6019072302}, {"besselj(0.5, 30*s)", std::sin(30.) / std::sqrt(15 * M_PI)},
      {"fresnelc(s)", 0.7798934004},   {"fresnels(-s)", -0.4382591474},
      {"fresnelc(2*s)", 0.4882534061}, {"fresnels(-5*s)", -0.4991913819},
      {"fresnels(1e200*s)", 0.5},      {"sinc(s - 1) + sinc(2*s)", 1 + std::sin(2.) / 2}};
  for (const auto &[expression, value] : cases)
    EXPECT_NEAR(Formula(expression, {"s"})({1}), value, 1e-10) << expression;

  // The series and the continued fraction meet at 2, where C' = 1 and S' = 0.
  EXPECT_NEAR(Formula("fresnelc(2) - fresnelc(2 - s)", {"s"})({1e-12}), 1e-12, 5e-14);
  EXPECT_NEAR(Formula("fresnels(2) - fresnels(2 - s)", {"s"})({1e-12}), 0, 5e-14);
  for (const char *expression : {"besselk(0, s - 1)", "bessely(0, -s)", "besselj(0.5, -s)",
                                 "besseli(0, 1000*s)", "besselj(1e9, s)", "fresnelc(log(-s))"})
    EXPECT_FALSE(std::isfinite(Formula(expression, {"s"})({1}))) << expression;
}

TEST(Formula, NamesADecimalCommaThatTheHostHasSetForAllParsers)
{
  mu::Parser host;
  host.SetDecSep(',');
  EXPECT_THAT([] { Formula("max(1,5)", {}); },
              testing::ThrowsMessage<InvalidInput>(HasSubstr("ResetLocale")));
  host.ResetLocale();
}

TEST(Formula, PassesOnWhatIsNotFinite)
{
  for (const char *expression : {"exp(log(-s))", "max(sqrt(-s), 1)", "min(1, sqrt(-s))", "1/(s-1)",
                                 "if(sqrt(-s), 1, 2)", "sign(log(-s))", "exp(1000*s)"})
    EXPECT_FALSE(std::isfinite(Formula(expression, {"s"})({1}))) << expression;
}

TEST(Formula, GivesTheSameBitsInAnyBatchOnAnyThread)
{
  const Formula formula("exp(-(s - t)^2) * sin(3*s) + t^s", {"s", "t"});
  const double s = 0.7;
  std::vector<double> t(2000);
  for (std::size_t i = 0; i < t.size(); ++i)
    t[i] = 0.001 * static_cast<double>(i);

  std::vector<std::thread> threads;
  for (const std::size_t count : {1, 7, 128, 129, 1000})
    threads.emplace_back(
        [&, count]
        {
          const std::array<Formula::Argument, 2> arguments = {{{&s, 0}, {t.data(), 2}}};
          std::vector<double> values(count);
          formula.evaluate(arguments.data(), count, values.data());
          for (std::size_t i = 0; i < count; ++i)
            ASSERT_EQ(values[i], formula({s, t[2 * i]}));
        });
  for (std::thread &thread : threads)
    thread.join();
}

TEST(Formula, KeepsItsDigitsWhereItCancels)
{
  // Each with the first two terms of its series, which are exact to 1e-11 for these u.
  const std::vector<std::tuple<std::string, double, double, int>> cases = {
      {"(1 - cos(u))/u^2", 0.5, -1. / 24, 2},
      {"3*(sin(u) - u*cos(u))*u^-3", 1, -0.1, 2},
      {"(exp(u) - 1 - u)/u^2", 0.5, 1. / 6, 1},
      {"u/(-1 + exp(u))", 1, -0.5, 1},
      {"log(1 + u)/u", 1, -0.5, 1},
      {"(sqrt(4 + u) - 2)/u", 0.25, -1. / 64, 1},
      {"(1/tanh(u) - 1/u)/u", 1. / 3, -1. / 45, 2},
      {"if(u > 0, (1 - sinc(u))/u^2, 0)", 1. / 6, -1. / 120, 2}};
  std::vector<double> u(200);
  for (std::size_t i = 0; i < u.size(); ++i)
    u[i] = 1e-10 * std::pow(1.05, i);
  for (const auto &[expression, limit, factor, power] : cases)
  {
    const Formula::Argument argument = {u.data(), 1};
    std::vector<double> values(u.size());
    Formula(expression, {"u"}).evaluate(&argument, u.size(), values.data());
    for (std::size_t i = 0; i < u.size(); ++i)
      ASSERT_NEAR(values[i], limit + factor * std::pow(u[i], power), 1e-11)
          << expression << " at " << u[i];
  }
}

TEST(Formula, NamesEachFaultAndItsPlace)
{
  const std::vector<std::pair<std::string, std::string>> cases = {
      {"exp (s − x)", "unknown name \"x\" at position 10"},
      {"rand()", "unknown name \"rand\""},
      {"s = 3", "position 3"},
      {"s**2", "Write ^"},
      {"2s", "products with *"},
      {"1e999", "faulty number"},
      {"2*π", "\"π\" at position 3"},
      {"0,5*s", "list of several values"},
      {"sin(0,5)", "too many"},
      {"if(s, 1)", "too few"},
      {"sin + 1", "without arguments"},
      {"(s + 1", "closing bracket"},
      {"s +", "ends too early"},
      {"s t", "unexpected \"t\" near position 3"},
      {"s ? 1", "incomplete choice"},
      {" ", "empty"}};
  for (const auto &example : cases)
    EXPECT_THAT(io_tests::message_of<InvalidInput>(
                    [&] {
                      const Formula formula(example.first, {"s", "t"});
                    }),
                HasSubstr(example.second));
}

TEST(Formula, TakesAnyNestingUpToItsLengthLimit)
{
  std::string nested;
  for (int i = 0; i < 2000; ++i)
    nested += "s+(";
  nested += "s" + std::string(2000, ')');
  nested.resize(Formula::max_length, ' ');
  const Formula formula(nested, {"s", "t"});
  EXPECT_EQ(formula({1, 0}), 2001);
  EXPECT_TRUE(formula.uses("s"));
  EXPECT_FALSE(formula.uses("t"));
  EXPECT_THROW(Formula(nested + " ", {"s"}), TooLarge);
}

TEST(FormulaKernel, KnowsJustTheCoordinatesThatExist)
{
  EXPECT_EQ(kernel_at(formula_kernel("s + 10*t + 100*s1"), {1}, {2}), 121);
  EXPECT_EQ(kernel_at(formula_kernel("s2 + 10*t3 + 100*t1", 2, 3), {1, 2}, {3, 4, 5}), 352);
  EXPECT_THROW(formula_kernel("s2"), InvalidInput);
  EXPECT_THROW(formula_kernel("s - t", 2, 2), InvalidInput);
}

TEST(TabulatedKernel, InterpolatesUnsortedAndRepeatedOffsets)
{
  const Kernel kernel = tabulated_kernel({{4}, {-1}, {0}, {0}}, {10, 1, 1, 3});
  for (const auto &[offset, value] : std::map<double, double>{
           {-1.001, 0}, {-1, 1}, {-0.5, 1.5}, {0, 2}, {1, 4}, {4, 10}, {4.001, 0}})
    EXPECT_DOUBLE_EQ(kernel_at(kernel, {offset + 2}, {2}), value);
  EXPECT_THROW(tabulated_kernel({{1}, {1}}, {1, 2}), InvalidInput);
  EXPECT_THROW(tabulated_kernel({{1}, {2}}, {1, NAN}), InvalidInput);
  EXPECT_THROW(tabulated_kernel({{1}, {2}}, {1}), InvalidInput);
}

TEST(TabulatedKernel, IsExactForATrilinearFunctionOnAGrid)
{
  const auto f = [](double x, double y, double z) { return 1 + x - 2 * y * z + x * y * z; };
  std::vector<std::array<double, 3>> offsets;
  std::vector<double> values;
  for (const double y : {1., -1., 0.})
    for (const double x : {0., 0.1, 2.})
      for (const double z : {3., 1.})
      {
        offsets.push_back({x, y, z});
        values.push_back(f(x, y, z));
      }
  const Kernel kernel = tabulated_kernel(offsets, values, 3);
  EXPECT_NEAR(kernel_at(kernel, {0.7, -0.2, 2.5}), f(0.7, -0.2, 2.5), 1e-14);
  EXPECT_EQ(kernel_at(kernel, {0.7, -0.2, 0.5}), 0);
  offsets[0][0] = 0.1;
  EXPECT_THROW(tabulated_kernel(offsets, values, 3), InvalidInput);
}
