#include "runtime/run_set.h"

#include <bit>

#if defined(__x86_64__)
#include <immintrin.h>
#endif

namespace sevm::runtime {
namespace {

const uint8_t* skip_portably(const RunSet& set, const uint8_t* at, const uint8_t* end) {
  while (at != end && set.contains(*at)) ++at;
  return at;
}

#if defined(__x86_64__)
// One shuffle finds each byte's row by its low half, and gives 0 for a byte over 127. Another
// turns its high half into the bit to test.
constexpr int64_t kBitOfHighHalf = static_cast<int64_t>(0x8040201008040201U);

[[gnu::target("ssse3")]] const uint8_t* skip_ssse3(const RunSet& set, const uint8_t* at,
                                                   const uint8_t* end) {
  const __m128i rows = _mm_load_si128(reinterpret_cast<const __m128i*>(set.rows.data()));
  for (; end - at >= 16; at += 16) {
    const __m128i bytes = _mm_loadu_si128(reinterpret_cast<const __m128i*>(at));
    const __m128i high = _mm_and_si128(_mm_srli_epi16(bytes, 4), _mm_set1_epi8(15));
    const __m128i hits = _mm_and_si128(_mm_shuffle_epi8(rows, bytes),
                                       _mm_shuffle_epi8(_mm_set1_epi64x(kBitOfHighHalf), high));
    const auto misses =
        static_cast<uint32_t>(_mm_movemask_epi8(_mm_cmpeq_epi8(hits, _mm_setzero_si128())));
    if (misses != 0) return at + std::countr_zero(misses);
  }
  return skip_portably(set, at, end);
}

[[gnu::target("avx2")]] const uint8_t* skip_avx2(const RunSet& set, const uint8_t* at,
                                                 const uint8_t* end) {
  const __m256i rows = _mm256_broadcastsi128_si256(
      _mm_load_si128(reinterpret_cast<const __m128i*>(set.rows.data())));
  for (; end - at >= 32; at += 32) {
    const __m256i bytes = _mm256_loadu_si256(reinterpret_cast<const __m256i*>(at));
    const __m256i high = _mm256_and_si256(_mm256_srli_epi16(bytes, 4), _mm256_set1_epi8(15));
    const __m256i hits =
        _mm256_and_si256(_mm256_shuffle_epi8(rows, bytes),
                         _mm256_shuffle_epi8(_mm256_set1_epi64x(kBitOfHighHalf), high));
    const auto misses = static_cast<uint32_t>(
        _mm256_movemask_epi8(_mm256_cmpeq_epi8(hits, _mm256_setzero_si256())));
    if (misses != 0) return at + std::countr_zero(misses);
  }
  return skip_ssse3(set, at, end);
}
#endif

}  // namespace

RunSkipper choose_run_skipper([[maybe_unused]] bool vectors) {
#if defined(__x86_64__)
  if (vectors && __builtin_cpu_supports("avx2")) return skip_avx2;
  if (vectors && __builtin_cpu_supports("ssse3")) return skip_ssse3;
#endif
  return skip_portably;
}

}  // namespace sevm::runtime
