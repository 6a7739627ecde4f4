#include "transform/comb.h"

Comb comb_layout(int64_t n, int64_t stride, int ranks, int rank) {
    enum { LINE = 8 };
    int64_t period = 2 * n / stride, rows = stride / 2 + 1, spectrum = 2 * (period / 2 + 1);
    return (Comb){.n = n,
                  .stride = stride,
                  .period = period,
                  .rows = rows,
                  .own = share_of(rows, ranks, rank),
                  .pitch = spectrum < 256 ? spectrum : LINE * ceil_div(spectrum, LINE)};
}

Segment comb_segment(const Comb *comb, int64_t which) {
    int64_t row = comb->own.first + which / 2;
    Segment segment = {.stride = comb->stride, .offset = which / 2 * comb->pitch};
    if (which % 2 == 0) {
        segment.first = row > 0 ? row : comb->stride;
    } else if (row > 0 && 2 * row < comb->stride) {
        segment.first = comb->stride - row;
        segment.offset += (comb->period + 1) / 2;
    } else {
        return segment; /* the remainders 0 and stride / 2 are their own mirror images */
    }
    segment.count = max64(0, ceil_div(comb->n - segment.first, comb->stride));
    return segment;
}
