/* Moving one of a user's files into a folder of root's, which may be on another file system. */
#ifndef VOMS_ACCOUNT_MOVE_H
#define VOMS_ACCOUNT_MOVE_H

#include "mapper/account/leftovers.h"

/*
 * Copies the file to FOLDER/files/PATH, for root alone to read, and then removes it. Sockets, pipes
 * and folders hold nothing to copy. Sets errno on failure.
 */
bool leftover_move(const struct leftover *leftover, const char *folder);

#endif
