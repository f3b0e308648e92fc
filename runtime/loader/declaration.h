/* A stage's declaration, checked and copied into this release's structs. */
#ifndef ECCFLOW_DECLARATION_H
#define ECCFLOW_DECLARATION_H

#include "base/base.h"

enum { PORT_LIMIT = 32 };

/* In the copy, no table or text is NULL, and fields newer than the plugin are zero. */
ecc_stage *adopt_stage(const ecc_stage *declared, eccflow_error *error);
void free_stage(ecc_stage *stage);

size_t count_ports(const ecc_port *ports);
/* Letters, digits, '_' and '-'. */
bool is_plain_name(const char *name);

#endif
