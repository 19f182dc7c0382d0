// Chris Doty-Humphrey's SFC64 generator. Mirrors engine/stream/sfc64.py.
#pragma once
#include "lanes.h"

struct Sfc64 {
    static constexpr int WARM_UP = 20;
    Word a, b, c;

    // The generator's counter is the same in every lane, so the caller keeps it.
    INLINE Word next(u32 outputs_so_far) {
        const Word output = a + b + u64(outputs_so_far + 1);
        a = b ^ (b >> 11);
        b = c + (c << 3);
        c = ((c << 24) | (c >> 40)) + output;
        return output;
    }
};
