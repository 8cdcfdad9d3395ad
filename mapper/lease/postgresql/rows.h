/* The values that come back from a statement, and the arrays that go into one. */
#ifndef VOMS_POSTGRESQL_ROWS_H
#define VOMS_POSTGRESQL_ROWS_H

#include <stdint.h>

#include "mapper/base/text.h"
#include "mapper/lease/postgresql/libpq.h"

/* What a statement returned. The task owns it. */
struct rows {
    const struct libpq *libpq;
    PGresult *result;
    size_t count;
};

/* NULL for SQL's NULL. */
const char *rows_text(const struct rows *rows, size_t row, int column);

/* 0 for SQL's NULL. */
int64_t rows_number(const struct rows *rows, size_t row, int column);

bool rows_true(const struct rows *rows, size_t row, int column);

/* Adds an item to an array that is to be bound as one value. */
void array_add(struct text *array, const char *item);
const char *array_value(const struct text *array);

#endif
