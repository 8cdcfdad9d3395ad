#include "mapper/lease/postgresql/rows.h"

#include <stdlib.h>

const char *rows_text(const struct rows *rows, size_t row, int column)
{
    if (rows->libpq->PQgetisnull(rows->result, (int)row, column))
        return NULL;
    return rows->libpq->PQgetvalue(rows->result, (int)row, column);
}

int64_t rows_number(const struct rows *rows, size_t row, int column)
{
    const char *text = rows_text(rows, row, column);

    return text != NULL ? strtoll(text, NULL, 10) : 0;
}

bool rows_true(const struct rows *rows, size_t row, int column)
{
    const char *text = rows_text(rows, row, column);

    return text != NULL && *text == 't';
}

void array_add(struct text *array, const char *item)
{
    text_add(array, array->length > 0 ? "," : "");
    text_add_enclosed(array, '"', item);
}

const char *array_value(const struct text *array)
{
    return task_printf(array->task, "{%s}", text_string(array));
}
