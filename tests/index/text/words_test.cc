#include "index/text/words.h"

#include <gmock/gmock.h>

#include <random>

#include "index/text/each_word.h"
#include "index/text/stemmer.h"
#include "index/text/word_pattern.h"
#include "protocol/base/error.h"

namespace mopsus {
namespace {

/// The folded words, parted by "|".
std::string words(std::string_view text, size_t padding = 0) {
  std::string joined;
  for (WordScanner scanner(text, padding); scanner.next();)
    joined.append(joined.empty() ? "" : "|") += scanner.folded();
  return joined;
}

TEST(Words, AreRunsOfLettersMarksAndDigits) {
  EXPECT_EQ(words("E-mail me_at 3.14, (it's) A1b2… ok™"), "e|mail|me|at|3|14|it|s|a1b2|ok");
  EXPECT_EQ(words(" \n-- "), "");
  EXPECT_EQ(words("bad\xFF\xC3utf"), "bad|utf");
}

TEST(Words, IgnoreCaseDiacriticsAndNormalForm) {
  EXPECT_EQ(words("Frédérique Fre\u0301de\u0301rique"), "frederique|frederique");
  EXPECT_EQ(words("Straße STRASSE İstanbul Łódź Søren"), "strasse|strasse|istanbul|lodz|soren");
  EXPECT_EQ(words("ΟΔΟΣ οδός Ёлка"), "οδοσ|οδοσ|елка");
  EXPECT_EQ(words("ﬁle Ｆｕｌｌ m² ½"), "file|full|m2");
  EXPECT_EQ(words("كَتَبَ"), words("كتب"));
  EXPECT_NE(words("किताब"), words("कताब"));
}

TEST(Words, UnspacedScriptsGiveAWordForEachCharacter) {
  EXPECT_EQ(words("東京tower、2020年"), "東|京|tower|2020|年");
  EXPECT_EQ(words("ที่นี่"), "ท|ี|่|น|ี|่");
  EXPECT_EQ(words("한글"), "한|글");
  EXPECT_EQ(words("\u1112\u1161\u11AB\u1100\u1173\u11AF"), "한|글");
  EXPECT_EQ(words("ガ"), words("カ\u3099"));
  EXPECT_EQ(words("ガ"), words("ｶﾞ"));
  EXPECT_NE(words("ガ"), words("カ"));
}

TEST(Words, ALongWordIsCutAndStaysOneWord) {
  EXPECT_EQ(words(std::string(500, 'A') + " b"), std::string(kMaxWordBytes, 'a') + "|b");
}

TEST(Words, VectorAndPlainScanningAgreeAndPrefixesAreSafe) {
  const std::string parts[] = {"a",
                               "Zq",
                               "0",
                               " ",
                               ".",
                               "é",
                               "\u0301",
                               "東",
                               "\u1112",
                               "\u1161",
                               "@",
                               "[",
                               "`",
                               "{",
                               "/",
                               ":",
                               "abcdefghijklmnop",
                               "                "};
  std::mt19937 random(1);
  for (int round = 0; round < 3000; ++round) {
    std::string text;
    for (size_t count = random() % 40; count > 0; --count) text += parts[random() % std::size(parts)];
    const std::string padded = text + std::string(WordScanner::kPadding, 'x');
    ASSERT_EQ(words({padded.data(), text.size()}, WordScanner::kPadding), words(text)) << text;

    const size_t cut = whole_words_prefix(text);
    std::vector<std::string> halves = folded_words(text.substr(0, cut));
    for (const std::string& word : folded_words(text.substr(cut) + "\u0301b")) halves.push_back(word);
    ASSERT_EQ(halves, folded_words(text + "\u0301b")) << text;
  }
}

TEST(Words, ALoadFindsTheWordsThatAQueryDoes) {
  const std::string parts[] = {" ", ", ", "Ab", "x9", "É", "\u0301", "東", "\xFF", "—", "@[`{", std::string(61, 'Q')};
  std::mt19937 random(2);
  for (int round = 0; round < 5000; ++round) {
    std::string text;
    for (size_t count = random() % 60; count > 0; --count)
      text += parts[random() % (2 + round % (std::size(parts) - 1))];
    const std::string padded = text + std::string(kEachWordPadding, round % 2 == 0 ? 'z' : '\xC3');
    std::vector<std::string> found;
    const auto ascii = [&](std::string_view word) {
      for (char& c : found.emplace_back(word)) c |= 0x20;
    };
    each_word(std::string_view(padded).substr(0, text.size()), ascii,
              [&](std::string_view word) { found.emplace_back(word); });
    ASSERT_EQ(found, folded_words(text)) << text;
  }
}

TEST(WordPattern, Wildcards) {
  EXPECT_TRUE(matches_wildcard("seek*", "seek"));
  EXPECT_TRUE(matches_wildcard("*ing", "singing"));
  EXPECT_TRUE(matches_wildcard("д?м", "дом"));
  EXPECT_TRUE(matches_wildcard("a*b*c", "abxbc"));
  EXPECT_FALSE(matches_wildcard("wom?n", "womn"));
  EXPECT_FALSE(matches_wildcard("a*b", "abc"));
}

TEST(WordPattern, FuzzyCountsEdits) {
  const FuzzyWord colour("colour", 2);
  EXPECT_EQ(colour.test("color").edits, 1U);
  EXPECT_EQ(colour.test("coluor").edits, 1U);
  EXPECT_TRUE(colour.test("colors").matches);
  EXPECT_FALSE(colour.test("col").matches);
  EXPECT_EQ(colour.test("xyzzy").dead_prefix, 3U);
}

TEST(Stemmer, FormsShareAStemAndAPrefix) {
  Stemmer english("EN-gb");
  for (const auto& [a, b] : {std::pair{"dying", "died"}, {"running", "runs"}, {"happy", "happiness"}}) {
    const std::string stem(english.stem(a));
    EXPECT_EQ(english.stem(b), stem);
    EXPECT_THAT(b, ::testing::StartsWith(english.shared_prefix(a)));
    EXPECT_THAT(a, ::testing::StartsWith(english.shared_prefix(b)));
  }
  Stemmer russian("ru");
  const std::string stem(russian.stem(words("красный")));
  EXPECT_EQ(russian.stem(words("красная")), stem);
  const char* const accented[][3] = {{"es", "organización", "organizaciones"},
                                     {"pt", "informação", "informações"},
                                     {"fr", "aimer", "aimées"},
                                     {"fr", "premier", "première"}};
  for (const auto& [language, a, b] : accented) {
    Stemmer stemmer(language);
    const std::string first(stemmer.stem(words(a)));
    EXPECT_EQ(stemmer.stem(words(b)), first);
    EXPECT_THAT(words(a), ::testing::StartsWith(stemmer.shared_prefix(words(b))));
  }
  EXPECT_THROW(Stemmer("klingon"), UsageError);
}

}  // namespace
}  // namespace mopsus
