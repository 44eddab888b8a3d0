#include "shell/arguments.h"

#include "parser/words.h"

#include <ctype.h>
#include <errno.h>
#include <getopt.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { MAX_THREADS = 1024 };

/* In the order of Format. */
static const char FORMAT_NAMES[] = "text tsv csv json";

/* What getopt_long() returns for a file, and for the flags that have no letter. */
enum {
    FLAG_OPERAND = 1,
    FLAG_SEED = 256,
    FLAG_THREADS,
    FLAG_CHECK,
    FLAG_FORMAT,
    FLAG_TIMEOUT,
    FLAG_MEMORY,
    FLAG_SAFE,
    FLAG_VERSION
};

static const struct option FLAGS[] = {{"check", no_argument, NULL, FLAG_CHECK},
                                      {"format", required_argument, NULL, FLAG_FORMAT},
                                      {"help", no_argument, NULL, 'h'},
                                      {"interactive", no_argument, NULL, 'i'},
                                      {"memory", required_argument, NULL, FLAG_MEMORY},
                                      {"quiet", no_argument, NULL, 'q'},
                                      {"safe", no_argument, NULL, FLAG_SAFE},
                                      {"seed", required_argument, NULL, FLAG_SEED},
                                      {"threads", required_argument, NULL, FLAG_THREADS},
                                      {"timeout", required_argument, NULL, FLAG_TIMEOUT},
                                      {"version", no_argument, NULL, FLAG_VERSION},
                                      {NULL, 0, NULL, 0}};

void arguments_print_help(FILE *out)
{
    fputs("Usage: dlp [OPTION]... [FILE]...\n"
          "Run Datalog programs, and learn their rules from examples.\n"
          "\n"
          "Files and -e statements run in the order given, as one script. With neither, dlp\n"
          "opens its prompt, or reads standard input if that is not a terminal (so does -).\n"
          "\n"
          "  -e TEXT               run these statements\n"
          "  -i, --interactive     open the prompt afterwards\n"
          "  -I FOLDER             also look here for files to include or load\n"
          "  -q, --quiet           show no progress\n"
          "      --check           analyse the script, and do not run it\n"
          "      --format FORMAT   print results as text (default), tsv, csv or json\n"
          "      --seed N          seed the random choices of learning (default: 0)\n"
          "      --threads N       use so many threads (default: one for each core)\n"
          "      --timeout SECONDS stop with an error after this time\n"
          "      --memory SIZE     stop with an error beyond this size, such as 512M or 4G\n"
          "                        (default: most of the machine's memory)\n"
          "      --safe            refuse foreign functions, and write no file\n"
          "  -h, --help            print this help\n"
          "      --version         print the version\n"
          "\n"
          "Exit status: 0 done, 1 error or limit reached, 2 wrong usage, 3 constraint\n"
          "violated, 130 interrupted. The manual: man dlp, and man 5 dlp for the language.\n",
          out);
}

static bool PRINTF_LIKE(2, 3) refuse(Console *console, const char *format, ...)
{
    char message[512];
    va_list values;
    va_start(values, format);
    vsnprintf(message, sizeof message, format, values);
    va_end(values);
    console_report(console, SEVERITY_ERROR, NOWHERE, message);
    console_report(console, SEVERITY_HINT, NOWHERE, "`dlp --help` lists the options");
    return false;
}

static bool parse_whole(const char *text, uint64_t *out)
{
    char *end;
    errno = 0;
    *out = strtoull(text, &end, 10);
    return isdigit((unsigned char)*text) && *end == '\0' && errno == 0;
}

static bool parse_threads(const char *text, unsigned *out)
{
    uint64_t count;
    if (!parse_whole(text, &count) || count < 1 || count > MAX_THREADS)
        return false;
    *out = (unsigned)count;
    return true;
}

static bool parse_seconds(const char *text, double *out)
{
    char *end;
    *out = strtod(text, &end);
    return *end == '\0' && isfinite(*out) && *out > 0;
}

/* 512M, 1.5GB, 2GiB: all in powers of 1024. */
static bool parse_size(const char *text, size_t *out)
{
    static const char units[] = "KMGT";
    char *end;
    double size = strtod(text, &end);
    const char *unit = *end ? strchr(units, toupper((unsigned char)*end)) : NULL;
    if (unit) {
        size = ldexp(size, 10 * (int)(unit - units + 1));
        end += strcasecmp(end + 1, "iB") == 0 ? 2 : 1;
    }
    if ((*end && strcasecmp(end, "B") != 0) || !(size >= 1 && size < (double)PTRDIFF_MAX))
        return false;
    *out = (size_t)size;
    return true;
}

static bool parse_format(const char *text, Format *out)
{
    int place = words_find(FORMAT_NAMES, text, strlen(text));
    if (place >= 0)
        *out = (Format)place;
    return place >= 0;
}

static bool add_operand(Arguments *arguments, OperandKind kind, const char *text)
{
    arguments->operands[arguments->operand_count++] = (Operand){kind, text};
    return true;
}

static bool take_value(Arguments *arguments, int flag, const char *value, Console *console)
{
    switch (flag) {
    case 'e':
        return add_operand(arguments, OPERAND_TEXT, value);
    case 'I':
        return add_operand(arguments, OPERAND_FOLDER, value);
    case FLAG_SEED:
        return parse_whole(value, &arguments->seed) ||
               refuse(console, "--seed takes a whole number from 0, not `%s`", value);
    case FLAG_THREADS:
        return parse_threads(value, &arguments->threads) ||
               refuse(console, "--threads takes a number from 1 to %d, not `%s`", MAX_THREADS,
                      value);
    case FLAG_FORMAT:
        return parse_format(value, &arguments->format) ||
               refuse(console, "--format takes text, tsv, csv or json, not `%s`", value);
    case FLAG_TIMEOUT:
        return parse_seconds(value, &arguments->timeout) ||
               refuse(console, "--timeout takes a number of seconds above 0, not `%s`", value);
    case FLAG_MEMORY:
        return parse_size(value, &arguments->memory) ||
               refuse(console, "--memory takes a size such as 512M or 4G, not `%s`", value);
    default:
        return add_operand(arguments, OPERAND_FILE, value);
    }
}

/* Returns false for a flag that takes a value. */
static bool take_switch(Arguments *arguments, int flag)
{
    switch (flag) {
    case 'h':
        return arguments->help = true;
    case 'i':
        return arguments->interactive = true;
    case 'q':
        return arguments->quiet = true;
    case FLAG_CHECK:
        return arguments->check_only = true;
    case FLAG_SAFE:
        return arguments->safe = true;
    case FLAG_VERSION:
        return arguments->version = true;
    default:
        return false;
    }
}

static bool refuse_flag(Console *console, int flag, const char *word)
{
    if (flag == ':')
        return refuse(console, "%s needs a value", word);
    if (strncmp(word, "--", 2) != 0)
        return refuse(console, "unknown option -%c", optopt);
    if (optopt != 0)
        return refuse(console, "%.*s takes no value", (int)strcspn(word, "="), word);
    return refuse(console, "unknown option %s", word);
}

bool arguments_parse(Arguments *arguments, int count, char **words, Console *console)
{
    /* The leading minus keeps files in their places among the flags. */
    static const char letters[] = "-:e:hiI:q";
    for (int flag, at = optind; (flag = getopt_long(count, words, letters, FLAGS, NULL)) != -1;
         at = optind) {
        if (flag == '?' || flag == ':')
            return refuse_flag(console, flag, words[at]);
        if (!take_switch(arguments, flag) && !take_value(arguments, flag, optarg, console))
            return false;
    }
    while (optind < count)
        add_operand(arguments, OPERAND_FILE, words[optind++]);
    if (arguments->check_only && arguments->interactive)
        return refuse(console, "--check runs nothing, so it cannot go with -i");
    return true;
}
