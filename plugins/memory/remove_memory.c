/* Step (a) of Shaikh et al., arXiv:2507.08345 (Secs. 2.5 and 2.8): subtracts the memory that catalogues add to the
 * strain,
 *
 *     h = stored - J[h],   J_lm(t) = sqrt((l-2)! / (l+2)!) int dt int |dh/dt|^2 conj(Y_lm) dOmega.
 *
 * J is the energy-flux memory (Mitman et al., arXiv:2011.01309, Eq. 17b). It assumes the strain in an inertial frame.
 *
 * Departures: gw_eccentricity subtracts J[stored] once, which leaves a remainder of second order; here the equation is
 * solved for h. Modes in other units than r h/M against t/M are recognised, and the result is checked against the
 * drift.
 *
 * The rest: stages/memory/memory_flux.c (dJ/dt), stages/memory/memory.c (its integral) and stages/memory/drift.c. */
#include <eccflow/kit.h>
#include <eccflow/memory/memory.h>
#include <limits.h>

enum { AUTO, REMOVE, KEEP };
enum { PROBES = 512 }; /* samples in a quick look at the news or the drift */

/* In geometric units |dh/dt| is a pure number: 0.2 at a merger, and 1e-12 in an extreme-mass-ratio inspiral. */
static const double LEAST_GEOMETRIC_NEWS = 1e-14, MOST_GEOMETRIC_NEWS = 2;
/* The trial that finds the scale gives the news this peak, a merger's order, so that J stands clear of round-off. */
static const double TRIAL_NEWS = 0.1;
/* Empirical, as shares of the memory: how far the early and the late drift may disagree for a scale to be fitted, and
 * how far the drift may miss the memory that was removed. Lower values refuse, or warn of, more short waveforms. */
static const double MOST_SPREAD = 0.03, MOST_MISMATCH = 0.25;

typedef struct {
    int mode;
    double passes, start, ell_max, distance;
} options;

/* The largest |dh/dt| of an l = 2 mode. */
static double peak_news(const ecc_modes *modes) {
    const size_t stride = modes->length / PROBES + 1;
    double peak = 0;
    for (const ecc_mode *mode = modes->modes; mode < modes->modes + modes->count; mode++)
        for (size_t i = 0; mode->ell == 2 && i + 1 < modes->length; i += stride) {
            const double re = mode->h[2 * i + 2] - mode->h[2 * i], im = mode->h[2 * i + 3] - mode->h[2 * i + 1];
            const double width = modes->t[i + 1] - modes->t[i];
            peak = fmax(peak, (re * re + im * im) / (width * width));
        }
    return sqrt(peak);
}

/* How many times the removed part, stored - cleaned, the stored modes hold: a regression with a free offset. */
static double share_held(const ecc_modes *stored, const ecc_modes *cleaned, double from, double to, size_t stride) {
    const ecc_drift drift = ecc_measure_drift(stored, cleaned, from, to, stride);
    return drift.covariance / drift.variance;
}

/* That share over the whole waveform. `spread` is how far its first and last two thirds disagree; NaN if J is flat. */
static double measure_share(const ecc_modes *stored, const ecc_modes *cleaned, size_t stride, double *spread) {
    const double *t = stored->t;
    const double start = t[0], end = t[stored->length - 1], third = (end - start) / 3;
    const double early = share_held(stored, cleaned, start, t[ecc_locate(stored->length, t, end - third)], stride);
    const double late = share_held(stored, cleaned, t[ecc_locate(stored->length, t, start + third)], end, stride);
    *spread = fabs(early - late);
    return share_held(stored, cleaned, start, end, stride);
}

/* Other units multiply J_E by one number, the distance in the unit of time. The drift of the modes shows it. */
static ecc_status fit_distance(const ecc_call *call, const ecc_modes *modes, double news, double *distance) {
    const ecc_memory_recipe trial = {.factor = -TRIAL_NEWS / news, .from = modes->t[0], .passes = 1, .ell_max = 2};
    ecc_modes cleaned;
    if (ecc_apply_memory(call, modes, trial, &cleaned))
        return ECC_FAILED;
    double spread;
    const double share = measure_share(modes, &cleaned, 1, &spread);
    if (!(spread < MOST_SPREAD * share))
        return ecc_fail(call,
                        "memory can only be removed at a known scale. These modes are not in geometric units (|dh/dt| "
                        "peaks at %.2g), and show no steady drift that gives the scale. Give r h/M against t/M, set "
                        "the memory stage's option 'distance', or keep the memory (`--memory keep`)",
                        news);
    *distance = -trial.factor * share;
    ecc_warn(call, "memory_scale_fitted",
             "the modes are not in geometric units, so the size of their memory was fitted to their drift: a distance "
             "of %.4g in the unit of time, to about %.1g of itself",
             *distance, spread / share);
    return ECC_OK;
}

static void check_share(const ecc_call *call, const ecc_modes *stored, const ecc_modes *cleaned) {
    double spread;
    double share = measure_share(stored, cleaned, stored->length / PROBES + 1, &spread);
    if (fabs(share - 1) < MOST_MISMATCH)
        return;
    share = measure_share(stored, cleaned, 1, &spread); /* the quick look may have aliased the orbit */
    if (fabs(share - 1) > MOST_MISMATCH + 2 * spread)
        ecc_warn(call, "memory_mismatch",
                 "the modes drift by %.2g times the memory that was removed. If they hold none, use `--memory keep`; "
                 "otherwise check that they are r h/M against t/M",
                 share);
}

static ecc_status check_request(const ecc_call *call, const ecc_modes *modes, const options *chosen) {
    char names[200];
    bool has_quadrupole = false;
    for (int m = -2; m <= 2; m++)
        has_quadrupole = has_quadrupole || ecc_find_mode(modes, 2, m);
    if (chosen->passes > floor(chosen->passes) || chosen->ell_max > floor(chosen->ell_max))
        return ecc_fail(call, "the options 'passes' and 'ell_max' take whole numbers");
    if (modes->quantity != ECC_STRAIN || modes->frame != ECC_INERTIAL)
        return ecc_fail(call,
                        "memory can only be removed from the strain in an inertial frame, and these modes are "
                        "%s. Remove it at an earlier step, or keep it (`--memory keep`)",
                        modes->quantity == ECC_PSI4           ? "psi4"
                        : modes->quantity == ECC_TRAJECTORIES ? "trajectories"
                                                              : "in the coprecessing frame");
    if (!has_quadrupole)
        return ecc_fail(call, "removing the memory needs the l = 2 modes, and the waveform has only %s",
                        ecc_name_modes(modes, names, sizeof names));
    return ecc_check_modes(call, modes);
}

static ecc_status choose_start(const ecc_call *call, const ecc_modes *modes, double asked, double *start) {
    const double first = modes->t[0], last = modes->t[modes->length - 1], slack = modes->t[1] - first;
    const double stated = modes->has_memory && !isnan(modes->memory_from) ? modes->memory_from : first;
    *start = isnan(asked) ? stated : asked;
    if (*start > last + slack)
        return ecc_fail(call,
                        "the memory is said to start at t = %.10g, after the waveform's end; give a start from "
                        "%.10g to %.10g",
                        *start, first, last);
    if (*start < first - slack)
        ecc_warn(call, "memory_before_start",
                 "the memory was integrated from t = %.10g, but the waveform starts at %.10g: what built up between "
                 "them stays in the modes as an offset",
                 *start, first);
    return ECC_OK;
}

static ecc_status run(const ecc_call *call) {
    const options *chosen = call->options;
    const ecc_modes *modes = call->inputs[0];
    if (chosen->mode == KEEP || (chosen->mode == AUTO && !modes->has_memory))
        return ecc_publish(call, 0, modes);
    if (check_request(call, modes, chosen))
        return ECC_FAILED;
    ecc_memory_recipe recipe = {.passes = isnan(chosen->passes) ? 0 : (int)chosen->passes,
                                .ell_max = isnan(chosen->ell_max) ? INT_MAX : (int)chosen->ell_max};
    if (choose_start(call, modes, chosen->start, &recipe.from))
        return ECC_FAILED;
    double distance = chosen->distance;
    if (isnan(distance)) {
        const double news = peak_news(modes);
        distance = 1;
        if (news > 0 && (news < LEAST_GEOMETRIC_NEWS || news > MOST_GEOMETRIC_NEWS) &&
            fit_distance(call, modes, news, &distance))
            return ECC_FAILED;
    }
    recipe.factor = -distance; /* h = stored - J[h] */

    ecc_modes cleaned;
    if (ecc_apply_memory(call, modes, recipe, &cleaned))
        return ECC_FAILED;
    check_share(call, modes, &cleaned);
    cleaned.has_memory = false;
    cleaned.memory_from = 0;
    return ecc_publish(call, 0, &cleaned);
}

static const ecc_port inputs[] = {{"modes", ECC_MODES, "the strain, in an inertial frame"}, {0}};
static const ecc_port outputs[] = {{"modes", ECC_MODES, "the strain without memory, or the input as it is"}, {0}};
static const ecc_option option_table[] = {
    {ECC_OPTION(options, mode, ECC_CHOICE), "auto", "whether to remove memory; auto does if the file says it has some",
     .words = "auto|remove|keep"},
    {ECC_OPTION(options, passes, ECC_NUMBER), "converge",
     "the most passes of h = stored - J[h]; 1 is what the sxs package does", 1, 100, "converge"},
    {ECC_OPTION(options, start, ECC_NUMBER), "auto",
     "when the memory was zero; auto takes it from the file, or else the first sample", .words = "auto"},
    {ECC_OPTION(options, ell_max, ECC_NUMBER), "all", "the highest l to return after a removal; every mode feeds it", 2,
     1000, "all"},
    {ECC_OPTION(options, distance, ECC_NUMBER), "auto",
     "the light travel time to the source, in the unit of t, if the modes are h and not r h; auto detects and fits it",
     1e-100, 1e100, "auto"},
    {0}};

ECC_STAGE(.name = "remove_memory", .family = "memory", .summary = "Subtract the gravitational-wave memory",
          .citation = "Mitman et al., Adding gravitational memory to waveform catalogs using BMS balance laws, "
                      "arXiv:2011.01309",
          .inputs = inputs, .outputs = outputs, .options = option_table, .options_size = sizeof(options), .run = run);
