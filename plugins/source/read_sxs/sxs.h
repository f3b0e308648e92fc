/* The parts of the SXS reader. */
#ifndef ECCFLOW_READ_SXS_H
#define ECCFLOW_READ_SXS_H

#include <eccflow/read/hdf5.h>

typedef struct {
    ecc_reader_options reader;
    double order;
    bool verify;
} sxs_options;

/* ---- Finding the waveform ---- */

/* Whether the group is a waveform, or has one within two levels below it. */
bool holds_sxs_waveform(const ecc_h5 *file, const char *group);
/* The strain file of the highest resolution in a folder, or NULL. */
const char *find_strain_file(const ecc_call *call, const char *folder);
/* The file and the group that the options ask for. */
ecc_status locate_waveform(const ecc_call *call, const char **path, const char **group);
/* The file beside `path` that has this name after the same prefix, such as "Lev3:", or without it. "" if none. */
const char *find_companion(const ecc_call *call, const char *path, const char *name);

/* ---- The JSON beside it ---- */

typedef struct {
    char data_type[32];
    double spin_weight, n_times, memory_from; /* NaN where it says nothing */
} sidecar;

/* Also checks the file against the sidecar's size and checksum. */
ecc_status read_sidecar(const ecc_call *call, const char *path, const char *group, sidecar *about);
/* NaN if there is no metadata, or it lacks one. */
ecc_status read_relaxation_time(const ecc_call *call, const char *path, double *time);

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
