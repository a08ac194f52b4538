#pragma once

#include <mutex>
#include <optional>

namespace wellposed::internal::fe
{
  /** A value that is computed when first asked for, from any thread. */
  template <typename Value>
  class Lazy
  {
  public:
    template <typename Compute>
    const Value &get(const Compute &compute) const
    {
      const std::lock_guard<std::mutex> lock(mutex);
      if (!value)
        value.emplace(compute());
      return *value;
    }

  private:
    mutable std::mutex mutex;
    mutable std::optional<Value> value;
  };
} // namespace wellposed::internal::fe
