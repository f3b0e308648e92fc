#ifndef POLAR_H
#define POLAR_H

#include <eccflow/kit.h>

typedef struct {
    double turned, largest_step, least_amplitude;
} block_summary;

/* One mode's amplitude and unwrapped phase, which starts at 0 and is multiplied by `sense`. */
typedef struct {
    const double *h;
    double sense;
    double *amplitude, *phase;
    block_summary *blocks;
} polar_form;

/* 1 if h turns like exp(-i phi) with a growing phi, else -1. */
double sense_of(const ecc_modes *modes, const double *h);

/* Fills the amplitude and the phase, and checks that the sampling resolves the phase. */
ecc_status to_polar(const ecc_call *call, const ecc_modes *modes, polar_form *form);

#endif
