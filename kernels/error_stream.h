// The error bits of LANES trajectories, earliest bit lowest. Mirrors engine/stream/orbits.py.
#pragma once
#include "maps.h"
#include "run.h"
#include "sfc64.h"

constexpr int RENEWAL_PERIOD = 16;

// `Channel` is named by the lines that engine/backends/kernel_source.py puts before this file.
struct OrbitSource {
    u64 burn_in;  // steps thrown away, a multiple of 64
    double window_start, window_width;
    Channel channel;
};

using Setup = SetupOf<OrbitSource>;

// Steps every orbit RENEWAL_PERIOD times and shifts the errors into the top of `errors`.
// The maps keep a CPU's vector units busy and its scalar units idle, so `chore` costs no time.
template <class Chore>
INLINE void iterate(const Channel& channel, Real (*x)[Channel::ORBITS], Word* errors, Chore chore) {
    EACH_VECTOR(v) errors[v] >>= RENEWAL_PERIOD;
    Word bit = spread(1ULL << (64 - RENEWAL_PERIOD));
    UNROLL_ON_GPU for (int step = 0; step < RENEWAL_PERIOD; ++step) {
        EACH_VECTOR(v) errors[v] = with_bit(errors[v], bit, channel.step(x[v]));
        bit += bit;
        chore();
    }
}

class ErrorStream {
public:
    INLINE ErrorStream(const Setup& setup, u64 seed, u64 first_trajectory)
        : channel(setup.source.channel) {
        const OrbitSource& source = setup.source;
        EACH_VECTOR(v) {
            Sfc64 seeded = Sfc64::seeded(setup.key, seed, first_trajectory, v);
            UNROLL for (int orbit = 0; orbit < ORBITS; ++orbit) {
                const Real uniform = fraction(seeded.next(Sfc64::WARM_UP + orbit) >> 12);
                const Real x = source.window_start + uniform * source.window_width;
                orbits[v][orbit] = at_least(x, spread(1.0)) ? x - 1.0 : x;
            }
            generators[v] = seeded;
            spare[v] = Word{};
        }
        for (u64 step = 0; step < source.burn_in; step += 64) {
            Word discarded[VECTORS];
            generate(discarded, [] {});
        }
    }

    // The next `count` bits of each trajectory, 1 <= count <= 64.
    template <class Chore>
    INLINE void take(int count, Word* bits, Chore chore) {
        const u64 wanted = ~0ULL >> (64 - count);
        if (count <= spare_count) {
            EACH_VECTOR(v) {
                bits[v] = spare[v] & wanted;
                spare[v] >>= count;
            }
        } else {
            Word fresh[VECTORS];
            generate(fresh, chore);
            EACH_VECTOR(v) {
                bits[v] = (spare[v] | fresh[v] << spare_count) & wanted;
                spare[v] = fresh[v] >> 1 >> (count - spare_count - 1);  // a shift by 64 is undefined
            }
            spare_count += 64;
        }
        spare_count -= count;
    }

private:
    static constexpr int ORBITS = Channel::ORBITS;

    // 64 steps. Each output of the generator pays for two renewals.
    template <class Chore>
    HOT_LOOP void generate(Word* out, Chore chore) {
        const Channel constants = channel;
        Real x[VECTORS][ORBITS];
        Word errors[VECTORS] = {};
        EACH_VECTOR(v) UNROLL for (int i = 0; i < ORBITS; ++i) x[v][i] = orbits[v][i];
        UNROLL_ON_CPU for (int half = 0; half < 2; ++half) {
            Word fresh[VECTORS][ORBITS];
            iterate(constants, x, errors, chore);
            EACH_VECTOR(v) {
                Word low[ORBITS];
                UNROLL for (int i = 0; i < ORBITS; ++i) {
                    fresh[v][i] = generators[v].next(outputs + i);
                    low[i] = fresh[v][i] & 0xFFFFFFFF;
                    fresh[v][i] >>= 32;
                }
                constants.renew(x[v], low);
            }
            outputs += ORBITS;
            iterate(constants, x, errors, chore);
            EACH_VECTOR(v) constants.renew(x[v], fresh[v]);
        }
        EACH_VECTOR(v) {
            UNROLL for (int i = 0; i < ORBITS; ++i) orbits[v][i] = x[v][i];
            out[v] = errors[v];
        }
    }

    const Channel channel;
    Real orbits[VECTORS][ORBITS];
    Sfc64 generators[VECTORS];
    Word spare[VECTORS];  // generated and not yet taken
    int spare_count = 0;
    u32 outputs = Sfc64::WARM_UP + ORBITS;  // of each generator so far
};
