/*
 * The least that any decision must do: start OpenSSL, parse four certificates, check five
 * signatures (the three below the CA, and one each for the AC and the CRL), and look up an account.
 *
 *     floor CA USER PROXY SERVER ACCOUNT
 */
#include <err.h>
#include <openssl/pem.h>
#include <pwd.h>
#include <stdlib.h>

#include "mapper/credential/ossl.h"

enum party {
    CA,
    USER,
    PROXY,
    SERVER,
    PARTIES
};

int main(int argc, char **argv)
{
    static const enum party signatures[][2] = {
        {PROXY, USER}, {USER, CA}, {SERVER, CA}, {CA, CA}, {SERVER, CA}};
    static X509 *certs[PARTIES];

    if (argc != PARTIES + 2)
        errx(2, "usage: floor CA USER PROXY SERVER ACCOUNT");
    /* As lean as voms-map starts it, or the ratio would flatter us. */
    ossl_start_lean();
    for (int i = 0; i < PARTIES; i++) {
        FILE *file = fopen(argv[i + 1], "re");

        if (file == NULL || (certs[i] = PEM_read_X509(file, NULL, NULL, NULL)) == NULL)
            errx(EXIT_FAILURE, "cannot read %s", argv[i + 1]);
        (void)fclose(file);
    }
    for (size_t i = 0; i < sizeof signatures / sizeof *signatures; i++)
        if (X509_verify(certs[signatures[i][0]], X509_get0_pubkey(certs[signatures[i][1]])) != 1)
            errx(EXIT_FAILURE, "signature %zu does not hold", i + 1);
    return getpwnam(argv[PARTIES + 1]) != NULL ? EXIT_SUCCESS : EXIT_FAILURE;
}
