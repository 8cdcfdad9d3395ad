/*
 * Addresses are tried in order, but one that is silent does not hold up the next for long, and may
 * still win: slow and dead look the same from here.
 */
#include "mapper/lease/postgresql/connect.h"

#include <errno.h>
#include <netdb.h>
#include <poll.h>
#include <string.h>

#include "mapper/base/text.h"
#include "mapper/lease/postgresql/deadline.h"
#include "mapper/lease/postgresql/shield.h"

enum {
    LONGEST_HEAD_START_MS = 1000,
    FIRST_RETRY_MS = 10,
    LONGEST_RETRY_MS = 250
};

#define NEVER INT64_MAX

/* On one address. */
struct attempt {
    const char *settings;
    PGconn *connection; /* NULL unless it is under way */
    int64_t retry;      /* when to begin again */
    int64_t pause;      /* before the last retry */
    const char *failure;
};

struct race {
    struct task *task;
    const struct libpq *libpq;
    const struct uri *uri;
    int64_t timeout_ms, deadline;

    size_t listed; /* the servers whose addresses are among the attempts */
    struct attempt *attempts;
    struct pollfd *sockets;
    size_t count, begun;
    int64_t next_turn; /* when to begin one more */

    PGconn *winner;
    struct strings failures;
};

void connect_finish(const struct libpq *libpq, const struct uri *uri, PGconn *connection)
{
    if (connection == NULL)
        return;
    shield_raise(uri);
    libpq->PQfinish(connection);
    shield_lower(uri);
}

static void ignore_notice(void *context, const char *message)
{
    (void)context;
    (void)message;
}

static void add_attempt(struct race *race, const char *settings)
{
    struct attempt *attempts = task_grow(race->task, race->attempts, race->count, sizeof *attempts);
    struct pollfd *sockets = task_grow(race->task, race->sockets, race->count, sizeof *sockets);

    if (attempts == NULL || sockets == NULL || race->task->starved)
        return;
    attempts[race->count++] = (struct attempt){.settings = settings, .retry = NEVER};
    race->attempts = attempts;
    race->sockets = sockets;
}

/* Left to itself, libpq would never get past a name's first address if that were silent. */
static void add_addresses(struct race *race, const struct server *server)
{
    struct task *task = race->task;
    struct addrinfo *found = NULL;

    if (server->name == NULL) {
        add_attempt(race, server->settings);
        return;
    }

    const int error =
        getaddrinfo(server->name, NULL, &(struct addrinfo){.ai_socktype = SOCK_STREAM}, &found);
    if (error != 0) {
        strings_add(task, &race->failures,
                    task_printf(task, "cannot look up %s: %s", server->name, gai_strerror(error)));
        return;
    }
    for (const struct addrinfo *next = found; next != NULL; next = next->ai_next) {
        char address[NI_MAXHOST];

        if (getnameinfo(next->ai_addr, next->ai_addrlen, address, sizeof address, NULL, 0,
                        NI_NUMERICHOST) == 0)
            add_attempt(race, task_printf(task, "%s hostaddr='%s'", server->settings, address));
    }
    freeaddrinfo(found);
}

/* A server or pooler with no connection to spare will have one as soon as another login ends. */
static bool is_busy(struct task *task, const char *message)
{
    return strstr(message, " 53300: ") != NULL ||
           strstr(message, "no more connections allowed") != NULL ||
           strstr(message, task_strerror(task, EAGAIN)) != NULL;
}

static void fail(struct race *race, struct attempt *attempt)
{
    attempt->failure = libpq_message(race->task, race->libpq->PQerrorMessage(attempt->connection));
    connect_finish(race->libpq, race->uri, attempt->connection);
    attempt->connection = NULL;
    if (is_busy(race->task, attempt->failure)) {
        attempt->pause = attempt->pause < LONGEST_RETRY_MS ? 2 * attempt->pause + FIRST_RETRY_MS
                                                           : attempt->pause;
        attempt->retry = now_ms() + attempt->pause;
    }
    race->next_turn = now_ms();
}

static void begin(struct race *race, size_t index)
{
    const struct libpq *libpq = race->libpq;
    struct attempt *attempt = &race->attempts[index];

    attempt->retry = NEVER;
    shield_raise(race->uri);
    attempt->connection = libpq->PQconnectStart(attempt->settings);
    shield_lower(race->uri);
    if (libpq->PQstatus(attempt->connection) == CONNECTION_BAD) {
        fail(race, attempt);
        return;
    }
    (void)libpq->PQsetNoticeProcessor(attempt->connection, ignore_notice, NULL);
    /* Only then does a refusal show its SQLSTATE, which is the same in every language. */
    (void)libpq->PQsetErrorVerbosity(attempt->connection, PQERRORS_VERBOSE);
    race->sockets[index].events = POLLOUT;
}

/* A name is looked up only when its turn comes, since a look-up cannot be cut short. */
static void begin_next(struct race *race)
{
    while (race->begun == race->count && race->listed < race->uri->server_count)
        add_addresses(race, &race->uri->servers[race->listed++]);
    if (race->begun == race->count) {
        race->next_turn = NEVER;
        return;
    }

    const size_t rivals = race->count + race->uri->server_count - race->listed;
    const int64_t share = race->timeout_ms / (int64_t)(2 * rivals);
    race->next_turn = now_ms() + (share < LONGEST_HEAD_START_MS ? share : LONGEST_HEAD_START_MS);
    begin(race, race->begun++);
}

static void advance(struct race *race, size_t index)
{
    const struct libpq *libpq = race->libpq;
    struct attempt *attempt = &race->attempts[index];

    shield_raise(race->uri);
    const PostgresPollingStatusType status = libpq->PQconnectPoll(attempt->connection);
    shield_lower(race->uri);

    if (status == PGRES_POLLING_READING || status == PGRES_POLLING_WRITING) {
        race->sockets[index].events = status == PGRES_POLLING_READING ? POLLIN : POLLOUT;
    } else if (status == PGRES_POLLING_OK && libpq->PQsetnonblocking(attempt->connection, 1) == 0) {
        race->winner = attempt->connection;
        attempt->connection = NULL;
    } else {
        fail(race, attempt);
    }
}

/* Begins what is due, waits, and moves each attempt on. False once there is no hope. */
static bool step(struct race *race)
{
    int64_t wake = NEVER;
    bool under_way = false;

    if (race->next_turn <= now_ms())
        begin_next(race);
    for (size_t i = 0; i < race->begun; i++) {
        const struct attempt *attempt = &race->attempts[i];

        if (attempt->retry <= now_ms())
            begin(race, i);
        race->sockets[i].fd = race->libpq->PQsocket(attempt->connection); /* or -1 */
        race->sockets[i].revents = 0;
        wake = earlier(wake, attempt->retry);
        under_way = under_way || attempt->connection != NULL;
    }
    wake = earlier(wake, race->next_turn);

    const int64_t now = now_ms();
    const int64_t wait = earlier(earlier(wake, race->deadline), now + LONGEST_HEAD_START_MS) - now;
    if ((!under_way && wake == NEVER) || now >= race->deadline ||
        (poll(race->sockets, race->begun, wait > 0 ? (int)wait : 0) < 0 && errno != EINTR))
        return false;
    for (size_t i = 0; i < race->begun && race->winner == NULL; i++)
        if (race->sockets[i].revents != 0)
            advance(race, i);
    return true;
}

PGconn *connect_first(struct task *task, const struct libpq *libpq, const struct uri *uri,
                      int timeout, int64_t deadline)
{
    struct race race = {.task = task,
                        .libpq = libpq,
                        .uri = uri,
                        .timeout_ms = (int64_t)timeout * 1000,
                        .deadline = deadline};

    while (race.winner == NULL && step(&race))
        continue;
    for (size_t i = 0; i < race.count; i++) {
        const char *failure = race.attempts[i].failure;

        connect_finish(libpq, uri, race.attempts[i].connection);
        strings_add(task, &race.failures, failure != NULL ? failure : NO_ANSWER);
    }
    if (race.winner == NULL)
        task_deny(task, REASON_SITE_ERROR, "%s: %s", uri->label,
                  strings_join(task, &race.failures, "; "));
    return race.winner;
}
