// Piecewise-linear maps of [0, 1], and the renewal of an orbit's low digits.
// Mirrors engine/channels/linear_maps.py.
#pragma once
#include "lanes.h"

template <int BRANCHES>
struct LinearMap {
    double threshold;  // x >= threshold is an error
    double cuts[BRANCHES - 1];
    double anchors[BRANCHES];
    double slopes[BRANCHES];
};

constexpr u64 ONE = 0x3FF0000000000000;
constexpr u64 MANTISSA = 0x000FFFFFFFFFFFFF;

// The number in [0, 1) whose 52 binary digits are `digits`.
INLINE Real fraction(Word digits) { return real_of(digits | ONE) - 1.0; }

// x with its lowest digits flipped by the 32 bits of `fresh`.
INLINE Real renewed(Real x, Word fresh) { return fraction((bits_of(x + 1.0) & MANTISSA) ^ fresh); }
