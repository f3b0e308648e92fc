#include "cli/progress.h"

#include <stdio.h>
#include <sys/ioctl.h>
#include <time.h>
#include <unistd.h>

enum { BAR_WIDTH = 24 };
#define REDRAW_SECONDS 0.1

void draw_progress(progress_bar *bar, const batch_progress *progress) {
    struct timespec clock;
    clock_gettime(CLOCK_MONOTONIC, &clock);
    const double now = clock.tv_sec + 1e-9 * clock.tv_nsec;
    const size_t left = progress->total - progress->done, fresh = progress->done - progress->resumed;
    if (!progress->total || (left && now - bar->drawn < REDRAW_SECONDS) || !isatty(STDERR_FILENO))
        return;
    bar->start = bar->start ? bar->start : now;
    bar->drawn = now;
    char cells[BAR_WIDTH + 1] = "", estimate[48] = "", line[160];
    for (size_t i = 0; i < BAR_WIDTH; i++)
        cells[i] = i < BAR_WIDTH * progress->done / progress->total ? '#' : '.';
    if (fresh && left) {
        const long seconds = (long)((now - bar->start) * left / fresh + 0.5);
        snprintf(estimate, sizeof estimate, ", %ld:%02ld:%02ld left", seconds / 3600, seconds / 60 % 60, seconds % 60);
    }
    snprintf(line, sizeof line, "[%s] %zu/%zu, %zu failed%s", cells, progress->done, progress->total, progress->failed,
             estimate);
    struct winsize window = {0};
    ioctl(STDERR_FILENO, TIOCGWINSZ, &window);
    fprintf(stderr, "\r%.*s\033[K", window.ws_col ? window.ws_col - 1 : (int)sizeof line, line);
}

void erase_progress(const progress_bar *bar) {
    if (bar->drawn)
        fputs("\r\033[K", stderr);
}
