/* What the names of columns, datasets and files say about their contents. */
#ifndef ECCFLOW_READ_NAMES_H
#define ECCFLOW_READ_NAMES_H

#include <eccflow/read/reader.h>

typedef enum {
    ECC_UNKNOWN,
    ECC_TIME,
    ECC_COMPLEX,
    ECC_REAL,
    ECC_IMAGINARY,
    ECC_AMPLITUDE,
    ECC_PHASE,
    ECC_OMEGA,
    ECC_PLUS,
    ECC_CROSS,
    ECC_ROLES
} ecc_role;

typedef struct {
    ecc_role role;
    bool has_mode, zeroecc;
    int ell, m;
    double scale; /* to radians, from degrees or cycles */
    ecc_label quantity;
} ecc_meaning;

/* Understands t, "Time [s]", h22, h_l2_m-2, "Re(h_{2,1})", 4:ampl, phi22_zeroecc, hplus and the like. */
ecc_meaning ecc_parse_column_name(const char *name);
/* Whether it is one of AMSS-NCKU's names for psi4, such as R02m-01. */
bool ecc_is_amss_name(const char *name);

typedef struct {
    bool has_mode;
    int ell, m;
    double radius; /* NaN if it names none */
    ecc_label quantity;
    char family[256]; /* the name without its mode and radius, shared by the files of one waveform */
} ecc_file_name;

/* Understands mp_psi4_l2_m-1_r100.00.asc, rPsi4_l2_m2_rInf.asc, h22.txt and the like; also a line of comment. */
ecc_file_name ecc_parse_file_name(const char *name);

/* ASCII only, whatever the locale. */
static inline bool ecc_is_digit(int c) {
    return c >= '0' && c <= '9';
}

static inline bool ecc_is_letter(int c) {
    return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z');
}

#endif
