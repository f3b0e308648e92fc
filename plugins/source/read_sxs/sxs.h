/* The parts of the SXS reader. */
#ifndef ECCFLOW_READ_SXS_H
#define ECCFLOW_READ_SXS_H

#include <eccflow/read/archive.h>
#include <eccflow/read/hdf5.h>

typedef struct {
    ecc_reader_options reader;
    double order;
    bool verify;
} sxs_options;

/* ---- A simulation's files, on disk or in a tar archive ---- */

typedef struct {
    const ecc_call *call;
    ecc_members members; /* of the archive; `items` is NULL on disk */
} sxs_files;

/* Also loads the file at `path`, if it is an archive. */
ecc_status open_files(const ecc_call *call, const char *path, sxs_files *files);
/* NULL on disk. */
const ecc_member *find_member(const sxs_files *files, const char *path);
/* The answer shapes the result either way, so the file counts in the input's checksum. */
bool has_file(const sxs_files *files, const char *path);
ecc_status list_files(const sxs_files *files, const char *folder, ecc_names *paths);
ecc_status open_hdf5(const sxs_files *files, const char *path, ecc_h5 *file);

/* ---- Their names ---- */

enum { OUTERMOST = 0, NO_ORDER = -1 };

/* The extrapolation order in the name of a file or group, and how good it is. */
int order_in(const char *name);
int rank_order(int order);
bool is_waveform_file(const char *path);
/* The waveform file of the highest resolution in a folder, with the quantity that is asked for if any has it; NULL if
 * there is none, or the folder holds several runs. */
const char *find_waveform_file(const sxs_files *files, const char *folder);
/* The file beside `path` that has this name after the same prefix, such as "Lev3:", or without it. "" if none. */
const char *find_companion(const sxs_files *files, const char *path, const char *name);
/* The file that is named as `path` is, but for that quantity. "" if none. */
const char *find_twin(const sxs_files *files, const char *path, ecc_label quantity);

/* ---- Finding the waveform ---- */

/* Where a waveform is, and what its names say. */
typedef struct {
    const char *path, *group;
    ecc_label quantity;
    int order;
    double radius;
} sxs_place;

/* Whether the group is a waveform, or has one within two levels below it. */
bool holds_sxs_waveform(const ecc_h5 *file, const char *group);
/* The waveform that the options ask for, and the files that it is among. */
ecc_status locate_waveform(const ecc_call *call, sxs_files *files, sxs_place *place);
/* The strain that goes with this psi4. Its path is NULL if there is none. */
ecc_status locate_strain(const sxs_files *files, const sxs_place *psi4, sxs_place *strain);

/* ---- The JSON beside it ---- */

typedef struct {
    char data_type[32];
    double spin_weight, n_times, memory_from; /* NaN where it says nothing */
} sidecar;

/* Also checks the file against the sidecar's size and checksum. */
ecc_status read_sidecar(const sxs_files *files, const sxs_place *place, sidecar *about);

typedef struct {
    double relaxation_time, reference_time; /* NaN if there are no metadata, or they lack it */
    const char *fault;                      /* why they cannot be read, or NULL */
} metadata;

ecc_status read_metadata(const sxs_files *files, const char *path, metadata *found);

/* ---- RPDMB and RPXMB ---- */

typedef struct {
    bool uses_xor;
    double n_times, ell_min, ell_max;
    size_t width_count;
    double widths[64];
    ecc_bytes stream;
} packed_waveform;

/* The decompressed words, and what every l needs of them. */
typedef struct {
    const packed_waveform *packed;
    size_t length, mode_count;
    const unsigned char *mode_bits;
    double *t;
    double *turns[6]; /* see rotation.c */
    ecc_mode *modes;
} unpacked_waveform;

/* Decodes a bzip2 stream that holds `size` bytes, on several threads, and counts its blocks. The count is 0 if that
 * does not work out: the stream must then be decoded in one piece, which also tells what is wrong with it, if anything.
 */
ecc_status decode_bzip2_blocks(const ecc_call *call, ecc_bytes stream, char *plain, size_t size, size_t *blocks);
ecc_status unpack_waveform(const ecc_call *call, const char *where, const packed_waveform *packed,
                           unpacked_waveform *words);
/* Decodes the modes from `first_ell` to `last_ell`, and sets `modes` to all from l = 2 up to there. */
ecc_status decode_modes(const ecc_call *call, unpacked_waveform *words, int first_ell, int last_ell, ecc_modes *modes);

/* Replaces the rotors' logarithms, in turns[0], turns[2] and turns[4], by what rotate_to_inertial needs. */
void prepare_turns(size_t length, double *const turns[6]);
/* h[0] to h[2 ell] are the modes from m = -ell on, paired and corotating. They become the inertial modes. */
void rotate_to_inertial(const ecc_call *call, int ell, size_t length, double *const turns[6], double *const *h);

/* ---- Memory ---- */

/* The share of the memory that their own flux would make the l = 2 modes show, near 0 or 1, and NaN if they are too
 * short to tell. */
ecc_status measure_memory(const ecc_call *call, const ecc_modes *quadrupole, double *share);

#endif
