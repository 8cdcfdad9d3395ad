/* The calls of sandbox.h as a command, for lib.sh. */
#include "tests/harness/init.h"
#include "tests/harness/sandbox.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static unsigned number(const char *text)
{
    return (unsigned)strtoul(text, NULL, 10);
}

int main(int argc, char **argv)
{
    const char *verb = argc > 1 ? argv[1] : "";

    if (strcmp(verb, "init") == 0 && argc > 2)
        _exit(sandbox_init(argv + 2));
    else if (strcmp(verb, "log") == 0)
        fputs(sandbox_log(), stdout);
    else if (strcmp(verb, "clear-log") == 0)
        sandbox_log_clear();
    else if (strcmp(verb, "free-port") == 0)
        printf("%u\n", sandbox_free_port());
    else if (strcmp(verb, "add-group") == 0 && argc == 4)
        sandbox_add_group(argv[2], number(argv[3]));
    else if (strcmp(verb, "add-account") == 0 && argc == 6)
        sandbox_add_account(argv[2], number(argv[3]), number(argv[4]), argv[5]);
    else if (strcmp(verb, "add-pool") == 0 && argc == 6)
        sandbox_add_pool(argv[2], number(argv[3]), number(argv[4]), number(argv[5]));
    else {
        fputs("sandboxctl: wrong usage; see tests/harness/lib.sh\n", stderr);
        return 2;
    }
    return 0;
}
