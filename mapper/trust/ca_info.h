/* IGTF's .info files, which list the CAs of an assurance profile. */
#ifndef VOMS_CA_INFO_H
#define VOMS_CA_INFO_H

#include "mapper/base/sitefile.h"

/* Start from {0}. */
struct ca_info {
    struct strings subjects;
    struct strings includes; /* the names in its file: entries */
};

/* Adds what one file says. */
bool ca_info_parse(struct sitefile *file, struct ca_info *info);

/* Adds what the file of this name in ca_dir says, and those that it includes. */
bool ca_info_load(struct task *task, const char *ca_dir, const char *name, struct ca_info *info);

#endif
