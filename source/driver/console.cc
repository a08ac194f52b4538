#include "console.h"

#include <unistd.h>

#include <iomanip>
#include <iostream>

namespace wellposed::driver
{
  namespace
  {
    constexpr const char *erase_line = "\r\033[K";
  }

  Console::Console(const Communicator &ranks)
      // mpirun gives each rank a terminal of its own, even where its output goes to a file.
      : stream(ranks.rank() == 0 ? std::cout.rdbuf() : nullptr),
        is_terminal(ranks.size() == 1 && isatty(STDOUT_FILENO) != 0),
        next_update(Clock::now() + std::chrono::milliseconds(500))
  {
  }

  Console::~Console()
  {
    out().flush();
  }

  std::ostream &Console::out()
  {
    if (std::exchange(shows_progress, false))
      stream << erase_line;
    return stream;
  }

  void Console::print(const Facts &facts)
  {
    for (const auto &[name, value] : facts)
      out() << std::left << std::setw(12) << name << value << '\n';
    stream.flush();
  }

  void Console::show_progress(const std::string &activity)
  {
    if (!is_terminal || Clock::now() < next_update)
      return;
    next_update = Clock::now() + std::chrono::milliseconds(100);
    shows_progress = true;
    stream << erase_line << activity << std::flush;
  }
} // namespace wellposed::driver
