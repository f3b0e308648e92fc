/* The names of earlier releases, which pipelines/former/1.0.json holds. */
#ifndef ECCFLOW_FORMER_H
#define ECCFLOW_FORMER_H

#include "base/json.h"

/* Whether the stage can stand in for the others of a family, which a plugin of 1.0 may know under another name. */
bool is_in_family(const eccflow_runtime *runtime, const ecc_stage *stage, const char *family);
/* Whether a stage of this name shipped in that family once. */
bool was_in_family(const eccflow_runtime *runtime, const char *stage, const char *family);

#endif
