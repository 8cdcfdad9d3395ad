#include "mapper/lease/postgresql/shield.h"

#include <malloc.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "mapper/base/text.h"

/* glibc keeps this many freed chunks of each size for the thread, and M_PERTURB spares them. */
enum {
    CACHED_CHUNKS = 7,
    SMALLEST_CHUNK = 32,
    LARGEST_CHUNK = 1040,
    CHUNK_STEP = 16
};

enum {
    WRAPPING = 320,        /* bytes by which libpq's copy of a secret may be larger than its file */
    STACK_DEPTH = 32 << 10 /* bytes that libpq and OpenSSL use, with room to spare */
};

static const struct {
    const char *start;
    const char *stand_in;
    bool picks_cas;
} variables[] = {
    /* libpq sends these to the server, which refuses a bad value. It does not send "default". */
    {"PGTZ=", "PGTZ=default", false},
    {"PGDATESTYLE=", "PGDATESTYLE=default", false},
    {"PGGEQO=", "PGGEQO=default", false},
    /* OpenSSL would let these pick the CAs of sslrootcert=system. */
    {"SSL_CERT_FILE=", "PAM_VOMS_HIDDEN=", true},
    {"SSL_CERT_DIR=", "PAM_VOMS_HIDDEN=", true},
};

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static char *hidden[COUNT_OF(variables)];

/*
 * Replaces the first entry that starts so, and returns it. Unlike unsetenv(), this moves and frees
 * nothing, so another thread can go on reading the environment.
 */
static char *exchange(const char *start, const char *entry)
{
    for (char **place = environ; place != NULL && *place != NULL; place++)
        if (starts_with(*place, start)) {
            char *before = *place;

            *place = (char *)entry;
            return before;
        }
    return NULL;
}

void shield_raise(const struct uri *uri)
{
    (void)pthread_mutex_lock(&lock);
    for (size_t i = 0; i < COUNT_OF(variables); i++)
        hidden[i] = !variables[i].picks_cas || uri->trusts_system
                        ? exchange(variables[i].start, variables[i].stand_in)
                        : NULL;
    /* Has free() overwrite what it is given. With this value, malloc() gives zeros. */
    if (uri->secret_size > 0)
        (void)mallopt(M_PERTURB, 0xff);
}

static void wipe_cached_chunks(size_t largest)
{
    for (size_t chunk = SMALLEST_CHUNK; chunk <= LARGEST_CHUNK && chunk <= largest;
         chunk += CHUNK_STEP) {
        const size_t size = chunk - sizeof(size_t);
        void *taken[CACHED_CHUNKS];

        for (size_t i = 0; i < COUNT_OF(taken); i++)
            if ((taken[i] = malloc(size)) != NULL)
                explicit_bzero(taken[i], size);
        for (size_t i = 0; i < COUNT_OF(taken); i++)
            free(taken[i]);
    }
}

static void wipe_stack(void)
{
    char below[STACK_DEPTH];

    explicit_bzero(below, sizeof below);
}

void shield_lower(const struct uri *uri)
{
    if (uri->secret_size > 0) {
        wipe_cached_chunks(uri->secret_size + WRAPPING);
        wipe_stack();
        (void)mallopt(M_PERTURB, 0);
    }
    for (size_t i = 0; i < COUNT_OF(variables); i++)
        if (hidden[i] != NULL)
            (void)exchange(variables[i].stand_in, hidden[i]);
    (void)pthread_mutex_unlock(&lock);
}
