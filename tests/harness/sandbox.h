/* What a test can ask of the sandbox. A call that fails ends the program with a message. */
#ifndef TESTS_HARNESS_SANDBOX_H
#define TESTS_HARNESS_SANDBOX_H

#define SANDBOX_LOG_SOCKET "/dev/log"
#define SANDBOX_LOG_FILE "/run/sandbox/syslog"
/* The one datagram that is not logged, but answered once all before it are in the file. */
#define SANDBOX_LOG_SYNC "sync"

/*
 * Every line sent to syslog before this call, as "authpriv.notice tag[pid]: message\n".
 * The text is valid until the next call.
 */
const char *sandbox_log(void);
void sandbox_log_clear(void);

void sandbox_add_group(const char *name, unsigned gid);
/* With a home of its own under /home, unless the shell is nologin. */
void sandbox_add_account(const char *name, unsigned uid, unsigned gid, const char *shell);
/* NAME001 and up, in passwd alone: no home and no gridmapdir file. */
void sandbox_add_pool(const char *name, unsigned count, unsigned first_uid, unsigned gid);

/* A loopback TCP port that nothing listens on. */
unsigned sandbox_free_port(void);

/* Ends the program with errno's text. */
_Noreturn void sandbox_die(const char *what);

static inline void sandbox_require(int ok, const char *what)
{
    if (!ok)
        sandbox_die(what);
}

#endif
