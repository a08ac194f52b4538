#pragma once

#include <gmock/gmock.h>

#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <map>
#include <sstream>

namespace io_tests
{
  /** A new folder that is removed with all its content. */
  class ScratchFolder
  {
  public:
    ScratchFolder()
    {
      std::string name = testing::TempDir() + "wellposed-io-XXXXXX";
      if (mkdtemp(name.data()) == nullptr)
        throw std::runtime_error("Cannot make " + name);
      path = name;
    }
    ~ScratchFolder()
    {
      std::error_code ignored;
      std::filesystem::remove_all(path, ignored);
    }

    std::filesystem::path put(const std::string &name, const std::string &content) const
    {
      std::ofstream(path / name, std::ios::binary) << content;
      return path / name;
    }

    /** Each entry with its content, hidden ones too. */
    std::map<std::string, std::string> files() const
    {
      std::map<std::string, std::string> result;
      for (const auto &entry : std::filesystem::recursive_directory_iterator(path))
      {
        std::ostringstream content;
        if (!entry.is_directory())
          content << std::ifstream(entry.path(), std::ios::binary).rdbuf();
        result[entry.path().lexically_relative(path)] = content.str();
      }
      return result;
    }

    std::filesystem::path path;
  };

  /** The text of the Exception that @p work throws. */
  template <typename Exception, typename Work>
  std::string message_of(const Work &work)
  {
    try
    {
      work();
    }
    catch (const Exception &error)
    {
      return error.what();
    }
    return "nothing was thrown";
  }
} // namespace io_tests
