// Hamming(7,4) on a binary symmetric channel with IT++: the all-zero codeword, in large batches.
#include <itpp/itcomm.h>

extern "C" long message_errors(double p, int batches, int blocks) {
    itpp::Hamming_Code code(3);
    itpp::BSC channel(p);
    const itpp::bvec sent = itpp::zeros_b(7 * blocks);
    itpp::bvec decoded;
    long errors = 0;
    for (int batch = 0; batch < batches; ++batch) {
        code.decode(channel(sent), decoded);
        for (int i = 0; i < 4 * blocks; i += 4)
            errors += (decoded[i].value() | decoded[i + 1].value() | decoded[i + 2].value() |
                       decoded[i + 3].value());
    }
    return errors;
}
