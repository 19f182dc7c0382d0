// Takes events to a decoder. A block can fail only if radius + 1 events lie within a frame's
// length, which most never do. So all lanes are sifted at once, and only the rest go one by one.
#pragma once
#include "event_stream.h"
#include "frame.h"

template <class Decoder>
class Sieve {
public:
    INLINE Sieve(const Job& job, Counts& counts)
        : framing(job.code, job.table, counts, job.setup.layout.depth), zeros(job.scratch),
          back(job.code.radius < 0 ? 0 : job.code.radius < BATCH ? job.code.radius : BATCH) {
        const Layout& layout = job.setup.layout;
        for (int lane = 0; lane < LANES; ++lane) {
            const u64 trajectory = job.first_trajectory + lane;
            frames[lane].start(job.scratch + lane * layout.scratch_words, layout.blocks_in(trajectory));
            // Errors past the run's last block must all be seen, to be taken off the count.
            set_lane(always, lane, -u64(layout.missing && trajectory == layout.trajectories - 1));
        }
    }

    INLINE void take(const EventStream& events) {
        Word crowded[VECTORS] = {}, wanted[VECTORS], bit = spread(1ULL << BATCH);
        const Word span = spread(framing.frame.divisor);
        NO_UNROLL for (int i = BATCH; i < 2 * BATCH; ++i, bit += bit) {
            const Word *now = events.at(i), *before = events.at(i - back);
            EACH_VECTOR(v) crowded[v] = with_bit(crowded[v], bit, below(now[v] - before[v], span));
        }
        for (int left = back, step; left; left -= step) {  // marks the `back` events before, too
            step = (left + 1) / 2;
            EACH_VECTOR(v) crowded[v] |= crowded[v] >> step;
        }
        EACH_VECTOR(v) {
            unsent[v] = unsent[v] >> BATCH | events.errors[v];
            wanted[v] = unsent[v] & (crowded[v] | always[v]);
            unsent[v] ^= wanted[v];
        }
        for (u64 lanes = lanes_in_use(wanted); lanes; lanes &= lanes - 1) {
            const int lane = LANES > 1 ? lowest_one(lanes) : 0;
            for (u64 left = lane_of(wanted, lane); left; left &= left - 1)
                frames[lane].add(framing, lane, lane_of(events.at(lowest_one(left)), lane));
        }
    }

    // Returns how many of the lane's blocks a decoder has seen.
    INLINE u64 finish(int lane) { return frames[lane].finish(framing, lane); }

    INLINE void decode_clean_block(Counts& counts) const {
        Decoder::decode(framing.code, framing.table, zeros, 0, 0, counts, 0);
    }

private:
    const Framing framing;
    const u64* const zeros;
    const int back;
    Word unsent[VECTORS] = {}, always[VECTORS];
    Frame<Decoder> frames[LANES];
};
