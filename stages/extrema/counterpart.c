/* The secular trend of the Residual methods (Shaikh et al., arXiv:2507.08345, Sec. 2.4): amp_gw or omega_gw of a
 * quasicircular counterpart, shifted in time so that the mergers coincide. Two waveforms without a merger are assumed
 * to end at the same stage of the inspiral. peaks.c finds the extrema of the residual. */
#include <eccflow/extrema/counterpart.h>
#include <eccflow/kit.h>

/* The counterpart has no structure within an orbit, so a spline through 25 points an orbit is exact enough. */
#define SPACING 0.5

ecc_status ecc_counterpart_curve(const ecc_call *call, const ecc_series *signal, const ecc_series *counterpart,
                                 const double *column, ecc_curve *curve) {
    if (!counterpart)
        return ecc_fail(
            call,
            "%s needs a quasicircular counterpart, and the input has none; give one with `--zeroecc FILE` or "
            "as the group 'zeroecc', or use another method",
            call->stage->name);
    if (signal->has_merger != counterpart->has_merger)
        return ecc_fail(
            call, "only the %s has a merger, so the two cannot be aligned; give both with one or both without",
            signal->has_merger ? "waveform, and not its counterpart," : "counterpart, and not the waveform,");
    const double end = signal->t[signal->length - 1], own_end = counterpart->t[counterpart->length - 1];
    const double shift = signal->has_merger ? signal->t_merger - counterpart->t_merger : end - own_end;
    const double missing = counterpart->t[0] + shift - signal->t[0];
    /* Two steps are allowed for, since the starts and the mergers fall anywhere between samples. */
    if (missing > 2 * (counterpart->t[1] - counterpart->t[0]))
        return ecc_fail(
            call,
            "with the mergers aligned, the counterpart starts %.6g after the waveform; give a longer one, or "
            "drop the waveform's start with `--junk-orbits`",
            missing);
    ecc_outline outline;
    if (ecc_outline_of(call, counterpart, SPACING, &outline))
        return ECC_FAILED;
    double *t = ECC_KEEP(call, double, outline.count), *y = ECC_KEEP(call, double, outline.count);
    if (!t || !y)
        return ECC_FAILED;
    for (size_t k = 0; k < outline.count; k++) {
        t[k] = outline.t[k] + shift;
        y[k] = column[outline.index[k]];
    }
    return ecc_spline(call, outline.count, t, y, curve);
}

ecc_status ecc_publish_residual_peaks(const ecc_call *call, const double *y, const double *y_circular) {
    const ecc_series *signal = call->inputs[0];
    ecc_curve circular;
    if (ecc_counterpart_curve(call, signal, call->inputs[1], y_circular, &circular))
        return ECC_FAILED;
    double *residual = ECC_SCRATCH(call, double, signal->length);
    if (!residual)
        return ECC_FAILED;
    circular.evaluate(circular.state, signal->length, signal->t, residual, NULL);
    for (size_t i = 0; i < signal->length; i++)
        residual[i] = y[i] - residual[i];
    return ecc_publish_peaks(call, residual);
}
