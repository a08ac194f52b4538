#pragma once

#include <filesystem>
#include <string>
#include <utility>
#include <vector>

namespace wellposed::driver
{
  inline constexpr const char *usage = R"(Solves linear ill-posed problems, and bounds the error.

  wellposed solve [INPUT.prm] [--set "section/key=value"]... [--output DIR]
  wellposed study [INPUT.prm] [--set "section/key=value"]... [--output DIR]
  wellposed defaults
  wellposed --help | --version

solve      writes the solution, report.json and report.html into DIR
study      repeats the solve over meshes, noise levels or steps, and fits rates
defaults   prints an input file with every key and what it means

--set      sets a key, and wins over the input file
--output   the folder for the results; by default wellposed-output

Exit status: 0 solved; 1 bad input or a failure, and nothing written;
3 a result was written, but cannot be trusted.

Try:  wellposed solve --set problem=phillips --set "data/added noise=0.01"
)";

  enum class Command
  {
    solve,
    study,
    defaults,
    help,
    version
  };

  struct CommandLine
  {
    Command command = Command::help;
    /** Empty if there is none. */
    std::filesystem::path input_file = {};
    /** The keys and values of `--set`, in their order. */
    std::vector<std::pair<std::string, std::string>> settings = {};
    std::filesystem::path output = "wellposed-output";
  };

  /** Throws InvalidInput. */
  CommandLine parse_command_line(int argc, char *const *argv);
} // namespace wellposed::driver
