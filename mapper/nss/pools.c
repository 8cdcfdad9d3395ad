/* The arithmetic of a pool's accounts. */
#include "mapper/nss/pools.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "mapper/base/text.h"

void pools_free(struct pools *pools)
{
    free(pools->items);
    free(pools->text);
    *pools = (struct pools){0};
}

void pool_account(const struct pool *pool, uint32_t number, char name[POOL_NAME_SIZE])
{
    (void)snprintf(name, POOL_NAME_SIZE, "%s%0*" PRIu32, pool->name, POOL_MIN_DIGITS, number);
}

uint32_t pool_number(const struct pool *pool, const char *name)
{
    const size_t prefix = strlen(pool->name);
    uint32_t number = 0;

    if (strncmp(name, pool->name, prefix) != 0)
        return 0;

    const char *digits = name + prefix;
    const size_t length = strlen(digits);
    if (length < POOL_MIN_DIGITS || (length > POOL_MIN_DIGITS && *digits == '0'))
        return 0;
    for (; ascii_digit(*digits) && number <= pool->size; digits++)
        number = 10 * number + (uint32_t)(*digits - '0');
    return *digits == '\0' && number <= pool->size ? number : 0;
}

const struct pool *pools_find_name(const struct pools *pools, const char *name, uint32_t *number)
{
    for (size_t i = 0; i < pools->count; i++) {
        *number = pool_number(&pools->items[i], name);
        if (*number != 0)
            return &pools->items[i];
    }
    return NULL;
}

const struct pool *pools_find_uid(const struct pools *pools, uint32_t uid, uint32_t *number)
{
    for (size_t i = 0; i < pools->count; i++) {
        const struct pool *pool = &pools->items[i];

        if (uid >= pool->first_uid && uid - pool->first_uid < pool->size) {
            *number = uid - pool->first_uid + 1;
            return pool;
        }
    }
    return NULL;
}
