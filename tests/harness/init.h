/* The sandbox's first process: it makes the accounts, keeps the syslog and runs the test. */
#ifndef TESTS_HARNESS_INIT_H
#define TESTS_HARNESS_INIT_H

/* Returns the command's exit status, or 99 if a sanitizer left a report. */
int sandbox_init(char *const *command);

#endif
