#include "system/system.h"

#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <link.h>
#include <sched.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <unistd.h>

char *program_path(void) {
    return realpath("/proc/self/exe", NULL);
}

const char *program_name(void) {
    return program_invocation_name;
}

void die_with_parent(pid_t parent) {
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    if (getppid() != parent)
        _exit(EXIT_FAILURE);
}

bool connect_sockets(int ends[2]) {
    return socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) == 0;
}

int current_processor(void) {
    return sched_getcpu();
}

void move_thread_off(pthread_t thread, int processor) {
    cpu_set_t allowed;
    if (processor < 0 || processor >= CPU_SETSIZE || sched_getaffinity(0, sizeof allowed, &allowed) != 0)
        return;
    cpu_set_t others = allowed;
    CPU_CLR(processor, &others);
    if (CPU_COUNT(&others) > 0 && pthread_setaffinity_np(thread, sizeof others, &others) == 0)
        pthread_setaffinity_np(thread, sizeof allowed, &allowed);
}

struct timespec modification_time(const struct stat *status) {
    return status->st_mtim;
}

struct timespec change_time(const struct stat *status) {
    return status->st_ctim;
}

void advise_reading(int descriptor, off_t start, int size) {
    posix_fadvise(descriptor, start, size, POSIX_FADV_WILLNEED);
}

void advise_huge_pages(void *memory, size_t size) {
    madvise(memory, size, MADV_HUGEPAGE);
}

// NOLINTBEGIN(performance-no-int-to-ptr): ELF holds addresses as integers
const char *library_naming(const void *address, const char *symbol) {
    const struct link_map *file;
    if (!dladdr1(address, &(Dl_info){0}, (void **)&file, RTLD_DL_LINKMAP))
        return NULL;
    uintptr_t names = 0, size = 0;
    for (const ElfW(Dyn) *entry = file->l_ld; entry && entry->d_tag != DT_NULL; entry++) {
        names = entry->d_tag == DT_STRTAB ? entry->d_un.d_ptr : names;
        size = entry->d_tag == DT_STRSZ ? entry->d_un.d_val : size;
    }
    /* The kernel's own library keeps an offset there. */
    const bool is_address = names && names >= file->l_addr;
    return is_address && memmem((const void *)names, size, symbol, strlen(symbol) + 1) ? file->l_name : NULL;
}

typedef struct {
    uintptr_t address;
    memory_visitor *visit;
    void *context;
} library_search;

static int visit_if_sought(struct dl_phdr_info *library, size_t size, void *context) {
    (void)size;
    const library_search *search = context;
    const ElfW(Phdr) *segments = library->dlpi_phdr, *end = segments + library->dlpi_phnum;
    bool is_sought = false;
    for (const ElfW(Phdr) *s = segments; s < end; s++)
        is_sought |= s->p_type == PT_LOAD && search->address - (library->dlpi_addr + s->p_vaddr) < s->p_memsz;
    for (const ElfW(Phdr) *s = segments; is_sought && s < end; s++)
        if (s->p_type == PT_LOAD && (s->p_flags & PF_W))
            search->visit((const void *)(library->dlpi_addr + s->p_vaddr), s->p_memsz, search->context);
    return is_sought;
}
// NOLINTEND(performance-no-int-to-ptr)

void visit_variables(const void *address, memory_visitor *visit, void *context) {
    dl_iterate_phdr(visit_if_sought, &(library_search){(uintptr_t)address, visit, context});
}
