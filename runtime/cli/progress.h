/* A progress bar on standard error, if that is a terminal. */
#ifndef ECCFLOW_PROGRESS_H
#define ECCFLOW_PROGRESS_H

#include "batch/batch.h"

typedef struct {
    double start, drawn; /* 0 before the first time */
} progress_bar;

void draw_progress(progress_bar *bar, const batch_progress *progress);
void erase_progress(const progress_bar *bar);

#endif
