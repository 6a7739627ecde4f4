/* ISO C mode turns fused multiply-adds off. They shorten the polynomials of sinh and cosh, the only
 * operations here that both multiply and add. Before GCC 12 the pragma would reset other options.
 */
#if __GNUC__ >= 12 && !defined(__clang__)
#pragma GCC optimize("fp-contract=fast")
#endif

/* Some functions have no vector version, and their loops stay scalar. */
#ifdef __clang__
#pragma clang diagnostic ignored "-Wpass-failed"
#endif

#include "formula/operations.h"

#include <stddef.h>
#include <string.h>

#include "base/simd.h"
#include "formula/hyperbolic.h"

bool is_bessel_order(double order) {
    return fabs(order) <= MOST_BESSEL_ORDER && order == floor(order);
}

/* lgamma() writes to a global variable. */
static double log_gamma(double x) {
    int sign = 0;
    return lgamma_r(x, &sign);
}

/* Identifier, name, arity, value. Unlike C's fmin and fmax, min and max pass a NaN on, so that they
 * do not hide a failure. y0, y1, j0, j1 and gamma are left free as names for constants. */
// clang-format off
#define EACH_OPERATION(X)                                                                          \
    X(add,       "+",         2, a + b)                                                            \
    X(subtract,  "-",         2, a - b)                                                            \
    X(multiply,  "*",         2, a * b)                                                            \
    X(divide,    "/",         2, a / b)                                                            \
    X(less,      "<",         2, a < b ? 1.0 : 0.0)                                                \
    X(at_most,   "<=",        2, a <= b ? 1.0 : 0.0)                                               \
    X(greater,   ">",         2, a > b ? 1.0 : 0.0)                                                \
    X(at_least,  ">=",        2, a >= b ? 1.0 : 0.0)                                               \
    X(equal,     "==",        2, a == b ? 1.0 : 0.0)                                               \
    X(unequal,   "!=",        2, a != b ? 1.0 : 0.0)                                               \
    X(negate,    "0-",        1, -a)                                                               \
    X(invert,    "1/",        1, 1 / a)                                                            \
    X(square,    "^2",        1, a * a)                                                            \
    X(cube,      "^3",        1, a * a * a)                                                        \
    X(fifth,     "^5",        1, (a * a) * (a * a) * a)                                            \
    X(seventh,   "^7",        1, (a * a * a) * (a * a * a) * a)                                    \
    X(choose,    "if",        3, isnan(a) ? a : a != 0 ? b : c)                                    \
    X(min,       "min",       2, isnan(a) ? a : a < b ? a : b)                                     \
    X(max,       "max",       2, isnan(a) ? a : a > b ? a : b)                                     \
    X(sign,      "sign",      1, a > 0 ? 1.0 : a < 0 ? -1.0 : a)                                   \
    X(abs,       "abs",       1, fabs(a))                                                          \
    X(sin,       "sin",       1, sin(a))                                                           \
    X(cos,       "cos",       1, cos(a))                                                           \
    X(tan,       "tan",       1, tan(a))                                                           \
    X(asin,      "asin",      1, asin(a))                                                          \
    X(acos,      "acos",      1, acos(a))                                                          \
    X(atan,      "atan",      1, atan(a))                                                          \
    X(atan2,     "atan2",     2, atan2(a, b))                                                      \
    X(sinh,      "sinh",      1, inline_sinh(a))                                                   \
    X(cosh,      "cosh",      1, inline_cosh(a))                                                   \
    X(tanh,      "tanh",      1, tanh(a))                                                          \
    X(asinh,     "asinh",     1, asinh(a))                                                         \
    X(acosh,     "acosh",     1, acosh(a))                                                         \
    X(atanh,     "atanh",     1, atanh(a))                                                         \
    X(exp,       "exp",       1, exp(a))                                                           \
    X(exp2,      "exp2",      1, exp2(a))                                                          \
    X(expm1,     "expm1",     1, expm1(a))                                                         \
    X(log,       "log",       1, log(a))                                                           \
    X(ln,        "ln",        1, log(a))                                                           \
    X(log2,      "log2",      1, log2(a))                                                          \
    X(log10,     "log10",     1, log10(a))                                                         \
    X(log1p,     "log1p",     1, log1p(a))                                                         \
    X(pow,       "pow",       2, pow(a, b))                                                        \
    X(sqrt,      "sqrt",      1, sqrt(a))                                                          \
    X(cbrt,      "cbrt",      1, cbrt(a))                                                          \
    X(hypot,     "hypot",     2, hypot(a, b))                                                      \
    X(erf,       "erf",       1, erf(a))                                                           \
    X(erfc,      "erfc",      1, erfc(a))                                                          \
    X(tgamma,    "tgamma",    1, tgamma(a))                                                        \
    X(lgamma,    "lgamma",    1, log_gamma(a))                                                     \
    X(besselj,   "besselj",   2, is_bessel_order(a) ? jn((int)a, b) : NAN)                         \
    X(bessely,   "bessely",   2, is_bessel_order(a) ? yn((int)a, b) : NAN)                         \
    X(floor,     "floor",     1, floor(a))                                                         \
    X(ceil,      "ceil",      1, ceil(a))                                                          \
    X(round,     "round",     1, round(a))                                                         \
    X(rint,      "rint",      1, rint(a))                                                          \
    X(trunc,     "trunc",     1, trunc(a))                                                         \
    X(fabs,      "fabs",      1, fabs(a))                                                          \
    X(fmin,      "fmin",      2, fmin(a, b))                                                       \
    X(fmax,      "fmax",      2, fmax(a, b))                                                       \
    X(fdim,      "fdim",      2, fdim(a, b))                                                       \
    X(fmod,      "fmod",      2, fmod(a, b))                                                       \
    X(remainder, "remainder", 2, remainder(a, b))                                                  \
    X(copysign,  "copysign",  2, copysign(a, b))                                                   \
    X(fma,       "fma",       3, fma(a, b, c))

/* The inner loop has no remainder. So every point goes through the same vector code, and its value
 * does not depend on how the points are dealt to blocks or ranks. */
#define DEFINE_OPERATION(identifier, name, arity, value)                                           \
    ALWAYS_INLINE double identifier##_at_point(double a, double b, double c) {                     \
        (void)b, (void)c;                                                                          \
        return value;                                                                              \
    }                                                                                              \
    VECTORIZED static void identifier##_on_block(const Operand operands[MOST_OPERANDS],            \
                                                 int64_t count, double *out) {                     \
        const Operand a = operands[0], b = operands[1], c = operands[2];                           \
        for (int64_t i = 0; i < count; i += LANES) {                                               \
            _Pragma("omp simd")                                                                    \
            for (int64_t lane = 0; lane < LANES; lane++)                                           \
                out[i + lane] = identifier##_at_point(a.values[i * a.stride + lane],               \
                                                      b.values[i * b.stride + lane],               \
                                                      c.values[i * c.stride + lane]);              \
        }                                                                                          \
    }
// clang-format on

#define LIST_OPERATION(identifier, name, arity, value)                                             \
    {name, arity, identifier##_at_point, identifier##_on_block},

EACH_OPERATION(DEFINE_OPERATION)

const Operation OPERATIONS[] = {EACH_OPERATION(LIST_OPERATION){0}};

const Operation *operation_named(const char *name) {
    for (const Operation *operation = OPERATIONS; operation->name; operation++)
        if (strcmp(operation->name, name) == 0)
            return operation;
    return NULL;
}
