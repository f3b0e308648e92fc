/* Which stages make up a family, under today's names and those that pipelines/former/1.0.json holds. */
#ifndef ECCFLOW_FAMILY_H
#define ECCFLOW_FAMILY_H

#include "base/json.h"

/* Whether the stage can stand in for the others of a family, which a plugin of 1.0 may know under another name. */
bool is_in_family(const eccflow_runtime *runtime, const ecc_stage *stage, const char *family);
/* Whether a stage of this name shipped in that family once. */
bool was_in_family(const eccflow_runtime *runtime, const char *stage, const char *family);

/* The shipped stages FAMILY_x and x_FAMILY are x for short; others keep their name. Free it. */
char *short_name(eccflow_runtime *runtime, const ecc_stage *stage);
/* The member with that name or short name. Otherwise NULL; `is_broken` then says that its plugin does not load. */
const ecc_stage *find_in_family(eccflow_runtime *runtime, const char *family, const char *name, bool *is_broken,
                                eccflow_error *error);

#endif
