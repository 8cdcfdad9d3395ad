/* The target for the history of a gridmapdir's account. What parses must survive being written. */
#include <string.h>

#include "mapper/lease/gridmapdir/spans.h"
#include "tests/fuzz/fuzz.h"

void fuzz_history(struct task *task, struct input input)
{
    struct spans spans;

    spans_parse(task, (const char *)input.bytes, input.size, &spans);
    REQUIRE(spans.length <= input.size);
    for (size_t i = 0; i < spans.count; i++) {
        const char *line = span_line(task, &spans.items[i]);

        REQUIRE(spans.items[i].offset + strlen(line) <= spans.length);
        REQUIRE(memcmp(input.bytes + spans.items[i].offset, line, strlen(line)) == 0);
    }
    spans_observe(task, &spans, (struct sighting){"%2fcn%3da", 1000000000, 1000000100, 1000000200});
    REQUIRE(spans.count > 0 && spans.items[spans.count - 1].until >= 1000000200);
}
