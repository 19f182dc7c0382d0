// The CPU entry point: LANES trajectories at a time. Python supplies the threads.
#include "simulate.h"

extern "C" void count_errors(i64 run_count, const Run* runs, const Setup* setups, const Code* code,
                             const u64* table, u64* sums) {
    for (const Run* run = runs; run < runs + run_count; ++run, sums += SUMS) {
        const Setup& setup = setups[run->setup];
        for (u64 done = 0; done < setup.count; done += LANES) {
            Counts counts = {};
            simulate(setup, run->seed, *code, table, setup.first + done, counts);
            const int lanes = setup.count - done < LANES ? int(setup.count - done) : LANES;
            for (int counter = 0; counter < COUNTERS; ++counter) {
                u64 sum = 0, squares = 0;
                for (int lane = 0; lane < lanes; ++lane) {
                    const u64 count = counts[counter][lane];
                    sum += count;
                    squares += count * count;
                }
                sums[counter] += sum;
                sums[COUNTERS + counter] += squares;
            }
        }
    }
}
