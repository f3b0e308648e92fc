/* The diagnostic panels. Any input may be missing, and a panel shows what there is. */
#ifndef PLOT_DIAGNOSTICS_PANELS_H
#define PLOT_DIAGNOSTICS_PANELS_H

#include <eccflow/draw/chart.h>
#include <eccflow/kit.h>

/* What one estimator made, and how it is drawn. */
typedef struct {
    const ecc_extrema *extrema;
    const ecc_curve *pericenter, *apocenter, *average;
    const char *name;
    ecc_pen pen;
    bool answers; /* some of the result's rows are its own; or nothing was reported, and it is all there is */
    bool is_rejected;
    bool is_noise; /* it gave only upper bounds, so its passages mean nothing */
} estimate;

enum { BY_EXTREMA, BY_ORBIT_FIT, ESTIMATES };

typedef struct {
    const ecc_call *call;
    ecc_figure *figure;
    const ecc_table *result, *verdict, *searched, *fit_residuals, *spectra;
    const ecc_modes *modes;
    const ecc_series *raw, *signal, *counterpart;
    const ecc_extrema *found;
    estimate estimates[ESTIMATES];
    const estimate *layers[ESTIMATES]; /* in the order of drawing, which ends with the one that answered */
    ecc_axis time;
    const char *per_time, *cycles_per_time, *radians_per_time;
} scene;

/* Pericenters, then apocenters. */
enum { KINDS = 2 };
extern const ecc_pen passage_pens[KINDS];
extern const char *const passage_names[KINDS];
static inline const ecc_passages *passages_of(const ecc_extrema *extrema, size_t kind) {
    return kind ? &extrema->apocenters : &extrema->pericenters;
}

/* estimates.c: sets the names, the pens and the layers, by what the result says of who made it. */
void cast_estimates(scene *view);

/* choice.c: keeps the panels that the option `panels` asks for, and letters them. */
ecc_status choose_panels(const scene *view, const char *wanted);
/* Adds a panel by its name, which gives its title. */
ecc_chart *add_panel(const scene *view, const char *name, ecc_axis x, ecc_axis y);

/* Scratch memory; without it, the chart fails. */
double *numbers_for(ecc_chart *chart, size_t count);
/* Evenly spaced times. */
enum { CURVE_POINTS = 1200 };
double *times_between(ecc_chart *chart, double first, double last);
/* Nothing if the curve is NULL. */
void add_curve(ecc_chart *chart, const ecc_curve *curve, ecc_pen pen, const char *label);

void draw_results(const scene *view);
void draw_series(const scene *view);
void draw_search(const scene *view);
void draw_spectra(const scene *view);

#endif
