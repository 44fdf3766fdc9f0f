#include <gmock/gmock.h>
#include <sys/stat.h>
#include <unistd.h>

#include <random>

#include "index/extract/markup/plain_xml_parser.h"
#include "index/extract/markup/xml_parser.h"
#include "tests/index/extract/reading.h"
#include "tests/support/temp_folder.h"

namespace mopsus::extract {
namespace {

using ::testing::AllOf;
using ::testing::HasSubstr;
using ::testing::Not;
using ::testing::StartsWith;
using namespace std::string_literals;

TEST(Xml, KeepsTheTreeAsWrittenWhateverTheName) {
  const std::string xml =
      "<?xml version='1.0'?><!--a--><r xmlns='u' xmlns:p='v' p:k='1 &amp; 2' j='x'>\n <p:e/>t<![CDATA[<c>]]>&#233;<?go "
      "on?></r>";
  for (const char* name : {"a.xml", "a.page", "A.XML", "a", "a.txt", "a.pdf", "a.json", "a.csv"}) {
    const Reading reading = read(name, xml);
    EXPECT_EQ(reading.tree,
              "<!--a--><r{u} p:k{v}='1 & 2' j='x' xmlns:='u' xmlns:p='v'>\n <p:e{v}></p:e>t<c>é<?go on?></r>")
        << name;
    EXPECT_EQ(reading.format, "xml");
    EXPECT_EQ(reading.problem, "");
  }
}

TEST(Xml, WinsOverHtmlWhereNameAndDeclarationAgree) {
  const std::string page = "<?xml version='1.0'?><html><div class='note'>x</div></html>";
  EXPECT_EQ(tree_of("a.xml", page), "<html><div class='note'>x</div></html>");
  EXPECT_EQ(read("a.xhtml", page).format, "html");
}

TEST(Xml, ExpandsEntitiesButAddsNoDefaults) {
  EXPECT_EQ(tree_of("a.xml",
                    "<!DOCTYPE r [<!--x--><!ATTLIST r d CDATA 'no'><!ENTITY n 'Ann'><!ENTITY e '<b>&n;</b>'>]><r "
                    "k='&n;'>&e;&e;</r>"),
            "<r k='Ann'><b>Ann</b><b>Ann</b></r>");
}

TEST(Xml, ReadsAsPeopleSaveIt) {
  const std::string body = "<r k='für'>Grüße aus Köln €\nAT&amp;T</r>";
  const std::string declared = "<?xml version='1.0' encoding='";
  const std::string forms[] = {
      "\xEF\xBB\xBF" + body,
      encoded(body, "UTF-16"),
      encoded(body, "UTF-16BE"),
      encoded(declared + "UTF-8'?>" + body, "UTF-16LE"),
      encoded(body, "UTF-32"),
      encoded(body, "CP1252"),
      encoded(declared + "UTF-8'?>" + body, "CP1252"),
      encoded(declared + "ISO-8859-1'?>" + body, "CP1252"),
      encoded(declared + "ISO-8859-15'?>" + body, "ISO-8859-15"),
      declared + "ISO-8859-1'?>" + body,
      declared + "UTF-16'?>" + body,
      declared + "no-such'?>" + body,
      "\r\n\r\n" + declared + "UTF-8'?>" + body,
      "<r k='für'>Grüße aus Köln €\r\nAT&T</r>\x1A",
      "<r k='f&uuml;r'>Gr&uuml;&szlig;e aus K&ouml;ln &euro;\rAT&T</r>",
      "<!DOCTYPE r SYSTEM 'gone.dtd'><r k='f&uuml;r'>Gr&uuml;&szlig;e aus Köln €\nAT&AMP;T</r>",
  };
  for (const std::string& form : forms)
    EXPECT_EQ(tree_of("a.xml", form), "<r k='für'>Grüße aus Köln €\nAT&T</r>") << form;
}

TEST(Xml, SeesThroughAWrongCodePage) {
  const std::string body = "<r>Съешь же ещё этих мягких французских булок</r>";
  for (const char* claim : {"ISO-8859-1", "KOI8-R", "UTF-8"}) {
    EXPECT_EQ(tree_of("a.xml", encoded("<?xml version='1.0' encoding='"s + claim + "'?>" + body, "CP1251")), body)
        << claim;
  }
}

TEST(Xml, PutsManyRootsUnderOne) {
  EXPECT_EQ(tree_of("a.xml", "<?xml version='1.0'?><d>1</d>\n<?xml version='1.0'?><d>2</d>"),
            "<file><d>1</d>\n<d>2</d></file>");
}

TEST(Xml, KeepsTheWordsOfADamagedFileAndNamesTheLine) {
  const struct {
    std::string xml, tree, problem;
  } cases[] = {
      {"<r>\n<b>one\n</r>", "<r>\n<b>one\n</b></r>", "line 3: tag mismatch: </r> comes where <b> of line 2 is open"},
      {"<r>one</b>two</r>", "<r>one two</r>", "line 1: tag mismatch"},
      {"<r>\n<p>cut sho", "<r>\n<p>cut sho</p></r>", "line 2: the file ends while <p>"},
      {"<r>a < b</r>", "<r>a < b</r>", "line 1: a '<' starts no tag"},
      {"<r k=v k='w'>x</r>", "<r k='v' k_1='w'>x</r>", "line 1: the tag <r> is malformed"},
      {"<r k='v>x</r>", "<r k='v'>x</r>", "line 1: the tag <r> is malformed"},
      {"<r>a\1b&#0;c</r>", "<r>a b c</r>", "line 1: it holds a control character"},
      {"<r>a</r>\0<r>b</r> tail"s, "<file><r>a</r><r>b</r> tail</file>", "line 1: there is text outside the root"},
      {"<r>a<!-- b", "<r>a b</r>", "line 1: the file ends inside"},
      {"<!DOCTYPE r [<!ENTITY>]><r>a</r>", "<r>a</r>", "line 1: "},
      {"<!DOCTYPE r SYSTEM 'r.dtd'>\n<r>&firm;</r>", "<r>&firm;</r>",
       "line 2: the entity &firm; is not declared; put r.dtd beside"},
  };
  for (const auto& damaged : cases) {
    const Reading reading = read("a.xml", damaged.xml);
    EXPECT_EQ(reading.tree, damaged.tree);
    EXPECT_THAT(reading.problem, StartsWith(damaged.problem));
  }
}

TEST(Xml, LeavesTextThatStartsWithATagAsText) {
  for (const char* name : {"chat.txt", "chat.conf"})
    EXPECT_EQ(tree_of(name, "<ann> hello"), "<document><p [line 1]><ann> hello</p></document>");
}

TEST(Xml, ReadsADtdOnlyFromWithinTheSource) {
  const testing::TempFolder folder;
  for (const char* dtd : {"outside.dtd", "source/above.dtd", "source/in/beside.dtd", "source/in/parts/part.ent"}) {
    folder.write(dtd, encoded("<?xml encoding='ISO-8859-1'?><!ENTITY e 'Müller'>", "CP1252"));
  }
  folder.write("source/in/modular.dtd", "<!ENTITY % part SYSTEM 'parts/part.ent'>%part;");
  ASSERT_EQ(::symlink(folder.path("outside.dtd").c_str(), folder.path("source/in/link.dtd").c_str()), 0);
  ASSERT_EQ(::mkfifo(folder.path("source/in/pipe.dtd").c_str(), 0600), 0);
  Options options;
  options.source_root = folder.path("source");
  const auto with_dtd = [&](const std::string& id) {
    return read_path(folder.write("source/in/a.xml", "<!DOCTYPE r SYSTEM '" + id + "'><r>&e;</r>"), options).tree;
  };
  for (const char* id :
       {"beside.dtd", "../above.dtd", "modular.dtd", "http://127.0.0.1:9/beside.dtd", "C:\\My Files\\beside.dtd"}) {
    EXPECT_EQ(with_dtd(id), "<r>Müller</r>") << id;
  }
  for (const std::string& id : {"../../outside.dtd"s, folder.path("outside.dtd"), "link.dtd"s, "pipe.dtd"s})
    EXPECT_EQ(with_dtd(id), "<r>&e;</r>") << id;
}

TEST(Xml, ReadsNoOtherFile) {
  const testing::TempFolder folder;
  folder.write("secret.txt", "swordfish");
  folder.write("secret", "swordfish");
  folder.write("leak.dtd", "<!ENTITY % a SYSTEM 'secret.txt'><!ENTITY % b SYSTEM 'secret'><!ENTITY e 'x%a;%b;'>");
  for (const char* xml :
       {"<!DOCTYPE r [<!ENTITY e SYSTEM 'secret.txt'>]><r>seen &e;</r>",
        "<!DOCTYPE r SYSTEM 'leak.dtd'><r>seen &e;</r>",
        "<r xmlns:i='http://www.w3.org/2001/XInclude'>seen <i:include href='secret' parse='text'/></r>"}) {
    EXPECT_THAT(read_path(folder.write("a.xml", xml)).tree, AllOf(HasSubstr("seen"), Not(HasSubstr("swordfish"))));
  }
}

TEST(Xml, StopsAtItsLimitsAndKeepsWhatCameBefore) {
  std::string laughs = "<!DOCTYPE r [<!ENTITY e0 'ha'>";
  std::string attributes;
  for (int i = 1; i < 12; ++i)
    laughs += "<!ENTITY e" + std::to_string(i) + " '" + repeated("&e" + std::to_string(i - 1) + ";", 10) + "'>";
  for (int i = 0; i < 100'000; ++i) attributes += " a" + std::to_string(i) + "=''";
  const std::pair<std::string, std::string> cases[] = {
      {laughs + "]><r>kept &e11;</r>", "entities expand past the limit"},
      {laughs + "]><r>kept <a k='&e11;'/></r>", "entities expand past the limit"},
      {"<!DOCTYPE r [<!ENTITY e '" + repeated("x", 100'000) + "'>]><r>kept " + repeated("&e;", 100'000) + "</r>",
       "entities expand"},
      {"<!DOCTYPE r [<!ENTITY a '&b;'><!ENTITY b '&a;'>]><r>kept &a;</r>", "refer to themselves"},
      {"<r>kept " + repeated("<a>", 100'000), "nest past the limit of 2,048"},
      {"<r>kept <a" + attributes + "/></r>", "10,000 attributes"},
  };
  for (const auto& [xml, problem] : cases) {
    const Reading reading = read("a.xml", xml);
    EXPECT_THAT(reading.problem, HasSubstr(problem));
    EXPECT_EQ(reading.tree.substr(0, 7), "<r>kept");
  }
  EXPECT_EQ(read("a.xml", repeated("<a>", 2048) + repeated("</a>", 2048)).problem, "");
}

TEST(Xml, StreamsALargeFileOnEveryPath) {
  const testing::TempFolder folder;
  const std::string records = repeated("<e k='é'>Grüße &amp; mehr</e>\r\n", 20'000);
  const std::string tree = "<r>" + repeated("<e k='é'>Grüße & mehr</e>\n", 20'000) + "</r>";
  for (const std::string& xml :
       {"<r>" + records + "</r>", "<!DOCTYPE r []><r>" + records + "</r>", encoded("<r>" + records + "</r>", "CP1252"),
        encoded("<r>" + records + "</r>", "UTF-16")}) {
    EXPECT_TRUE(read_path(folder.write("a.xml", xml)).tree == tree) << xml.substr(0, 20);
  }
}

/// Gives text a few bytes at a time.
class Trickle final : public Stream {
 public:
  Trickle(std::string_view text, size_t step) : text_(text), step_(step) {}
  std::string_view next() override {
    const std::string_view piece = text_.substr(0, step_);
    text_.remove_prefix(piece.size());
    return piece;
  }

 private:
  std::string_view text_;
  size_t step_;
};

TEST(Xml, TheShortCutAgreesWithLibxml2OnAllThatItAccepts) {
  const std::string seed =
      "<?xml version=\"1.0\" encoding='UTF-8'?>\r\n<!DOCTYPE r PUBLIC \"-//x\" 'r.dtd'><?pi  data ?><r xmlns='u' "
      "xmlns:p=\"v\" p:a='1\t2&#10;&lt;\"' "
      "xml:lang='de'>é]]&gt;&#x41;\r\n<p:e b = \"'\" c=''/><!-- <x> - --><é xmlns=''><![CDATA[<]]]></é "
      "></r>\n<!--end-->";
  const std::string pieces[] = {"<",
                                ">",
                                "&",
                                ";",
                                "'",
                                "\"",
                                " ",
                                "\r",
                                "\n",
                                ":",
                                "-",
                                "--",
                                "]]>",
                                "/",
                                "?",
                                "=",
                                "!",
                                "x",
                                "1",
                                "#",
                                "é",
                                "\xC3",
                                "\1",
                                "\0"s,
                                "\xEF\xBF\xBF",
                                "×",
                                "<a>",
                                "</a>",
                                "<a/>",
                                "&amp;",
                                "&#0;",
                                " b='2'",
                                " xmlns:p='w'",
                                "xml",
                                "xmlns"};
  std::mt19937 random(5);
  int accepted = 0;
  for (int round = 0; round < 20'000; ++round) {
    std::string xml = seed;
    for (int edit = 0; edit < round % 3; ++edit)
      xml.replace(random() % xml.size(), random() % 3, random() % 4 == 0 ? "" : pieces[random() % std::size(pieces)]);
    TreePrinter fast;
    Trickle trickle(xml, 1 + random() % 300);
    const bool taken = parse_plain_xml(trickle, fast);
    ASSERT_TRUE(taken || xml != seed);
    if (!taken) continue;
    ++accepted;
    TreePrinter full;
    RawStream whole{Input(xml)};
    ASSERT_EQ(parse_xml(whole, xml.size(), full).problem, "") << xml;
    ASSERT_EQ(fast.take(), full.take()) << xml;
  }
  EXPECT_GT(accepted, 7500);
}

TEST(Feed, TurnsEscapedHtmlIntoText) {
  const Reading rss =
      read("news",
           "<rss><channel><item><title>A &amp; B</title><description>&lt;a "
           "href='u'&gt;bud&lt;/a&gt;get&amp;nbsp;cut</description>"
           "</item><item><description><![CDATA[<p>one</p><p>two</p>]]></description></item></channel></rss>");
  EXPECT_EQ(rss.format, "rss");
  EXPECT_EQ(rss.tree,
            "<rss><channel><item [item 1]><title>A & B</title><description>budget cut</description></item>"
            "<item [item 2]><description><p>one</p><p>two</p></description></item></channel></rss>");
  const Reading atom = read("a.xml",
                            "<feed xmlns='http://www.w3.org/2005/Atom'><entry><title>the &lt;b&gt; tag</title>"
                            "<content type='xhtml'><div xmlns='x'>in<b>line</b></div></content></entry></feed>");
  EXPECT_EQ(atom.format, "atom");
  EXPECT_THAT(atom.tree, AllOf(HasSubstr(">the <b> tag</title>"), HasSubstr(">inline</content>")));
}

}  // namespace
}  // namespace mopsus::extract
