// How an n-gram model lies in one array of cells. Saved models depend on all of this.
//
//   order, number of words, an entry for each word, where the histories of 1, 2, … words start,
//   a record for each state (shorter histories first), padding
//
// A state is the offset of its record, or 0 for no history. A record is a header, pilots, and an entry in each slot: a
// perfect hash table (hash and displace), so a look-up has one branch however many words follow the history, and most
// records lie in one cache line. `Exact` and `Quantised` are two ways to write the fields of headers and entries.
#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>
#include <cstring>

namespace ncode::layout {

constexpr uint32_t kOrder = 0, kWordCount = 1, kWordRows = 2;
constexpr uint32_t kPadding = 4;  // lets a header or an entry be read before its bounds are known

struct Entry {
  uint32_t key;  // of the word; 0 in a vacant slot
  float score;
  uint32_t next;  // the state after the word
};

struct Header {
  float backoff;
  uint32_t suffix, slots;
};

// 32-bit cells, one for each field.
struct Exact {
  using Cell = uint32_t;
  static constexpr uint32_t kEntryCells = 3, kMostStates = UINT32_MAX, kMostWords = INT32_MAX, kMostSlots = UINT32_MAX;

  // One to one, and 0 only for -1.
  static uint32_t key_of(uint32_t word) {
    uint32_t key = word + 1;
    key = (key ^ key >> 16) * 0x7FEB352Du;
    key = (key ^ key >> 15) * 0x846CA68Bu;
    return key ^ key >> 16;
  }
  // A word that the model does not list has the key of the unknown word in its row, and so shares its n-grams.
  static uint32_t key_to_find(const Cell* row, uint32_t) { return row[0]; }

  static Entry entry(const Cell* at) { return {at[0], std::bit_cast<float>(at[1]), at[2]}; }
  static void put(Cell* at, Entry entry) { std::memcpy(at, &entry, sizeof entry); }
  static Header header(const Cell* at) { return {std::bit_cast<float>(at[0]), at[1], at[2]}; }
  static void put(Cell* at, Header header) { std::memcpy(at, &header, sizeof header); }

  static uint32_t rounded_slots(uint32_t slots) { return slots; }
  static uint64_t header_cells(uint32_t buckets) { return 3 + uint64_t{buckets}; }
  static uint32_t pilot_of(uint16_t attempt) { return key_of(attempt); }
  static uint32_t pilot(const Cell* record, uint32_t bucket) { return record[3 + bucket]; }
  static void put_pilot(Cell* record, uint32_t bucket, uint16_t attempt) { record[3 + bucket] = pilot_of(attempt); }
};

// 64-bit cells, from the lowest bit up:
//
//   entry:  next state (28), -score in steps of 1/128 (12), key (24)
//   header: suffix (28), -back-off in steps of 1/64 (10), slots as mantissa (6) and exponent (4), first pilot (16)
//
// Further pilots follow, four in a cell. No n-gram but the unigram may end in the unknown word.
struct Quantised {
  using Cell = uint64_t;
  static constexpr uint32_t kEntryCells = 1, kMostStates = (1 << 28) - 1, kMostWords = (1 << 24) - 1,
                            kMostSlots = 63 << 15;

  static uint32_t key_of(uint32_t word) { return (word + 1) * 0x9E377900u; }
  static uint32_t key_to_find(const Cell*, uint32_t word) { return key_of(word); }

  static Entry entry(const Cell* at) {
    return {uint32_t(*at >> 40) << 8, float(int32_t(*at >> 28 & 4095)) * (-1.0f / 128), uint32_t(*at & kMostStates)};
  }
  static void put(Cell* at, Entry entry) { *at = Cell{entry.key} << 32 | steps(entry.score * 128, 4095) | entry.next; }
  static Header header(const Cell* at) {
    return {float(int32_t(*at >> 28 & 1023)) * (-1.0f / 64), uint32_t(*at & kMostStates),
            uint32_t(*at >> 38 & 63) << (*at >> 44 & 15)};
  }
  static void put(Cell* at, Header header) {
    const Cell shift = exponent(header.slots);
    *at = shift << 44 | Cell{header.slots} >> shift << 38 | steps(header.backoff * 64, 1023) | header.suffix;
  }

  static uint32_t rounded_slots(uint32_t slots) { return (((slots - 1) >> exponent(slots)) + 1) << exponent(slots); }
  static uint64_t header_cells(uint32_t buckets) { return (buckets + 6) / 4; }
  static uint32_t pilot_of(uint16_t attempt) { return attempt * 0x85EBCA6Bu; }
  static uint32_t pilot(const Cell* record, uint32_t bucket) {
    uint16_t attempt;
    std::memcpy(&attempt, reinterpret_cast<const char*>(record) + 6 + 2 * bucket, 2);
    return pilot_of(attempt);
  }
  static void put_pilot(Cell* record, uint32_t bucket, uint16_t attempt) {
    std::memcpy(reinterpret_cast<char*>(record) + 6 + 2 * bucket, &attempt, 2);
  }

 private:
  static int exponent(uint32_t slots) { return std::bit_width(slots >> 6); }
  static Cell steps(float value, float most) { return value < 0 ? Cell(std::min(0.5f - value, most)) << 28 : 0; }
};

inline uint32_t scaled(uint32_t hash, uint32_t range) { return static_cast<uint32_t>(uint64_t{hash} * range >> 32); }
inline uint32_t bucket_count(uint32_t slots) { return slots / 4 + 1; }
inline uint32_t bucket_of(uint32_t key, uint32_t slots) { return scaled(key, bucket_count(slots)); }
inline uint32_t slot_of(uint32_t key, uint32_t pilot, uint32_t slots) {
  return scaled((key ^ pilot) * 0x9E3779B1u, slots);
}

template <class Layout>
uint64_t word_row(uint32_t word) {
  return kWordRows + uint64_t{Layout::kEntryCells} * word;
}

template <class Layout>
uint64_t record_cells(uint32_t slots) {
  return Layout::header_cells(bucket_count(slots)) + uint64_t{Layout::kEntryCells} * slots;
}

// The offset, inside a record, of the one entry that can have this key.
template <class Layout>
uint64_t entry_offset(const typename Layout::Cell* record, uint32_t slots, uint32_t key) {
  const uint32_t slot = slot_of(key, Layout::pilot(record, bucket_of(key, slots)), slots);
  return Layout::header_cells(bucket_count(slots)) + uint64_t{Layout::kEntryCells} * slot;
}

}  // namespace ncode::layout
