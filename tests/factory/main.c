/* The factory as a command, for tests in the shell. factory.h is its manual. */
#include <stdlib.h>
#include <string.h>

#include "tests/factory/factory.h"
#include "tests/factory/job.h"

int main(int argc, char **argv)
{
    const char *const *words = (const char *const *)argv;
    const char *verb = argc > 2 ? words[1] : "";

    if (strcmp(verb, "site") == 0)
        factory_site(words[2], words + 3);
    else if (strcmp(verb, "proxy") == 0 && argc > 3)
        factory_proxy(words[2], words[3], words + 4);
    else if (strcmp(verb, "crowd") == 0 && argc > 4)
        factory_crowd(words[2], words[3], strtoul(words[4], NULL, 10), words + 5);
    else if (strcmp(verb, "cert") == 0 && argc > 3)
        factory_cert(words[2], words[3], words + 4);
    else if (strcmp(verb, "crl") == 0 && argc > 3)
        factory_crl(words[2], words[3], words + 4);
    else
        die("usage: factory site|proxy|crowd|cert|crl SITE ...; see tests/factory/factory.h");
    return EXIT_SUCCESS;
}
