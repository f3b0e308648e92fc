/* The one pass over every sample of the input, which costs little more than reading it from memory. It finds the
 * loudest sample and how uneven the times are, and whether anything is amiss; only then does a second pass name the
 * fault. */
#include <eccflow/kit.h>
#include <eccflow/prepare/overlap.h>

/* For speed alone: the samples whose power is held at once, and the most parts that threads share. */
enum { STRETCH = 256, MOST_PARTS = 64 };

typedef struct {
    size_t stretch;                  /* the start of the loudest one */
    double power, unevenness, total; /* any NaN or infinity ends up in the total */
} findings;

/* Memory delivers fastest when all the arrays are read side by side, a PIECE of each in turn, and those of a waveform
 * too long for the cache are asked for AHEAD samples early. */
enum { PIECE = 16, AHEAD = 256 };

/* The squares of the real and the imaginary parts, summed over the modes. */
ECC_INLINE void sum_squares(const ecc_modes *modes, size_t first, size_t count, double *restrict squares) {
    if (modes->length > ECC_BLOCK && first + AHEAD + PIECE <= modes->length) {
        for (size_t k = 0; k < modes->count; k++)
            ecc_prefetch(modes->modes[k].h + 2 * (first + AHEAD), 2 * (size_t)PIECE);
        ecc_prefetch(modes->t + first + AHEAD, PIECE);
    }
    ecc_overlap_parts(modes, first, count, 0, squares);
}

ECC_KERNEL(survey_range, (const ecc_modes *modes, size_t first, size_t end, findings *found),
           (modes, first, end, found)) {
    const double start = modes->t[0], step = (modes->t[modes->length - 1] - start) / (modes->length - 1);
    double unevenness = 0, total = 0;
    _Alignas(64) double squares[2 * STRETCH] = {0};
    *found = (findings){.stretch = first};
    for (; first < end; first += STRETCH) {
        const int count = (int)ecc_min_size(STRETCH, end - first);
        double most = 0;
        for (size_t done = 0; done < (size_t)count; done += PIECE)
            sum_squares(modes, first + done, ecc_min_size(PIECE, (size_t)count - done), squares + 2 * done);
        const double *t = modes->t + first, offset = first * step;
#pragma omp simd reduction(max : most, unevenness) reduction(+ : total)
        for (int i = 0; i < count; i++) {
            const double departure = fabs((t[i] - start) - (offset + i * step));
            const double power = squares[2 * i] + squares[2 * i + 1];
            most = power > most ? power : most;
            unevenness = departure > unevenness ? departure : unevenness;
            total += power + departure;
        }
        if (most > found->power)
            *found = (findings){first, most};
    }
    found->unevenness = unevenness;
    found->total = total;
}

typedef struct {
    const ecc_call *call;
    const ecc_modes *modes;
    size_t part_count;
    findings parts[MOST_PARTS];
} survey_work;

static void survey_part(void *context, size_t index) {
    survey_work *work = context;
    const size_t length = work->modes->length;
    survey_range(work->call, work->modes, length * index / work->part_count, length * (index + 1) / work->part_count,
                 &work->parts[index]);
}

ecc_survey ecc_survey_modes(const ecc_call *call, const ecc_modes *modes) {
    survey_work work = {call, modes, ecc_min_size(1 + modes->length / (4 * (size_t)ECC_BLOCK), MOST_PARTS)};
    call->host->parallel(call, work.part_count, survey_part, &work);
    findings best = work.parts[0];
    ecc_survey survey = {.finite = true};
    for (const findings *part = work.parts; part < work.parts + work.part_count; part++) {
        best = part->power > best.power ? *part : best;
        survey.finite = survey.finite && isfinite(part->total);
        survey.unevenness = fmax(survey.unevenness, part->unevenness);
    }
    survey.loudest = ecc_loudest_sample(modes, best.stretch, ecc_min_size(best.stretch + STRETCH, modes->length));
    return survey;
}

static ecc_status check_times(const ecc_call *call, size_t length, const double *t) {
    for (size_t i = 0; i < length; i++) {
        if (!isfinite(t[i]))
            return ecc_fail(call, "the time of sample %zu is %g; every time must be a finite number", i, t[i]);
        if (i && t[i] <= t[i - 1])
            return ecc_fail(call,
                            "the times do not increase at sample %zu (%.15g after %.15g); sort them and drop repeats",
                            i, t[i], t[i - 1]);
    }
    return ECC_OK;
}

static ecc_status name_bad_value(const ecc_call *call, const ecc_modes *modes) {
    for (const ecc_mode *mode = modes->modes; mode < modes->modes + modes->count; mode++) {
        size_t faults = 0, first = 0;
        for (size_t i = 0; i < 2 * modes->length; i++)
            if (!isfinite(mode->h[i])) {
                first = faults ? first : i / 2;
                faults++;
            }
        if (faults)
            return ecc_fail(call,
                            "mode (%d,%d) holds %zu NaN or infinite values, the first at sample %zu (t = %.10g); "
                            "cut the waveform to its finite part, or repair it",
                            mode->ell, mode->m, faults, first, modes->t[first]);
    }
    return ecc_fail(call, "the modes or the times are too large to square; rescale them to below 1e100");
}

ecc_status ecc_check_survey(const ecc_call *call, const ecc_modes *modes, const ecc_survey *survey) {
    const double step = (modes->t[modes->length - 1] - modes->t[0]) / (modes->length - 1);
    /* Times that lie this close to an even grid increase. */
    if (!(survey->finite && survey->unevenness < step / 4) && check_times(call, modes->length, modes->t))
        return ECC_FAILED;
    return survey->finite ? ECC_OK : name_bad_value(call, modes);
}

ecc_status ecc_check_and_survey(const ecc_call *call, const ecc_modes *modes, ecc_survey *survey) {
    if (modes->length < 2)
        return ecc_fail_as(call, ECC_KIND_TOO_SHORT,
                           "the waveform is too short: it has %zu samples, and several orbits are needed",
                           modes->length);
    *survey = ecc_survey_modes(call, modes);
    return ecc_check_survey(call, modes, survey);
}

ecc_status ecc_check_modes(const ecc_call *call, const ecc_modes *modes) {
    ecc_survey survey;
    return ecc_check_and_survey(call, modes, &survey);
}
