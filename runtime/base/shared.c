/* What must be one for the whole process, because the libraries behind it are. */
#include "base/base.h"

#include <pthread.h>

typedef struct named_lock {
    struct named_lock *next;
    char *name;
    size_t depth; /* a thread may take its lock again */
    pthread_t owner;
} named_lock;

typedef struct resource {
    struct resource *next;
    char *key;
    void *value;
    void (*destroy)(void *);
} resource;

static pthread_mutex_t table_mutex = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t lock_freed = PTHREAD_COND_INITIALIZER;
static named_lock *locks;
static resource *resources;
static size_t holders;
static const char resource_lock[] = "shared resources";

static bool held_by_another(const named_lock *lock) {
    return lock->depth && !pthread_equal(lock->owner, pthread_self());
}

/* Waits until no other thread is inside a library, so that the child inherits none in mid-call. */
static void before_fork(void) {
    pthread_mutex_lock(&table_mutex);
    for (const named_lock *lock = locks; lock;) {
        if (held_by_another(lock)) {
            pthread_cond_wait(&lock_freed, &table_mutex);
            lock = locks;
        } else {
            lock = lock->next;
        }
    }
}

static void after_fork(void) {
    pthread_mutex_unlock(&table_mutex);
}

static void after_fork_in_child(void) {
    pthread_cond_init(&lock_freed, NULL);
    after_fork();
}

static void prepare_for_forks(void) {
    pthread_atfork(before_fork, after_fork, after_fork_in_child);
}

static named_lock *find_lock(const char *name) {
    named_lock *lock = locks;
    while (lock && !same(lock->name, name))
        lock = lock->next;
    if (!lock) {
        lock = allocate(1, sizeof *lock);
        *lock = (named_lock){.next = locks, .name = copy_text(name)};
        locks = lock;
    }
    return lock;
}

void lock_named(const char *name) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, prepare_for_forks);
    pthread_mutex_lock(&table_mutex);
    named_lock *lock = find_lock(name);
    while (held_by_another(lock))
        pthread_cond_wait(&lock_freed, &table_mutex);
    lock->owner = pthread_self();
    lock->depth++;
    pthread_mutex_unlock(&table_mutex);
}

void unlock_named(const char *name) {
    pthread_mutex_lock(&table_mutex);
    named_lock *lock = find_lock(name);
    if (lock->depth && --lock->depth == 0)
        pthread_cond_broadcast(&lock_freed);
    pthread_mutex_unlock(&table_mutex);
}

const void *shared_resource(const char *key, void *(*create)(const void *), void (*destroy)(void *),
                            const void *argument) {
    lock_named(resource_lock);
    const resource *found = resources;
    while (found && !same(found->key, key))
        found = found->next;
    void *value = found ? found->value : create(argument);
    if (!found && value) {
        resource *made = allocate(1, sizeof *made);
        *made = (resource){resources, copy_text(key), value, destroy};
        resources = made;
    }
    unlock_named(resource_lock);
    return value;
}

void hold_shared_resources(void) {
    lock_named(resource_lock);
    holders++;
    unlock_named(resource_lock);
}

void release_shared_resources(void) {
    lock_named(resource_lock);
    holders--;
    while (!holders && resources) {
        resource *last = resources;
        resources = last->next;
        if (last->destroy)
            last->destroy(last->value);
        free(last->key);
        free(last);
    }
    unlock_named(resource_lock);
}
