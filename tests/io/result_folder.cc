#include <wellposed/io/result_folder.h>

#include "io/scratch_folder.h"

#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>

using namespace wellposed;
using namespace io_tests;
using testing::HasSubstr;
namespace fs = std::filesystem;

namespace
{
  using Files = std::map<std::string, std::string>;

  void stage(ResultFolder &folder, const std::string &name, const std::string &content)
  {
    folder.write(name, [&](std::ostream &out) { out << content; });
  }

  /** Runs @p work in a child process, and returns how that ended. */
  template <typename Work>
  int status_of_child(const Work &work)
  {
    const pid_t child = fork();
    if (child == 0)
      _exit(work());
    int status = 0;
    waitpid(child, &status, 0);
    return status;
  }
} // namespace

TEST(ResultFolder, ShowsNothingBeforeTheCommit)
{
  const ScratchFolder scratch;
  ResultFolder folder(scratch.path / "new/out", {"a"});
  stage(folder, "a", "1");
  EXPECT_FALSE(fs::exists(folder.path()));
  folder.commit();
  EXPECT_EQ(scratch.files(), (Files{{"new", ""}, {"new/out", ""}, {"new/out/a", "1"}}));
}

TEST(ResultFolder, ReplacesEarlierResultsAndKeepsOtherFiles)
{
  const ScratchFolder scratch;
  for (const char *name : {"a", "b", "piece.12.vtu", "piece.mine.vtu"})
    scratch.put(name, "old");
  ResultFolder folder(scratch.path, {"a", "b", "piece.#.vtu"});
  for (const char *content : {"row 1", "rows 1 and 2"})
  {
    stage(folder, "a", content);
    folder.commit();
    EXPECT_EQ(scratch.files(), (Files{{"a", content}, {"piece.mine.vtu", "old"}}));
  }
  EXPECT_THROW(stage(folder, "piece.mine.vtu", ""), InvalidInput);
}

TEST(ResultFolder, KeepsEarlierResultsWhenAWriterThrows)
{
  const ScratchFolder scratch;
  scratch.put("a", "old");
  ResultFolder folder(scratch.path, {"a", "b"});
  stage(folder, "a", "new");
  EXPECT_THROW(folder.write("b", [](std::ostream &) { throw std::logic_error(""); }),
               std::logic_error);
  folder.commit();
  EXPECT_EQ(scratch.files(), (Files{{"a", "old"}}));
}

TEST(ResultFolder, KeepsEarlierResultsWhenTheDiskIsFull)
{
  const ScratchFolder scratch;
  scratch.put("a", "old");
  const int status = status_of_child(
      [&]
      {
        const rlimit limit = {1000, 1000};
        std::signal(SIGXFSZ, SIG_IGN);
        setrlimit(RLIMIT_FSIZE, &limit);
        ResultFolder folder(scratch.path, {"a", "b"});
        stage(folder, "a", "new");
        const std::string message =
            message_of<WriteFailed>([&] { stage(folder, "b", std::string(1001, 'x')); });
        return message.find("Make room") == std::string::npos ? 1 : 0;
      });
  EXPECT_EQ(status, 0);
  EXPECT_EQ(scratch.files(), (Files{{"a", "old"}}));
}

TEST(ResultFolder, KeepsEarlierResultsWhenInterrupted)
{
  const ScratchFolder scratch;
  scratch.put("a", "old");
  const int status = status_of_child(
      [&]
      {
        std::signal(SIGINT, SIG_DFL);
        ResultFolder folder(scratch.path, {"a", "b"});
        stage(folder, "a", "new");
        folder.write("b", [](std::ostream &) { std::raise(SIGINT); });
        folder.commit();
        return 0;
      });
  EXPECT_TRUE(WIFSIGNALED(status));
  EXPECT_EQ(scratch.files().at("a"), "old");
  EXPECT_EQ(scratch.files().count("b"), 0);
}

TEST(ResultFolder, UndoesACommitThatFailsHalfway)
{
  const ScratchFolder scratch;
  scratch.put("a", "old");
  scratch.put("stale", "old");
  const std::string too_long(300, 'x');
  ResultFolder folder(scratch.path, {"a", "b", "stale", too_long});
  for (const std::string &name : {std::string("a"), std::string("b"), too_long})
    stage(folder, name, "new");
  EXPECT_THROW(folder.commit(), WriteFailed);
  EXPECT_EQ(scratch.files(), (Files{{"a", "old"}, {"stale", "old"}}));
}

TEST(ResultFolder, RefusesToOverwriteAnInputUnderAnyName)
{
  const ScratchFolder scratch;
  const fs::path result = scratch.put("fit.csv", "data");
  fs::create_symlink(result, scratch.path / "soft");
  fs::create_hard_link(result, scratch.path / "hard");
  fs::create_directory_symlink(scratch.path, scratch.path / "alias");
  for (const char *input : {"fit.csv", "soft", "hard", "alias/fit.csv"})
    for (const char *output : {".", "alias", "absent/.."})
      EXPECT_THAT(message_of<InvalidInput>(
                      [&] {
                        const ResultFolder folder(scratch.path / output, {"fit.csv"},
                                                  {scratch.path / input});
                      }),
                  HasSubstr("would overwrite the input file"));
}

TEST(ResultFolder, RefusesAPlaceThatCannotServe)
{
  const ScratchFolder scratch;
  EXPECT_THROW(ResultFolder(scratch.put("file", "") / "out", {"a"}), InvalidInput);
  fs::create_directory(scratch.path / "a");
  EXPECT_THROW(ResultFolder(scratch.path, {"a"}), InvalidInput);
}
