/* Gaussian priors that tie the fit to post-Newtonian evolution. They decide what a short or noisy run leaves open, and
 * yield to clean data. */
#include "fit.h"

/* How far the inspiral gets within the window, as half the change of ln(phase left): each higher order of every
 * expansion is smaller by about this factor. The trend goes as (phase left)^(-3/5). */
static double progress(const model *orbit) {
    return fmin(1, fmax(orbit->half_span, fabs(orbit->terms[1]) / 0.6));
}

static void set(window *fit, size_t j, double mean, double width) {
    fit->prior_mean[j] = mean;
    fit->prior_width[j] = width;
}

static void set_linear_priors(window *fit) {
    const model *orbit = &fit->orbit;
    const double h = progress(orbit), spin_drift = fit->precessing ? 3e-4 * h : 0;
    set(fit, 0, orbit->terms[0], 10);
    set(fit, 1, 0.6 * orbit->half_span, isnan(fit->expected_advance) ? 10 : 0.3 * orbit->half_span);
    double width = 0.03 * h * h;
    for (size_t j = 2; j < orbit->start[TREND + 1]; j++, width *= 0.28 * h)
        set(fit, j, 0, fit->freedom[TREND] * (width + spin_drift));
    for (size_t j = orbit->start[WOBBLE]; j < orbit->start[WOBBLE + 1]; j++)
        set(fit, j, 0, fit->freedom[WOBBLE] * 0.003);
    for (size_t j = orbit->start[BEAT]; j < orbit->start[BEAT + 1]; j++)
        set(fit, j, 0, fit->freedom[BEAT] * 1e-4);
}

void set_priors(window *fit) {
    set_linear_priors(fit);
    const model *orbit = &fit->orbit;
    if (fit->active <= orbit->start[SIZE])
        return;
    const double h = progress(orbit);
    size_t j = orbit->start[SIZE];
    set(fit, j, orbit->terms[j], 3);
    set(fit, j + 1, decay_rate(orbit), 0.15 * h);
    double width = 0.06 * h * h;
    for (j += 2; j < orbit->start[SIZE + 1]; j++, width *= 0.5 * h)
        set(fit, j, 0, fit->freedom[SIZE] * width);

    const double advance = fmax(fabs(orbit->advance), 0.01);
    set(fit, j, orbit->terms[j], 3);
    set(fit, j + 1, orbit->advance, 0.1);
    width = 0.1 * h * advance;
    for (j += 2; j < orbit->start[ADVANCE + 1]; j++, width *= 0.5 * h)
        set(fit, j, 0, fit->freedom[ADVANCE] * width);

    for (width = 0.1 * fit->freedom[HARMONICS]; j < fit->active; j += TERMS_A_HARMONIC, width *= 0.7)
        for (size_t k = 0; k < TERMS_A_HARMONIC; k++)
            set(fit, j + k, 0, k < 2 ? width : width * h);
}

/* Near a merger the advance is known to some tens of percent, whatever the masses and spins. That sets eccentricity
 * apart from slow drifts, and from the once-an-orbit beat of a moving centre of mass. */
double plausibility(const window *fit, double advance) {
    if (isnan(fit->expected_advance))
        return 1;
    const double pull = log(fmax(advance / fit->expected_advance, 0.15) / 1.1) / 0.2;
    return fmax(0.1, 1 / (1 + pull * pull / 4));
}

/* MacKay's evidence rule: a group's width becomes the r.m.s. of those of its terms that the data determine. Only the
 * wobble and the beat may shrink, since most waveforms have neither; the harmonics may grow
 * least, or they would stand in for the wobble. */
void learn_freedom(window *fit) {
    for (group which = TREND; which < GROUPS && fit->orbit.start[which] < fit->active; which++) {
        const bool is_nuisance = which == WOBBLE || which == BEAT;
        const size_t leading = is_nuisance || which == HARMONICS ? 0 : 2;
        double squares = 0.5, determined = 0.5;
        for (size_t j = fit->orbit.start[which] + leading; j < fit->orbit.start[which + 1]; j++) {
            double unit[MAX_TERMS] = {0};
            unit[j] = 1 / fit->prior_width[j];
            squares += pow(fit->orbit.terms[j] * unit[j], 2);
            determined += fmax(0, 1 - variance_of(fit, unit));
        }
        const double freedom = fit->freedom[which] * sqrt(squares / determined);
        fit->freedom[which] = fmax(is_nuisance ? 1e-4 : 1, fmin(freedom, which == HARMONICS ? 3 : 10));
    }
}
