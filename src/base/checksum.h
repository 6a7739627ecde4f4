/* Checksums against accidents, not against attackers. */
#ifndef DYNBC_BASE_CHECKSUM_H
#define DYNBC_BASE_CHECKSUM_H

#include <stddef.h>
#include <stdint.h>

/* Of the 8-byte items first .. first + count of an array. Those of the pieces add up to that of the
 * array however it is cut, so ranks need not agree on an order, as they would for a stream hash. */
uint64_t checksum_items(int64_t first, int64_t count, const void *items);

/* Continues `checksum` (0 at first) over more bytes. */
uint64_t checksum_bytes(uint64_t checksum, const void *bytes, size_t count);

#endif
