#include "process.h"
#include "run.h"

#include <wellposed/algebra/memory.h>

#include <iostream>

namespace
{
  using namespace wellposed::driver;

  ExitStatus execute(const CommandLine &line, const wellposed::Communicator &ranks)
  {
    if (line.command == Command::solve)
      return solve(line, ranks);
    if (line.command == Command::study)
      return study(line, ranks);

    Console console(ranks);
    if (line.command == Command::defaults)
      Input().print(console.out());
    else
      console.out() << (line.command == Command::help ? usage
                                                      : "wellposed " WELLPOSED_VERSION "\n");
    if (ranks.rank() == 0 && !console.out().flush())
      throw wellposed::WriteFailed("The output could not be written. Is the disk full?");
    return ExitStatus::solved;
  }
} // namespace

int main(int argc, char **argv)
{
  const Process process(argc, argv);
  constexpr int failure = static_cast<int>(ExitStatus::nothing_written);
  try
  {
    return static_cast<int>(execute(parse_command_line(argc, argv), process.ranks()));
  }
  catch (const wellposed::Error &error)
  {
    // All ranks throw these together.
    if (process.ranks().rank() == 0)
      std::cerr << "wellposed: " << error.what() << '\n';
    return failure;
  }
  catch (const std::bad_alloc &)
  {
    std::cerr << "wellposed: The job needs more than the " << wellposed::memory_limit() / (1 << 30)
              << " GiB of memory that it may use. Lower mesh/cells.\n";
  }
  catch (const std::exception &error)
  {
    std::cerr << "wellposed: " << error.what() << '\n';
  }
  process.abort_others(failure);
  return failure;
}
