/* Finding a place for the snippet where sshd obeys it, and where it costs the admins nothing. */
#ifndef VOMS_SETUP_SSHD_PLAN_H
#define VOMS_SETUP_SSHD_PLAN_H

#include "mapper/cli/setup/change.h"

/* Our snippet has one of these names. */
enum {
    SNIPPET_PLACES = 3
};

struct sshd_plan {
    struct draft *main;                     /* sshd_config, which may get an Include */
    struct draft *snippets[SNIPPET_PLACES]; /* at most one is left in the end */
    struct draft *script;                   /* CHAIN_SCRIPT */
    struct strings pam_services;            /* the stacks that proxy logins go through */
};

/* Opens the files, and drafts them as they would be with nothing of ours. */
bool plan_removal(struct task *task, struct sshd_plan *plan);

/* Drafts the files for a set-up that sshd has checked. `config` is NULL for the default file. */
bool plan_sshd(const struct setup *setup, const char *sshd, const char *config,
               struct sshd_plan *plan);

#endif
