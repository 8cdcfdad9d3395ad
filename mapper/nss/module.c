#include "mapper/nss/module.h"

#include <errno.h>
#include <string.h>

char *reply_add(struct reply *reply, const void *bytes, size_t length)
{
    char *start = reply->next;

    reply->too_short |= length > reply->room;
    if (!reply->too_short && length > 0) {
        memcpy(start, bytes, length);
        reply->next += length;
        reply->room -= length;
    }
    return start;
}

char *reply_add_string(struct reply *reply, const char *string)
{
    return reply_add(reply, string, strlen(string) + 1);
}

/*
 * A file that is missing or refused is a source with no entries. The last source's error becomes
 * that of getpwnam_r(), so to say more would make a failure of every unknown name on the host.
 */
static enum nss_status conclude(int failure, bool found, const struct reply *reply, int *error)
{
    const bool passing = failure == ENOMEM || failure == EMFILE || failure == ENFILE ||
                         failure == EAGAIN || failure == EIO;

    if (passing || reply->too_short) {
        *error = passing ? failure : ERANGE;
        return NSS_STATUS_TRYAGAIN;
    }
    return found ? NSS_STATUS_SUCCESS : NSS_STATUS_NOTFOUND;
}

enum nss_status look_up(bool (*find)(const struct pools *, struct key, struct reply *),
                        struct key key, struct reply *reply, int *error)
{
    const int callers_errno = errno;
    struct pools pools;
    int cancel = 0;

    /* A thread that was cancelled inside read() would leave the descriptor open. */
    (void)pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &cancel);
    const int failure = pools_read(POOLS_PATH, &pools, NULL);
    const bool found = find(&pools, key, reply);
    pools_free(&pools);
    (void)pthread_setcancelstate(cancel, NULL);
    errno = callers_errno;
    return conclude(failure, found, reply, error);
}

enum nss_status enumeration_next(struct enumeration *enumeration, struct reply *reply, int *error)
{
    int failure = 0;
    int cancel = 0;

    (void)pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &cancel);
    (void)pthread_mutex_lock(&enumeration->lock);
    if (!enumeration->started)
        failure = pools_read(POOLS_PATH, &enumeration->pools, NULL);
    enumeration->started = failure == 0;

    /* After a short buffer, the caller asks for the same entry again. */
    struct position position = enumeration->position;
    const bool found = enumeration->next(&enumeration->pools, &position, reply);
    if (!reply->too_short)
        enumeration->position = position;
    (void)pthread_mutex_unlock(&enumeration->lock);
    (void)pthread_setcancelstate(cancel, NULL);
    return conclude(failure, found, reply, error);
}

enum nss_status enumeration_reset(struct enumeration *enumeration)
{
    (void)pthread_mutex_lock(&enumeration->lock);
    pools_free(&enumeration->pools);
    enumeration->started = false;
    enumeration->position = (struct position){0};
    (void)pthread_mutex_unlock(&enumeration->lock);
    return NSS_STATUS_SUCCESS;
}
