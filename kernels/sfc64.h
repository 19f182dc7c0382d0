// Chris Doty-Humphrey's SFC64 generator. Mirrors engine/stream/sfc64.py.
#pragma once
#include "lanes.h"

struct Sfc64 {
    static constexpr int WARM_UP = 20;
    Word a, b, c, counter;

    INLINE Word next() {
        const Word output = a + b + counter;
        counter += 1;
        a = b ^ (b >> 11);
        b = c + (c << 3);
        c = ((c << 24) | (c >> 40)) + output;
        return output;
    }
};
