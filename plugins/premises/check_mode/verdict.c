/* Says what is wrong with a mode that could not be repaired, from the windows of window.c. A fault counts if most of
 * the windows that can show it do, so that junk or a glitch condemns no waveform. */
#include "mode.h"

/* Limits on the excess misfit, all empirical. Simulations at a finite radius reach 4e-3, spread over many frequencies.
 * A single line, which holds that share of the power, is no such noise. Above the last no error bar is of use. */
static const double MOST_NOISE = 6e-3, MOST_LINE = 2e-3, LINE_SHARE = 0.7, MOST_MISFIT = 2e-2;
/* Beside a large eccentricity they matter less, so the first two grow by this share of the modulation. */
static const double SHARE_OF_MODULATION = 0.02;
/* An oscillation is clear if it is this large, and that many times the misfit. */
static const double LEAST_MODULATION = 1e-3, CLEAR = 6;
/* The ratio of the oscillations is 1 for a Newtonian orbit, and post-Newtonian terms lower it, to 0.75 before a merger.
 * omega^(2/3), which stands in for a missing amplitude, has 2/3. The news has 2, and psi4 has 3. */
static const double HIGHEST_RATIO = 1.04, LOWEST_RATIO = 0.4;
static const double MOST_FALL_OF_RATIO = 0.06; /* from one window to the next, in SEOBNRv5EHM */
static const double FALL_AT_AN_EDGE = 0.18;    /* three times that */
enum { FEWEST_FOR_RATIO = 3 * MOST_TERMS };    /* with fewer probes, noise can look clear */
/* The trends have A ~ omega^(2/3). The modes (2,1) and (3,3) have the power 1, the news 5/3, and psi4 8/3. The power
 * shows where ln omega rises by this much in a window, and by that many times its oscillation. */
static const double HIGHEST_POWER = 0.87, LEAST_CHIRP = 0.03, CHIRP_OVER_MODULATION = 3;

static const double COARSEST_STEP = 2.8;              /* radians; so near pi, some pericenter will exceed it */
static const double COARSE_STEP = 1.5;                /* beyond it the signal itself is taken for noise */
static const double LEAST_CHIRP_AT_PERICENTER = 0.01; /* omega_p changes little while e is high */
/* The periastron advances, so there is at most one radial period an orbit. The rest is the error of the count. */
static const double HIGHEST_RATE = 1.12;
/* The spin wobble of a precessing binary, at twice an orbit, stays below this modulation. */
static const double LOUDEST_WOBBLE = 0.02;
/* The polynomial trend leaves under this share of the chirp. Empirical, from the last orbits of SpinTaylorT4. */
static const double TREND_LEFT_OVER = 0.01;
/* Slow oscillations are sought on every third probe, every ninth, and so on. What a long trend leaves of itself has the
 * ratio 2/3, so theirs must be above this. */
enum { THINNING = 3 };
static const double LEAST_SLOW_RATIO = 0.76;
static const double NEWLY_SEEN = 1.5; /* times what the first window shows */

typedef enum { CANNOT_TELL, SOUND, FAULTY } vote;
typedef vote test(const window *fitted, size_t modes);

static bool is_clear(const window *fitted, size_t modes) {
    const double least = fmax(modes > 1 ? LOUDEST_WOBBLE : LEAST_MODULATION, fitted->noise);
    return fitted->modulation > fmax(least, CLEAR * fitted->misfit) && fitted->ratio > LOWEST_RATIO;
}

static bool has_chirp(const window *fitted) {
    return fabs(fitted->chirp) > fmax(LEAST_CHIRP, CHIRP_OVER_MODULATION * fitted->modulation);
}

static vote too_fast(const window *fitted, size_t modes) {
    if (!is_clear(fitted, modes) || isnan(fitted->rate))
        return CANNOT_TELL;
    return fitted->rate > HIGHEST_RATE ? FAULTY : SOUND;
}

static vote too_steep(const window *fitted, size_t modes) {
    const bool shows_ratio = fitted->count >= FEWEST_FOR_RATIO && is_clear(fitted, modes),
               shows_power = has_chirp(fitted);
    if ((shows_ratio && fitted->ratio > HIGHEST_RATIO) || (shows_power && fitted->power > HIGHEST_POWER))
        return FAULTY;
    return shows_ratio || shows_power ? SOUND : CANNOT_TELL;
}

/* A constant amplitude is let pass: it says nothing, and the frequency serves alone. */
static vote too_flat(const window *fitted, size_t modes) {
    (void)modes;
    if (fitted->modulation < LOUDEST_WOBBLE + CLEAR * fitted->noise || fitted->misfit < MOST_MISFIT)
        return SOUND;
    return fitted->ratio < LOWEST_RATIO ? FAULTY : SOUND;
}

static vote too_coarse(const window *fitted, size_t modes) {
    (void)modes;
    return fitted->coarsest > COARSEST_STEP ? FAULTY : SOUND;
}

typedef struct {
    double lowest, mean, highest;
} spread;

static spread spread_of_log_omega(const probe *at, size_t count) {
    spread found = {INFINITY, 0, -INFINITY};
    for (size_t i = 0; i < count; i++) {
        found.lowest = at[i].log_omega < found.lowest ? at[i].log_omega : found.lowest;
        found.highest = at[i].log_omega > found.highest ? at[i].log_omega : found.highest;
        found.mean += at[i].log_omega;
    }
    found.mean /= count;
    return found;
}

/* In an inspiral the frequency rises, at apocenter, at pericenter and on average. Here all three must fall, from the
 * first half to the second, since junk or a part of a cycle can lower one of them. */
static bool slows_down(const windows *all) {
    const window *last = &all->at[all->count - 1];
    const probe *first = all->at->at;
    const size_t half = (size_t)(last->at + last->count - first) / 2;
    const spread early = spread_of_log_omega(first, half), late = spread_of_log_omega(first + half, half);
    return fmin(early.mean - late.mean, early.lowest - late.lowest) > LEAST_CHIRP &&
           early.highest - late.highest > LEAST_CHIRP_AT_PERICENTER;
}

static bool most_fail(const windows *all, test *fault) {
    size_t votes[FAULTY + 1] = {0};
    for (size_t w = 0; w < all->count; w++)
        votes[fault(&all->at[w], all->modes)]++;
    return votes[FAULTY] > votes[SOUND] && 3 * votes[FAULTY] >= all->count;
}

bool is_spoiled(const window *fitted, size_t modes) {
    return excess_misfit(fitted, modes) > MOST_NOISE + SHARE_OF_MODULATION * fitted->modulation ||
           too_steep(fitted, modes) == FAULTY;
}

static bool is_oscillation(const window *fitted, size_t modes) {
    return is_clear(fitted, modes) && fitted->modulation > TREND_LEFT_OVER * fabs(fitted->chirp);
}

double plain_oscillation(const window *fitted, size_t modes) {
    if (is_oscillation(fitted, modes))
        return fitted->modulation;
    /* The amplitude needs no derivative, so it still serves where the step is too coarse for the frequency. */
    const double in_amplitude = fitted->swing - (fitted->coarsest > COARSE_STEP ? 0 : fitted->noise);
    return fmax(0, fmax(in_amplitude, fitted->modulation - fitted->noise) - LOUDEST_WOBBLE);
}

double slow_oscillation(const ecc_call *call, const probes *judged, const windows *all) {
    double loudest = 0;
    for (size_t stride = THINNING; stride * FEWEST_PROBES <= judged->count; stride *= THINNING) {
        const size_t count = ecc_min_size(WINDOW_PROBES, judged->count / stride);
        probe thinned[WINDOW_PROBES];
        for (size_t i = 0; i < count; i++)
            thinned[i] = judged->at[i * stride];
        window fitted;
        basis functions;
        fit_window(call, thinned, count, &fitted, &functions);
        const bool is_new = fitted.modulation > NEWLY_SEEN * all->at->modulation;
        if (is_new && is_oscillation(&fitted, judged->modes) && fitted.ratio > LEAST_SLOW_RATIO)
            loudest = fmax(loudest, fitted.modulation);
    }
    return loudest;
}

/* A filter takes the lower sideband of the eccentricity first, which raises the ratio of the oscillations. */
size_t count_filtered(const windows *all) {
    bool is_certain = false;
    size_t count = 0;
    for (; count < all->count; count++) {
        const window *here = &all->at[count];
        const bool is_high = here->ratio > HIGHEST_RATIO && here->modulation > LEAST_MODULATION;
        const bool is_fading = is_certain && count + 1 < all->count && here->ratio > here[1].ratio + MOST_FALL_OF_RATIO;
        if (!is_high && !is_fading && !is_spoiled(here, all->modes))
            break;
        /* The filter's edge, inside a window, blurs its oscillation, but then the next is clear and much lower. */
        const bool is_edge =
            count + 1 < all->count && is_clear(here + 1, all->modes) && here->ratio > here[1].ratio + FALL_AT_AN_EDGE;
        is_certain |= is_high && (is_edge || too_steep(here, all->modes) == FAULTY);
    }
    return is_certain ? count : 0;
}

/* The loudest line in a window's residuals. Its rate is in cycles an orbit. */
typedef struct {
    double rate, share;
} line;

static line find_line(const window *fitted) {
    /* Up to 6 cycles an orbit, near the probes' Nyquist rate, in steps of a quarter of a window's resolution. */
    enum { STEPS = 120 };
    const double step = 0.05, total = ecc_vector_dot(fitted->count, fitted->residuals, fitted->residuals);
    double complex sums[STEPS] = {0};
    for (size_t i = 0; i < fitted->count; i++) {
        const double complex turn = cexp(I * (step * fitted->at[i].phase / 2));
        double complex term = fitted->residuals[i];
        for (size_t k = 0; k < STEPS; k++) {
            term *= turn;
            sums[k] += term;
        }
    }
    line loudest = {0};
    for (size_t k = 0; k < STEPS; k++) {
        const double share = 2 * creal(sums[k] * conj(sums[k])) / (fitted->count * total);
        if (share > loudest.share)
            loudest = (line){(k + 1) * step, share};
    }
    return loudest;
}

/* A mode m, beside m = 2, beats |m - 2| times an orbit. */
static const char *cause_of(line loudest, size_t modes) {
    if (modes > 1)
        return "an offset, memory, or other modes may be mixed into the l = 2 modes. Give the modes of the strain, "
               "without memory";
    if (loudest.share > LINE_SHARE / 2 && (loudest.rate < 1.5 || loudest.rate > 3.5))
        return "the binary precesses, or other modes are mixed in, as in h+ and hx off the axis. Give the (2,2) mode "
               "itself, and all five l = 2 modes if the binary precesses";
    return "other modes, an offset or a second signal may be mixed in, a filter may have cut it, or the binary may "
           "precess. Give the unfiltered (2,2) mode, and all five l = 2 modes if the binary precesses";
}

static ecc_status judge_misfit(const ecc_call *call, const windows *all, verdict *found) {
    double *misfits = ECC_SCRATCH(call, double, all->count);
    if (!misfits)
        return ECC_FAILED;
    for (size_t w = 0; w < all->count; w++)
        misfits[w] = excess_misfit(&all->at[w], all->modes);
    const double typical = ecc_median(all->count, misfits);
    if (!(typical > MOST_LINE))
        return ECC_OK;
    const window *median = all->at;
    while (excess_misfit(median, all->modes) != typical)
        median++;
    const line loudest = find_line(median);
    if (typical < (loudest.share < LINE_SHARE ? MOST_NOISE : MOST_LINE) + SHARE_OF_MODULATION * median->modulation)
        return ECC_OK;
    *found = (verdict){"spoiled_mode",
                       ecc_text(call,
                                "amplitude and frequency disagree by %.2g %%, most of all at %.1f cycles an orbit, "
                                "which no eccentricity explains: %s",
                                100 * typical, loudest.rate, cause_of(loudest, all->modes)),
                       typical > MOST_MISFIT};
    return found->message ? ECC_OK : ECC_FAILED;
}

ecc_status judge(const ecc_call *call, const windows *all, verdict *found) {
    *found = (verdict){0};
    if (most_fail(all, too_coarse))
        *found =
            (verdict){"undersampled",
                      "the phase moves by nearly half a cycle between samples, so whole cycles may be missing; give "
                      "a finer time step",
                      true};
    else if (!all->hold_junk && slows_down(all))
        *found =
            (verdict){"not_an_inspiral",
                      "the frequency falls with time, and that of an inspiral rises; if the samples are in reverse "
                      "order, turn them round",
                      true};
    else if (most_fail(all, too_fast))
        *found = (verdict){"not_the_22_mode",
                           "amplitude and frequency oscillate more than once an orbit, and no eccentricity does. The "
                           "phase may be the orbit's or the (2,1) mode's, or the (4,4) mode may be mixed in; give the "
                           "(2,2) mode, whose phase is twice the orbit's, in radians",
                           true};
    else if (!all->hold_junk && (most_fail(all, too_steep) || count_filtered(all)))
        *found =
            (verdict){"not_the_22_mode",
                      "the amplitude grows faster with the frequency than that of the strain's (2,2) mode. This may "
                      "be psi4, the news, another mode, or a waveform that a filter or a taper has cut; give the "
                      "unfiltered (2,2) mode of the strain, or say `--quantity psi4`",
                      true};
    else if (!all->hold_junk && most_fail(all, too_flat))
        *found =
            (verdict){"spoiled_mode",
                      "the amplitude does not follow the frequency, as that of an orbit does. The samples may be "
                      "clipped, or be h+ and hx of a binary that precesses or is seen edge-on; give the (2,2) mode "
                      "itself, and all five l = 2 modes if the binary precesses",
                      true};
    return found->flag || all->hold_junk ? ECC_OK : judge_misfit(call, all, found);
}
