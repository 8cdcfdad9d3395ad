/* Plays a scene once for each chance of a fault, each time in a new process, and judges it. */
#ifndef VOMS_TESTS_SWEEP_H
#define VOMS_TESTS_SWEEP_H

#include "tests/faults/fault.h"
#include "tests/faults/scene.h"

struct sweep {
    const struct scene *scene; /* built already */
    const struct fault *fault;
    size_t sample;         /* 0 for every chance, or about this many, evenly spread */
    size_t limit;          /* 0, or the last chance to try */
    bool harmless;         /* the answer must be the right one, and a denial will not do */
    void (*restore)(void); /* NULL, or what undoes the fault's meddling */
    const char *later;     /* NULL, or the answer once the meddling is over, if that is another */
};

/* Prints the counts and each thing that went wrong. False if there was one, or no chance at all. */
bool sweep_run(const struct sweep *sweep);

#endif
