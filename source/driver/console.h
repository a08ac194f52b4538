#pragma once

#include "job.h"

#include <chrono>
#include <ostream>

namespace wellposed::driver
{
  /** Standard output, which only the first rank writes to. */
  class Console
  {
  public:
    explicit Console(const Communicator &ranks);
    Console(const Console &) = delete;
    Console &operator=(const Console &) = delete;
    ~Console();

    /** Erases the line of progress first. */
    std::ostream &out();

    void print(const Facts &facts);

    /**
     * On a terminal, shows what is going on in one line that the next call overwrites. Nothing
     * shows in the first half second, and the line changes at most ten times a second.
     */
    void show_progress(const std::string &activity);

  private:
    using Clock = std::chrono::steady_clock;

    std::ostream stream;
    bool is_terminal;
    bool shows_progress = false;
    Clock::time_point next_update;
  };
} // namespace wellposed::driver
