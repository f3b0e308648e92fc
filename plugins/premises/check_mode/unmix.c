/* Takes out of a lone mode z what is known to be linear in the data:
 *
 *     h+ - i hx off the axis    h = z + eps conj(z),  |eps| = tan^4(inclination / 2)
 *     an offset, or the drift   h = z + a polynomial in t; two integrations of psi4 leave a line, and of its offset a
 *                               parabola
 *
 * Both invert exactly, since h - eps conj(h) is a multiple of z. Their coefficients are those that make amplitude and
 * frequency agree, by Gauss-Newton steps on the misfit of window.c. A change dz moves ln A - ln omega by
 *
 *     Re(dz / z) + Im((dz / z)') / omega.
 *
 * While the contaminant outweighs the eccentricity, free polynomials would fit it as an orbit. The first steps
 * therefore hold ln A and ln omega to Kepler's ratio of 1. */
#include "mode.h"

/* Windows that are fitted, spread over the inspiral; 8 unknowns need no more. */
enum { MOST_WINDOWS = 8, MOST_UNKNOWNS = 2 * (1 + DRIFT_TERMS), MOST_STEPS = 16 };
/* A step that moves the mode by less than this share of the misfit is the last. */
static const double CONVERGED = 0.05;
/* A repair must leave under this share of the misfit, and one with more terms under that share of the last. Empirical:
 * by chance the noise of simulations loses up to half. */
static const double EXPLAINED = 0.35;
/* Less than this, or than that share of the modulation, does not matter beside the error bars, and simulations have it.
 */
static const double LEAST_MISFIT = 4e-4, LEAST_SHARE = 0.008;
static const double NEGLIGIBLE_MISFIT = 5e-5; /* a repair gets no credit for going below it */
/* Post-Newtonian terms move the ratio of the oscillations from 1 by less than this. */
static const double RATIO_ROOM = 0.5;
static const double LONGEST_MIRROR_STEP = 0.25; /* the linearisation fails as |eps| nears 1 */

typedef struct {
    const ecc_call *call;
    const probes *given;
    size_t windows;
    double *matrix, *target; /* one row a probe */
} problem;

static size_t count_unknowns(const mixture *trial) {
    return 2 * ((size_t)trial->has_mirror + (trial->has_drift ? DRIFT_TERMS : 0));
}

/* What each complex coefficient multiplies. Returns how many there are. */
static size_t list_contaminants(const mixture *trial, double t, jet h, jet *terms) {
    size_t count = 0;
    if (trial->has_mirror)
        terms[count++] = (jet){conj(h.value), conj(h.slope)};
    const double x = (t - trial->origin) / trial->unit;
    if (trial->has_drift) {
        terms[count++] = (jet){1, 0};
        terms[count++] = (jet){x, 1 / trial->unit};
        terms[count++] = (jet){x * x, 2 * x / trial->unit};
    }
    return count;
}

static jet unmixed(const mixture *trial, double t, jet h) {
    const double x = (t - trial->origin) / trial->unit;
    const double complex *c = trial->drift;
    return (jet){h.value - trial->mirror * conj(h.value) - (c[0] + x * (c[1] + x * c[2])),
                 h.slope - trial->mirror * conj(h.slope) - (c[1] + 2 * x * c[2]) / trial->unit};
}

/* Fits one of the chosen windows after a trial repair. Returns its probes as they were given. */
static const probe *try_window(const problem *task, const mixture *trial, size_t which, probe *repaired, window *fitted,
                               basis *functions) {
    const size_t total = task->given->count, index = (2 * which + 1) * count_windows(total) / (2 * task->windows);
    const size_t first = window_start(total, index), count = window_start(total, index + 1) - first;
    const probe *given = task->given->at + first;
    for (size_t i = 0; i < count; i++) {
        repaired[i] = given[i];
        repaired[i].h[0] = unmixed(trial, given[i].t, given[i].h[0]);
    }
    read_probes(task->call, count, 1, repaired);
    fit_window(task->call, repaired, count, fitted, functions);
    return given;
}

/* The rows of one window, from `row` on, with the first `terms` functions left free. */
static void add_rows(const problem *task, const mixture *trial, const probe *given, const window *fitted,
                     const basis *functions, size_t terms, size_t row) {
    const size_t height = task->windows * MOST_PROBES;
    double *target = task->target + row, *matrix = task->matrix + row;
    for (size_t i = 0; i < fitted->count; i++) {
        const probe *at = &fitted->at[i];
        const double complex inverse = 1 / at->h[0].value, rate = at->h[0].slope * inverse;
        jet contaminants[MOST_UNKNOWNS / 2];
        const size_t count = list_contaminants(trial, at->t, given[i].h[0], contaminants);
        for (size_t j = 0; j < count; j++) {
            const double complex share = contaminants[j].value * inverse;
            const double complex change = (contaminants[j].slope * inverse - share * rate) / -cimag(rate);
            matrix[2 * j * height + i] = creal(share) + cimag(change);
            matrix[(2 * j + 1) * height + i] = creal(change) - cimag(share);
        }
        target[i] = at->log_amplitude - at->log_omega;
    }
    /* A window counts the less the worse it fits, which silences junk. */
    const double weight = 1 / (remove_terms(task->call, functions, terms, target) + fitted->noise);
    for (size_t i = 0; i < fitted->count; i++)
        target[i] *= weight;
    for (size_t j = 0; j < count_unknowns(trial); j++) {
        double *unknown = matrix + j * height;
        remove_terms(task->call, functions, terms, unknown);
        for (size_t i = 0; i < fitted->count; i++)
            unknown[i] *= weight;
    }
}

/* Returns whether a further step is worth taking. */
static bool take_step(const problem *task, mixture *trial, size_t terms) {
    const size_t height = task->windows * MOST_PROBES, unknowns = count_unknowns(trial);
    memset(task->matrix, 0, height * unknowns * sizeof *task->matrix);
    memset(task->target, 0, height * sizeof *task->target);
    for (size_t w = 0; w < task->windows; w++) {
        probe repaired[MOST_PROBES];
        window fitted;
        basis functions;
        const probe *given = try_window(task, trial, w, repaired, &fitted, &functions);
        add_rows(task, trial, given, &fitted, &functions, terms, w * MOST_PROBES);
    }
    const double before = ecc_vector_dot(height, task->target, task->target);
    const double after = ecc_least_squares(task->call, height, unknowns, task->matrix, task->target);
    if (isnan(after))
        return false;
    const double *step = task->target;
    const double scale = trial->has_mirror ? fmin(1, LONGEST_MIRROR_STEP / hypot(step[0], step[1])) : 1;
    if (trial->has_mirror) {
        trial->mirror += scale * ECC_COMPLEX(step[0], step[1]);
        step += 2;
    }
    for (size_t j = 0; trial->has_drift && j < DRIFT_TERMS; j++)
        trial->drift[j] += scale * ECC_COMPLEX(step[2 * j], step[2 * j + 1]);
    return before - after > CONVERGED * CONVERGED * before;
}

/* What a repair could take away. A misfit that is not finite counts as large. */
static double removable_misfit(const window *fitted) {
    const double wrong_ratio = fitted->kepler_misfit - RATIO_ROOM * fitted->modulation - fitted->noise;
    return isfinite(wrong_ratio) ? fmax(amplitude_misfit(fitted), wrong_ratio) : INFINITY;
}

bool may_be_mixed(const windows *all) {
    size_t suspects = 0;
    for (const window *fitted = all->at; fitted < all->at + all->count; fitted++)
        suspects += removable_misfit(fitted) > fmax(LEAST_MISFIT, LEAST_SHARE * fitted->modulation);
    return all->modes == 1 && suspects && 3 * suspects >= all->count;
}

/* The geometric mean over the windows, which no single one rules. */
static double typical_misfit(const problem *task, const mixture *trial) {
    double sum = 0;
    for (size_t w = 0; w < task->windows; w++) {
        probe repaired[MOST_PROBES];
        window fitted;
        basis functions;
        try_window(task, trial, w, repaired, &fitted, &functions);
        sum += log(fmax(removable_misfit(&fitted), NEGLIGIBLE_MISFIT));
    }
    return exp(sum / task->windows);
}

static void solve(const problem *task, mixture *trial) {
    const size_t terms[] = {TREND_TERMS, MOST_TERMS};
    for (size_t stage = 0; stage < ECC_COUNT(terms); stage++) {
        size_t steps = 1;
        while (take_step(task, trial, terms[stage]) && steps < MOST_STEPS)
            steps++;
    }
}

ecc_status find_mixture(const ecc_call *call, const probes *given, mixture *found) {
    problem task = {call, given, ecc_min_size(count_windows(given->count), MOST_WINDOWS)};
    task.matrix = ECC_SCRATCH(call, double, task.windows *MOST_PROBES *MOST_UNKNOWNS);
    task.target = ECC_SCRATCH(call, double, task.windows *MOST_PROBES);
    if (!task.matrix || !task.target)
        return ECC_FAILED;
    const double start = given->at[0].t, end = given->at[given->count - 1].t;
    const mixture none = {.origin = (start + end) / 2, .unit = (end - start) / 2};
    *found = none;
    double least = typical_misfit(&task, found);
    for (int parts = 1; parts <= 3 && EXPLAINED * least > NEGLIGIBLE_MISFIT; parts++) {
        mixture trial = parts == 3 ? *found : none;
        trial.has_mirror = parts != 2;
        trial.has_drift = parts != 1;
        solve(&task, &trial);
        const double misfit = typical_misfit(&task, &trial);
        if (misfit < EXPLAINED * least && cabs(trial.mirror) < 1) {
            *found = trial;
            least = misfit;
        }
    }
    return ECC_OK;
}

ecc_status remove_mixture(const ecc_call *call, const mixture *found, bool conjugated, ecc_modes *modes) {
    double *z = ECC_KEEP(call, double, 2 * modes->length);
    ecc_mode *mode = ECC_KEEP(call, ecc_mode, 1);
    if (!z || !mode)
        return ECC_FAILED;
    const double *h = modes->modes[0].h, sign = conjugated ? -1 : 1;
    for (size_t i = 0; i < modes->length; i++) {
        const double complex value =
            unmixed(found, modes->t[i], (jet){ECC_COMPLEX(h[2 * i], sign * h[2 * i + 1])}).value;
        z[2 * i] = creal(value);
        z[2 * i + 1] = sign * cimag(value);
    }
    *mode = (ecc_mode){modes->modes[0].ell, modes->modes[0].m, z};
    modes->modes = mode;
    return ECC_OK;
}
