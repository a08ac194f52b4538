#include "run.h"

#include "input_file.h"

namespace wellposed::driver
{
  Run::Run(const CommandLine &line, std::vector<std::string> result_names,
           const Communicator &processes)
      : ranks(processes), console(processes)
  {
    std::vector<std::filesystem::path> files;
    ranks.fail_together(
        [&]
        {
          if (!line.input_file.empty())
            files = read_input_file(line.input_file, input);
          for (const auto &[key, value] : line.settings)
            input.set(key, value, {});
          job = read_job(input);
        });
    for (const std::filesystem::path &file : input.files())
      files.push_back(file);

    std::error_code ignored;
    writes_input =
        !line.settings.empty() ||
        !std::filesystem::equivalent(line.input_file, line.output / "input.prm", ignored);
    if (writes_input)
      result_names.emplace_back("input.prm");
    folder = std::make_unique<ResultFolder>(line.output, std::move(result_names), files, ranks);
  }

  void Run::write(const std::string &name, const std::function<void(std::ostream &)> &writer)
  {
    ranks.fail_together(
        [&]
        {
          if (ranks.rank() == 0)
            folder->write(name, writer);
        });
  }

  void Run::commit()
  {
    if (writes_input)
      write("input.prm", [&](std::ostream &out) { input.print(out); });
    folder->commit();
  }
} // namespace wellposed::driver
