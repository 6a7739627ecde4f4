#include "transform/fft.h"

#include <fftw3.h>

#include "base/memory.h"
#include "transform/wisdom.h"

/* Measuring a plan takes some tenths of a second, which one transform of this size earns back. */
static const int64_t WORTH_MEASURING = INT64_C(1) << 26;
/* Longer rows come from grids with a large prime factor, and take minutes to measure. */
static const int64_t LONGEST_MEASURED = INT64_C(1) << 20;

static fftw_plan plan(FftKind kind, int64_t rows, int64_t columns, double complex *in,
                      double complex *out, unsigned flags) {
    int64_t half = columns / 2 + 1;
    fftw_iodim64 axes[2] = {
        {rows, kind == FFT_TO_REAL ? half : columns, kind == FFT_FROM_REAL ? half : columns},
        {columns, 1, 1}};
    if (kind == FFT_FROM_REAL)
        return fftw_plan_guru64_dft_r2c(2, axes, 0, NULL, (double *)in, out, flags);
    if (kind == FFT_TO_REAL)
        return fftw_plan_guru64_dft_c2r(2, axes, 0, NULL, in, (double *)out, flags);
    return fftw_plan_guru64_dft(2, axes, 0, NULL, in, out, FFTW_FORWARD, flags);
}

static fftw_plan best_plan(FftKind kind, int64_t rows, int64_t columns, bool may_measure,
                           double complex *in, double complex *out) {
    fftw_plan known = plan(kind, rows, columns, in, out, FFTW_MEASURE | FFTW_WISDOM_ONLY);
    if (known)
        return known;
    return plan(kind, rows, columns, in, out, may_measure ? FFTW_MEASURE : FFTW_ESTIMATE);
}

Status fft_create(MPI_Comm comm, FftKind kind, int64_t rows, int64_t columns, int64_t work,
                  Fft **fft) {
    int64_t size = rows * (kind == FFT_COMPLEX ? columns : columns / 2 + 1);
    bool may_measure = work >= WORTH_MEASURING && rows * columns <= LONGEST_MEASURED;
    double complex *arrays = NULL;
    Status status = ALLOCATE(comm, arrays, 2 * size);
    if (status == DYNBC_OK) {
        wisdom_load(comm);
        *fft = best_plan(kind, rows, columns, may_measure, arrays, arrays + size);
        if (may_measure)
            wisdom_save(comm);
        status = agree(comm, *fft ? DYNBC_OK : FAIL("FFTW found no plan; try another grid size"));
    }
    release(arrays);
    return status;
}

void fft_destroy(Fft *fft) {
    if (fft)
        fftw_destroy_plan(fft);
}

void fft_from_real(Fft *fft, const double *values, double complex *spectrum) {
    fftw_execute_dft_r2c(fft, (double *)values, spectrum);
}

void fft_to_real(Fft *fft, double complex *spectrum, double *values) {
    fftw_execute_dft_c2r(fft, spectrum, values);
}

void fft_complex(Fft *fft, const double complex *values, double complex *spectrum) {
    fftw_execute_dft(fft, (double complex *)values, spectrum);
}
