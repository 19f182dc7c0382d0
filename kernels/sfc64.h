// Chris Doty-Humphrey's SFC64 generator. Mirrors engine/common/sfc64.py.
#pragma once
#include "lanes.h"

struct Sfc64 {
    static constexpr int WARM_UP = 20;
    Word a, b, c;

    // For vector v of the lanes that start at `first_trajectory`, past its warm-up.
    static INLINE Sfc64 seeded(u64 key, u64 seed, u64 first_trajectory, int v) {
        const Word trajectory = lane_numbers() + (first_trajectory + u64(v) * WIDTH);
        Sfc64 generator = {spread(key), spread(seed), trajectory};
        NO_UNROLL for (int i = 0; i < WARM_UP; ++i) generator.next(i);
        return generator;
    }

    // The generator's counter is the same in every lane, so the caller keeps it.
    INLINE Word next(u32 outputs_so_far) { return next_counted(spread(u64(outputs_so_far + 1))); }

    INLINE Word next_counted(Word counter) {
        const Word output = a + b + counter;
        a = b ^ (b >> 11);
        b = c + (c << 3);
        c = ((c << 24) | (c >> 40)) + output;
        return output;
    }
};
