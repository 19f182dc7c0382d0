// Phil Karn's decoder, on received words that the caller has made.
extern "C" {
#include <fec.h>

long failures(unsigned char* words, long count) {
    static void* codec = init_rs_char(8, 0x11d, 0, 1, 32, 0);
    long failed = 0;
    for (long i = 0; i < count; ++i) failed += decode_rs_char(codec, words + 255 * i, nullptr, 0) < 0;
    return failed;
}
}
