// A PWL orbit picks the state, and a tent orbit the errors within it.
// Mirrors engine/channels/gilbert_elliott.py.
#pragma once
#include "pwl.h"
#include "tent.h"

struct GilbertElliott {
    static constexpr int ORBITS = 2;
    Pwl state;
    LinearMap<2> good, bad;

    INLINE Mask step(Real* x) const {
        const Mask is_bad = state.step(x);
        return tent_step(x[1], pick(is_bad, bad.threshold, good.threshold),
                         pick(is_bad, bad.slopes[0], good.slopes[0]),
                         pick(is_bad, -bad.slopes[1], -good.slopes[1]));
    }

    INLINE void renew(Real* x, const Word* fresh) const {
        state.renew(x, fresh);
        x[1] = renewed(x[1], fresh[1]);
    }

    static INLINE Real pick(Mask mask, double yes, double no) {
        return mask ? spread(yes) : spread(no);
    }
};
