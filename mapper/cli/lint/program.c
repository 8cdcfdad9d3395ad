#include "mapper/cli/lint/program.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

const char *program_find(struct task *task, const char *name)
{
    static const char *const folders[] = {"/usr/sbin", "/usr/bin", "/usr/local/sbin", "/sbin",
                                          "/bin"};

    for (size_t i = 0; i < COUNT_OF(folders); i++) {
        const char *path = task_printf(task, "%s/%s", folders[i], name);

        if (access(path, X_OK) == 0)
            return path;
    }
    return NULL;
}

TASK_OWNER(own_stream, FILE, (void)fclose)

/* Unlike a pipe, a file never fills up and blocks the program. */
static FILE *memory_file(struct task *task)
{
    const int fd = memfd_create("program", MFD_CLOEXEC);
    FILE *file = fd >= 0 && fchmod(fd, S_IRUSR | S_IWUSR) == 0 ? fdopen(fd, "w+") : NULL;

    if (file == NULL && fd >= 0)
        (void)close(fd);
    return own_stream(task, file);
}

static struct strings read_lines(struct task *task, FILE *file)
{
    struct strings lines = {0};
    char *line = NULL;
    size_t size = 0;

    if (fseek(file, 0, SEEK_SET) != 0)
        return lines;
    while (getline(&line, &size, file) > 0)
        strings_add(task, &lines, task_strndup(task, line, strcspn(line, "\r\n")));
    free(line);
    return lines;
}

/* `files` become the program's standard input, output and error. */
static bool run_with(const char *const *arguments, FILE *const files[3], int *status)
{
    const pid_t child = fork();

    if (child == 0) {
        for (int fd = STDIN_FILENO; fd <= STDERR_FILENO; fd++)
            if (dup2(fileno(files[fd]), fd) < 0)
                _exit(EXIT_FAILURE);
        (void)alarm(PROGRAM_PATIENCE);
        (void)execv(arguments[0], (char *const *)arguments);
        perror(arguments[0]);
        _exit(EXIT_FAILURE);
    }
    return child > 0 && TEMP_FAILURE_RETRY(waitpid(child, status, 0)) == child;
}

bool program_run(struct task *task, const struct strings *words, const char *input,
                 struct program_result *result)
{
    struct task scratch = {0};
    FILE *const files[] = {memory_file(&scratch), memory_file(&scratch), memory_file(&scratch)};
    const char **arguments = task_alloc(task, (words->count + 1) * sizeof *arguments);
    int status = 0;

    if (!task->starved)
        memcpy((void *)arguments, (const void *)words->items, words->count * sizeof *arguments);
    const bool ran = !task->starved && files[0] != NULL && files[1] != NULL && files[2] != NULL &&
                     fputs(input, files[0]) >= 0 && fseek(files[0], 0, SEEK_SET) == 0 &&
                     run_with(arguments, files, &status);
    if (ran)
        *result = (struct program_result){status == 0, read_lines(task, files[STDOUT_FILENO]),
                                          read_lines(task, files[STDERR_FILENO])};
    else if (!task->starved)
        task_deny(task, REASON_SITE_ERROR, "cannot run %s: %s", arguments[0],
                  task_strerror(task, errno));
    task_free(&scratch);
    return ran && !task->starved;
}
