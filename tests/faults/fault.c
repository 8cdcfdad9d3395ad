/* Counting chances, and failing allocations. */
#include "tests/faults/fault.h"

#include <err.h>
#include <errno.h>
#include <execinfo.h>
#include <fcntl.h>
#include <openssl/crypto.h>
#include <stdlib.h>

/* The loader allocates before a sanitizer has started. */
#define EARLY __attribute__((no_sanitize("address", "undefined")))
#define EXPORTED __attribute__((visibility("default")))

#ifdef __SANITIZE_ADDRESS__
#define REAL(name) __interceptor_##name
#include <sanitizer/asan_interface.h>
#include <sanitizer/lsan_interface.h>
size_t __sanitizer_get_current_allocated_bytes(void);

/* Each fork() pays for all the freed memory that ASan holds back. */
EARLY EXPORTED const char *__asan_default_options(void)
{
    return "quarantine_size_mb=4";
}
#else
#define REAL(name) __libc_##name
#define __lsan_disable()
#define __lsan_enable()
#endif

void *REAL(malloc)(size_t size);
void *REAL(calloc)(size_t count, size_t size);
void *REAL(realloc)(void *block, size_t size);
void REAL(free)(void *block);

static const struct fault *volatile armed;
static struct fault_record *volatile notes;
static bool (*volatile gate)(void);
static volatile size_t due;
static volatile size_t blocks;

void fault_arm(const struct fault *fault, size_t chance, bool (*when)(void),
               struct fault_record *record)
{
    if (fault->kind >= FAULT_CALL)
        fault_trap_calls();
    *record = (struct fault_record){0};
    notes = record;
    due = chance;
    gate = when;
    armed = fault;
}

void fault_disarm(void)
{
    armed = NULL;
}

const struct fault *fault_armed(void)
{
    return armed;
}

EARLY bool fault_strikes(enum fault_kind kind, const char *call)
{
    if (armed == NULL || armed->kind != kind || !gate())
        return false;
    if (++notes->chances != due)
        return notes->struck && armed->lasting;
    *notes = (struct fault_record){due, true, call};
    return true;
}

EARLY static void *counted(void *block)
{
    blocks += block != NULL;
    return block;
}

EARLY static void *resize(void *block, size_t size)
{
    blocks -= block != NULL;
    return counted(REAL(realloc)(block, size));
}

EARLY static bool refused(void)
{
    if (!fault_strikes(FAULT_MEMORY, "malloc"))
        return false;
    errno = ENOMEM;
    return true;
}

/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): libc's are reserved names. */
EARLY EXPORTED void *malloc(size_t size)
{
    return refused() ? NULL : counted(REAL(malloc)(size));
}

EARLY EXPORTED void *calloc(size_t count, size_t size)
{
    return refused() ? NULL : counted(REAL(calloc)(count, size));
}

EARLY EXPORTED void *realloc(void *block, size_t size)
{
    return refused() ? NULL : resize(block, size);
}

EARLY EXPORTED void free(void *block)
{
    blocks -= block != NULL;
    REAL(free)(block);
}
/* NOLINTEND(readability-inconsistent-declaration-parameter-name) */

static void *openssl_realloc(void *block, size_t size, const char *file, int line)
{
    (void)line;
    if (size > 0)
        return fault_strikes(FAULT_OPENSSL, file) ? NULL : resize(block, size);
    free(block);
    return NULL;
}

static void *openssl_malloc(size_t size, const char *file, int line)
{
    return openssl_realloc(NULL, size, file, line);
}

static void openssl_free(void *block, const char *file, int line)
{
    (void)file;
    (void)line;
    free(block);
}

void fault_init(void)
{
    /* Its first call loads a library, whose blocks LSan cannot tell from leaks behind malloc(). */
    __lsan_disable();
    (void)backtrace(&(void *){0}, 1);
    __lsan_enable();
    if (CRYPTO_set_mem_functions(openssl_malloc, openssl_realloc, openssl_free) != 1)
        errx(EXIT_FAILURE, "OpenSSL has allocated already");
}

size_t fault_heap(void)
{
#ifdef __SANITIZE_ADDRESS__
    return __sanitizer_get_current_allocated_bytes();
#else
    return blocks;
#endif
}

size_t fault_descriptors(void)
{
    size_t count = 0;

    for (int fd = 0; fd < 64; fd++)
        count += fcntl(fd, F_GETFD) >= 0;
    return count;
}
