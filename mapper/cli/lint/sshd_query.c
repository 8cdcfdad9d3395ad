#include "mapper/cli/lint/sshd_query.h"

#include <openssl/ec.h>
#include <openssl/pem.h>
#include <string.h>
#include <sys/stat.h>

#include "mapper/base/text.h"
#include "mapper/cli/lint/program.h"

#define NO_FOLDER "Missing privilege separation directory: "
#define NO_HOST_KEY "no hostkeys available"

static const char *throwaway_key(struct task *task)
{
    EVP_PKEY *key = EVP_EC_gen("P-256");
    BIO *memory = BIO_new(BIO_s_mem());
    char *pem = NULL;
    const long length = key != NULL && memory != NULL &&
                                PEM_write_bio_PrivateKey(memory, key, NULL, NULL, 0, NULL, NULL)
                            ? BIO_get_mem_data(memory, &pem)
                            : 0;
    const char *copy = task_strndup(task, pem, (size_t)length);

    BIO_free(memory);
    EVP_PKEY_free(key);
    return copy;
}

static const char *either(const char *value, const char *otherwise)
{
    return value != NULL ? value : otherwise;
}

/* sshd only holds these addresses against its Match lines. Nothing connects. */
static struct strings command_line(struct task *task, const struct sshd_question *question,
                                   bool with_key)
{
    const struct sshd_origin *origin = &question->origin;
    const char *address = either(origin->address, SSHD_STRANGER);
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
    return words;
}

static bool run(struct task *task, const struct sshd_question *question, bool with_key,
                struct program_result *outcome)
{
    const struct strings words = command_line(task, question, with_key);

    return program_run(task, &words, with_key ? throwaway_key(task) : "", outcome);
}

static const char *last_complaint(const struct program_result *outcome)
{
    const struct strings *lines = &outcome->complaints;

    return !outcome->succeeded && lines->count > 0 ? lines->items[lines->count - 1] : "";
}

bool sshd_ask(struct task *task, const struct sshd_question *question, struct sshd_answer *answer)
{
    struct program_result outcome = {0};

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
    return outcome.succeeded ||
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
