#pragma once

#include "command_line.h"
#include "console.h"
#include "job.h"

#include <wellposed/io/result_folder.h>

namespace wellposed::driver
{
  enum class ExitStatus
  {
    solved = 0,
    nothing_written = 1,
    untrusted = 3
  };

  /** What `solve` and `study` have in common: the checked input, and a place for the results. */
  class Run
  {
  public:
    /** @p result_names, with input.prm, are all that the command may write. Collective. */
    Run(const CommandLine &line, std::vector<std::string> result_names,
        const Communicator &processes);

    /** Stages a file that the first rank writes. Collective. */
    void write(const std::string &name, const std::function<void(std::ostream &)> &writer);

    /** Adds input.prm, and puts all staged files in place. Collective. */
    void commit();

    Communicator ranks;
    Console console;
    Input input;
    Job job;
    std::unique_ptr<ResultFolder> folder;

  private:
    /** False if the folder's input.prm is itself the input, and so already right. */
    bool writes_input = true;
  };

  ExitStatus solve(const CommandLine &line, const Communicator &ranks);
  ExitStatus study(const CommandLine &line, const Communicator &ranks);
} // namespace wellposed::driver
