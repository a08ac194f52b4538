#include "input_file.h"

#include "values.h"

#include <wellposed/algebra/exceptions.h>

#include <deal.II/base/parameter_handler.h>

#include <algorithm>
#include <sstream>

namespace wellposed::driver
{
  namespace
  {
    /** Stands in for '#', at which ParameterHandler cuts any line. No decoded text holds it. */
    constexpr char hidden_hash = '\0';

    std::string replaced(std::string text, const std::string &old, const std::string &with)
    {
      for (std::size_t at = 0; (at = text.find(old, at)) != std::string::npos; at += with.size())
        text.replace(at, old.size(), with);
      return text;
    }

    /** Without its comment, and with plain blanks, also for those that web pages paste in. */
    std::string bare_line(std::string line)
    {
      for (std::size_t at = 0; (at = line.find('#', at)) != std::string::npos;)
        if (at > 0 && line[at - 1] == '\\')
          line.erase(at - 1, 1);
        else
          line.erase(at);
      for (const char *blank : {"\t", "\v", "\f", "\u00A0"})
        line = replaced(std::move(line), blank, " ");
      return trimmed(line);
    }

    /** A line of input with its continuation lines. */
    struct Statement
    {
      std::string text;
      std::filesystem::path file;
      std::size_t line = 0;

      std::string place() const { return file.string() + ", line " + std::to_string(line) + ": "; }

      std::string keyword() const { return lower_case(text.substr(0, text.find(' '))); }

      /** Enough of the text to know it by, cut between two characters of UTF-8. */
      std::string start() const
      {
        std::size_t end = std::min<std::size_t>(text.size(), 100);
        while ((static_cast<unsigned char>(text[end]) & 0xC0U) == 0x80U)
          --end;
        return text.substr(0, end);
      }

      /** What follows @p word, if the statement starts with it. */
      std::optional<std::string> after(const std::string &word) const
      {
        if (keyword() != word || text.size() == word.size())
          return {};
        return trimmed(text.substr(word.size()));
      }
    };

    /**
     * ParameterHandler would open an included file itself, but from the working directory and
     * without decoding it.
     */
    void gather_statements(const std::filesystem::path &file, const TextReader &read,
                           std::vector<Statement> &statements,
                           std::vector<std::filesystem::path> &files)
    {
      if (std::count(files.begin(), files.end(), file) > 8 || files.size() > 100)
        throw InvalidInput(file.string() + " includes itself. Remove that line.");
      files.push_back(file);
      std::istringstream in(read(file));
      std::size_t number = 0;
      for (std::string line; std::getline(in, line);)
      {
        Statement statement{bare_line(line), file, ++number};
        for (std::string &text = statement.text; !text.empty() && text.back() == '\\'; ++number)
        {
          text.pop_back();
          text = trimmed(std::getline(in, line) ? text.append(bare_line(line)) : text);
        }
        if (const auto included = statement.after("include"))
          gather_statements(file.parent_path() / *included, read, statements, files);
        else if (!statement.text.empty())
          statements.push_back(statement);
      }
    }

    /** Hands ParameterHandler one statement after the other, and knows which one it is at. */
    class StatementBuffer : public std::streambuf
    {
    public:
      explicit StatementBuffer(std::vector<Statement> all) : statements(std::move(all)) {}

      const Statement &current() const { return statements[n_read - 1]; }
      bool is_exhausted() const { return exhausted; }

      /** The subsection that was entered last and not left. */
      std::string section() const
      {
        for (std::size_t i = n_read - 1; i-- > 0;)
          if (const auto name = statements[i].after("subsection"))
            return *name;
          else if (statements[i].keyword() == "end")
            break;
        return {};
      }

    protected:
      int_type underflow() override
      {
        exhausted = n_read == statements.size();
        if (exhausted)
          return traits_type::eof();
        const Statement &statement = statements[n_read++];
        line = statement.keyword() + statement.text.substr(statement.keyword().size()) + '\n';
        std::replace(line.begin(), line.end(), '#', hidden_hash);
        setg(line.data(), line.data(), line.data() + line.size());
        return traits_type::to_int_type(line[0]);
      }

    private:
      std::vector<Statement> statements;
      std::size_t n_read = 0;
      bool exhausted = false;
      std::string line;
    };

    /** Throws what ParameterHandler found, in words that name the cure. */
    [[noreturn]] void explain_fault(const StatementBuffer &buffer)
    {
      const std::string section = buffer.section();
      if (buffer.is_exhausted())
        throw InvalidInput(
            "A subsection is still open at the end of the file. Close it with `end`.");
      const Statement &statement = buffer.current();
      if (const auto name = statement.after("subsection"))
      {
        if (!section.empty())
          throw InvalidInput("Subsection " + section + " is still open. Close it with `end`.");
        std::vector<std::string> sections;
        for (const Key &key : all_keys())
          if (!key.section().empty())
            sections.push_back(key.section());
        if (const std::string &closest = sections[nearest(*name, sections)]; closest != *name)
          throw InvalidInput("There is no subsection \"" + *name + "\". The nearest is \"" +
                             closest + "\".");
      }
      if (const auto rest = statement.after("set"); rest && rest->find('=') != std::string::npos)
      {
        const std::string name = trimmed(rest->substr(0, rest->find('=')));
        const Key &key = find_key(section.empty() ? name : section + "/" + name);
        if (key.name() != name)
          throw InvalidInput("Write `set " + key.name() + " = ...` between `subsection " +
                             key.section() + "` and `end`.");
      }
      throw InvalidInput("\"" + statement.start() +
                         "\" cannot be read. A line is `set name = value`, `subsection name`, or "
                         "the `end` of a subsection; `wellposed defaults` prints an example.");
    }

    void parse_statements(StatementBuffer &buffer, Input &input)
    {
      dealii::ParameterHandler handler;
      // ParameterHandler runs each action once on the default value, when it is added.
      bool parsing = false;
      for (const Key &key : all_keys())
      {
        if (!key.section().empty())
          handler.enter_subsection(key.section());
        handler.declare_entry(key.name(), key.default_value);
        handler.add_action(key.name(),
                           [&](std::string value)
                           {
                             std::replace(value.begin(), value.end(), hidden_hash, '#');
                             if (parsing)
                               input.set(key.path, value, buffer.current().file.parent_path());
                           });
        if (!key.section().empty())
          handler.leave_subsection();
      }

      parsing = true;
      std::istream in(&buffer);
      try
      {
        handler.parse_input(in);
      }
      catch (const dealii::ExceptionBase &)
      {
        explain_fault(buffer);
      }
    }
  } // namespace

  std::vector<std::filesystem::path> read_input_file(const std::filesystem::path &file,
                                                     Input &input, const TextReader &read)
  {
    std::vector<Statement> statements;
    std::vector<std::filesystem::path> files;
    gather_statements(file, read, statements, files);
    StatementBuffer buffer(std::move(statements));
    try
    {
      parse_statements(buffer, input);
    }
    catch (const InvalidInput &fault)
    {
      throw InvalidInput(buffer.current().place() + fault.what());
    }
    return files;
  }
} // namespace wellposed::driver
