#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "protocol/base/error.h"
#include "tests/index/path/support/answers.h"

namespace mopsus::testing {
namespace {

using ::testing::HasSubstr;
using ::testing::Not;

using Cases = std::initializer_list<std::pair<const char*, const char*>>;

const NamedFile kBooks{"file:///srv/shop/books.xml", R"(<shop xml:lang="en-GB">
<book id="b1" year="1994"><title>TCP/IP Illustrated</title><by>Stevens</by><price>65.95</price></book>
<book id="b2" year="2000"><title>Data on the <i>Web</i></title><by>Abiteboul</by><by>Suciu</by><price>39.95</price></book>
<book id="b3" year="199?"><title>Résumé writing. A guide</title><by>Suciu</by><price/><!-- check --></book>
</shop>)"};
const NamedFile kOrders{"file:///srv/shop/orders%202.xml",
                        R"(<orders xmlns="urn:o" xmlns:n="urn:n"><order book="b2" n:rush="yes"><wt>2</wt></order>)"
                        R"(<order book="b1"><weight>5</weight></order><order book="b2"><wt>7</wt></order></orders>)"};
const NamedFile kLists{"file:///srv/thesaurus.xml",
                       "<thesaurus><entry><term>net</term><synonym><term>web</term><relationship>RT</relationship>"
                       "</synonym></entry></thesaurus>"};

class PathLanguage : public ::testing::Test {
 protected:
  /// Under each strategy, and with each document on a member of its own.
  void expect(Cases cases) const {
    for (const auto& [query, expected] : cases) {
      for (const PathStrategy strategy : {PathStrategy::kAutomatic, PathStrategy::kSequential, PathStrategy::kIndex}) {
        const Answer answer = ask(snapshot, request(query, strategy));
        EXPECT_EQ(answer.text(), expected) << query << "\n" << answer.message;
      }
      LocalMembers members(shares);
      const Answer answer = ask(members, request(query));
      EXPECT_EQ(answer.text(), expected) << "over members: " << query << "\n" << answer.message;
    }
  }

  static std::string plan(const Snapshot& of, const std::string& query,
                          PathStrategy strategy = PathStrategy::kAutomatic) {
    path::Request asked = request(query, strategy);
    asked.query.explain = true;
    return ask(of, asked).plan();
  }

  Snapshot snapshot = snapshot_of({{kOrders}, {kLists, kBooks}});
  std::vector<Snapshot> shares{snapshot_of({{kOrders}}), snapshot_of({{kLists}}), snapshot_of({{kBooks}})};
};

TEST_F(PathLanguage, Paths) {
  expect({{"//book[by = 'Suciu']/@id", "b2|b3"},
          {"//by[1]", "Stevens|Abiteboul|Suciu"},
          {"(//by)[last() - 1]/../@id", "b2"},
          {"//book[2]/preceding::by | //book[3]/by", "Stevens|Suciu"},
          {"//i/ancestor::*[2]/@id", "b2"},
          {"//title[i]/node()", "Data on the |Web"},
          {"//comment()", " check "},
          {"/*/name()", "shop|orders|thesaurus"},
          {"shop/book[price > 50]/by", "Stevens"},
          {"//book[@year < 2000]/@id", "b1"},
          {"//book[@year > '1999']/@id", "b2|b3"},
          {"//book[contains(by, 'S')]/@id", "b1|b3"},
          {"//book[@year castable as xs:integer][xs:integer(@year) > 1999]/by[. = 'Suciu']", "Suciu"},
          {"//book[lang('en')][1]/id('b3 b1')/by", "Stevens|Suciu"},
          {"(//book[3], //book[1])/string(@id)", "b3|b1"},
          {"//book except //book[by = 'Suciu']", "TCP/IP IllustratedStevens65.95"},
          {"(//book)[1] << (//order)[1]", "true"},
          {"//book[@id = /orders/order/@book]", ""},
          {"let $ordered := //order/@book return //book[@id = $ordered]/@id", "b1|b2"}});
}

TEST_F(PathLanguage, NamesAndDocuments) {
  expect({{"count(//order[@rush])", "1"},
          {"declare default element namespace 'urn:o'; count(//order), count(//book), count(//*:book)", "3|0|3"},
          {"declare namespace n = 'urn:n'; //@n:*/name(), count(//Q{urn:o}wt)", "n:rush|2"},
          {"doc('books.xml')//book[1]/by", "Stevens"},
          {"count(doc('/srv/shop/orders 2.xml')//order), count(doc('file:///srv/shop/orders%202.xml')//wt)", "3|2"},
          {"count(collection('/srv/shop')), count(collection('shop/')), count(collection())", "2|2|3"},
          {"doc-available('books.xml'), doc-available('ooks.xml')", "true|false"},
          {"for $name in ('books.xml', 'thesaurus.xml') return doc($name)/*/name()", "shop|thesaurus"},
          {"('books.xml', 'thesaurus.xml') ! doc(.)/*/name()", "shop|thesaurus"},
          {"(//wt)[2]/text()/path()", "/Q{urn:o}orders[1]/Q{urn:o}order[3]/Q{urn:o}wt[1]/text()[1]"},
          {"doc('/etc/passwd')", "FODC0002"},
          {"(//wt)[1]/base-uri()", "file:///srv/shop/orders%202.xml"}});
  path::Request strict = request("count(//order), count(//book)");
  strict.query.strict_names = true;
  EXPECT_EQ(ask(snapshot, strict).text(), "0|3");
}

TEST_F(PathLanguage, Flwor) {
  expect({{"for $b at $i in //book where $b/by = 'Suciu' return $i", "2|3"},
          {"for $b in //book order by number($b/price) descending empty least return $b/@id", "b1|b2|b3"},
          {"for $b in //book, $a in $b/by group by $a order by count($b) descending, $a return $a || count($b)",
           "Suciu2|Abiteboul1|Stevens1"},
          {"for $o in //order group by $b := $o/@book return <sum of='{$b}'>{sum($o/*)}</sum>",
           R"(<sum of="b2">9</sum>|<sum of="b1">5</sum>)"},
          {"for $o in //order, $b in //book where $b/@id = $o/@book return $b/by[1]", "Abiteboul|Stevens|Abiteboul"},
          {"for $b in //book return count(//order[@book = $b/@id])", "1|2|0"},
          {"for $i in 1 to 40 return count(//order[* = $i mod 8])[. > 0][$i > 32]", "1|1|1"},
          {"for $b in //book group by $by := $b/by return 1", "XPTY0004"},
          {"some $b in //book satisfies $b/price > 60, every $b in //book satisfies $b/price > 1", "true|false"},
          {"for $x in (3, 1, 2) order by $x count $n return $n * $x", "1|4|9"},
          {"declare variable $n := 5; declare function local:f($k as xs:integer) { if ($k < 2) then 1 else "
           "$k * local:f($k - 1) }; local:f($n)",
           "120"},
          {"declare function local:deep($e) { 1 + max((0, $e/* ! local:deep(.))) }; /shop/local:deep(.)", "4"},
          {"(1, 'a', <b/>) ! (typeswitch (.) case xs:integer return 'i' case $e as element() return name($e) "
           "default return 's')",
           "i|s|b"},
          {"switch (2) case 1 return 'a' case 2 case 3 return 'b' default return 'c'", "b"}});
  path::Request bound = request("declare variable $by external; //book[by = $by][price > $least]/@id");
  bound.query.variables = {{"by", "Suciu"}, {"least", "1"}};
  EXPECT_EQ(ask(snapshot, bound).text(), "b2");
}

TEST_F(PathLanguage, Constructors) {
  expect({{"<a x='{1, 2}&amp;'> {1, 2}{3} <b/>{{&lt;</a>", R"(<a x="1 2&amp;">1 23<b/>{&lt;</a>)"},
          {"element {'e'} {//book[1]/@year, //book[2]/title, text {'t'}, comment {'c'}}",
           R"(<e year="1994"><title>Data on the <i>Web</i></title>t<!--c--></e>)"},
          {"<r>{(//wt)[1]}</r>", R"(<r><wt xmlns="urn:o">2</wt></r>)"},
          {"(for $b in //book return <a><b>{$b/by}</b></a>/b)[2]/../count(.//by)", "2"},
          {"attribute a {'x\"'}", R"(a="x&quot;")"},
          {"<a><b/>{attribute c {1}}</a>", "XQTY0024"},
          {"<a b='1'>{attribute b {1}}</a>", "XQDY0025"}});
}

TEST_F(PathLanguage, ValuesAndFunctions) {
  expect(
      {{"0.1 + 0.2, 2 div 3, 7 idiv -2, -7 mod 2, 1e6, 1.5e-7, 1e0 div 0",
        "0.3|0.666666666666666667|-3|-1|1.0E6|1.5E-7|INF"},
       {"round(2.5), round(-2.5), round(1.005, 2), round-half-to-even(2.5), floor(-0.5e0), abs(-3)",
        "3|-2|1.01|2|-1|3"},
       {"format-number(-1234.565, '#,##0.00'), format-number(0.256, '#%'), format-number(7, '000')",
        "-1,234.56|26%|007"},
       {"avg((1, 2)), sum(()), max((1, 2.5)), min(('b', 'a')), sum(//book[position() < 3]/price)", "1.5|0|2.5|a|105.9"},
       {"xs:integer(' 12 ') instance of xs:decimal, '1.5' cast as xs:double, 'x' castable as xs:boolean",
        "true|1.5|false"},
       {"substring('héllo', 2, 3), upper-case('straße'), translate('abc', 'ab', 'X'), string-length('日本')",
        "éll|STRASSE|Xc|2"},
       {"replace('a.b', '(\\w)\\.', '$1\\$'), matches('Ab', '^a[a-z-[c]]$', 'i'), tokenize(' a,b', ',\\s*')",
        "a$b|true| a|b"},
       {"distinct-values((1, 1.0, 1e0, '1')), index-of((5, 6, 5), 5), subsequence(1 to 9, 8)", "1|1|1|3|8|9"},
       {"reverse(remove(insert-before((1, 2), 2, 9), 1)) => string-join('-'), sort((3, 1))", "2-9|1|3"},
       {"deep-equal(<a x='1' y='2'><!--c-->t</a>, <a y='2' x='1'>t</a>), 'AT&T'", "true|AT&T"}});
}

TEST_F(PathLanguage, FullText) {
  expect(
      {{"//book[title contains text 'the web']/@id", "b2"},
       {"//book[title/text() ftcontains 'the web']/@id", ""},
       {"//book[. contains text 'illustrated stevens']/@id", "b1"},
       {"//book[. contains text 'b1']/@id, //book[@id contains text 'B2']/@id", "b2"},
       {"//title[. contains text 'resume']/../@id, //title[. contains text 'resume' using diacritics sensitive]", "b3"},
       {"//book[by contains text ftnot 'suciu']/@id", "b1|b2"},
       {"//book[title contains text 'illustration' using stemming ftor 'gui.{1,2}' using wildcards]/@id", "b1|b3"},
       {"//by[. contains text 'Abitebuol' using fuzzy]", "Abiteboul"},
       {"//title[. contains text 'writing' ftand 'guide' different sentence]/../@id", "b3"},
       {"//title[. contains text 'data of the' using stop words ('of') at start]/../@id", "b2"},
       {"//title[. contains text 'the' at end without content i]/../@id", "b2"},
       {"//title[. contains text 'net' using thesaurus at 'thesaurus.xml' relationship 'RT']/../@id", "b2"},
       {"'a b a c' contains text 'a' ftand ftnot 'b' window 2 words, 'b a b' contains text 'a' ftand ftnot 'b' window "
        "2 words",
        "true|false"},
       {"'c b a' contains text ('a' ftand 'b') window 3 words ordered", "false"},
       {"for $b score $s in //book[. contains text 'suciu'] order by $s descending return $b/@id", "b3|b2"},
       {"let score $s := 'a b' contains text 'c' return $s", "0"},
       {"//by[. contains text 'x' using thesaurus at 'none.xml']", "FTST0018"}});
}

TEST_F(PathLanguage, ErrorsHaveTheStandardCodes) {
  expect({{"//book[", "XPST0003"},
          {"$nobody", "XPST0008"},
          {"//p:x", "XPST0081"},
          {"count()", "XPST0017"},
          {"1 div 0", "FOAR0001"},
          {"'a' + 1", "XPTY0004"},
          {"1/a", "XPTY0019"},
          {"//book/(1, .)", "XPTY0018"},
          {"//book[xs:integer(@year) > 1]", "FORG0001"},
          {"if (1, 2) then 1 else 2", "FORG0006"},
          {"matches('a', '(')", "FORX0002"},
          {"9223372036854775807 + 1", "FOAR0002"},
          {"declare variable $x external; $x", "XPDY0002"},
          {"//book[by eq 'Suciu']", "XPTY0004"}});
  EXPECT_EQ(ask(snapshot, request("1 +\n  'é' = )")).message,
            "XPST0003 at line 2, column 9: expected an expression, found ')'");
  EXPECT_THROW(path::run(snapshot, "", request("//["), {}, [](const path::ResultItem& /*item*/) {}), SyntaxError);
}

TEST_F(PathLanguage, WhatIsNotSupportedIsNamed) {
  const Cases cases = {{"map {1: 2}", "map"},
                       {"[1]", "array"},
                       {"function($x) {$x}", "inline function"},
                       {"//namespace::*", "namespace axis"},
                       {"xs:date('2020-01-01')", "xs:date"},
                       {"current-date()", "current-date"},
                       {"try {1} catch * {2}", "try/catch"},
                       {"delete node //a", "Update"},
                       {"import module 'x'; 1", "import module"},
                       {"file:read-text('/x')", "file:read-text"},
                       {"for tumbling window $w in 1 start when 1 return 1", "window"},
                       {"unparsed-text('/x')", "unparsed-text"},
                       {"for $x in 1 order by $x collation 'de' return $x", "collation"}};
  for (const auto& [query, name] : cases) {
    const std::string message = ask(snapshot, request(query)).message;
    EXPECT_THAT(message, HasSubstr(name)) << query;
    EXPECT_THAT(message, HasSubstr("not supported")) << query;
  }
}

TEST_F(PathLanguage, NestingTimeAndMemoryAreLimited) {
  for (const char* unit : {"(", "-", "1+", "a/", "a[", "<a>", "let $a := 1 ", "1!", "'a' contains text ("}) {
    std::string query;
    for (int i = 0; i < 3000; ++i) query += unit;
    EXPECT_THAT(ask(snapshot, request(query + "1")).error, ::testing::AnyOf("XPDY0130", "XPST0003")) << unit;
  }
  EXPECT_EQ(ask(snapshot, request(std::string(70'000, ' ') + "1")).error, "XPDY0130");
  EXPECT_EQ(ask(snapshot, request("declare function local:f($n) { local:f($n + 1) }; local:f(1)")).error, "XPDY0130");
  EXPECT_THROW(path::run(snapshot, "", request("count(1 to 1000000000000)"), Deadline::after_ms(20), {}), TimedOut);
  for (const char* query :
       {"reverse(1 to 1000000000)", "string-join((1 to 1000000000) ! 'abc')", "<a>{(1 to 1000000000) ! <b/>}</a>"}) {
    path::Request asked = request(query);
    asked.memory_bytes = 1 << 20;
    EXPECT_THAT(ask(snapshot, asked).message, HasSubstr("more than 1 MB of memory")) << query;
  }
}

TEST_F(PathLanguage, ALimitStopsEvaluation) {
  path::Request asked = request("for $i in 1 to 1000000000000 return if ($i > 5) then error() else $i");
  asked.offset = 3;
  asked.limit = 2;
  const Answer answer = ask(snapshot, asked);
  EXPECT_EQ(answer.text(), "4|5");
  EXPECT_FALSE(answer.outcome.total_exact);
}

TEST_F(PathLanguage, AnEmptyPageDoesNotClaimThatThereAreNoItems) {
  path::Request asked = request("for $b in //book order by $b/@id return $b");
  asked.limit = 0;
  LocalMembers members(shares);
  const Answer answer = ask(members, asked);
  EXPECT_EQ(answer.text(), "");
  EXPECT_FALSE(answer.outcome.total_exact);
}

TEST_F(PathLanguage, ItemsTellWhereTheyAre) {
  EXPECT_THAT(
      ask(snapshot, request("//book[2]/(@id | title/text() | by[2])")).items,
      ::testing::ElementsAre("attribute file:///srv/shop/books.xml 1.2 /shop/book[2]/@id b2 ",
                             "text file:///srv/shop/books.xml 1.2.1 /shop/book[2]/title[1]/text()[1] Data on the  ",
                             "element file:///srv/shop/books.xml 1.2.3 /shop/book[2]/by[2] Suciu "));
}

TEST_F(PathLanguage, PlansNameTheirStrategy) {
  EXPECT_THAT(plan(snapshot, "//book[by = 'Stevens']", PathStrategy::kIndex),
              HasSubstr("index: //book[by = 'Stevens']"));
  EXPECT_THAT(plan(snapshot, "//book[by contains text ftnot 'suciu']"), HasSubstr("hybrid: "));
  EXPECT_THAT(plan(snapshot, "//book[by = 'Stevens']", PathStrategy::kSequential), HasSubstr("sequential: "));
  EXPECT_THAT(plan(shares[2], "//book[. contains text 'zebra']"), HasSubstr("no document has the word 'zebra'"));
  EXPECT_THAT(plan(snapshot, "//book/zebra"), HasSubstr("no path leads to"));
  EXPECT_THAT(plan(snapshot, "for $i in 1 to 99 return //order[* = $i]"), HasSubstr("hash join"));
}

TEST_F(PathLanguage, CountsValuesAndRangesNeedNoScan) {
  const std::pair<const char*, const char*> cases[] = {{"count(//book/@id)", "counted in the path summary"},
                                                       {"distinct-values(//by)", "each value once"},
                                                       {"//book[by > 'St']", "in the value table"},
                                                       {"//book[starts-with(by, 'Ab')]", "the start 'Ab'"},
                                                       {"//by[. >= 'Stab' and . < 'Stop']", "the start 'St'"}};
  for (const auto& [query, step] : cases) EXPECT_THAT(plan(shares[2], query, PathStrategy::kIndex), HasSubstr(step));
  expect({{"count(//book/@id), count(//by/text()), count(//price/text()), count(//title/text())", "3|4|2|3"},
          {"distinct-values(//by)", "Stevens|Abiteboul|Suciu"},
          {"max(//wt), min(//price/text())", "7|39.95"},
          {"//book[by > 'Stevens']/@id", "b2|b3"},
          {"//book[starts-with(by, 'Su')]/@id", "b3"},
          {"//by[. >= 'Stab' and . < 'Stop']", "Stevens"},
          {"//book[by >= 'Sa' and by <= 'Sb']/@id", "b2"}});
}

TEST_F(PathLanguage, AnAliasAnswersForAnotherName) {
  snapshot.tuning = shares[0].tuning = std::make_shared<const Tuning>(Tuning{{{"wt", "weight"}, {"book", "ref"}}, {}});
  expect({{"//weight", "2|5|7"},
          {"//wt", "2|7"},
          {"//order[weight > 4]/@ref", "b1|b2"},
          {"(//order)[3]/weight/name()", "wt"}});
}

TEST_F(PathLanguage, ThePlannerUsesARefinedPathByItself) {
  const std::string definition = path::canonical_refinement("/shop/*[by = 'A' and by=$other]");
  EXPECT_EQ(definition, "/shop/*[by = $a][by = $b]");
  EXPECT_THROW(path::canonical_refinement("/shop/*"), UsageError);
  EXPECT_THROW(path::canonical_refinement("/shop/*[../by = $a]"), UsageError);
  shares[2].tuning = std::make_shared<const Tuning>(Tuning{{}, {definition}});
  const std::string query = "for $b in //book where $b/by = 'Suciu' and $b/by = 'Abiteboul' return $b/@id";
  EXPECT_THAT(plan(shares[2], query), HasSubstr("refined path: " + definition));
  EXPECT_EQ(ask(shares[2], request(query)).text(), "b2");
  EXPECT_THAT(plan(shares[2], "//book[by = 'Suciu']"), Not(HasSubstr("refined")));
}

TEST_F(PathLanguage, MembersSendOnlyWhatIsNeeded) {
  std::string xml = "<all>";
  for (int i = 0; i < 5000; ++i) xml += "<r n='" + std::to_string(i) + "'><k>" + std::to_string(i % 3) + "</k></r>";
  const std::vector<Snapshot> large{snapshot_of({{{"file:///1.xml", xml + "</all>"}}}),
                                    snapshot_of({{{"file:///2.xml", xml + "</all>"}}})};
  const Cases cases = {
      {"count(//r[k = 1])", "3334"},
      {"distinct-values(//k), max(//k)", "0|1|2|2"},
      {"for $r in //r group by $k := $r/k return count($r)", "3334|3334|3332"},
      {"(for $r in //r order by number($r/@n) descending return $r/@n)[position() <= 3]", "4999|4999|4998"},
      {"(//k)[2], exists(//r)", "1|true"}};
  for (const auto& [query, expected] : cases) {
    LocalMembers members(large);
    EXPECT_EQ(ask(members, request(query)).text(), expected) << query;
    EXPECT_LT(members.bytes_sent, 1000) << query;
  }
  LocalMembers members(large);
  path::Request across = request("(//r)[2]/following-sibling::r[1]/@n");
  EXPECT_EQ(ask(members, across).text(), "2");
  EXPECT_EQ(members.documents_sent, 1);
  across.memory_bytes = 1 << 20;
  EXPECT_THAT(ask(members, across).message, HasSubstr("no room for file:///1.xml from m0"));
}

TEST_F(PathLanguage, AMemberRefusesCallsThatMakeNoSense) {
  path::Responder responder;
  EXPECT_THROW(responder.answer(snapshot, {.query = {.text = "//book"}, .plan_hash = 1}, {}), UnknownVersion);
  EXPECT_THROW(responder.answer(snapshot, {.kind = PathCall::Kind::kDocument, .uri = "file:///etc/passwd"}, {}),
               NotFound);
  EXPECT_EQ(responder.answer(snapshot, {.kind = PathCall::Kind::kRest}, {}).bytes, "");
}

}  // namespace
}  // namespace mopsus::testing
