/* The metadata files of catalogues. */
#ifndef ECCFLOW_READ_METADATA_H
#define ECCFLOW_READ_METADATA_H

/* The number in the first line "KEY = NUMBER" of a decoded text, where _ may stand for - in the key; else NaN. */
double ecc_metadata_number(const char *text, const char *key);
/* What follows the first "KEY =", to the end of the text; else NULL. */
const char *ecc_metadata_value(const char *text, const char *key);

#endif
