#include "measure.h"

#include <nlohmann/json.hpp>

#include <fcntl.h>
#include <malloc.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <chrono>
#include <fstream>
#include <thread>

namespace wellposed::performance
{
  namespace
  {
    struct TemporaryFolder
    {
      TemporaryFolder()
      {
        std::string name = std::filesystem::temp_directory_path() / "wellposed-bench-XXXXXX";
        if (mkdtemp(name.data()) == nullptr)
          throw std::runtime_error("Cannot make the folder " + name);
        path = name;
      }

      ~TemporaryFolder()
      {
        std::error_code ignored;
        std::filesystem::remove_all(path, ignored);
      }

      std::filesystem::path path;
    };

    double seconds_of(const std::function<void()> &work)
    {
      // Let the threads of the case before stop spinning, and give its memory back, so that every
      // repetition pays for fresh pages as a new process would.
      std::this_thread::sleep_for(std::chrono::milliseconds(200));
      malloc_trim(0);
      std::ofstream("/proc/self/clear_refs") << "5"; // Resets VmHWM.

      const auto start = std::chrono::steady_clock::now();
      work();
      return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
    }

    double own_peak_kibibytes()
    {
      std::ifstream status("/proc/self/status");
      std::string word;
      while (status >> word && word != "VmHWM:")
        ;
      double peak = 0;
      status >> peak;
      return peak;
    }
  } // namespace

  const std::filesystem::path &scratch_folder()
  {
    static const TemporaryFolder folder;
    return folder.path;
  }

  Figures measure_here(const std::function<void()> &work)
  {
    const double seconds = seconds_of(work);
    return {{"seconds", seconds}, {"peak_MiB", own_peak_kibibytes() / 1024}};
  }

  Figures measure_program(const Words &command, const int tolerated_status)
  {
    std::vector<char *> arguments;
    for (const std::string &word : command)
      arguments.push_back(const_cast<char *>(word.c_str()));
    arguments.push_back(nullptr);

    int status = -1;
    rusage usage = {};
    const double seconds = seconds_of(
        [&]
        {
          // After posix_spawn, the child's peak would count all pages of this process.
          const pid_t child = fork();
          if (child == 0)
          {
            dup2(open("/dev/null", O_WRONLY), STDOUT_FILENO);
            execvp(arguments[0], arguments.data());
            _exit(127);
          }
          if (child > 0)
            wait4(child, &status, 0, &usage);
        });
    if (!WIFEXITED(status) || (WEXITSTATUS(status) != 0 && WEXITSTATUS(status) != tolerated_status))
      throw std::runtime_error(
          command[0] + (WIFEXITED(status)
                            ? " ended with the status " + std::to_string(WEXITSTATUS(status))
                            : " did not run to its end"));
    return {{"seconds", seconds}, {"peak_MiB", static_cast<double>(usage.ru_maxrss) / 1024}};
  }

  Figures measure_driver(const Words &settings, const Words &launcher,
                         const std::string &input_file, const std::string &driver)
  {
    const std::filesystem::path results = scratch_folder() / "results";
    Words command = launcher;
    command.insert(command.end(), {driver, "solve", "--output", results});
    if (!input_file.empty())
      command.push_back(input_file);
    for (const std::string &setting : settings)
      command.insert(command.end(), {"--set", setting});
    constexpr int not_converged = 3;
    Figures figures = measure_program(command, not_converged);

    const auto report = nlohmann::json::parse(std::ifstream(results / "report.json"));
    const auto &seconds = report.at("seconds");
    figures["converged"] = report.at("status") == "converged" ? 1 : 0;
    figures["steps"] = report.at("steps");
    figures["applications"] = report.at("operator_applications");
    if (const auto error = report.find("error"); error != report.end() && error->is_object())
      figures["error"] = error->at("relative");
    figures["assemble"] = seconds.at("assemble");
    figures["bound"] = seconds.at("bound");
    figures["solve"] = seconds.at("total").get<double>() - figures["bound"];
    return figures;
  }
} // namespace wellposed::performance
