#ifndef LOCAL_FIT_H
#define LOCAL_FIT_H

#include <eccflow/kit.h>

enum { MOST_TERMS = 10, MOST_CHANNELS = 4 };

/* Chebyshev series in (t - origin) / unit, one for each channel. */
typedef struct {
    double origin, unit;
    double coefficients[MOST_CHANNELS][MOST_TERMS];
} local_fit;

typedef struct {
    const ecc_call *call;
    ecc_grid grid;
    size_t terms, channel_count;
    const double *channels[MOST_CHANNELS];
} fit_data;

/* Weighted least squares on the samples within `reach` of a time, and on more if those are too few. */
void fit_locally(const fit_data *data, double center, double reach, local_fit *fit);

#endif
