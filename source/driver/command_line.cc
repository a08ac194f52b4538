#include "command_line.h"

#include "values.h"

#include <wellposed/algebra/exceptions.h>

#include <getopt.h>

#include <algorithm>
#include <array>

namespace wellposed::driver
{
  namespace
  {
    Command command_named(const std::string &word)
    {
      const std::vector<std::string> names = {"solve", "study", "defaults", "help", "version"};
      const std::size_t closest = nearest(word, names);
      if (names[closest] != word)
        throw InvalidInput("There is no command \"" + word + "\". The nearest is \"" +
                           names[closest] + "\", and `wellposed --help` lists them all.");
      return static_cast<Command>(closest);
    }

    std::pair<std::string, std::string> split_setting(const std::string &setting)
    {
      const std::size_t equals = setting.find('=');
      if (equals == std::string::npos)
        throw InvalidInput("--set " + setting +
                           " has no value. Write --set \"section/key=value\", " +
                           "with the quotes if there are blanks.");
      return {trimmed(setting.substr(0, equals)), setting.substr(equals + 1)};
    }

    void take_operands(const std::vector<std::string> &operands, const bool has_options,
                       CommandLine &line)
    {
      if (operands.empty())
        throw InvalidInput(std::string("A command is missing.\n\n") + usage);
      line.command = command_named(operands[0]);
      const bool runs = line.command == Command::solve || line.command == Command::study;
      if (!runs && (has_options || operands.size() > 1))
        throw InvalidInput("`wellposed " + operands[0] + "` takes no arguments. Remove them.");
      if (operands.size() > 2)
        throw InvalidInput("\"" + operands[1] + "\" and \"" + operands[2] +
                           "\" cannot both be the " +
                           "input file. Put quotes around a --set that has blanks.");
      if (operands.size() == 2)
        line.input_file = operands[1];
    }
  } // namespace

  CommandLine parse_command_line(const int argc, char *const *argv)
  {
    constexpr int operand = 1;
    const std::array<option, 5> options = {{{"set", required_argument, nullptr, 's'},
                                            {"output", required_argument, nullptr, 'o'},
                                            {"help", no_argument, nullptr, 'h'},
                                            {"version", no_argument, nullptr, 'v'},
                                            {}}};
    CommandLine line;
    std::vector<std::string> operands;
    bool has_options = false;
    for (int found = 0; (found = getopt_long(argc, argv, "-:ho:", options.data(), nullptr)) != -1;)
    {
      has_options = has_options || found != operand;
      if (found == operand)
        operands.emplace_back(optarg);
      else if (found == 's')
        line.settings.push_back(split_setting(optarg));
      else if (found == 'o' && *optarg != '\0')
        line.output = optarg;
      else if (found == 'h' || found == 'v')
        return {found == 'h' ? Command::help : Command::version};
      else if (found == '?')
        throw InvalidInput("There is no option " +
                           (optopt == 0 ? std::string(argv[optind - 1])
                                        : std::string{'-', static_cast<char>(optopt)}) +
                           ". There are --set, --output, --help and --version.");
      else
        throw InvalidInput("--set and --output each need a value after them.");
    }
    operands.insert(operands.end(), argv + optind, argv + argc);
    take_operands(operands, has_options, line);
    return line;
  }
} // namespace wellposed::driver
