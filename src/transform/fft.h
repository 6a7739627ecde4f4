/* One FFT on one rank, planned once and run on any arrays aligned to 16 bytes. */
#ifndef DYNBC_TRANSFORM_FFT_H
#define DYNBC_TRANSFORM_FFT_H

#include <complex.h>

#include "base/status.h"

typedef struct fftw_plan_s Fft;

typedef enum { FFT_FROM_REAL, FFT_TO_REAL, FFT_COMPLEX } FftKind;

/* Collective. An unscaled transform of [rows][columns] points, out of place. `work` is the number
 * of points that will pass through it on this rank, which decides how long planning may take. */
Status fft_create(MPI_Comm comm, FftKind kind, int64_t rows, int64_t columns, int64_t work,
                  Fft **fft);
void fft_destroy(Fft *fft);

void fft_from_real(Fft *fft, const double *values, double complex *spectrum);
void fft_to_real(Fft *fft, double complex *spectrum, double *values); /* ruins the spectrum */
void fft_complex(Fft *fft, const double complex *values, double complex *spectrum);

#endif
