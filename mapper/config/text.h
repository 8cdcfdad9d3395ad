/* The text of pam_voms.conf, made safe to hand to libconfuse. */
#ifndef VOMS_CONFIG_TEXT_H
#define VOMS_CONFIG_TEXT_H

#include "mapper/base/sitefile.h"

/*
 * Checks the file's owner and mode, and gives its lines without their comments, which libconfuse
 * miscounts. Refuses `${`, which it would fill in from the environment, and a stray `+`, which it
 * would skip. A setting with no value is blamed on its own line.
 */
const char *config_text(struct sitefile *file);

#endif
