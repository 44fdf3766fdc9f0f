#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "protocol/types/search.h"

// The calls of a keyword search. Their wire form is in search.capnp.

namespace mopsus {

/// How deep a search can page: its offset plus its limit.
inline constexpr uint32_t kMaxRankedHits = 1'000'000;

/// The most hits that one reply may hold.
inline constexpr uint32_t kMaxRemoteHits = 100'000;

struct HitDetails {
  std::vector<HitDetail> details;
};

struct PageOfHits {
  TopHits top;                     ///< Without the hits before the offset.
  std::vector<HitDetail> details;  ///< One for each hit.
};

struct StatisticsCall {
  static constexpr std::string_view kName = "search.statistics";
  using Reply = Statistics;

  KeywordQuery query;
};

struct TopCall {
  static constexpr std::string_view kName = "search.top";
  using Reply = TopHits;

  KeywordQuery query;
  Statistics statistics;
  TopOptions options;
};

struct DetailsCall {
  static constexpr std::string_view kName = "search.details";
  using Reply = HitDetails;

  KeywordQuery query;
  Statistics statistics;
  std::vector<uint64_t> handles;
  DetailOptions options;
};

/// All three rounds at once, for when there is only one member to ask.
struct PageCall {
  static constexpr std::string_view kName = "search.page";
  using Reply = PageOfHits;

  KeywordQuery query;
  TopOptions top;
  uint32_t offset = 0;
  DetailOptions details;
};

std::string encode(const StatisticsCall& call);
std::string encode(const Statistics& reply);
std::string encode(const TopCall& call);
std::string encode(const TopHits& reply);
std::string encode(const DetailsCall& call);
std::string encode(const HitDetails& reply);
std::string encode(const PageCall& call);
std::string encode(const PageOfHits& reply);

void decode(std::string_view bytes, StatisticsCall& call);
void decode(std::string_view bytes, Statistics& reply);
void decode(std::string_view bytes, TopCall& call);
void decode(std::string_view bytes, TopHits& reply);
void decode(std::string_view bytes, DetailsCall& call);
void decode(std::string_view bytes, HitDetails& reply);
void decode(std::string_view bytes, PageCall& call);
void decode(std::string_view bytes, PageOfHits& reply);

}  // namespace mopsus
