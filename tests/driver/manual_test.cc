#include "fixture.h"

#include <set>
#include <sstream>

namespace driver_test
{
  namespace
  {
    const std::string examples = WELLPOSED_SOURCE_DIR "/examples/";

    std::string between_backticks(const std::string &cell)
    {
      const std::size_t first = cell.find('`');
      return first == std::string::npos
                 ? ""
                 : cell.substr(first + 1, cell.find('`', first + 1) - first - 1);
    }

    /** The first two cells of the table rows under a heading of a page in docs/. */
    std::map<std::string, std::string> documented(const std::string &page,
                                                  const std::string &heading)
    {
      std::istringstream in(contents(WELLPOSED_SOURCE_DIR "/docs/" + page));
      std::map<std::string, std::string> rows;
      bool inside = false;
      for (std::string line; std::getline(in, line);)
        if (line.rfind("## ", 0) == 0)
          inside = line == "## " + heading;
        else if (inside && line.rfind("| `", 0) == 0)
        {
          const std::size_t second = line.find('|', 1) + 1;
          rows[between_backticks(line)] =
              between_backticks(line.substr(second, line.find('|', second) - second));
        }
      return rows;
    }

    std::set<std::string> documented_names(const std::string &page, const std::string &heading)
    {
      std::set<std::string> names;
      for (const auto &[name, second] : documented(page, heading))
        names.insert(name);
      return names;
    }

    void gather_fields(const Json &object, const std::string &prefix, std::set<std::string> &fields)
    {
      for (const auto &[name, value] : object.items())
        if (value.is_object())
          gather_fields(value, prefix + name + ".", fields);
        else
          fields.insert(prefix + name);
    }
  } // namespace

  TEST_F(Driver, ManualHasEveryKeyWithItsDefault)
  {
    std::map<std::string, std::string> printed;
    std::istringstream in(shell(command("defaults")).out);
    std::string section;
    for (std::string word, rest; in >> word && std::getline(in, rest);)
      if (const std::size_t equals = rest.find(" ="); word == "set")
        printed[section + rest.substr(1, equals - 1)] =
            rest.substr(std::min(equals + 3, rest.size()));
      else if (word == "subsection")
        section = rest.substr(1) + "/";
    EXPECT_GT(printed.size(), 40U);
    EXPECT_EQ(documented("driver.md", "Keys"), printed);
  }

  TEST_F(Driver, FirstExampleIsGuaranteedAndManualHasEveryField)
  {
    ASSERT_EQ(shell(command("solve '" + examples + "first.prm' --output out")).status, 0);
    const Json report = json("out/report.json");
    EXPECT_EQ(report["bound"]["kind"], "guaranteed");
    EXPECT_GE(report["bound"]["total"].get<double>(), report["error"]["absolute"].get<double>());
    std::set<std::string> fields;
    gather_fields(report, "", fields);
    EXPECT_EQ(documented_names("driver.md", "report.json"), fields);
  }

  TEST_F(Driver, ManualHasEveryColumnOfAStudy)
  {
    ASSERT_EQ(study({"problem=shaw", "mesh/cells=16", "study/noise=0.01, 0.001"}).status, 0);
    std::set<std::string> columns;
    for (const auto &[name, values] : csv("out/study.csv"))
      columns.insert(name);
    EXPECT_EQ(documented_names("studies.md", "study.csv"), columns);
  }

  TEST_F(Driver, OtherExampleInputsRecoverTheirSolutions)
  {
    for (const std::string name : {"tomography", "deblurring", "relaxation_times"})
    {
      const std::string file = examples + name;
      const Outcome outcome = shell(command("solve '" + file + ".prm' --output out"));
      ASSERT_EQ(outcome.status, 0) << name << outcome.out << outcome.err;
      EXPECT_LT(json("out/report.json")["error"]["relative"].get<double>(), 0.3) << name;
    }
  }

  TEST_F(Driver, ExampleProgramsRun)
  {
    if (!fs::exists(WELLPOSED_BIN_DIR "/first_solve"))
      GTEST_SKIP() << "The example programs are not built.";
    for (const auto &[program, word] :
         std::map<std::string, std::string>{{"first_solve'", "guaranteed"},
                                            {"convergence_study'", "predicted 0.67"},
                                            {"paper_tables' 1000", "baart"}})
    {
      const Outcome outcome = shell("'" WELLPOSED_BIN_DIR "/" + program);
      EXPECT_EQ(outcome.status, 0) << program << outcome.err;
      EXPECT_THAT(outcome.out, HasSubstr(word));
    }
    EXPECT_THAT(contents(folder / "paper_figure.html"), HasSubstr("phillips"));
  }
} // namespace driver_test
