#include "fixture.h"

namespace driver_test
{
  namespace
  {
    const Settings small = {"problem=gravity", "mesh/cells=16", "data/added noise=0.01"};

    std::string as_utf16(const std::string &ascii)
    {
      std::string bytes = "\xFF\xFE";
      for (const char c : ascii)
        bytes += {c, '\0'};
      return bytes;
    }
  } // namespace

  TEST_F(Driver, HelpVersionAndFaultyCommandLines)
  {
    EXPECT_THAT(shell(command("--help")).out, HasSubstr("wellposed solve [INPUT.prm]"));
    EXPECT_THAT(shell(command("--version")).out, testing::MatchesRegex("wellposed [0-9.]+\n"));
    expect_refusal(shell(command("")), {"command is missing"});
    expect_refusal(shell(command("slove")), {"slove", "\"solve\""});
    expect_refusal(shell(command("solve --outptu x")), {"--outptu"});
    expect_refusal(shell(command("solve --set problem")), {"--set problem", "key=value"});
    expect_refusal(shell(command("solve missing.prm")), {"missing.prm"});
  }

  TEST_F(Driver, PrintedDefaultsChangeNothing)
  {
    write("defaults.prm", shell(command("defaults")).out);
    solved(small, "plain");
    ASSERT_EQ(shell(command("solve defaults.prm", small)).status, 0);
    for (const std::string name : {"input.prm", "solution.csv"})
      EXPECT_EQ(contents(folder / "wellposed-output" / name), contents(folder / "plain" / name));
  }

  TEST_F(Driver, InputFileInAnyEncodingAndSetWins)
  {
    const std::string text = "# from C:\\data\\\r\nset problem = GRAVITY\r\nsubsection mesh\r\n"
                             "\tset cells = 99 # D:\\\r\n  Set element = fe_q(1)\r\nEnd\r\n"
                             "subsection data\r\n set added noise = \\\r\n 0.01\r\nend\r\n"
                             "subsection solver\r\n set rule = Auto\r\nend";
    solved(small, "plain");
    for (const std::string &bytes : {"\xEF\xBB\xBF" + text, as_utf16(text),
                                     "# Gr\xF6\xDF\x65\rset\xA0problem = shaw\r" + text})
    {
      write("in.prm", bytes);
      const Outcome outcome = shell(command("solve in.prm --output out", {"mesh/cells=16"}));
      ASSERT_EQ(outcome.status, 0) << outcome.err;
      EXPECT_EQ(contents(folder / "out/solution.csv"), contents(folder / "plain/solution.csv"));
    }
  }

  TEST_F(Driver, PathsAreRelativeToTheirFileAndTheSavedInputRunsFromAnywhere)
  {
    write("a/b/run #1.csv", "0,0\n0.25,0.3\n0.5,0.48\n0.75,0.76\n1,1\n");
    write("a/b/data.prm", "subsection data\n set file = run \\#1.csv\nend\n");
    write("a/main.prm",
          "include b/data.prm\nsubsection operator\n set type = volterra\n set kernel = 1\nend\n");
    const Outcome first = shell(command("solve a/main.prm --output out", {"noise/deviation=0.03"}));
    ASSERT_EQ(first.status, 0) << first.out << first.err;
    ASSERT_EQ(
        shell("cd a/b && " + command("solve ../../out/input.prm --output ../../again")).status, 0);
    for (const std::string name : {"input.prm", "solution.csv", "fit.csv"})
      EXPECT_EQ(contents(folder / "again" / name), contents(folder / "out" / name));
  }

  TEST_F(Driver, TableFromASpreadsheetGivesTheResultOfACleanOne)
  {
    const Settings integral = {"operator/type=volterra", "operator/kernel=1", "data/file=y.csv",
                               "noise/deviation=0.03", "data/columns=s, y"};
    write("y.csv", "s,y\n0,0\n0.25,0.3\n0.5,0.48\n0.5,0.53\n0.75,0.76\n1,1\n");
    solved(integral, "clean");
    write("y.csv", as_utf16("Run 7\r\n\r\n\"Y\";\"S\";\r\n1;1;\r\n0,53;0,5;\r\n0;0;\r\n;;\r\n"
                            "7,6D-01;0,75;\r\n0,3;0,25;\r\n0,48;0,5;\r\nEnd of data\r\n"));
    const Outcome outcome = solve(integral, "saved");
    EXPECT_THAT(outcome.out,
                testing::ContainsRegex("6 rows of .*y.csv .lines 4 to 10., columns 2"));
    EXPECT_LT(
        relative_difference(csv("saved/solution.csv").at("x"), csv("clean/solution.csv").at("x")),
        1e-6);

    write("y.csv", "s,y\n0,0\n0.25,NaN\n0.5,0.48\n");
    expect_refusal(solve(integral), {"y.csv, line 3", "NaN", "#"});
  }

  TEST_F(Driver, MisspelledKeysGetTheNearest)
  {
    expect_refusal(solve({"solver/rulle=gcv"}), {"solver/rulle", "\"solver/rule\""});
    expect_refusal(solve({"cells=4"}), {"\"mesh/cells\""});
    expect_refusal(solve({"solver/rule=morosov"}),
                   {"solver/rule", "morosov", "nearest is morozov"});
    write("key.prm", "\nsubsection data\n set added_noise = 1\nend\n");
    expect_refusal(shell(command("solve key.prm")), {"key.prm, line 3", "\"data/added noise\""});
    write("section.prm", "subsection slover\nend\n");
    expect_refusal(shell(command("solve section.prm")), {"line 1", "slover", "\"solver\""});
    write("open.prm", "subsection mesh\n set cells = 4\n");
    expect_refusal(shell(command("solve open.prm")), {"`end`"});
    write("loop.prm", "include loop.prm\n");
    expect_refusal(shell(command("solve loop.prm")), {"includes itself"});
  }

  TEST_F(Driver, BadValuesAreRefusedWithKeyAndValue)
  {
    for (const std::string setting :
         {"noise/level=-1", "noise/norm=nan", "mesh/cells=2.5", "mesh/domain=1, 1",
          "solver/steps=0", "study/noise=0,01", "mesh/element=FE_Nedelec(1)",
          "operator/kernel=sqrt(-1 - s)", "exact/solution=log(t - 2)", "operator/kernel=s2*t"})
    {
      const std::size_t equals = setting.find('=');
      expect_refusal(solve(small + Settings{setting}),
                     {setting.substr(0, equals), setting.substr(equals + 1)});
    }
    expect_refusal(solve(small + Settings{"operator/kernel=exp(-x)"}), {"operator/kernel", "x"});
    expect_refusal(solve(small + Settings{"noise/level=0.1", "noise/norm=1"}),
                   {"noise/level", "noise/norm"});
    expect_refusal(solve({"problem=gravity", "solver/rule=morozov"}), {"morozov", "noise/level"});
    expect_refusal(solve({"operator/kernel=1"}), {"data/file", "exact/solution"});
  }

  TEST_F(Driver, KeysThatWouldBeIgnoredAreRefused)
  {
    for (const std::string setting :
         {"solver/alpha=1", "radon/angle step=3", "data/columns=1,2", "prior/source norm=2",
          "operator/file=a.csv", "study/cells=4, 8"})
      expect_refusal(solve(small + Settings{setting}),
                     {setting.substr(0, setting.find('=')), "no effect"});
  }

  TEST_F(Driver, WhatCannotFitIsRefusedWithAnEstimate)
  {
    expect_refusal(solve({"operator/kernel=1", "exact/solution=1", "mesh/domain=0,1;0,1;0,1",
                          "mesh/cells=100000"}),
                   {"GiB", "mesh/cells"});
    expect_refusal(solve(small + Settings{"mesh/cells=400000", "operator/compression=never"}),
                   {"GiB", "compression"});
    write("huge.mtx", "%%MatrixMarket matrix array real general\n1000000 1000000\n");
    expect_refusal(solve({"operator/type=matrix", "operator/file=huge.mtx", "exact/solution=1"}),
                   {"operator/file", "GiB"});
    expect_refusal(solve(small + Settings{"operator/kernel=1" + std::string(20000, '0')}),
                   {"operator/kernel", "10000"});
  }
} // namespace driver_test
