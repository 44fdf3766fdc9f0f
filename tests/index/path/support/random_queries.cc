#include "tests/index/path/support/random_queries.h"

namespace mopsus::testing {

std::string RandomQueries::fill(int depth, std::initializer_list<const char*> leaves,
                                std::initializer_list<const char*> branches) {
  const std::string pattern = depth > 0 && branches.size() > 0 && below(4) > 0 ? pick(branches) : pick(leaves);
  std::string text;
  for (size_t at = 0; at < pattern.size(); ++at) {
    text += pattern[at] == '%' ? part(pattern[++at], depth - 1) : std::string(1, pattern[at]);
  }
  return text;
}

std::string RandomQueries::part(char kind, int depth) {
  switch (kind) {
    // Both documents and queries.
    case 'e':
      return pick({"a", "a", "b", "b", "c", "d"});
    case 'k':
      return pick({"x", "y"});
    case 'w':
      return pick({"red", "red", "green", "blue", "Red", "rest", "1", "2"});
    case 'i':
      return pick({"1", "1", "2", "3"});
    case 'v':
      if (below(40) == 0) return "red " + std::string(100, '-') + " blue";
      return fill(0, {"%w", "%w", "%w", "%i", "%w %w", "%w %w %w", "%w. %w", "2.0", "", " ", "redblue"});

    // XPath 1.0: node-sets, steps, tests, predicates, booleans, numbers and strings.
    case 'N':
      return fill(depth, {"%S", "%S", "//%T", "/*/%S", ".", "@%k", ".."},
                  {"%S/%S", "%S//%S", "//%S", "//%S/%S", "(%N | %N)", "(%N)[%P]", "(%N)/%S", "%S/@%k", "%S/@*"});
    case 'S':
      return fill(depth, {"%T", "%T", "%A::%T"}, {"%T[%P]", "%A::%T[%P]", "%T[%P][%P]", "%A::%T"});
    case 'A':
      return pick({"child", "descendant", "descendant-or-self", "self", "parent", "ancestor", "ancestor-or-self",
                   "following-sibling", "preceding-sibling", "following", "preceding"});
    case 'T':
      return fill(0,
                  {"%e", "%e", "%e", "%e", "*", "*", "node()", "text()", "comment()", "processing-instruction('p')"});
    case 'P':
      return fill(depth + 1, {"%i", "last()", "%N"}, {"%B", "%B", "%B", "position() %c %i", "last() - 1", "%N"});
    case 'c':
      return pick({"=", "=", "=", "!=", "<", "<=", ">", ">="});
    case 'B':
      return fill(depth, {"%N = '%v'", "%N %c %i", "%N", "true()"},
                  {"%N %c %N", "%N %c %G", "%G %c %N", "%D %c %D", "%N %c %D", "not(%B)", "(%B or %B)", "(%B and %B)",
                   "contains(%G, %G)", "starts-with(%N, '%w')", "boolean(%G)", "(%B) = (%B)", "%N = '%v'"});
    case 'D':
      return fill(depth, {"%i", "count(%N)", "number(%N)", "0.5"},
                  {"(%D + %D)", "(%D * %D)", "(%D - %N)", "(%D div 2)", "(%D mod %i)", "- %D", "sum(%N)", "floor(%D)",
                   "ceiling(%D)", "round(%D)", "string-length(%G)", "number(%B)"});
    case 'G':
      return fill(
          depth, {"'%v'", "string(%N)", "name(%N)", "string()"},
          {"concat(%G, %N)", "substring(%G, %D, %D)", "substring-before(%G, ' ')", "substring-after(%G, %G)",
           "normalize-space(%G)", "translate(%G, 'red', 'E')", "local-name(%N)", "string(%B)", "string(count(%N))"});

    // Twigs: paths from the documents, steps, conditions, relative paths, what they end in, and selections.
    case 'R':
      return fill(depth + 1, {"//%s", "/*/%s"},
                  {"//%s", "//%s/%s", "//%s//%s", "/%s/%s", "//%s/%s/%s", "(//%s | //%s)", "//%s/(%e | %s)",
                   "(//%s except //%s)", "(//%s intersect //%s/%e)", "//%s/descendant-or-self::%s", "//%s/self::%s"});
    case 's':
      return fill(depth + 1, {"%e", "%e", "*"},
                  {"%e[%C]", "%e[%C]", "*[%C]", "%e[%C][%C]", "%e[%i]", "%e[%C][last()]"});
    case 'C':
      return fill(depth,
                  {"%L = '%v'", "%L = '%w'", "%L contains text %F", "%L contains text %F", "%r", "@%k", "%L %c %i"},
                  {"%L = '%v'", "%L contains text %F", "%L contains text '%w' occurs at least %i times window 4 words",
                   "%L contains text %F ftand '%w' occurs at most 1 times", "not(%C)", "%C or %C", "%C and %C",
                   "%L = ('%w', '%v')", "%L %c '%w'", "count(%r) > 1", "(%r | %r) = '%w'", "text()[. contains text %F]",
                   "@*[. = '%w']", "@y eq '%w'", "%e = '%w' and %e = '%w'", "@x = %i and b = '%w'", "%r = /*/%e"});
    case 'r':
      return fill(depth + 1, {"%e", "*", ".//%e"}, {"%s", "%s/%s", ".//%s", "%s//%e", "descendant-or-self::%s"});
    case 'L':
      return fill(depth + 1, {".", "text()", "@%k", "%e", "%e"},
                  {"%r", "%r/text()", "%r/@%k", ".//text()", ".//@*", "."});
    case 'F':
      return fill(depth + 2, {"'%w'", "'%w'", "'%w %w'", "'re.*' using wildcards"},
                  {"(%F ftand %F)", "(%F ftor %F)", "(ftnot %F)", "(%F ftand %F ordered)",
                   "(%F ftand %F window %i words)", "(%F ftand %F distance at most %i words)", "('%w' not in '%w %w')",
                   "(%F at start)", "(%F at end)", "(%F entire content)", "'%w' using case sensitive",
                   "'greens' using stemming", "'gren' using fuzzy", "{'%w', '%v'} all",
                   "'%w %w' using stop words ('red')", "(%F ftand %F same sentence)", "'.{1,3}' using wildcards"});

    // Tables: values, the paths to them from the documents, and those from a record.
    case 'u':
      if (below(60) == 0) return pick({"zebra", "zoo", "ré", "!"});
      return fill(0, {"%w", "%w", "re", "red %w", "red-%i", "reds", "", " red"});
    case 'V':
      return fill(0, {"//%e", "/d/c/%e", "//%e/text()", "//@%k", "//c/@%k", "//@*", "/d/c/*", "//*", "//c/*/text()"});
    case 'O':
      return fill(0, {"%e", "a", "a/text()", "@%k", "@*", "*", "."});
    default:
      return "?";
  }
}

std::string RandomQueries::element(int depth) {
  const std::string name = part('e', 0);
  std::string xml = "<" + name + fill(0, {"", "", " x='%v'", " y='%v'", " y='%w' x='%i'"}) + ">";
  if (depth == 0 || (depth < 4 && below(3) == 0))
    return xml + fill(0, {"%v", "%v", "%v", "%v", "%w", "%w<!--n-->%w"}) + "</" + name + ">";
  const bool mixed = below(3) == 0;
  for (uint32_t children = 1 + below(4); children > 0; --children) {
    if (mixed) xml += fill(0, {"%v", "%v", "", "<!--%w-->", "%w<?p %w?>"});
    xml += element(depth - 1);
  }
  return xml + (mixed ? part('v', 0) : "") + "</" + name + ">";
}

std::string RandomQueries::root() { return element(3 + static_cast<int>(below(2))); }

std::string RandomQueries::document() {
  std::string xml = pick({"", "", "<!--first-->"});
  xml += root();
  return xml + pick({"", "", "<?p last?>"});
}

std::string RandomQueries::table() {
  std::string xml = "<d>";
  for (uint32_t records = below(120); records > 0; --records) {
    xml += fill(0, {"<c>", "<c x='%u'>", "<c x='%u' y='%i'>"});
    for (uint32_t fields = below(4); fields > 0; --fields) xml += fill(0, {"<a>%u</a>", "<b>%i</b>", "<d>%w</d>"});
    xml += "</c>";
  }
  return xml + "</d>";
}

std::string RandomQueries::table_query() {
  return fill(
      0, {"count(%V)", "distinct-values(%V)", "distinct-values(%V)", "max(//b), min(//@y), count(//c//b)",
          "//c[%O %c '%u']", "//c[%O %c %i][%O %c '%u']", "//c[not(%O %c ('%u', '%w'))]", "//*[starts-with(%O, '%u')]",
          "//c[starts-with(%O, '%u')]", "//a[. >= '%u' and . <= '%u']", "//a[text() > 're' and text() < '%u']",
          "//c[@x >= 'red' and @* <= '%u']", "//c[a >= 're' and a <= '%u']", "//c[@x >= 'red' and @x <= '%u']",
          "/d/c[%i]/%e", "//c/%e[%i]", "//c[%O %c '%u'][last()]", "for $d in /d return count($d//%e)"});
}

std::string RandomQueries::xpath1() { return fill(4, {"%N", "//%S", "//%S", "//%S/%S", "//%e[%B]", "%B", "%D", "%G"}); }

std::string RandomQueries::twig() {
  return fill(2 + static_cast<int>(below(2)),
              {"%R", "%R", "%R", "%R", "%R", "count(%R)", "%R/text()", "%R/@%k", "%R/@*[. = '%w']", "%R/..",
               "%R//text()[. contains text %F]", "%R/following-sibling::%s", "%R/string(@x)", "%R/count(%r)"});
}

std::string RandomQueries::xquery() {
  return fill(2, {"for $n in %R where $n/%r = '%w' return $n/%e",
                  "for $n in %R where $n/%r contains text %F and $n/@x return <r n='{name($n)}'>{$n/%e}</r>",
                  "for $n at $i in %R where $i mod 2 = 0 return ($i, $n)",
                  "for $n in %R order by string($n/@x) descending, count($n/*) return $n/%e",
                  "(for $n in %R order by string($n) return $n)[position() <= %i]/%e",
                  "for $n in %R group by $k := $n/@y return ($k, count($n))",
                  "for $n in %R, $m in $n/%r group by $k := name($m) order by $k return ($k, $n/%e, count($m))",
                  "for $n in %R let $k := $n/@x[1] group by $k where count($n) > 1 return <g>{$k, $n[1]/%e[1]}</g>",
                  "for $n score $s in //%e[. contains text %F] order by $s descending return ($s, $n)",
                  "distinct-values(%R/@%k)",
                  "sum(%R/count(*))",
                  "avg(%R/string-length())",
                  "max(%R/string(@x))",
                  "count(for $n in %R return $n/%r)",
                  "count(distinct-values(%R))",
                  "exists(%R)",
                  "(%R)[%i]",
                  "(%R)[last()]/..",
                  "reverse(%R)/@x",
                  "%R ! name()",
                  "subsequence(%R, %i, 3)",
                  "string-join(%R/@x, ',')",
                  "for $n in %R, $m in //%e where $m/@x = $n/@y return $m",
                  "for $n in %R return count(//%s[%e = $n/%e])",
                  "for $n in %R let $same := //%e[@x = count($n/*)]/%e return <r>{count($same), $same[1]}</r>",
                  "for $v in distinct-values(//@x) return count(//%s[@y = $v])",
                  "let $all := %R let $most := max($all/count(*)) return $all[count(*) = $most]",
                  "let $n := (%R)[1] return //%e[. = $n/%e]",
                  "some $n in %R satisfies $n/%e = //%e/@x",
                  "every $n in %R satisfies $n/@x or $n/%r",
                  "for $d in collection() return count($d//%s)",
                  "doc('%i.xml')//%s",
                  "collection()[.//%s]/document-uri(.)",
                  "(%R, %R)/%e",
                  "<all>{%R}</all>//%e",
                  "%R/(if (@x) then @x else %e)",
                  "%R/<n>{position()}</n>",
                  "(%R)[@x = (%R)/@y]",
                  "(for $n in %R return $n/..) union %R"});
}

}  // namespace mopsus::testing
