// The limit: the kernel's own loop of map steps that collects error bits, with no generator, no
// renewal and no decoding. The channel's own lines come before this file.

extern "C" u64 bare_map(const Setup* setup, u64 steps) {
    const Channel channel = setup->source.channel;
    Real x[VECTORS][Channel::ORBITS];
    Word errors[VECTORS] = {};
    EACH_VECTOR(v) x[v][0] = fraction((lane_numbers() + u64(v * WIDTH + 1)) * 0x9E3779B97F4A7C15 >> 12);
    for (u64 done = 0; done < steps; done += LANES * RENEWAL_PERIOD) {
        iterate(channel, x, errors, [] {});
        asm volatile("" : : "m"(errors));  // or the compiler would drop bits that nobody reads
    }
    u64 ones = 0;
    for (int lane = 0; lane < LANES; ++lane) ones += popcount(lane_of(errors, lane));
    return ones;
}
