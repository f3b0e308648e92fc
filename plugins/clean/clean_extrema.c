/* Discards extrema that noise made. Real ones of one kind lie about 4 pi of phase_gw apart (Shaikh et al.,
 * arXiv:2507.08345, end of Sec. 2.4), and more with periastron advance. stages/extrema/passages.c finds the stretch in
 * which they do.
 *
 * Departures: gw_eccentricity cuts the list at an irregular gap, towards the nearer end; here the longest regular
 * stretch is kept. It takes apocenters midway between pericenters on request; here that is the default at high e. */
#include <eccflow/kit.h>

/* A missed extremum doubles a gap. This is half way there, as in gw_eccentricity. */
#define MISSED_GAP_RATIO 1.5
/* Above this the amplitude's minimum flattens, and from e = 0.87 on it splits in two. */
#define FLAT_APOCENTER_ECCENTRICITY 0.8
/* With this many orbits, a lack of extrema is put down to a small eccentricity and not to a short waveform. */
#define ENOUGH_ORBITS 5

enum { AUTO, EXTREMA, MIDPOINTS };
typedef struct {
    int apocenters;
} options;

static const ecc_option option_table[] = {
    {ECC_OPTION(options, apocenters, ECC_CHOICE), "auto",
     "take them as found, or midway between pericenters; auto takes midpoints above e = 0.8",
     .words = "auto|extrema|midpoints"},
    {0}};
static const ecc_port inputs[] = {{"extrema", ECC_EXTREMA, "as an extrema method found them"},
                                  {"signal", ECC_SERIES, "the series that it searched"},
                                  {0}};
static const ecc_port outputs[] = {{"extrema", ECC_EXTREMA, "at least 2 of each kind, one an orbit"}, {0}};

static ecc_passages part_of(ecc_passages all, size_t first, size_t count) {
    return count ? (ecc_passages){count, all.t + first, all.omega + first, all.phase + first} : (ecc_passages){0};
}

static ecc_passages regular_part(ecc_passages all) {
    size_t first;
    const size_t count = ecc_longest_regular_run(all.count, all.phase, MISSED_GAP_RATIO, &first);
    return part_of(all, first, count);
}

/* Keeps at most one passage beyond each end of the other kind. */
static ecc_passages overlapping_part(ecc_passages own, ecc_passages other) {
    size_t first = 0, end = own.count;
    while (other.count && first + 1 < end && own.t[first + 1] < other.t[0])
        first++;
    while (other.count && first + 1 < end && own.t[end - 2] > other.t[other.count - 1])
        end--;
    return part_of(own, first, end - first);
}

static bool has_flat_apocenters(const ecc_series *signal, ecc_passages pericenters) {
    if (pericenters.count < 3)
        return false;
    const double midway =
        ecc_interpolate(ecc_series_grid(signal), signal->omega, (pericenters.t[0] + pericenters.t[1]) / 2);
    return ecc_e_gw((pericenters.omega[0] + pericenters.omega[1]) / 2, midway) > FLAT_APOCENTER_ECCENTRICITY;
}

static ecc_status midpoints(const ecc_call *call, const ecc_series *signal, ecc_passages pericenters,
                            ecc_passages *found) {
    const size_t count = pericenters.count ? pericenters.count - 1 : 0;
    double *t = ECC_KEEP(call, double, count);
    for (size_t i = 0; t && i < count; i++)
        t[i] = pericenters.t[i] + (pericenters.t[i + 1] - pericenters.t[i]) / 2;
    return t ? ecc_sample_passages(call, signal, count, t, found) : ECC_FAILED;
}

static bool alternate(const ecc_extrema *extrema) {
    const bool pericenter_first = extrema->pericenters.t[0] < extrema->apocenters.t[0];
    const ecc_passages *leading = pericenter_first ? &extrema->pericenters : &extrema->apocenters;
    const ecc_passages *trailing = pericenter_first ? &extrema->apocenters : &extrema->pericenters;
    for (size_t i = 0; i < trailing->count; i++)
        if (i >= leading->count || trailing->t[i] < leading->t[i] ||
            (i + 1 < leading->count && trailing->t[i] > leading->t[i + 1]))
            return false;
    return true;
}

static ecc_status check_passages(const ecc_call *call, ecc_passages passages) {
    for (size_t i = 0; i < passages.count; i++)
        if (!isfinite(passages.t[i]) || (i && passages.t[i] <= passages.t[i - 1]) || !(passages.omega[i] > 0))
            return ecc_fail(
                call,
                "the extremum at t = %.10g is out of order or has omega_gw = %.3g; the data there are not an "
                "inspiral, so drop them with `--junk-orbits` or `--exclude-orbits`",
                passages.t[i], passages.omega[i]);
    return ECC_OK;
}

static ecc_status too_few(const ecc_call *call, const ecc_series *signal, const ecc_extrema *kept) {
    const double orbits = (signal->phase[signal->length - 1] - signal->phase[0]) / ECC_ORBIT;
    return ecc_fail_as(call, orbits < ENOUGH_ORBITS ? ECC_KIND_TOO_SHORT : ECC_KIND_UNMEASURABLE,
                       "found %zu pericenters and %zu apocenters in %.1f usable orbits, and 2 of each are needed; %s",
                       kept->pericenters.count, kept->apocenters.count, orbits,
                       orbits < ENOUGH_ORBITS
                           ? "the waveform is too short, so give a longer one, lower `--exclude-orbits` or "
                             "`--junk-orbits`, or try `--estimator orbit_fit`"
                           : "the eccentricity may be too small for this method, so try `--extrema amplitude_fits`, "
                             "`--extrema residual_amplitude` or `--estimator orbit_fit`");
}

static ecc_status run(const ecc_call *call) {
    const ecc_extrema *found = call->inputs[0];
    const ecc_series *signal = call->inputs[1];
    const int rule = ((const options *)call->options)->apocenters;
    ecc_passages pericenters = regular_part(found->pericenters), apocenters = regular_part(found->apocenters);
    const bool use_midpoints = rule == MIDPOINTS || (rule == AUTO && has_flat_apocenters(signal, pericenters));
    if (use_midpoints && midpoints(call, signal, pericenters, &apocenters))
        return ECC_FAILED;
    const ecc_extrema kept = {.pericenters = overlapping_part(pericenters, apocenters),
                              .apocenters = overlapping_part(apocenters, pericenters)};
    if (kept.pericenters.count < 2 || kept.apocenters.count < 2)
        return too_few(call, signal, &kept);
    if (check_passages(call, kept.pericenters) || check_passages(call, kept.apocenters))
        return ECC_FAILED;
    if (!alternate(&kept))
        ecc_warn(call, "extrema_do_not_alternate", "pericenters and apocenters do not alternate, so some are not real");
    const size_t before = found->pericenters.count + (use_midpoints ? kept.apocenters.count : found->apocenters.count);
    const size_t after = kept.pericenters.count + kept.apocenters.count;
    if (2 * after < before)
        ecc_warn(call, "many_extrema_dropped", "%zu of %zu extrema were dropped as irregular", before - after, before);
    return ecc_publish(call, 0, &kept);
}

ECC_STAGE(.name = "clean_extrema", .family = "clean",
          .summary = "Keeps the longest stretch of extrema that come once an orbit", .citation = ECC_FIRST_PAPER,
          .inputs = inputs, .outputs = outputs, .options = option_table, .options_size = sizeof(options), .run = run);
