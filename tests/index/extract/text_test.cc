#include <gmock/gmock.h>

#include "protocol/base/error.h"
#include "tests/index/extract/reading.h"
#include "tests/support/temp_folder.h"

namespace mopsus::extract {
namespace {

using ::testing::HasSubstr;
using ::testing::StartsWith;
using namespace std::string_literals;

TEST(Text, HasParagraphsHeadingsAndLines) {
  EXPECT_EQ(tree_of("a.txt", "Plan\r\n====\r\n\r\nfirst\r\nwrapped\r\n\r\n\r\nof\u00AD\uFB01ce"),
            "<document><section [section Plan]><heading [line 1]>Plan</heading><p [line 4]>first\nwrapped</p><p [line "
            "8]>office</p></section></document>");
  EXPECT_EQ(tree_of("a.LOG", "\x1B[1;32mup\x1B[0m\ndown\n"),
            "<document><line [line 1]>up</line><line [line 2]>down</line></document>");
  EXPECT_EQ(read("messages", repeated("2024-03-01 10:00:00 up\n", 5)).format, "log");
  EXPECT_EQ(read("a.py", "x = 1").format, "code");
}

TEST(Text, FindsTheCodePageOfEvenAShortText) {
  const std::pair<const char*, const char*> cases[] = {
      {"CP1252", "café"},
      {"CP1252", "Müller"},
      {"ISO-2022-KR", "안녕하세요 오늘 회의"},
      {"CP1252", "Zoë Peña, Søren Ærø, Niccolò Hélène, Åsa Muñoz, João Jørgensen"},
      {"CP1250", "Ako želite uključiti čitač"},
      {"CP1252", "Le garçon a mangé à côté"},
      {"CP1252", "it’s 5 € – “cheap”"},
      {"CP1252", "Søren, José and Müller"},
      {"CP1252", "São João não"},
      {"CP1252", "Größe"},
      {"CP1252", "ÉCOLE FRANÇAISE"},
      {"CP1250", "Zażółć gęślą jaźń"},
      {"CP1250", "Příliš žluťoučký kůň úpěl"},
      {"ISO-8859-2", "Zażółć gęślą jaźń"},
      {"CP1254", "Pijamalı hasta yağız şoföre çabucak güvendi"},
      {"CP1251", "Привет, мир"},
      {"CP1251", "годовой отчет о продажах"},
      {"KOI8-R", "Годовой отчет о продажах"},
      {"CP866", "Годовой отчет о продажах"},
      {"CP1253", "Καλημέρα σας, τι κάνετε σήμερα"},
      {"CP1255", "שלום עולם, מה שלומכם היום"},
      {"CP1256", "مرحبا بكم في المكتبة العامة"},
      {"CP932", "こんにちは世界"},
      {"EUC-JP", "今日はいい天気ですね"},
      {"ISO-2022-JP", "こんにちは世界"},
      {"GBK", "这是一个关于年度预算的报告，我们需要认真讨论"},
      {"BIG5", "這是一個關於年度預算的報告，我們需要認真討論"},
      {"EUC-KR", "안녕하세요 오늘 회의는 오후에 있습니다"},
      {"MACINTOSH", "Grüße aus Köln, schöne Äpfel"},
      {"CP850", "Grüße aus Köln, schöne Äpfel"},
      {"UTF-16", "Grüße"},
      {"UTF-16LE", "Привет, мир"},
      {"UTF-16BE", "plain words"},
      {"UTF-32", "Grüße"},
  };
  for (const auto& [encoding, text] : cases) {
    EXPECT_EQ(tree_of("a.txt", encoded(text, encoding)), "<document><p [line 1]>"s + text + "</p></document>")
        << encoding;
  }
}

TEST(Text, FindsACodePageThatShowsLateOrInOneLine) {
  EXPECT_THAT(tree_of("a.txt", repeated("plain words\n\n", 30'000) + encoded("Годовой отчет", "CP1251")),
              HasSubstr("[line 60001]>Годовой отчет<"));
  EXPECT_THAT(tree_of("a.txt", "Größe café caf\xE9"), HasSubstr("Größe café café"));
}

TEST(Text, IsReadAroundRunsOfZeros) {
  for (const size_t size : {20, 4096, 9000, 300'000}) {
    const std::string zeros(size, '\0');
    for (const char* name : {"a.log", "a.txt", "syslog.1"}) {
      for (const std::string& form : {zeros + "one\ntwo\n", "one\n" + zeros + "two\n", "one\ntwo\n" + zeros})
        EXPECT_THAT(tree_of(name, form), ::testing::AllOf(HasSubstr("one"), HasSubstr("two"))) << name << size;
    }
    EXPECT_THAT(tree_of("a.jsonl", "{\"n\":1}\n" + zeros + "{\"n\":2}\n"), HasSubstr("<row [line 2]><n>2</n>"));
    for (const std::string& binary : {zeros, zeros + "\1CD001\1\n", "name" + zeros + "644\0text\n"s, "MAGIC" + zeros}) {
      EXPECT_EQ(read("a.img", binary).format, "file");
    }
    for (const char* name : {"a.log", "a.jsonl", "a.ndjson"})
      EXPECT_THAT(read(name, zeros).problem, HasSubstr("damaged"));
  }
}

TEST(Text, MayHaveUtf16Appended) {
  for (const std::string& start : {"ascii starts\r\n"s, "ascii start\r\n"s, repeated("ascii start\r\n", 900)}) {
    const std::string more = "appended words\r\nand more\r\n";
    EXPECT_EQ(tree_of("a.log", start + encoded(more, "UTF-16LE")), tree_of("a.log", start + more));
  }
}

TEST(Text, CutsALongLineBetweenWords) {
  const std::string tree = without_places(tree_of("a.txt", repeated("wörter ", 50'000)));
  size_t count = 0;
  for (size_t at = tree.find("wörter"); at != std::string::npos; at = tree.find("wörter", at + 1)) ++count;
  EXPECT_EQ(count, 50'000U);
}

TEST(AnyFile, GivesADocument) {
  const Reading unknown = read("a.bin", repeated("\0\1\2\3"s, 100));
  EXPECT_EQ(unknown.format, "file");
  EXPECT_EQ(unknown.problem, "");
  EXPECT_EQ(read("a.txt", "").problem, "");
  EXPECT_EQ(read("a.pdf", "").problem, "the file is empty");
  EXPECT_THAT(read("a.docx", repeated("\0\1\2\3"s, 100)).problem, HasSubstr("is not the .docx file"));

  const testing::TempFolder folder;
  const Reading missing = read_path(folder.path("gone.txt"));
  EXPECT_THAT(missing.problem, HasSubstr("No such file"));
  EXPECT_EQ(missing.retry, Retry::kNextTime);
}

TEST(AnyFile, CanBeCalledOff) {
  const std::atomic<bool> cancel = true;
  Options options;
  options.cancel = &cancel;
  EXPECT_THROW(read("a.txt", "words", options), TimedOut);
}

TEST(Html, KeepsWhatABrowserShows) {
  EXPECT_EQ(tree_of("a.htm",
                    "<!doctype html><TITLE>A &amp; B</TITLE><meta name=author content=Ann><style>p{color:red}</style>\n"
                    "<script>if (a<b) x('</p>')</script><h1>One</h1>\n<p>bud<b>get</b>&nbsp;&eacute &hearts;&#150;<!-- "
                    "no --><p>a<br>b <img alt=cat>"
                    "<h2>Two</h2><pre>x\n  y</pre><h1>Three</h1>"),
            "<document><title>A & B</title><author>Ann</author><section [section One]><heading [line 2]>One</heading>"
            "<p [line 3]>budget é ♥–</p><p [line 3]>a b cat</p><section [section Two]><heading [line "
            "3]>Two</heading><code [line 3]>x\n  y</code>"
            "</section></section><section [section Three]><heading [line 4]>Three</heading></section></document>");
}

TEST(Html, SuppliesEndTagsThatAreLeftOut) {
  EXPECT_EQ(without_places(tree_of(
                "a.html", "<ul><li>a<li>b<ul><li>c</ul></ul><table><tr><td><td>x<tr><td>y</table><dl><dt>t<dd>d</dl>")),
            "<document><list><item>a</item><item><p>b</p><list><item>c</item></list></item></list>"
            "<table><row><cell></cell><cell>x</cell></row><row><cell>y</cell></row></table>"
            "<list><item><term>t</term><p>d</p></item></list></document>");
  EXPECT_THAT(tree_of("a.html", repeated("<table><tr><td><div>", 5000) + "deep"), HasSubstr("deep"));
}

TEST(Html, IsKnownByItsContentInAnyEncoding) {
  const std::string page = "<html><meta charset='iso-8859-1'><p>Годовой отчет о продажах</p></html>";
  for (const char* encoding : {"UTF-8", "UTF-16", "CP1251"}) {
    for (const char* name : {"a.html", "a.xls", "a.txt", "a"}) {
      EXPECT_EQ(tree_of(name, encoded(page, encoding)), "<document><p [line 1]>Годовой отчет о продажах</p></document>")
          << name << encoding;
    }
  }
}

TEST(Markdown, HasSectionsListsTablesAndFrontMatter) {
  EXPECT_EQ(tree_of("a.md",
                    "---\ntitle: \"Plan\"\n---\n# One\n\nbud**get** [link](u) &amp;\nmore\n\n- a\n\n| h |\n|---|\n| c "
                    "|\n\n<div>raw<script>no</script></div>\n"),
            "<document><title>Plan</title><section [section One]><heading [line 4]>One</heading><p [line 6]>budget "
            "link &\nmore</p>"
            "<list><item [line 9]>a</item></list><table [table 1]><row [row 1]><cell [line 11]>h</cell></row><row [row "
            "2]><cell [line 13]>c</cell></row></table>"
            "<p [line 15]>raw</p></section></document>");
}

TEST(Markdown, RefusesATableThatStandsForBillionsOfCells) {
  const std::string table =
      repeated("|a", 30'000) + "|\n" + repeated("|---", 30'000) + "|\n" + repeated("|b\n", 30'000);
  EXPECT_THAT(read("a.md", table).problem, HasSubstr("limit of a million empty cells"));
}

TEST(Csv, NamesCellsByTheirHeader) {
  EXPECT_EQ(tree_of("a.csv", "Prices\n\nName,Unit price (€),Name\n\"Nut, \"\"big\"\"\nred\",2,x\n,,\n5\" nail,,y,z\n"),
            "<sheet><caption [row 1]><cell>Prices</cell></caption><header [row 3]><cell>Name</cell><cell>Unit price "
            "(€)</cell><cell>Name</cell></header>"
            "<row [row 4]><Name>Nut, \"big\" red</Name><Unit_price>2</Unit_price><Name_2>x</Name_2></row>"
            "<row [row 6]><Name>5\" nail</Name><Name_2>y</Name_2><cell>z</cell></row></sheet>");
  EXPECT_EQ(without_places(tree_of("a.csv", "a,1\nb,2\n")),
            "<sheet><row><cell>a</cell><cell>1</cell></row><row><cell>b</cell><cell>2</cell></row></sheet>");
}

TEST(Csv, TakesDatesAsLabelsAboveOtherValues) {
  for (const std::string dates : {"2024-01,2024-02", "2024-01-31,2024-02-29", "1/2024,2/2024", "31.1.24,29.2.24"}) {
    EXPECT_THAT(tree_of("a.csv", "Item," + dates + "\nrent,5,6\n"), HasSubstr("<Item>rent</Item>")) << dates;
    EXPECT_THAT(tree_of("a.csv", "Ann," + dates + "\nBo,,\nCy," + dates), StartsWith("<sheet><row")) << dates;
  }
  EXPECT_THAT(tree_of("a.csv", "a,2024.5,1999.25\nb,5,6\n"), StartsWith("<sheet><row"));
}

TEST(Csv, ReadsAsPeopleSaveIt) {
  const std::string clean = tree_of("a.csv", "Città,Price,N\nKöln,\"1,5\",1\nRoma,\"2,5\",2\n");
  EXPECT_THAT(clean, HasSubstr("<row [row 2]><Città>Köln</Città><Price>1,5</Price>"));
  const std::string semicolons = "Città;Price;N\r\nKöln;1,5;1\r\nRoma;2,5;2";
  for (const std::string& form :
       {semicolons, "\xEF\xBB\xBF" + semicolons, "sep=;\r\n" + semicolons, encoded(semicolons, "CP1252"),
        encoded("Città\tPrice\tN\nKöln\t1,5\t1\nRoma\t2,5\t2\n", "UTF-16"),
        "Città | Price | N\rKöln | 1,5 | 1\rRoma | 2,5 | 2\r\r"s}) {
    EXPECT_EQ(tree_of("A.CSV", form), clean) << form;
  }
  EXPECT_EQ(tree_of("a.txt", semicolons), clean);
  EXPECT_THAT(tree_of("a.csv", "Citta\u0300,N\nRoma,1\n"), HasSubstr("<Città>Roma"));
}

TEST(Csv, KeepsTheRowsAfterAQuoteThatIsNeverClosed) {
  const Reading reading = read("a.csv", "a,b\n\"open,1\nlater,2\n");
  EXPECT_EQ(reading.problem, "row 2: a quote is never closed");
  EXPECT_THAT(reading.tree, HasSubstr("<row [row 3]><a>later</a>"));
}

TEST(Csv, StreamsQuotedLineEnds) {
  EXPECT_THAT(tree_of("a.csv", "a,b\n" + repeated("\"one\ntwo\",é\n", 30'000) + "end,x"),
              HasSubstr("<row [row 30002]><a>end</a>"));
}

TEST(Json, MakesRowsOfObjects) {
  EXPECT_EQ(tree_of("a.json", R"([{"first name":"A\u00e9","tags":["x","y"],"at":{"n":1.50},"no":null},{"%":true}])"),
            "<data><row [row 1]><first_name>Aé</first_name><tags>x</tags><tags>y</tags><at><n>1.50</n></at></row><row "
            "[row 2]><field name='%'>true</field></row>"
            "<header><cell>first name</cell><cell>tags</cell><cell>at</cell><cell>n</cell></header></data>");
  EXPECT_THAT(tree_of("export", "{\n\"v\": 2,\n\"users\": [{\"n\": \"Ann\"}]}"),
              StartsWith("<data><v [line 2]>2</v><users><row [row 1]><n>Ann</n></row></users>"));
}

TEST(Json, ReadsAsPeopleSaveIt) {
  const std::string record = R"({"a": "x, ] \" NaN", "n": 1})";
  const std::string sloppy = R"({"a": " x, ] \" NaN ", "b": NaN, "c": -Infinity, "n": 1, })";
  const std::string clean = tree_of("a.json", "[" + repeated(record + ",", 9000) + record + "]");
  EXPECT_THAT(clean.substr(0, 100), HasSubstr(R"(<a>x, ] " NaN</a><n>1</n></row>)"));
  EXPECT_TRUE(tree_of("a.jsonl", encoded("// \"\n[" + repeated(sloppy + ",\r\n", 9001) + "]", "UTF-16")) == clean);
}

TEST(Json, ReplacesLoneSurrogates) {
  const std::string record = R"({"a":"cut \ud83d","b":"\uDE00\ud83d\ud83d\ude00 \\ud83d"})";
  const std::string row = "<a>cut \uFFFD</a><b>\uFFFD\uFFFD\U0001F600 \\ud83d</b></row>";
  EXPECT_THAT(tree_of("a.jsonl", record + "\n" + record), HasSubstr(row));
  // The pairs fall across the ends of the pieces that are read.
  const std::string pairs =
      tree_of("a.json", "[" + record + ",{\"c\":\"" + repeated("\\ud83d\\ude00", 40'000) + "\"}]");
  EXPECT_TRUE(pairs.find(row) != std::string::npos);
  EXPECT_TRUE(pairs.find(repeated("\U0001F600", 40'000)) != std::string::npos);
}

TEST(Json, KeepsTheWordsOfADamagedFile) {
  const Reading lines = read("a.json", "{\"n\":1}\n{\"n\": oops\n\n{\"n\":3}\n");
  EXPECT_EQ(lines.format, "jsonl");
  EXPECT_THAT(
      lines.tree,
      StartsWith("<data><row [line 1]><n>1</n></row><row [line 2]>{\"n\": oops</row><row [line 4]><n>3</n></row>"));
  EXPECT_THAT(lines.problem, StartsWith("line 2: "));

  const Reading cut = read("a.json", "[\n{\"n\": \"kept\"},\n{\"n");
  EXPECT_THAT(cut.tree, HasSubstr("kept"));
  EXPECT_THAT(cut.problem, StartsWith("line 3: "));
  EXPECT_THAT(read("a.json", repeated("[", 100'000)).problem, HasSubstr("limit of 1,000"));
}

}  // namespace
}  // namespace mopsus::extract
