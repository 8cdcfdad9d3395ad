/* Seeing a site's files on NFS as they are now, so that a new ban or CRL counts at once. */
#ifndef VOMS_FRESH_H
#define VOMS_FRESH_H

/*
 * Makes an NFS client drop what it has cached about a path, if that is out of date. The path need
 * not exist. It reports no failure, because the call that then uses the path meets the same one.
 */
void path_refresh(const char *path);

#endif
