/*
 * Makes the Nth allocation or system call of this process go wrong, whichever library makes it.
 * Allocations are caught by defining malloc(), and system calls by a seccomp trap.
 */
#ifndef VOMS_TESTS_FAULT_H
#define VOMS_TESTS_FAULT_H

#include <stdbool.h>
#include <stddef.h>

enum fault_kind {
    FAULT_NONE,
    FAULT_MEMORY,     /* an allocation fails: ours, libc's, libconfuse's or expat's */
    FAULT_OPENSSL,    /* one of OpenSSL's does */
    FAULT_CALL,       /* a call on a file or socket fails */
    FAULT_LOST_REPLY, /* link(), unlink() or rename() takes effect and then fails, as on NFS */
    FAULT_KILL,       /* SIGKILL comes just before a call */
    FAULT_MEDDLE      /* `meddle` runs just before a call, from the opening of `path` on */
};

struct fault {
    const char *name;
    enum fault_kind kind;
    int error;
    bool lasting; /* all later ones fail too */
    const char *path;
    void (*meddle)(void);
};

/* Lives in shared memory, so that it tells of a process that died. */
struct fault_record {
    size_t chances; /* how often the fault could have struck */
    bool struck;
    const char *call; /* the system call, or OpenSSL's source file */
};

/* Must come before OpenSSL's first allocation. */
void fault_init(void);

/* Strikes at that chance, counted from 1; at 0 never. There is a chance only while `when` holds. */
void fault_arm(const struct fault *fault, size_t chance, bool (*when)(void),
               struct fault_record *record);
void fault_disarm(void);

/* What the process holds now. The heap is in blocks, or under ASan in bytes. */
size_t fault_heap(void);
size_t fault_descriptors(void);

/* Between the files of the injector: the armed fault or NULL, and whether it strikes now. */
const struct fault *fault_armed(void);
bool fault_strikes(enum fault_kind kind, const char *call);
void fault_trap_calls(void);

#endif
