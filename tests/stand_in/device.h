// Just enough of CUDA for the host's compiler to run kernels/cuda.cu unchanged.
#include <cstring>
#include <type_traits>

#define __CUDACC__
#define __global__
#define __device__
#define __forceinline__ inline

struct Index { unsigned x, y, z; };
static thread_local Index threadIdx, blockIdx, blockDim;

inline long long __double_as_longlong(double x) { long long b; std::memcpy(&b, &x, 8); return b; }
inline double __longlong_as_double(long long b) { double x; std::memcpy(&x, &b, 8); return x; }
inline int __popcll(unsigned long long x) { return __builtin_popcountll(x); }
inline void atomicAdd(unsigned long long* sum, unsigned long long more) { *sum += more; }

// A letter per parameter of the compiled kernel: r to read, w to write, ? for no pointer.
template <class... P>
const char* parameters_of(void (*)(P...)) {
    static const char letters[] = {
        (!std::is_pointer_v<P> ? '?' : std::is_const_v<std::remove_pointer_t<P>> ? 'r' : 'w')..., 0};
    return letters;
}

// Threads run last to first, since a device promises no order.
template <class A, class B, class C, class D>
void run_grid(void (*kernel)(A, B, C, D), const unsigned* shape, void** arguments) {
    blockDim = {shape[2], 1, 1};
    for (blockIdx.x = shape[0]; blockIdx.x--;)
        for (blockIdx.y = shape[1]; blockIdx.y--;)
            for (threadIdx.x = shape[2]; threadIdx.x--;)
                kernel(A(arguments[0]), B(arguments[1]), C(arguments[2]), D(arguments[3]));
}
