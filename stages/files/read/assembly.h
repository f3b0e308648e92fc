/* The steps from columns to modes. */
#ifndef ECCFLOW_READ_ASSEMBLY_H
#define ECCFLOW_READ_ASSEMBLY_H

#include <eccflow/read/columns.h>

/* The next entry of a list such as "t,re(2,2),im(2,2)"; commas in brackets do not part entries. */
enum { ECC_ENTRY_ROOM = 128 };
const char *ecc_next_entry(const char *list, char entry[ECC_ENTRY_ROOM]);
/* The index of the column with that name, or `count`. */
size_t ecc_find_named(size_t count, const ecc_column *columns, const char *name);

/* What each column holds: by the option `columns`, else by its name, else by its numbers. */
ecc_status ecc_label_columns(const ecc_source *source, size_t count, const ecc_column *columns, ecc_meaning *meanings);

/* Fills in the meanings of columns without names, where their numbers leave no doubt. */
ecc_status ecc_guess_columns(const ecc_source *source, size_t count, const ecc_column *columns, ecc_meaning *meanings);

/* Whether the amplitude grows with the frequency as the strain's does, or as psi4's; ECC_UNSAID if in doubt. */
ecc_label ecc_quantity_by_growth(const ecc_modes *modes);

/* One mode, as whichever packed arrays the file gives: h, or else any of the others. */
typedef struct {
    int ell, m;
    const double *h, *amplitude, *phase, *omega;
} ecc_given_mode;

/* Completes `modes`, which has its grid. That may become finer, if the phases move too far in a step. */
ecc_status ecc_build_modes(const ecc_source *source, size_t count, ecc_given_mode *given, ecc_modes *modes);

/* The e for which h - e conj(h) is circularly polarised, as real and imaginary part; false if h already is. */
bool ecc_find_ellipticity(size_t length, const double *t, const double *h, double ellipticity[2]);

/* Turns h = h+ - i hx of an inclined binary into its (2,2) mode, in place and with a warning. */
ecc_status ecc_undo_inclination(const ecc_source *source, size_t length, const double *t, double *h);

#endif
