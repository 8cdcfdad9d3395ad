/*
 * Finds a server within the deadline. Hosts are tried in order, but one that is silent does not
 * hold up the next for long, and may still win: slow and dead look the same from here.
 */
#include "mapper/lease/postgresql/connect.h"

#include <errno.h>
#include <poll.h>
#include <string.h>

#include "mapper/base/text.h"
#include "mapper/lease/postgresql/deadline.h"

enum {
    LONGEST_HEAD_START_MS = 1000,
    FIRST_RETRY_MS = 10,
    LONGEST_RETRY_MS = 250
};

#define NEVER INT64_MAX

struct attempt {
    PGconn *connection; /* NULL unless it is under way */
    int64_t start;      /* when to begin, or to begin again */
    int64_t pause;      /* before the last retry */
    const char *failure;
};

struct race {
    struct task *task;
    const struct libpq *libpq;
    const struct uri *uri;
    int64_t deadline;
    PGconn *winner;
    struct attempt *attempts;
    struct pollfd *sockets;
    size_t count;
};

static void ignore_notice(void *context, const char *message)
{
    (void)context;
    (void)message;
}

/* A server with no connection to spare will have one as soon as another login ends. */
static bool is_busy(struct task *task, const char *message)
{
    return strstr(message, " 53300: ") != NULL ||
           strstr(message, task_strerror(task, EAGAIN)) != NULL;
}

static void fail(struct race *race, size_t index)
{
    struct attempt *attempt = &race->attempts[index];
    const int64_t now = now_ms();

    attempt->failure = libpq_message(race->task, race->libpq->PQerrorMessage(attempt->connection));
    race->libpq->PQfinish(attempt->connection);
    attempt->connection = NULL;
    if (is_busy(race->task, attempt->failure)) {
        attempt->pause = attempt->pause < LONGEST_RETRY_MS ? 2 * attempt->pause + FIRST_RETRY_MS
                                                           : attempt->pause;
        attempt->start = now + attempt->pause;
    }

    /* The next host need not wait out its turn. */
    for (size_t i = index + 1; i < race->count; i++)
        if (race->attempts[i].failure == NULL && race->attempts[i].connection == NULL) {
            race->attempts[i].start = now;
            break;
        }
}

static void begin(struct race *race, size_t index)
{
    const struct libpq *libpq = race->libpq;
    struct attempt *attempt = &race->attempts[index];

    attempt->start = NEVER;
    attempt->connection = libpq->PQconnectStart(race->uri->servers.items[index]);
    if (libpq->PQstatus(attempt->connection) == CONNECTION_BAD) {
        fail(race, index);
        return;
    }
    (void)libpq->PQsetNoticeProcessor(attempt->connection, ignore_notice, NULL);
    /* Only then does a refusal show its SQLSTATE, which is the same in every language. */
    (void)libpq->PQsetErrorVerbosity(attempt->connection, PQERRORS_VERBOSE);
    race->sockets[index].events = POLLOUT;
}

static void advance(struct race *race, size_t index)
{
    const struct libpq *libpq = race->libpq;
    struct attempt *attempt = &race->attempts[index];
    const PostgresPollingStatusType status = libpq->PQconnectPoll(attempt->connection);

    if (status == PGRES_POLLING_READING || status == PGRES_POLLING_WRITING) {
        race->sockets[index].events = status == PGRES_POLLING_READING ? POLLIN : POLLOUT;
    } else if (status == PGRES_POLLING_OK && libpq->PQsetnonblocking(attempt->connection, 1) == 0) {
        race->winner = attempt->connection;
        attempt->connection = NULL;
    } else {
        fail(race, index);
    }
}

/* Begins what is due, waits, and moves each attempt on. False once there is no hope. */
static bool step(struct race *race)
{
    int64_t wake = race->deadline;
    bool hope = false;

    for (size_t i = 0; i < race->count; i++) {
        const struct attempt *attempt = &race->attempts[i];

        if (attempt->start <= now_ms())
            begin(race, i);
        race->sockets[i].fd = race->libpq->PQsocket(attempt->connection); /* or -1 */
        race->sockets[i].revents = 0;
        wake = attempt->start < wake ? attempt->start : wake;
        hope = hope || attempt->connection != NULL || attempt->start != NEVER;
    }

    const int64_t now = now_ms();
    const int64_t wait = wake - now < LONGEST_HEAD_START_MS ? wake - now : LONGEST_HEAD_START_MS;
    if (!hope || now >= race->deadline ||
        (poll(race->sockets, race->count, wait > 0 ? (int)wait : 0) < 0 && errno != EINTR))
        return false;
    for (size_t i = 0; i < race->count && race->winner == NULL; i++)
        if (race->sockets[i].revents != 0)
            advance(race, i);
    return true;
}

PGconn *connect_first(struct task *task, const struct libpq *libpq, const struct uri *uri,
                      int timeout, int64_t deadline)
{
    const size_t count = uri->servers.count;
    struct race race = {task,
                        libpq,
                        uri,
                        deadline,
                        NULL,
                        task_alloc(task, count * sizeof *race.attempts),
                        task_alloc(task, count * sizeof *race.sockets),
                        count};
    const int64_t share = (int64_t)timeout * 1000 / (int64_t)(2 * count);
    const int64_t head_start = share < LONGEST_HEAD_START_MS ? share : LONGEST_HEAD_START_MS;
    struct strings failures = {0};

    if (race.attempts == NULL || race.sockets == NULL)
        return NULL;
    for (size_t i = 0; i < count; i++)
        race.attempts[i].start = now_ms() + (int64_t)i * head_start;
    while (race.winner == NULL && step(&race))
        continue;

    for (size_t i = 0; i < count; i++) {
        const char *failure = race.attempts[i].failure;

        libpq->PQfinish(race.attempts[i].connection);
        strings_add(task, &failures,
                    failure != NULL ? failure : "no answer within lease_store_timeout");
    }
    if (race.winner == NULL)
        task_deny(task, REASON_SITE_ERROR, "%s: %s", uri->label,
                  strings_join(task, &failures, "; "));
    return race.winner;
}
