/* All that the runtime needs beyond POSIX. linux.c and macos.c each define the whole of it. */
#ifndef ECCFLOW_SYSTEM_H
#define ECCFLOW_SYSTEM_H

#include <pthread.h>
#include <stdbool.h>
#include <stddef.h>
#include <sys/stat.h>
#include <sys/types.h>

/* The name of what kernels use at the level ECC_PORTABLE. */
#ifdef __aarch64__
#define BASELINE_VECTORS "neon"
#else
#define BASELINE_VECTORS "portable"
#endif

/* ---- Processes ---- */

/* The program's file, without links, or NULL. Free it. */
char *program_path(void);
/* The program as the user called it. */
const char *program_name(void);
/* In a forked child: ends it when `parent` ends, however that happens, or at once if it has. */
void die_with_parent(pid_t parent);
/* Two connected sockets that close on exec. False, with errno, if there are none. */
bool connect_sockets(int ends[2]);

/* ---- Threads ---- */

/* The processor that runs the caller, or -1. */
int current_processor(void);
/* A hint: moves a thread off this processor, and leaves it as free to move as the caller is. In a virtual machine a
 * thread that starts or wakes is often queued behind a busy one for milliseconds, while another processor sleeps. */
void move_thread_off(pthread_t thread, int processor);

/* ---- Files and memory ---- */

struct timespec modification_time(const struct stat *status);
struct timespec change_time(const struct stat *status);
/* Hints, which the system may ignore. */
void advise_reading(int descriptor, off_t start, int size);
void advise_huge_pages(void *memory, size_t size);

/* ---- Loaded libraries, each known by an address within it ---- */

/* The library's file, if it exports or imports this symbol; else NULL. It does not allocate. */
const char *library_naming(const void *address, const char *symbol);
/* Visits each range of memory that holds the library's variables. */
typedef void memory_visitor(const void *start, size_t size, void *context);
void visit_variables(const void *address, memory_visitor *visit, void *context);

#endif
