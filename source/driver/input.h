#pragma once

#include "key.h"

#include <wellposed/algebra/exceptions.h>
#include <wellposed/study/problem.h>

#include <filesystem>
#include <iosfwd>
#include <map>
#include <optional>
#include <set>

namespace wellposed::driver
{
  /** The result of @p work, whose complaints about the input are put in the name of @p key. */
  template <typename Work>
  auto in_name_of(const std::string &key, const Work &work)
  {
    try
    {
      return work();
    }
    catch (const Error &fault)
    {
      throw InvalidInput(key + ": " + fault.what());
    }
  }

  /**
   * The values of all keys. Each getter notes that its key was asked for, so that refuse_unused()
   * can tell which of the user's keys the run would have ignored.
   */
  class Input
  {
  public:
    /** Checks @p value against the key's range. A relative path is taken from @p base. */
    void set(const std::string &path, const std::string &value, const std::filesystem::path &base);

    /** Whether the key differs from its default. This does not count as asking for it. */
    bool has(const std::string &path) const { return values.count(find_key(path).path) > 0; }

    /** The keys of @p section that differ from their defaults. */
    std::vector<std::string> given_in(const std::string &section) const;

    std::string text(const std::string &path) const;
    /** Empty also for a word such as `auto`. */
    std::optional<double> number(const std::string &path) const;
    std::optional<unsigned int> integer(const std::string &path) const;
    std::vector<double> numbers(const std::string &path) const;
    std::vector<unsigned int> integers(const std::string &path) const;
    Box box(const std::string &path) const;

    /** The one of @p options that stands where the key's value stands among its choices. */
    template <typename Option>
    Option choice(const std::string &path, const std::vector<Option> &options) const
    {
      return options.at(choice_index(path));
    }

    /** The files that the keys name. */
    std::vector<std::filesystem::path> files() const;

    /**
     * Throws InvalidInput if a key outside @p spared_section differs from its default, and nobody
     * asked for it.
     */
    void refuse_unused(const std::string &spared_section) const;

    /** A commented input file that gives this Input again, from any folder. */
    void print(std::ostream &out) const;

  private:
    std::size_t choice_index(const std::string &path) const;

    std::map<std::string, std::string> values;
    mutable std::set<std::string> asked_for;
  };
} // namespace wellposed::driver
