#include "index/extract/source/decoder.h"

#include <gtest/gtest.h>

#include <random>

#include "index/text/utf8.h"

namespace mopsus::extract {
namespace {

size_t valid_one_by_one(std::string_view bytes) {
  for (size_t at = 0; at < bytes.size();) {
    const size_t start = at;
    if (next_code_point(bytes, at) >= 0x80 && at == start + 1) return start;
  }
  return bytes.size();
}

TEST(Utf8, TheFirstFaultIsFoundWhereverItLies) {
  const std::string_view sound[] = {"a", "plain text ", "é", "\u0800", "\uD7FF", "\uFFFD", "\U00010000", "\U0010FFFF"};
  const std::string_view faults[] = {"",         "\x80",         "\xC0\x80",     "\xC3",
                                     "\xE2\x82", "\xE0\x9F\xBF", "\xED\xA0\x80", "\xF0\x8F\xBF\xBF",
                                     "\xFF",     "\xF0\x9F\x98", "\xF5\x80\x80", "\xF4\x90\x80\x80"};
  std::mt19937 random(1);
  for (int round = 0; round < 20'000; ++round) {
    std::string text;
    for (const bool before : {true, false}) {
      for (size_t count = random() % 16; count > 0; --count) text += sound[random() % (1 + round % std::size(sound))];
      if (before) text += faults[random() % std::size(faults)];
    }
    ASSERT_EQ(valid_utf8_size(text), valid_one_by_one(text)) << testing::PrintToString(text);
  }
}

}  // namespace
}  // namespace mopsus::extract
