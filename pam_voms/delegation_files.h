/* Writing an account's delegated proxies. mapper/account/delegated.h describes the folder. */
#ifndef VOMS_DELEGATION_FILES_H
#define VOMS_DELEGATION_FILES_H

#include "mapper/decision.h"

/* Keeps a key, for root alone, until its certificate comes. */
bool waiting_key_save(struct task *task, const struct decision *permit, const EVP_PKEY *key);

/*
 * Joins the chain to the key that waits for it, and gives the proxy file's path, or NULL. The same
 * DN, FQANs and kind of proxy give the same path, so a renewed proxy reaches open sessions, and a
 * proxy with another role does not.
 */
const char *delegated_proxy_save(struct task *task, const struct decision *permit,
                                 const struct chain *chain);

/* Removes the files in the account's folder that were made for another DN than the permit's. */
bool remove_files_of_others(struct task *task, const struct decision *permit);

#endif
