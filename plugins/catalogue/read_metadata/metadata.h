/* Where a run's metadata are. */
#ifndef READ_METADATA_H
#define READ_METADATA_H

#include <eccflow/kit.h>

/* The file that the reader took from `path`, which may be a folder or FILE.h5/GROUP; else `path`. NULL without memory.
 */
const char *waveform_file(const ecc_call *call, const char *path, const ecc_modes *modes);

/* The lines "KEY = VALUE" of the metadata file beside it; "" if there is none. */
ecc_status read_metadata_file(const ecc_call *call, const char *file, const ecc_modes *modes, const char **text);

bool comes_from(const ecc_modes *modes, const char *format);

#endif
