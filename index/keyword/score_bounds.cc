#include "index/keyword/score_bounds.h"

#include <algorithm>
#include <array>

#include "index/segment/lanes.h"
#include "index/segment/vectorised.h"

namespace mopsus::keyword {
namespace {

/// Stands for a frequency that is not known.
constexpr float kVeryOften = 1e9F;

/// Rounding must never make a bound too low.
constexpr float kRoom = 1.0001F;

/// A length is less than this many times what its code says.
constexpr float kLengthStep = 1.0626F;

/// The length that each code says.
constexpr auto kLengths = [] {
  std::array<float, UINT8_MAX + 1> lengths{};
  for (uint32_t code = 0; code < lengths.size(); ++code) lengths[code] = Impacts::ratio(code);
  return lengths;
}();

}  // namespace

/// One term in each item of a batch.
struct ScoreBounds::Column {
  float frequencies[kBatch];
  float least_damping[kBatch];  ///< Zero if nothing is known beyond the item's length.
};

ScoreBounds::ScoreBounds(const Scorer& scorer, const SegmentTerms& terms)
    : scorer_(scorer),
      table_(terms.segment().units()),
      half_(terms.hits_are_units() ? UnitCodes::Half::kOwn : UnitCodes::Half::kLeast) {
  const format::Directory& directory = terms.segment().directory();
  own_cost_per_word_ = UnitCodes::cost_per_word(table_.size(), directory.words);
  const float per_word =
      terms.hits_are_units() ? own_cost_per_word_ : UnitCodes::cost_per_word(directory.wordy_elements, directory.words);
  // The query's statistics are not the segment's, but an element's damping is no less than this times its cost's.
  damping_per_cost_ = std::min(scorer.damping().fixed, scorer.damping().per_word / std::max(per_word, 1e-9F));
  sources_.reserve(terms.plan().query.terms.size());
}

double ScoreBounds::most_saturation(const UnitCodes& codes, uint32_t unit) const {
  uint32_t code = 0;
  codes.read(&unit, 1, &code);
  return code >= UnitCodes::kAbsent ? 0 : saturation_of(UnitCodes::class_in(code, half_));
}

uint32_t ScoreBounds::most_class(const UnitCodes& codes, double threshold) const {
  const auto ceiling = [&](uint32_t of_class) {
    double sum = 0, previous = 0, weight = 0;
    for (const Source& source : sources_) {
      const bool limited = source.codes && source.codes.bits().bytes() == codes.bits().bytes();
      const double part = source.weight * std::min(source.most_saturation, limited ? saturation_of(of_class) : 1);
      sum += part + Scorer::kCloseShare * std::min(part, previous);
      previous = source.held_by_units ? part : std::max(part, previous);
      weight += source.weight;
    }
    return scorer_.finish(sum * kRoom, weight * kRoom, static_cast<int>(sources_.size()));
  };
  uint32_t most = UnitCodes::kLastClass;
  while (most > 0 && ceiling(most) < threshold) --most;
  return most;
}

/// A unit's own cost and its length tell its frequency, which is exact for small ones.
void ScoreBounds::read_codes(const Batch& batch, const Source& source, const float* unit_lengths,
                             Column& column) const {
  uint32_t codes[kBatch];
  if (source.held_by_units) {
    source.codes.read_holders(batch.units, batch.size, codes);
  } else {
    source.codes.read(batch.units, batch.size, codes);
  }
  vectorised([&codes, &column, unit_lengths, size = size_t{batch.size}, half = half_, per_cost = damping_per_cost_,
              per_word = own_cost_per_word_ * kLengthStep] {
    for (size_t i = 0; i < size; ++i) {
      const float own = UnitCodes::least_cost(UnitCodes::class_in(codes[i], UnitCodes::Half::kOwn));
      const float length =
          unit_lengths[i] < kLengths[Impacts::kNone - 1] ? unit_lengths[i] : kVeryOften;  // The last code is open.
      const float most = (kRoom + per_word * length) / std::max(own, 1e-9F);
      const float frequency =
          codes[i] < UnitCodes::kAbsent ? static_cast<float>(static_cast<int32_t>(std::min(most, +kVeryOften))) : 0;
      column.frequencies[i] = frequency;
      column.least_damping[i] = frequency * per_cost * UnitCodes::least_cost(UnitCodes::class_in(codes[i], half));
    }
  });
}

void ScoreBounds::read_list(const Batch& batch, UnitList& list, Column& column) {
  std::fill_n(column.frequencies, batch.size, 0);
  uint32_t holders[kBatch];
  const size_t count = lanes::where_set(list.bits().bytes(), batch.units, batch.size, holders);
  vectorised([&, count, bits = list.bits()] {
    for (const uint32_t i : std::span(holders, count)) {
      const uint32_t run = std::min(bits.rank(batch.units[i]), list.size() - 1);
      uint32_t frequency = list.frequencies()[run];
      if (batch.narrowed) {
        const NodeId first = list.owners()[list.starts()[run]], last = list.owners()[list.starts()[run + 1] - 1];
        frequency *= static_cast<uint32_t>(first < batch.ends[i]) & (last >= batch.begins[i] ? 1 : 0);
      }
      column.frequencies[i] = static_cast<float>(frequency);
    }
  });
}

void ScoreBounds::bound(const Batch& batch, float* bounds) const {
  // Closeness is charged for each term and the one before it. Where that one may be absent after all, an earlier one
  // may be the neighbour, so `previous` keeps the larger.
  struct {
    float damping[kBatch], sum[kBatch], previous[kBatch], weight[kBatch], count[kBatch];
  } tally;
  float unit_lengths[kBatch];
  const uint8_t* const length_codes = table_.length_codes(0, table_.size() - 1);
#pragma clang loop vectorize(disable) unroll_count(4)
  for (size_t i = 0, size = batch.size; i < size; ++i) unit_lengths[i] = kLengths[length_codes[batch.units[i]]];
  vectorised([&, lengths = batch.whole_units ? +unit_lengths : +batch.lengths] {
    const Damping damping = scorer_.damping();
    for (size_t i = 0, size = batch.size; i < size; ++i) {
      tally.damping[i] = damping.fixed + damping.per_word * lengths[i];
      tally.sum[i] = tally.previous[i] = tally.weight[i] = tally.count[i] = 0;
    }
  });

  Column column;
  for (const Source& source : sources_) {
    if (!source.codes) std::fill_n(column.least_damping, batch.size, 0);
    if (source.codes) {
      read_codes(batch, source, unit_lengths, column);
    } else if (source.given) {
      std::copy_n(batch.frequencies, batch.size, column.frequencies);
    } else if (source.list != nullptr) {
      read_list(batch, *source.list, column);
    } else {
      std::fill_n(column.frequencies, batch.size, kVeryOften);
    }
    vectorised([&] {
      const float weight = source.weight, most = source.most_saturation;
      const float if_absent = source.required ? -kVeryOften : 0;
      const float carried = source.certain ? 0 : 1;
      for (size_t i = 0, size = batch.size; i < size; ++i) {
        const float frequency = column.frequencies[i], previous = tally.previous[i];
        const float damping = std::max(+tally.damping[i], +column.least_damping[i]);
        const float part = weight * std::min(frequency / (frequency + damping), +most);
        const bool held = frequency > 0;
        tally.sum[i] +=
            part + static_cast<float>(Scorer::kCloseShare) * std::min(part, previous) + (held ? 0 : if_absent);
        tally.previous[i] = std::max(part, previous * (held ? carried : 1));
        tally.weight[i] += held ? weight : 0;
        tally.count[i] += held ? 1 : 0;
      }
    });
  }

  vectorised([&] {
    const size_t size = batch.size;
    const auto least = static_cast<float>(Scorer::kLeastCoverage);
    const auto per_weight = static_cast<float>(scorer_.coverage_per_weight());
    float* const out = bounds;
    for (size_t i = 0; i < size; ++i)
      out[i] = std::max(tally.sum[i] * std::min(least + per_weight * tally.weight[i], 1.0F) * kRoom, 0.0F);
    if (!scorer_.words_first()) return;
    for (size_t i = 0; i < size; ++i) out[i] = (tally.count[i] + out[i] / (1 + out[i])) * (1 + 1e-6F);
  });
}

}  // namespace mopsus::keyword
