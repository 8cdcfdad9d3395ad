/*
 * Calls one method of the store that a configuration names, and prints the answer.
 *
 *     store-call CONFIG enter NAME ACCOUNT NODE      "done" or "again"
 *     store-call CONFIG leave ACCOUNT NODE
 *     store-call CONFIG occupancies [ACCOUNT]        "ACCOUNT NODE" for each
 *     store-call CONFIG stem STEM                    "ACCOUNT NAME" for each
 *     store-call CONFIG ended                        "ACCOUNT NAME" for each
 *
 * A denial goes to stderr, and the exit status is then 1.
 */
#include <stdio.h>
#include <string.h>

#include "mapper/config/config.h"
#include "mapper/lease/store.h"

static bool enter(struct store *store, char **words)
{
    const enum store_result result = store->methods->enter(store, words[0], words[1], words[2]);

    return result != STORE_DENIED && puts(result == STORE_DONE ? "done" : "again") >= 0;
}

static bool print_occupancies(struct store *store, const char *account)
{
    struct occupancies found = {0};

    if (!store->methods->list_occupancies(store, account, &found))
        return false;
    for (size_t i = 0; i < found.count; i++)
        printf("%s %s\n", found.items[i].account, found.items[i].node);
    return true;
}

/* With no stem, the leases that have ended. */
static bool print_leases(struct store *store, const char *stem)
{
    struct leases found = {0};

    if (stem != NULL ? !store->methods->find_by_stem(store, stem, &found)
                     : !store->methods->list_ended(store, &found))
        return false;
    for (size_t i = 0; i < found.count; i++)
        printf("%s %s\n", found.items[i].account, found.items[i].name);
    return true;
}

static bool call(struct store *store, const char *method, int count, char **words)
{
    if (strcmp(method, "enter") == 0 && count == 3)
        return enter(store, words);
    if (strcmp(method, "leave") == 0 && count == 2)
        return store->methods->leave(store, words[0], words[1]);
    if (strcmp(method, "occupancies") == 0)
        return print_occupancies(store, words[0]);
    if (strcmp(method, count > 0 ? "stem" : "ended") == 0)
        return print_leases(store, words[0]);
    return deny(store->task, REASON_SITE_ERROR, "cannot call %s like that", method);
}

int main(int argc, char **argv)
{
    struct task task = {0};
    const struct config *config = argc >= 3 ? config_load(&task, argv[1]) : NULL;
    struct store *store = config != NULL ? store_open(&task, &config->lease, false) : NULL;
    const bool done = store != NULL && call(store, argv[2], argc - 3, argv + 3);

    if (!done)
        (void)fprintf(stderr, "%s\n", task.detail);
    if (store != NULL)
        store->methods->close(store);
    task_free(&task);
    return !done;
}
