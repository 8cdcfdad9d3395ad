#include "mapper/lease/postgresql/libpq.h"

#include <dlfcn.h>
#include <string.h>

#include "mapper/base/text.h"

#define LIBPQ_SYMBOL(name) {#name, offsetof(struct libpq, name)},

static const struct {
    const char *name;
    size_t offset;
} symbols[] = {LIBPQ_FUNCTIONS(LIBPQ_SYMBOL)};

static bool unusable(struct task *task)
{
    const char *cause = dlerror();

    return deny(task, REASON_SITE_ERROR,
                "lease_store needs PostgreSQL's client library; install libpq5 (%s)",
                cause != NULL ? cause : "it cannot be loaded");
}

bool libpq_load(struct task *task, struct libpq *libpq)
{
    /* It is never unloaded: OpenSSL keeps pointers into it. */
    void *library = dlopen("libpq.so.5", RTLD_LAZY | RTLD_LOCAL | RTLD_NODELETE);
    bool loaded = true;

    if (library == NULL)
        return unusable(task);
    for (size_t i = 0; loaded && i < COUNT_OF(symbols); i++) {
        void *function = dlsym(library, symbols[i].name);

        memcpy((char *)libpq + symbols[i].offset, &function, sizeof function);
        loaded = function != NULL || unusable(task);
    }
    (void)dlclose(library);
    return loaded;
}

const char *libpq_message(struct task *task, const char *message)
{
    struct text text = {.task = task};

    while (*message != '\0') {
        const size_t length = strcspn(message, "\n");

        /* That line tells where in the server's source the error arose. */
        if (!starts_with(message, "LOCATION:")) {
            text_add(&text, text.length > 0 ? " " : "");
            text_add_bytes(&text, message, length);
        }
        message += length + strspn(message + length, "\n\t");
    }
    return text_string(&text);
}
