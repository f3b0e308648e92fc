/* What a catalogue says of a run, under one set of names: SXS, RIT, MAYA, and any LVCNR file (Schmidt, Harry and
 * Pfeiffer, arXiv:1703.01076). The values are the catalogue's own, in its own frame and definitions. */
#include "metadata.h"

#include <eccflow/read/hdf5.h>
#include <eccflow/read/metadata.h>
#include <stdlib.h>

typedef struct {
    const char *path;
    double mass;
} options;

/* The lines of the metadata file come first, and then the attributes of the waveform's file, if it is HDF5. */
typedef struct {
    const char *text;
    const ecc_h5 *file;
} record;

/* Each list of keys starts with the values at the reference time, and ends with those of the initial data. */
enum { MOST_KEYS = 8 };
typedef const char *const keys[MOST_KEYS];
static keys MASSES[] = {
    {"reference-mass1", "relaxed-mass1", "mass1", "horizon_mass1", "horizon mass 0", "initial-mass1"},
    {"reference-mass2", "relaxed-mass2", "mass2", "horizon_mass2", "horizon mass 1", "initial-mass2"}};
static keys SPIN_VECTORS[] = {{"reference-dimensionless-spin1", "relaxed-dimensionless-spin1", "dimensionless spin 0"},
                              {"reference-dimensionless-spin2", "relaxed-dimensionless-spin2", "dimensionless spin 1"}};
static keys SPIN_STEMS[] = {{"relaxed-chi1", "spin1", "initial-bh-chi1"}, {"relaxed-chi2", "spin2", "initial-bh-chi2"}};
static keys ECCENTRICITY = {"reference-eccentricity", "relaxed-eccentricity", "eccentricity"};
static keys ANOMALY = {"reference-mean-anomaly", "relaxed-mean-anomaly", "mean_anomaly", "mean anomaly"};
static keys NAME = {"catalog-tag", "alternative-names", "name", "simulation-name"};

/* Fills `count` numbers, or none. SXS writes an eccentricity that is only a bound as <1e-4. */
static bool find_numbers(const record *run, const char *key, size_t count, double *numbers) {
    const char *at = ecc_metadata_value(run->text, key);
    double found[3];
    size_t got = 0;
    for (char *end; at && got < count; at = end) {
        at += strspn(at, " \t,<");
        found[got] = strtod(at, &end);
        if (end == at || *at == '\n' || !isfinite(found[got]))
            break;
        got++;
    }
    if (got < count && !(run->file && ecc_h5_numbers(run->file, "", key, found, count) == count))
        return false;
    memcpy(numbers, found, count * sizeof *found);
    return true;
}

/* Returns the key that had them, or NULL. */
static const char *first_of(const record *run, keys choices, size_t count, double *numbers) {
    for (const char *const *key = choices; *key; key++)
        if (find_numbers(run, *key, count, numbers))
            return *key;
    return NULL;
}

/* Of several names, the one in the SXS catalogue. */
static const char *find_name(const ecc_call *call, const record *run) {
    for (const char *const *key = NAME; *key; key++) {
        const char *names = ecc_metadata_value(run->text, *key);
        const char *own = names ? memmem(names, strcspn(names, "\n"), "SXS:", 4) : NULL;
        char stored[200];
        if (names && *names && *names != '\n')
            return ecc_text(call, "%.*s", (int)strcspn(own ? own : names, " ,\n"), own ? own : names);
        if (run->file && strcmp(*key, "name") == 0 && *ecc_h5_text(run->file, "", *key, stored, sizeof stored))
            return ecc_text(call, "%s", stored);
    }
    return "";
}

/* An aligned run may give the z component alone. */
static void add_spin(ecc_table_builder *table, const record *run, int body) {
    double spin[3] = {NAN, NAN, NAN};
    const bool is_vector = first_of(run, SPIN_VECTORS[body], 3, spin);
    for (const char *const *stem = SPIN_STEMS[body]; !is_vector && *stem && isnan(spin[2]); stem++)
        for (int axis = 0; axis < 3; axis++) {
            const char *key = ecc_text(table->call, "%s%c", *stem, "xyz"[axis]);
            table->failed |= !key;
            if (key && !find_numbers(run, key, 1, &spin[axis]))
                spin[axis] = NAN;
        }
    static const char *const names[2][3] = {{"spin_1x", "spin_1y", "spin_1z"}, {"spin_2x", "spin_2y", "spin_2z"}};
    for (int axis = 0; axis < 3; axis++)
        ecc_table_number(table, names[body][axis], spin[axis]);
}

/* On the reader's time axis, or NaN. The reader has put the end of the junk there, which is the reference time too,
 * unless SXS gives both. An LVCNR file that names no time describes its first sample. */
static double reference_time(const record *run, const ecc_modes *modes) {
    if (modes->quantity != ECC_STRAIN || !modes->length)
        return NAN;
    if (!modes->has_t_relaxed)
        return comes_from(modes, "LVCNR") ? modes->t[0] : NAN;
    double reference = NAN, relaxed = NAN;
    find_numbers(&(record){run->text}, "reference-time", 1, &reference);
    first_of(&(record){run->text}, (keys){"relaxation-time", "relaxed-measurement-time"}, 1, &relaxed);
    return modes->t_relaxed + (isnan(reference - relaxed) ? 0 : reference - relaxed);
}

static ecc_status publish(const ecc_call *call, const record *run) {
    const double mass = ((const options *)call->options)->mass;
    double masses[2] = {NAN, NAN}, e = NAN, anomaly = NAN;
    ecc_table_builder table = ecc_table_begin(call, 0);
    ecc_table_text(&table, "simulation", find_name(call, run));
    for (int body = 0; body < 2; body++) {
        first_of(run, MASSES[body], 1, &masses[body]);
        ecc_table_number(&table, body ? "mass_2" : "mass_1", masses[body]);
    }
    ecc_table_number(&table, "q", masses[0] / masses[1]);
    for (int body = 0; body < 2; body++)
        add_spin(&table, run, body);
    const char *key = first_of(run, ECCENTRICITY, 1, &e), *written = key ? ecc_metadata_value(run->text, key) : NULL;
    first_of(run, ANOMALY, 1, &anomaly);
    /* LVCNR writes -1 for what was not measured. */
    ecc_table_number(&table, "catalogue_eccentricity", e < 0 ? NAN : e);
    ecc_table_boolean(&table, "catalogue_upper_bound", written && *written == '<');
    ecc_table_number(&table, "catalogue_mean_anomaly", anomaly == -1 ? NAN : anomaly);
    ecc_table_number(&table, ECC_ATTR_REFERENCE_TIME,
                     reference_time(run, call->inputs[0]) * (isnan(mass) ? 1 : mass * ECC_SUN_IN_SECONDS));
    return ecc_table_publish(&table, 0);
}

static ecc_status run(const ecc_call *call) {
    const char *path = waveform_file(call, ((const options *)call->options)->path, call->inputs[0]);
    record found = {0};
    if (!path || read_metadata_file(call, path, call->inputs[0], &found.text))
        return ECC_FAILED;
    if (!ecc_h5_has_signature(path))
        return publish(call, &found);
    ecc_h5 file;
    if (ecc_h5_open(call, path, &file))
        return ECC_FAILED;
    found.file = &file;
    return ecc_h5_close(&file, publish(call, &found));
}

static const ecc_port inputs[] = {{"modes", ECC_MODES, "what the reader made of that path"}, {0}};
static const ecc_port outputs[] = {{"metadata", ECC_TABLE, "attributes only; NaN for what the catalogue does not say"},
                                   {0}};
static const ecc_option option_table[] = {
    {ECC_OPTION(options, path, ECC_TEXT), "", "the waveform's file or folder"},
    ECC_MASS_OPTION(options, "the total mass, to turn the reference time into seconds"),
    {0}};

ECC_STAGE(.name = "read_metadata", .family = "catalogue",
          .summary = "A run's masses, spins, eccentricity and reference time, as its catalogue gives them",
          .inputs = inputs, .outputs = outputs, .options = option_table, .options_size = sizeof(options), .run = run);
