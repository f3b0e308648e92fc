/* The runtime's index of plugins, each loaded when a graph first names it. */
#ifndef ECCFLOW_LOADER_H
#define ECCFLOW_LOADER_H

#include "base/base.h"

/* Passes a message to the runtime's listener. */
void notify(const eccflow_runtime *runtime, bool is_log, const char *message);
/* Whether there is a stage of that name, even one that does not load. */
bool has_plugin(eccflow_runtime *runtime, const char *name);
/* The folder that holds this library. Free it. */
char *library_folder(void);
/* The file of a stage; NULL if it has none. */
const char *plugin_path(eccflow_runtime *runtime, const ecc_stage *stage);
/* The file of a stage that did not ship with eccflow, or NULL. */
const char *outside_plugin_path(eccflow_runtime *runtime, const ecc_stage *stage);
/* The file of such a stage that lies at this absolute path, or else has the same name in another folder; or NULL. */
const char *outside_plugin_like(eccflow_runtime *runtime, const char *path);

#endif
