#include "client/log.h"

#include <stdio.h>
#include <string.h>
#include <syslog.h>
#include <unistd.h>

#include "mapper/base/text.h"

void log_write(const struct log *log, const char *line)
{
    if (log->sink == LOG_TO_SYSLOG)
        syslog(LOG_INFO, "%.*s", (int)strcspn(line, "\r\n"), line);
    else
        (void)dprintf(log->sink, "%s", line);
}

/* The message in "[debug1: ]sshconnect2.c:userauth():575 (pid=1): message", or NULL. */
static const char *forced_message(const char *line)
{
    const char *place = starts_with(line, "debug") ? skip_blanks(line + strcspn(line, " ")) : line;
    const bool forced = starts_with(place, "sshconnect2.c:") || starts_with(place, "sshconnect.c:");
    const char *end = forced ? strstr(place, "): ") : NULL;

    return end != NULL ? end + strlen("): ") : NULL;
}

/* The second kind meets a user whose ssh_config names many keys. */
static bool is_refusal(const char *line, const char *message)
{
    if (message != NULL)
        return !starts_with(line, "debug") && strstr(message, ": Permission denied (") != NULL;
    return starts_with(line, "Received disconnect ") &&
           strstr(line, ": Too many authentication failures") != NULL;
}

static void take_line(struct log *log, const char *line)
{
    const char *message = forced_message(line);

    log->connected |= message != NULL;
    if (!log->authenticated && is_refusal(line, message)) {
        (void)snprintf(log->refusal, sizeof log->refusal, "%s", message != NULL ? message : line);
    } else if (message == NULL) {
        log_write(log, line);
    } else if (starts_with(line, "debug")) {
        if (log->verbose)
            log_write(log, line);
    } else if (starts_with(message, "Authenticated ")) {
        log->authenticated |= starts_with(message, "Authenticated to ");
        log->partial |= strstr(message, " with partial success") != NULL;
        if (log->verbose)
            log_write(log, message);
    } else {
        log_write(log, message);
    }
}

bool log_read(struct log *log, int fd)
{
    char bytes[LOG_LINE_SIZE];
    const ssize_t count = read(fd, bytes, sizeof bytes);

    for (ssize_t i = 0; i < count; i++) {
        log->line[log->length++] = bytes[i];
        if (bytes[i] == '\n' || log->length == sizeof log->line - 1) {
            log->line[log->length] = '\0';
            log->length = 0;
            take_line(log, log->line);
        }
    }
    return count > 0;
}
