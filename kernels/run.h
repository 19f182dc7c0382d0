// What to simulate. Filled in by engine/backends/kernel_inputs.py.
// `Channel` is named by the lines that engine/backends/kernel_source.py puts before this file.
#pragma once
#include "lanes.h"

// Runs are many and differ in little, so each is just a seed and the index of its `Setup`.
struct Run {
    u64 seed, setup;
};

struct Setup {
    u64 key;
    u64 first, count;  // the trajectories to simulate
    u64 burn_in;       // steps thrown away, a multiple of 64
    u64 depth, trajectories, base, longer, missing;  // see engine/stream/layout.py
    double window_start, window_width;
    Channel channel;

    // Blocks in a trajectory, which is none for a lane past the end of the range.
    INLINE int blocks_in(u64 trajectory) const {
        if (trajectory >= first + count) return 0;
        const u64 frames = base + (trajectory < longer);
        return frames * depth - (trajectory == trajectories - 1 ? missing : 0);
    }

    INLINE int fewest_blocks() const { return base * depth - missing; }
    INLINE int most_blocks() const { return (base + (longer > 0)) * depth; }
};
