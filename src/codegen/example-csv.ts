/** The part of the example program that reads CSV. It knows nothing of the monitor. */
import { LIMITS } from "../core/limits.js";
import { c } from "../methods/c/syntax.js";

export const CSV_READER = c`
#define MOST_COLUMNS ${LIMITS.columns}

static char line[1L << 18];
static char *cells[MOST_COLUMNS];
static int cell_count;
static char separator; /* Found from the first line; a space stands for any run of blanks. */

static void fail(const char *before, const char *name, const char *after)
{
    fprintf(stderr, "error: %s%s%s\n", before, name, after);
    exit(2);
}

static char find_separator(const char *text)
{
    const char *const preferred = "\t;, ";
    const char *best = preferred + 3;
    for (bool quoted = false; *text; text++) {
        const char *found = strchr(preferred, *text);
        if (*text == '"') quoted = !quoted;
        if (!quoted && found && found < best) best = found;
    }
    return *best;
}

static bool is_separator(char letter)
{
    return letter == separator || (separator == ' ' && letter == '\t');
}

/* Cuts a line into cells, in place, without their quotes and the blanks around them. */
static void split(char *text)
{
    cell_count = 0;
    for (bool more = true; more; text++) {
        while (*text == ' ' || (*text == '\t' && separator != '\t')) text++;
        if (separator == ' ' && !*text) return;
        if (cell_count == MOST_COLUMNS) fail("A line has too many cells.", "", "");
        char *start = cells[cell_count++] = text, *end = text;
        bool quoted = *text == '"';
        if (quoted) text++;
        for (; *text && (quoted || !is_separator(*text)); text++) {
            if (quoted && *text == '"' && text[1] != '"') quoted = false;
            else *end++ = quoted && *text == '"' ? *text++ : *text;
        }
        more = *text != '\0';
        while (end > start && end[-1] == ' ') end--;
        *end = '\0';
    }
}

/* Reads the next line that is neither empty nor a comment. */
static bool read_cells(void)
{
    while (fgets(line, (int)sizeof line, stdin)) {
        char *text = strncmp(line, "\357\273\277", 3) == 0 ? line + 3 : line;
        if (strlen(line) == sizeof line - 1) fail("A line is too long.", "", "");
        text[strcspn(text, "\r\n")] = '\0';
        if (!text[strspn(text, " ")] || strncmp(text, "# ", 2) == 0) continue;
        if (!separator) separator = find_separator(text);
        split(text);
        return true;
    }
    return false;
}

/* NAN for a cell that is not a number. A comma that does not separate cells is a decimal mark. */
static double number_in(const char *cell)
{
    char text[64], *end;
    if (strlen(cell) >= sizeof text) return NAN;
    char *comma = strchr(strcpy(text, cell), ',');
    if (comma && separator != ',') *comma = '.';
    const double value = strtod(text, &end);
    return end > text && !*end ? value : NAN;
}

/* A stamp such as 2026-03-01 12:00:00.5 in seconds, or NAN. */
static double date_in(const char *cell)
{
    int year, month, day, hour = 0, minute = 0;
    double second = 0.0;
    if (sscanf(cell, "%4d-%2d-%2d%*c%2d:%2d:%lf", &year, &month, &day, &hour, &minute, &second) < 3) return NAN;
    const long y = year - (month < 3); /* Years start in March, so that a leap day comes last. */
    const long days = 365 * y + y / 4 - y / 100 + y / 400 + (153 * ((month + 9) % 12) + 2) / 5 + day;
    return (((double)(days - 719469) * 24 + hour) * 60 + minute) * 60 + second;
}

/* Whether two names are the same apart from ASCII case, spaces and underscores. */
static bool same_name(const char *a, const char *b)
{
    for (;; a++, b++) {
        a += strspn(a, " _");
        b += strspn(b, " _");
        if (tolower((unsigned char)*a) != tolower((unsigned char)*b)) return false;
        if (!*a) return true;
    }
}

/* The column of that name in the current line, or -1. A column without a heading is called c1, c2 and so on. */
static int find_column(const char *name, bool has_header)
{
    int found = -1, matches = 0;
    for (int j = 0; j < cell_count; j++) {
        char unnamed[16];
        snprintf(unnamed, sizeof unnamed, "c%d", j + 1);
        const char *heading = has_header && *cells[j] ? cells[j] : unnamed;
        if (strcmp(heading, name) == 0) return j;
        if (same_name(heading, name) && matches++ == 0) found = j;
    }
    if (matches > 1) fail("\"", name, "\" could mean several columns. Spell one of them exactly so.");
    return found;
}`;
