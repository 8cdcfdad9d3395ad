/* LSC files: the chains of names by which a VO's server is known. */
#ifndef VOMS_LSC_H
#define VOMS_LSC_H

#include "mapper/base/sitefile.h"

struct lsc {
    struct strings *chains; /* each is subject, issuer, subject, issuer... from the server up */
    size_t count;           /* 0 for an empty file */
};

bool lsc_parse(struct sitefile *file, struct lsc *lsc);

#endif
