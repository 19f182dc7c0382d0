// The three-branch PWL map: Markov errors. Mirrors engine/channels/pwl.py.
#pragma once
#include "linear_maps.h"

struct Pwl {
    static constexpr int ORBITS = 1;
    LinearMap<3> map;

    INLINE Mask in_error(Real x) const { return at_least(x, spread(map.threshold)); }

    INLINE Mask step(Real* x) const {
        const Mask error = in_error(*x);
        const Mask second = at_least(*x, spread(map.cuts[0]));
        const Mask third = at_least(*x, spread(map.cuts[1]));
        *x = (*x - of_branch(map.anchors, second, third)) * of_branch(map.slopes, second, third);
        return error;
    }

    // The side of the threshold is the chain's state, so renewal must not change it.
    INLINE void renew(Real* x, const Word* fresh) const {
        const Real candidate = renewed(*x, *fresh);
        const Real above = in_error(candidate) ? candidate : *x;
        const Real below = in_error(candidate) ? *x : candidate;
        *x = in_error(*x) ? above : below;
    }

    static INLINE Real of_branch(const double* values, Mask second, Mask third) {
        const Real low = spread(values[0]), middle = spread(values[1]), high = spread(values[2]);
        const Real lower = second ? middle : low;
        return third ? high : lower;
    }
};
