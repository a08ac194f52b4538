#include <wellposed/algebra/exceptions.h>
#include <wellposed/io/text_file.h>

#include "io/scratch_folder.h"

using namespace wellposed;
using namespace io_tests;
using namespace std::string_literals;
using testing::HasSubstr;

TEST(TextFile, DecodesEveryEncodingToTheSameText)
{
  for (const std::string &bytes :
       {"µ€\n1\n"s, "\xEF\xBB\xBFµ€\r\n1\r\n"s, "\xB5\x80\r1\r"s, "µ€\r\r\n1\n\x1A"s,
        "\xFF\xFE\xB5\0\xAC\x20\r\0\n\0"
        "1\0\n\0"s,
        "\xFE\xFF\0\xB5\x20\xAC\0\n\0"
        "1\0\n"s,
        "\xB5\0\xAC\x20\n\0"
        "1\0\n\0"s,
        "\xFF\xFE\0\0\xB5\0\0\0\xAC\x20\0\0\n\0\0\0"
        "1\0\0\0\n\0\0\0"s})
    EXPECT_EQ(decode_text(bytes, "file"), "µ€\n1\n");
}

TEST(TextFile, DecodesMixedEncodingsLineByLine)
{
  EXPECT_EQ(decode_text("µs\n\xB5s\n\x81", "file"), "µs\nµs\n\uFFFD");
}

TEST(TextFile, NamesWhatIsNoText)
{
  const auto refusal = [](const std::string &bytes)
  { return message_of<InvalidInput>([&] { decode_text(bytes, "a.xlsx"); }); };
  EXPECT_THAT(refusal("PK\3\4..."), HasSubstr("a.xlsx is a workbook"));
  EXPECT_THAT(refusal("1,2\n3,\0\0\0\0"
                      "4"s),
              HasSubstr("line 2: binary"));
}

TEST(TextFile, SaysWhyAFileCannotBeRead)
{
  const ScratchFolder folder;
  EXPECT_THAT(message_of<InvalidInput>([&] { read_text(folder.path / "absent"); }),
              HasSubstr("absent: No such file"));
  EXPECT_THAT(message_of<InvalidInput>([&] { read_text(folder.path); }), HasSubstr("directory"));
  EXPECT_EQ(read_text(folder.put("empty", "")), "");
}
