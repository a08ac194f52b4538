#include "input.h"

#include "values.h"

#include <wellposed/algebra/exceptions.h>

#include <algorithm>
#include <ostream>
#include <sstream>

namespace wellposed::driver
{
  namespace
  {
    void print_comment(std::ostream &out, const std::string &indent, const std::string &comment)
    {
      constexpr std::size_t width = 88;
      std::istringstream words(comment);
      std::string line = indent + "#";
      for (std::string word; words >> word; line += " " + word)
        if (line.size() + word.size() >= width)
        {
          out << line << '\n';
          line = indent + "#";
        }
      out << line << '\n';
    }

    std::string comment_on(const Key &key)
    {
      std::string comment = key.help;
      if (key.range.type != Range::Type::text && key.range.type != Range::Type::path)
        comment += " Takes " + key.range.description() + ".";
      if (!key.condition.empty())
        comment += " Only " + key.condition + ".";
      return comment;
    }

    /** An unescaped '#' would start a comment. */
    std::string escaped(const std::string &value)
    {
      std::string result;
      for (const char c : value)
        result += c == '#' ? std::string("\\#") : std::string(1, c);
      return result;
    }

    /** Quotes are no part of the format, but people put them around paths and formulas. */
    std::string unquoted(const std::string &value)
    {
      const bool quoted = value.size() > 1 && (value[0] == '"' || value[0] == '\'') &&
                          value.find(value[0], 1) == value.size() - 1;
      return quoted ? unquoted(trimmed(value.substr(1, value.size() - 2))) : value;
    }
  } // namespace

  void Input::set(const std::string &path, const std::string &value,
                  const std::filesystem::path &base)
  {
    const Key &key = find_key(path);
    // In the names of columns, quotes protect commas.
    std::string given =
        path.find("column") == std::string::npos ? unquoted(trimmed(value)) : trimmed(value);
    try
    {
      given = given.empty() ? key.default_value : key.range.checked(given);
    }
    catch (const InvalidInput &fault)
    {
      throw InvalidInput(path + " = " + given + " cannot serve: " + fault.what() + ". Give " +
                         key.range.description() + ".");
    }

    if (given == key.default_value)
      values.erase(path);
    else if (key.range.type == Range::Type::path)
    {
      std::error_code error;
      const std::filesystem::path file = std::filesystem::absolute(base / given);
      const auto folder = std::filesystem::canonical(file.parent_path(), error);
      values[path] = error ? file : folder / file.filename();
    }
    else
      values[path] = given;
  }

  std::vector<std::string> Input::given_in(const std::string &section) const
  {
    std::vector<std::string> paths;
    for (const auto &[path, value] : values)
      if (find_key(path).section() == section)
        paths.push_back(path);
    return paths;
  }

  std::string Input::text(const std::string &path) const
  {
    asked_for.insert(path);
    return has(path) ? values.at(path) : find_key(path).default_value;
  }

  std::vector<double> Input::numbers(const std::string &path) const
  {
    const std::vector<std::string> &words = find_key(path).range.words;
    const std::string value = text(path);
    return std::count(words.begin(), words.end(), value) > 0 ? std::vector<double>()
                                                             : parse_numbers(value);
  }

  std::vector<unsigned int> Input::integers(const std::string &path) const
  {
    std::vector<unsigned int> whole;
    for (const double value : numbers(path))
      whole.push_back(static_cast<unsigned int>(value));
    return whole;
  }

  std::optional<double> Input::number(const std::string &path) const
  {
    const std::vector<double> list = numbers(path);
    return list.empty() ? std::nullopt : std::optional(list.front());
  }

  std::optional<unsigned int> Input::integer(const std::string &path) const
  {
    const std::vector<unsigned int> list = integers(path);
    return list.empty() ? std::nullopt : std::optional(list.front());
  }

  Box Input::box(const std::string &path) const
  {
    const std::string value = text(path);
    return value.empty() ? Box() : parse_box(value);
  }

  std::size_t Input::choice_index(const std::string &path) const
  {
    const std::vector<std::string> &words = find_key(path).range.words;
    return std::find(words.begin(), words.end(), text(path)) - words.begin();
  }

  std::vector<std::filesystem::path> Input::files() const
  {
    std::vector<std::filesystem::path> paths;
    for (const auto &[path, value] : values)
      if (find_key(path).range.type == Range::Type::path)
        paths.emplace_back(value);
    return paths;
  }

  void Input::refuse_unused(const std::string &spared_section) const
  {
    std::vector<std::string> faults;
    for (const auto &[path, value] : values)
      if (asked_for.count(path) == 0 && find_key(path).section() != spared_section)
        faults.push_back(joined({path, "=", value, "would have no effect: it works only",
                                 find_key(path).condition + ". Remove it."},
                                " "));
    if (!faults.empty())
      throw InvalidInput(joined(faults, "\n"));
  }

  void Input::print(std::ostream &out) const
  {
    print_comment(out, "",
                  "Input for `wellposed solve` and `wellposed study`. An empty value means that "
                  "the key is not given. Paths are relative to this file.");
    std::string section;
    for (const Key &key : all_keys())
    {
      if (key.section() != section)
        out << (section.empty() ? "" : "end\n") << "\nsubsection " << key.section();
      section = key.section();
      const std::string indent = section.empty() ? "" : "  ";
      const std::string value = has(key.path) ? values.at(key.path) : key.default_value;
      out << '\n';
      print_comment(out, indent, comment_on(key));
      out << indent << "set " << key.name() << " =" << (value.empty() ? "" : " ") << escaped(value)
          << '\n';
    }
    out << "end\n";
  }
} // namespace wellposed::driver
