// Any text is a formula whose values do not depend on the batch, or gives one of the library's
// exceptions.

#include <wellposed/algebra/exceptions.h>
#include <wellposed/operators/formula.h>

#include <array>
#include <cmath>
#include <cstdlib>

extern "C" int LLVMFuzzerTestOneInput(const char *data, const std::size_t size)
{
  try
  {
    const wellposed::Formula formula({data, size}, {"s", "t"});
    const double s = 0.3;
    const std::array<double, 9> t = {-2, -1, -0.5, 0, 0.3, 0.5, 1, 2, 1e300};
    const std::array<wellposed::Formula::Argument, 2> arguments = {{{&s, 0}, {t.data(), 1}}};
    std::array<double, 9> values = {};
    formula.evaluate(arguments.data(), t.size(), values.data());
    for (std::size_t i = 0; i < t.size(); ++i)
      if (const double alone = formula({s, t[i]});
          alone != values[i] && !(std::isnan(alone) && std::isnan(values[i])))
        std::abort();
  }
  catch (const wellposed::Error &)
  {
  }
  return 0;
}
