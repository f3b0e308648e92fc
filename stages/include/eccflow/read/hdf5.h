/* HDF5 for stages: under the host's lock, and with no error stack printed. Link eccflow_hdf5. */
#ifndef ECCFLOW_READ_HDF5_H
#define ECCFLOW_READ_HDF5_H

#include <eccflow/read/columns.h>
#include <eccflow/read/file.h>
#include <hdf5.h>

typedef struct ecc_h5_pending ecc_h5_pending;

typedef struct {
    const ecc_call *call;
    const char *path;
    hid_t id;
    H5E_auto2_t printer; /* of errors, to be put back */
    void *printer_data;
    ecc_h5_pending *pending; /* unused */
} ecc_h5;

/* Takes and releases the lock, without a file. */
ecc_h5 ecc_h5_enter(const ecc_call *call, const char *path);
void ecc_h5_leave(const ecc_h5 *file);
/* The innermost reason for the library's last failure. Returns `text`. */
const char *ecc_h5_reason(char *text, size_t room);

bool ecc_h5_has_signature(const char *path);

/* Opens a file and holds the lock. After a failure there is nothing to close. */
ecc_status ecc_h5_open(const ecc_call *call, const char *path, ecc_h5 *file);
/* The same for a file in memory, such as a member of an archive. No file on disk may have that name. */
ecc_status ecc_h5_open_bytes(const ecc_call *call, const char *name, ecc_bytes bytes, ecc_h5 *file);
/* Closes the file, releases the lock, and returns `status`. */
ecc_status ecc_h5_close(ecc_h5 *file, ecc_status status);

/* Whether `path` is an HDF5 file that opens, and passes `test`. It records no failure. */
typedef bool ecc_h5_test(const ecc_h5 *file, const char *group);
bool ecc_h5_passes(const ecc_call *call, const char *path, const char *group, ecc_h5_test *test);
/* `path` if it is such a file; for a folder, the only such file in it; otherwise NULL. */
const char *ecc_h5_find(const ecc_call *call, const char *path, ecc_h5_test *test);
/* Splits "file.h5/group". Any other path is the file, with the group `preset`. False when memory runs out. */
bool ecc_h5_split(const ecc_call *call, const char *path, const char *preset, const char **file, const char **group);

/* Objects are named by their group, "" for the root, and their path from there, "." for the group itself. */
bool ecc_h5_has(const ecc_h5 *file, const char *group, const char *name);
bool ecc_h5_is_group(const ecc_h5 *file, const char *group, const char *name);
/* Fails, saying why an object does not open: it is missing, a broken link, or damaged. */
ecc_status ecc_h5_explain_absence(const ecc_h5 *file, const char *group, const char *name);
/* Whether it is a dataset of numbers, real or complex, with one or two dimensions. */
bool ecc_h5_is_array(const ecc_h5 *file, const char *group, const char *name);
/* The names in a group; if `deep`, also the paths of all below it. */
ecc_status ecc_h5_list(const ecc_h5 *file, const char *group, bool deep, ecc_names *names);

/* Reads an array of numbers into kept memory. */
ecc_status ecc_h5_read(ecc_h5 *file, const char *group, const char *name, ecc_array *array);
/* The fields that hold numbers, real or complex, in a dataset of records. Any other object has none. */
ecc_status ecc_h5_list_fields(const ecc_h5 *file, const char *group, const char *name, ecc_names *fields);
ecc_status ecc_h5_read_field(ecc_h5 *file, const char *group, const char *name, const char *field, ecc_array *array);
/* The bytes of a dataset as its own type lays them out. */
ecc_status ecc_h5_read_bytes(const ecc_h5 *file, const char *group, const char *name, ecc_bytes *bytes);
/* A dataset of one number; NaN if there is none. */
double ecc_h5_scalar(const ecc_h5 *file, const char *group, const char *name);

/* Attributes of a group. Absent or unfit ones give 0 numbers, NaN and "". */
size_t ecc_h5_numbers(const ecc_h5 *file, const char *group, const char *name, double *numbers, size_t room);
double ecc_h5_number(const ecc_h5 *file, const char *group, const char *name);
const char *ecc_h5_text(const ecc_h5 *file, const char *group, const char *name, char *text, size_t room);

/* h5py's complex type: a compound of two doubles with these names. The caller closes it. */
hid_t ecc_h5_complex_type(const char *real, const char *imaginary);

#endif
