/* Any value as HDF5: modes as our waveform file, and all else as one dataset a column, with attributes. */
#include <eccflow/read/encoding.h>
#include <eccflow/read/hdf5.h>
#include <eccflow/write/flatten.h>
#include <eccflow/write/write.h>
#include <errno.h>
#include <stdio.h>
#include <string.h>

enum { VALUE, ZEROECC };
enum { FORMAT_VERSION = 1 };

typedef struct {
    const ecc_call *call;
    hid_t text, boolean, complex, timeless; /* three types, and a creation list that keeps the file reproducible */
    char failure[200];                      /* the first */
} writer;

static void note(writer *out, hid_t result) {
    if (result < 0 && !*out->failure)
        ecc_h5_reason(out->failure, sizeof out->failure);
}

/* A dataset, or an attribute of the group. `count` is NULL for a scalar. */
static void put(writer *out, hid_t group, bool as_dataset, const char *name, hid_t type, const hsize_t *count,
                const void *data) {
    if (*out->failure || ecc_cancelled(out->call))
        return;
    const hid_t space = count ? H5Screate_simple(1, count, NULL) : H5Screate(H5S_SCALAR);
    const hid_t object = as_dataset ? H5Dcreate2(group, name, type, space, H5P_DEFAULT, out->timeless, H5P_DEFAULT)
                                    : H5Acreate2(group, name, type, space, H5P_DEFAULT, H5P_DEFAULT);
    note(out, object);
    if (!count || *count)
        note(out,
             as_dataset ? H5Dwrite(object, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, data) : H5Awrite(object, type, data));
    note(out, as_dataset ? H5Dclose(object) : H5Aclose(object));
    H5Sclose(space);
}

static void put_number(writer *out, hid_t group, const char *name, double number) {
    put(out, group, false, name, H5T_NATIVE_DOUBLE, NULL, &number);
}

static void put_text(writer *out, hid_t group, const char *name, const char *text) {
    if (text)
        put(out, group, false, name, out->text, NULL, &text);
}

/* The texts are declared as UTF-8, which a file's name need not be. Other bytes become \xNN, as they do in CSV. */
static const char **as_utf8(const ecc_call *call, const char *const *texts, size_t count) {
    const char **valid = ECC_SCRATCH(call, const char *, count);
    for (size_t i = 0; valid && i < count; i++) {
        valid[i] = texts[i];
        for (size_t at = 0; valid[i] && valid[i][at];) {
            const unsigned char *c = (const unsigned char *)valid[i] + at;
            const size_t length = ecc_character_length(c);
            if (!length)
                valid[i] = ecc_text(call, "%.*s\\x%02x%s", (int)at, valid[i], *c, c + 1);
            at += length;
        }
        if (!valid[i])
            return NULL;
    }
    return valid;
}

static ecc_status put_field(writer *out, hid_t group, bool as_dataset, const ecc_field *field, hsize_t count) {
    char name[256];
    snprintf(name, sizeof name, "%s", field->name);
    for (char *slash = name; as_dataset && (slash = strchr(slash, '/'));)
        *slash = '_';
    int8_t *truths = field->kind == ECC_BOOLEANS ? ECC_SCRATCH(out->call, int8_t, count) : NULL;
    const char **texts = field->kind == ECC_TEXTS ? as_utf8(out->call, field->texts, count) : NULL;
    if (field->kind != ECC_NUMBERS && !truths && !texts)
        return ECC_FAILED;
    for (size_t i = 0; truths && i < count; i++)
        truths[i] = (int8_t)(field->numbers[i] > 0);
    const hsize_t *extent = field->scalar && !as_dataset ? NULL : &count;
    if (field->kind == ECC_TEXTS)
        put(out, group, as_dataset, name, out->text, extent, texts);
    else if (truths)
        put(out, group, as_dataset, name, out->boolean, extent, truths);
    else
        put(out, group, as_dataset, name, H5T_NATIVE_DOUBLE, extent, field->numbers);
    return ECC_OK;
}

static ecc_status put_table(writer *out, hid_t group, const ecc_table *table) {
    for (size_t k = 0; k < table->column_count; k++)
        if (put_field(out, group, true, &table->columns[k], table->rows))
            return ECC_FAILED;
    for (size_t k = 0; k < table->attribute_count; k++) {
        const ecc_field *field = &table->attributes[k];
        if (H5Aexists(group, field->name) <= 0 && put_field(out, group, false, field, field->count))
            return ECC_FAILED;
    }
    return ECC_OK;
}

static void put_modes(writer *out, hid_t group, const ecc_modes *modes) {
    const hsize_t length = modes->length;
    put(out, group, true, "t", H5T_NATIVE_DOUBLE, &length, modes->t);
    for (const ecc_mode *mode = modes->modes; mode < modes->modes + modes->count; mode++) {
        char name[40];
        snprintf(name, sizeof name, "h_l%d_m%d", mode->ell, mode->m);
        put(out, group, true, name, out->complex, &length, mode->h);
    }
    if (modes->has_memory)
        put_number(out, group, "memory_from", modes->memory_from);
    if (modes->junk_orbits > 0)
        put_number(out, group, "junk_orbits", modes->junk_orbits);
    if (modes->has_t_relaxed)
        put_number(out, group, "t_relaxed", modes->t_relaxed);
    put_text(out, group, "frame", modes->frame == ECC_COPRECESSING ? "coprecessing" : NULL);
    put_text(out, group, "quantity",
             modes->quantity == ECC_PSI4           ? "psi4"
             : modes->quantity == ECC_TRAJECTORIES ? "trajectories"
                                                   : "strain");
    put_text(out, group, "origin", modes->origin);
}

static ecc_status put_record(writer *out, hid_t file) {
    static const char *const types[] = {"any", "modes", "series", "extrema", "curve", "decision", "table"};
    const ecc_call *call = out->call;
    size_t count = 0;
    const ecc_warning *warnings = call->host->input_warnings(call, VALUE, &count);
    const char **texts = ECC_SCRATCH(call, const char *, 2 * count), *provenance = call->host->provenance(call);
    if (!texts || !provenance)
        return ECC_FAILED;
    for (size_t i = 0; i < count; i++) {
        texts[i] = warnings[i].message;
        texts[count + i] = warnings[i].flag;
    }
    put(out, file, false, "eccflow_format", H5T_NATIVE_INT, NULL, &(int){FORMAT_VERSION});
    put_text(out, file, "eccflow_type", types[call->input_types[VALUE]]);
    put_text(out, file, "provenance", provenance);
    put(out, file, false, "warnings", out->text, &(hsize_t){count}, texts);
    put(out, file, false, "flags", out->text, &(hsize_t){count}, texts + count);
    return ECC_OK;
}

static ecc_status put_all(writer *out, hid_t file, const ecc_table *table) {
    const ecc_call *call = out->call;
    if (put_record(out, file) || (table && put_table(out, file, table)))
        return ECC_FAILED;
    if (!table)
        put_modes(out, file, call->inputs[VALUE]);
    if (call->inputs[ZEROECC]) {
        const hid_t group = H5Gcreate2(file, "zeroecc", H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT);
        note(out, group);
        put_modes(out, group, call->inputs[ZEROECC]);
        H5Gclose(group);
    }
    return ecc_cancelled(call) ? ECC_FAILED : ECC_OK;
}

/* The types are those that h5py reads as str, bool and complex. */
static writer make_writer(const ecc_call *call) {
    const writer out = {call, H5Tcopy(H5T_C_S1), H5Tenum_create(H5T_NATIVE_INT8), ecc_h5_complex_type("r", "i"),
                        H5Pcreate(H5P_DATASET_CREATE)};
    H5Tset_size(out.text, H5T_VARIABLE);
    H5Tset_cset(out.text, H5T_CSET_UTF8);
    H5Tenum_insert(out.boolean, "FALSE", &(int8_t){0});
    H5Tenum_insert(out.boolean, "TRUE", &(int8_t){1});
    H5Pset_obj_track_times(out.timeless, false);
    return out;
}

/* The file is built in memory and written by us: a close that fails, as on a full disk, leaves HDF5 unsound. */
static ecc_status build_image(const ecc_call *call, const char *draft, const ecc_table *table, ecc_bytes *image) {
    const ecc_h5 library = ecc_h5_enter(call, draft);
    writer out = make_writer(call);
    const hid_t access = H5Pcreate(H5P_FILE_ACCESS), creation = H5Pcreate(H5P_FILE_CREATE);
    H5Pset_fapl_core(access, 1 << 22, false);
    H5Pset_attr_creation_order(creation, H5P_CRT_ORDER_TRACKED); /* which also allows attributes over 64 KiB */
    H5Pset_obj_track_times(creation, false);
    const hid_t file = H5Fcreate(draft, H5F_ACC_TRUNC, creation, access);
    note(&out, file);
    ecc_status status = put_all(&out, file, table);
    note(&out, H5Fflush(file, H5F_SCOPE_LOCAL));
    const ssize_t size = H5Fget_file_image(file, NULL, 0);
    note(&out, size);
    if (!status && !*out.failure) {
        *image = (ecc_bytes){ECC_SCRATCH(call, unsigned char, (size_t)size), (size_t)size};
        status = image->data ? ECC_OK : ECC_FAILED;
        note(&out, image->data ? H5Fget_file_image(file, image->data, image->size) : 0);
    }
    H5Fclose(file);
    H5Pclose(access);
    H5Pclose(creation);
    H5Pclose(out.timeless);
    H5Tclose(out.text);
    H5Tclose(out.boolean);
    H5Tclose(out.complex);
    ecc_h5_leave(&library);
    return *out.failure ? ecc_fail(call, "the HDF5 file cannot be made: %s", out.failure) : status;
}

static ecc_status run(const ecc_call *call) {
    const char *path = ((const ecc_sink_options *)call->options)->path;
    const bool is_waveform = call->input_types[VALUE] == ECC_MODES;
    ecc_table table;
    ecc_bytes image = {0};
    if (!is_waveform && ecc_as_table(call, call->input_types[VALUE], call->inputs[VALUE], &table))
        return ECC_FAILED;
    const char *draft = call->host->draft_file(call, path);
    if (!draft || build_image(call, draft, is_waveform ? NULL : &table, &image))
        return ECC_FAILED;
    FILE *file = fopen(draft, "wbe");
    const bool written = file && fwrite(image.data, 1, image.size, file) == image.size;
    char reason[128];
    if (!file || fclose(file) || !written)
        return ecc_fail(call, "%s cannot be written: %s", path, ecc_error_text(errno, reason, sizeof reason));
    return ECC_OK;
}

static int claim(const ecc_call *call, const char *path) {
    (void)call;
    return ecc_has_extension(path, ".h5") || ecc_has_extension(path, ".hdf5") ? 90 : 0;
}

static const ecc_port inputs[] = {{"value", ECC_ANY, "what to save"},
                                  {"zeroecc", ECC_MODES, "a counterpart, for the group zeroecc", ECC_OPTIONAL},
                                  {0}};

ECC_STAGE(.name = "write_hdf5", .family = "sink",
          .summary = "Save any value as HDF5, and modes as a waveform file (.h5)", .inputs = inputs,
          .options = ecc_sink_option_table, .options_size = sizeof(ecc_sink_options), .run = run, .claim = claim);
