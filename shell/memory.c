#include "shell/memory.h"

#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

/* SIZE_MAX if the file is absent or says "max". */
static size_t read_limit(const char *root, const char *group, const char *name)
{
    char path[2 * PATH_MAX], line[32];
    snprintf(path, sizeof path, "%s%s/%s", root, group, name);
    FILE *file = fopen(path, "r");
    if (!file)
        return SIZE_MAX;
    size_t limit = fgets(line, sizeof line, file) ? strtoull(line, NULL, 10) : 0;
    fclose(file);
    return limit > 0 ? limit : SIZE_MAX;
}

/* The tightest limit on a group and those above it. Shortens `group` to nothing. */
static size_t nested_limit(const char *root, char *group, const char *name)
{
    size_t limit = read_limit(root, group, name);
    for (char *slash; (slash = strrchr(group, '/'));) {
        *slash = '\0';
        size_t outer = read_limit(root, group, name);
        limit = MIN(limit, outer);
    }
    return limit;
}

/* Of either version of control groups. */
static size_t group_limit(void)
{
    static const char unified[] = "0::", separate[] = ":memory:";
    FILE *file = fopen("/proc/self/cgroup", "r");
    if (!file)
        return SIZE_MAX;
    size_t limit = SIZE_MAX;
    for (char line[PATH_MAX]; fgets(line, sizeof line, file);) {
        line[strcspn(line, "\n")] = '\0';
        char *controller = strstr(line, separate);
        size_t found = SIZE_MAX;
        if (controller)
            found = nested_limit("/sys/fs/cgroup/memory", controller + strlen(separate),
                                 "memory.limit_in_bytes");
        else if (strncmp(line, unified, strlen(unified)) == 0)
            found = nested_limit("/sys/fs/cgroup", line + strlen(unified), "memory.max");
        limit = MIN(limit, found);
    }
    fclose(file);
    return limit;
}

size_t default_memory_limit(void)
{
    long pages = sysconf(_SC_PHYS_PAGES), page_size = sysconf(_SC_PAGESIZE);
    size_t machine = pages > 0 && page_size > 0 ? (size_t)pages * (size_t)page_size : SIZE_MAX;
    size_t group = group_limit(), available = MIN(machine, group);
    return available == SIZE_MAX ? 0 : available / 8 * 7;
}

void report_exhaustion(Context *context)
{
    const double mebibyte = 1 << 20;
    size_t limit = context->budget.memory_limit;
    struct rlimit space;
    report_error(context, context->working_on, "out of memory%s",
                 context->working_on.source ? " while working on this" : "");
    if (getrlimit(RLIMIT_AS, &space) == 0 && space.rlim_cur != RLIM_INFINITY &&
        (limit == 0 || space.rlim_cur < limit))
        report_hint(context, "the system allows this process %.6g MiB (ulimit -v)",
                    (double)space.rlim_cur / mebibyte);
    else if (limit > 0)
        report_hint(context, "the limit is %.6g MiB, and --memory sets it",
                    (double)limit / mebibyte);
}
