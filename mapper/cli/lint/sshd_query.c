#include "mapper/cli/lint/sshd_query.h"

#include <errno.h>
#include <openssl/ec.h>
#include <openssl/pem.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include "mapper/base/text.h"

#define NO_FOLDER "Missing privilege separation directory: "
#define NO_HOST_KEY "no hostkeys available"

enum {
    PATIENCE = 60, /* seconds; sshd looks up users and groups, which can hang */
    CANNOT_RUN = 127
};

struct outcome {
    int status; /* as from waitpid() */
    struct strings printed, complaints;
};

const char *sshd_find(struct task *task, const char *name)
{
    static const char *const folders[] = {"/usr/sbin", "/usr/local/sbin", "/sbin", "/usr/bin"};

    for (size_t i = 0; i < COUNT_OF(folders); i++) {
        const char *path = task_printf(task, "%s/%s", folders[i], name);

        if (access(path, X_OK) == 0)
            return path;
    }
    return NULL;
}

TASK_OWNER(own_stream, FILE, (void)fclose)

/* sshd takes a host key only from a file of mode 0600. */
static FILE *memory_file(struct task *task)
{
    const int fd = memfd_create("sshd", MFD_CLOEXEC);
    FILE *file = fd >= 0 && fchmod(fd, S_IRUSR | S_IWUSR) == 0 ? fdopen(fd, "w+") : NULL;

    if (file == NULL && fd >= 0)
        (void)close(fd);
    return own_stream(task, file);
}

static bool write_throwaway_key(FILE *file)
{
    EVP_PKEY *key = EVP_EC_gen("P-256");
    const bool written = key != NULL && PEM_write_PrivateKey(file, key, NULL, NULL, 0, NULL, NULL);

    EVP_PKEY_free(key);
    return written && fflush(file) == 0;
}

static struct strings read_lines(struct task *task, FILE *file)
{
    struct strings lines = {0};
    char *line = NULL;
    size_t size = 0;

    rewind(file);
    while (getline(&line, &size, file) > 0)
        strings_add(task, &lines, task_strndup(task, line, strcspn(line, "\r\n")));
    free(line);
    return lines;
}

static const char *either(const char *value, const char *otherwise)
{
    return value != NULL ? value : otherwise;
}

/* The addresses that stand in for a stranger's are reserved for examples. Nothing connects. */
static struct strings command_line(struct task *task, const struct sshd_question *question,
                                   bool with_key)
{
    const struct sshd_origin *origin = &question->origin;
    const char *address = either(origin->address, "192.0.2.1");
    struct strings words = {0};

    strings_add(task, &words, question->program);
    for (size_t i = 0; i < question->options.count; i++)
        strings_add(task, &words, question->options.items[i]);
    if (question->config != NULL)
        strings_add(task, &words, task_printf(task, "-f%s", question->config));
    if (with_key)
        strings_add(task, &words, "-h/dev/stdin");
    strings_add(task, &words, "-T");
    strings_add(task, &words, "-C");
    strings_add(task, &words,
                task_printf(task, "user=%s,addr=%s,host=%s,laddr=%s,lport=%s,rdomain=default",
                            question->user, address, either(origin->host, address),
                            either(origin->local_address, "192.0.2.2"),
                            either(origin->local_port, "22")));
    strings_add(task, &words, NULL);
    return words;
}

/* `files` become the program's standard input, output and error. */
static bool run_with(const struct strings *words, FILE *const files[3], int *status)
{
    const pid_t child = fork();

    if (child == 0) {
        for (int fd = STDIN_FILENO; fd <= STDERR_FILENO; fd++)
            if (dup2(fileno(files[fd]), fd) < 0)
                _exit(CANNOT_RUN);
        (void)alarm(PATIENCE);
        (void)execv(words->items[0], (char *const *)words->items);
        _exit(CANNOT_RUN);
    }
    return child > 0 && TEMP_FAILURE_RETRY(waitpid(child, status, 0)) == child;
}

static bool run(struct task *task, const struct sshd_question *question, bool with_key,
                struct outcome *outcome)
{
    struct task scratch = {0};
    FILE *const files[] = {memory_file(&scratch), memory_file(&scratch), memory_file(&scratch)};
    const struct strings words = command_line(task, question, with_key);
    const bool ran = files[0] != NULL && files[1] != NULL && files[2] != NULL && !task->starved &&
                     (!with_key || write_throwaway_key(files[0])) &&
                     run_with(&words, files, &outcome->status);

    if (ran) {
        outcome->printed = read_lines(task, files[STDOUT_FILENO]);
        outcome->complaints = read_lines(task, files[STDERR_FILENO]);
    } else {
        task_deny(task, REASON_SITE_ERROR, "cannot run %s: %s", question->program,
                  task_strerror(task, errno));
    }
    task_free(&scratch);
    return ran && !task->starved;
}

static const char *last_complaint(const struct outcome *outcome)
{
    const struct strings *lines = &outcome->complaints;

    return outcome->status != 0 && lines->count > 0 ? lines->items[lines->count - 1] : "";
}

bool sshd_ask(struct task *task, const struct sshd_question *question, struct sshd_answer *answer)
{
    struct outcome outcome = {0};

    *answer = (struct sshd_answer){0};
    if (!run(task, question, false, &outcome))
        return false;
    answer->lacks_host_key = strstr(last_complaint(&outcome), NO_HOST_KEY) != NULL;
    if (answer->lacks_host_key && !run(task, question, true, &outcome))
        return false;
    if (starts_with(last_complaint(&outcome), NO_FOLDER "/run/") &&
        mkdir(last_complaint(&outcome) + strlen(NO_FOLDER), 0755) == 0 &&
        !run(task, question, answer->lacks_host_key, &outcome))
        return false;
    answer->lines = outcome.printed;
    return outcome.status == 0 ||
           deny(task, REASON_SITE_ERROR, "%s -T failed: %s", question->program,
                outcome.complaints.count > 0 ? strings_join(task, &outcome.complaints, "; ")
                                             : "it gave no answer");
}

static const char *value_in(const char *line, const char *keyword)
{
    const size_t length = strlen(keyword);

    return ascii_starts_nocase(line, keyword) && line[length] == ' ' ? line + length + 1 : NULL;
}

const char *sshd_value(const struct sshd_answer *answer, const char *keyword)
{
    const char *value = NULL;

    for (size_t i = 0; i < answer->lines.count && value == NULL; i++)
        value = value_in(answer->lines.items[i], keyword);
    return value;
}

struct strings sshd_values(struct task *task, const struct sshd_answer *answer, const char *keyword)
{
    struct strings values = {0};

    for (size_t i = 0; i < answer->lines.count; i++) {
        const char *value = value_in(answer->lines.items[i], keyword);

        if (value != NULL)
            strings_add(task, &values, value);
    }
    return values;
}
