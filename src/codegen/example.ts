import { when } from "../methods/c/syntax.js";

/** The example program: a small `faultcone run` around the exported step. */

import { c, stringList } from "../methods/c/syntax.js";
import { csvCell } from "../records/text/writer.js";
import { CSV_READER } from "./example-csv.js";
import { banner } from "./header.js";
import type { CUnit } from "./unit.js";

/** The commonest of the headings that records/time/column.ts takes for time, the best first. */
const TIME_HEADINGS = [
  ...["timestamp", "datetime", "time", "time s", "time (s)", "time [s]", "time ms", "time (ms)", "time [ms]"],
  ...["date", "t", "sample", "index", "k"],
];

const layoutCode = ({ name, NAME }: CUnit): string => c`
static int columns[${NAME}_CHANNELS];
static int column_count;
static int time_column = -1;

static bool is_channel(int column, int channels)
{
    for (int i = 0; i < channels; i++) {
        if (columns[i] == column) return true;
    }
    return false;
}

/* Finds the channels and the time from the first line, and moves on to the first row of data if there is one. */
static bool read_layout(void)
{
    bool has_header = true;
    if (!read_cells()) fail("The input is empty.", "", " Give it CSV on stdin.");
    for (int j = 0; j < cell_count; j++) has_header = has_header && isnan(number_in(cells[j]));
    has_header = has_header || find_column(${name}_channel_names[0], false) < 0;
    for (int i = 0; i < ${NAME}_CHANNELS; i++) {
        const char *channel = ${name}_channel_names[i];
        columns[i] = find_column(channel, has_header);
        if (columns[i] < 0 || is_channel(columns[i], i)) {
            fail("The input has no channel \"", channel, "\". Name the columns in its first line.");
        }
    }
    for (int i = 0; has_header && time_column < 0 && time_headings[i]; i++) {
        const int j = find_column(time_headings[i], true);
        /* T and K are more often a temperature and a gain. */
        if (j >= 0 && !is_channel(j, ${NAME}_CHANNELS) && (cells[j][1] || islower((unsigned char)cells[j][0]))) {
            time_column = j;
        }
    }
    column_count = cell_count;
    if (has_header && !read_cells()) return false;
    for (int j = 0; time_column < 0 && j < cell_count; j++) {
        if (!isnan(date_in(cells[j]))) time_column = j;
    }
    return true;
}

/* Empty if the row is too short for it. */
static const char *cell_at(int column)
{
    return column >= 0 && column < cell_count ? cells[column] : "";
}

/* Whether time went backward, or forward by more than 1.75 usual steps. */
static bool time_jumps(const char *stamp)
{
    static double previous = NAN, usual = NAN;
    const double now = isnan(number_in(stamp)) ? date_in(stamp) : number_in(stamp);
    const double step = now - previous;
    const bool jumps = step < 0.0 || step > 1.75 * usual;
    if (step > 0.0) usual = isnan(usual) ? step : usual + (fmin(step, 2.0 * usual) - usual) / 8.0;
    previous = isnan(now) ? previous + usual : now;
    return jumps;
}`;

/** The last cell, quoted as a whole if any name in it needs that. */
const failedCode = ({ name, NAME, shape }: CUnit): string => c`
static const char *const failed_cells[] = ${stringList(shape.channels.map(csvCell))};

static void print_failed(const ${name}_result *result)
{
    bool quoted = false;
    int count = 0;
    for (int i = 0; i < ${NAME}_CHANNELS; i++) {
        count += result->failed[i];
        quoted = quoted || (result->failed[i] && *failed_cells[i] == '"');
    }
    quoted = quoted || count > 1;
    printf(quoted ? ",\"" : ",");
    for (int i = 0; i < ${NAME}_CHANNELS; i++) {
        const int skip = *failed_cells[i] == '"';
        if (result->failed[i]) printf("%.*s%s", (int)strlen(failed_cells[i]) - 2 * skip, failed_cells[i] + skip, --count ? ";" : "");
    }
    if (quoted) putchar('"');
}`;

const findsFailures = ({ sensors, detector }: CUnit): boolean => sensors !== undefined && detector !== undefined;

const printingCode = ({ name, NAME, ...unit }: CUnit): string => c`
static void print_number(bool known, double value)
{
    if (known) printf(",%.${unit.float ? 7 : 15}g", value);
    else putchar(',');
}

/* A stamp is copied if it is made of what numbers and dates are, so that it needs no quoting. */
static void print_stamp(const char *stamp)
{
    if (!isnan(number_in(stamp))) printf(strchr(stamp, ',') ? ",\"%s\"" : ",%s", stamp);
    else printf(",%s", isdigit((unsigned char)*stamp) && !strpbrk(stamp, "\",;\t") ? stamp : "");
}

static void print_row(unsigned long long row, const ${name}_result *result)
{
    printf("%llu", row);
    if (time_column >= 0) print_stamp(cell_at(time_column));
    print_number(!isnan(result->statistic), result->statistic);
    print_number(!isnan(${NAME}_THRESHOLD), ${NAME}_THRESHOLD);
    print_number(result->decided, result->alarm);
    printf(",%s", result->suspect < 0 ? "" : suspect_cells[result->suspect]);
    for (int j = 0; j < ${NAME}_FAULTS; j++) {
        print_number(result->estimated, result->estimate[j]);
        print_number(result->estimated, result->sd[j]);
    }
    print_number(result->range_checked, result->out_of_range);
    printf(",%d", result->bad_data);
    ${when(unit.sensors && unit.detector, "print_failed(result);")}
    ${when(unit.float, 'printf(",%d", result->imprecise);')}
    putchar('\n');
}`;

export function exampleText(unit: CUnit): string {
  const { name, NAME, faults, suspects } = unit;
  const reading = unit.float && !unit.float.doubleReadings ? "float" : "double";
  const estimates = faults.flatMap((fault) => [`${fault}_estimate`, `${fault}_sd`]);
  const headings = ["statistic", "threshold", "alarm", "suspect", ...estimates, "out_of_range", "bad_data"];
  if (findsFailures(unit)) headings.push("failed_sensors");
  if (unit.float) headings.push("imprecise");
  return c`
${banner(unit, "An example: it reads CSV on stdin and writes the columns of 'faultcone run'. Start at main, below.")}
 *
 *   cc -std=c99 -O2 ${name}.c ${name}-main.c -lm -o ${name}
 *   ./${name} < record.csv > results.csv
 */
#include "${name}.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const char *const time_headings[] = ${stringList(TIME_HEADINGS)};
/* These two are already quoted for CSV. */
static const char *const result_headings[] = ${stringList(headings.map(csvCell))};
static const char *const suspect_cells[] = ${stringList(suspects.map(csvCell))};

${CSV_READER}

${layoutCode(unit)}

${when(findsFailures(unit), failedCode(unit))}

${printingCode(unit)}

int main(void)
{
    static ${name}_state state;
    ${name}_result result;
    ${reading} sample[${NAME}_CHANNELS];

    bool more = read_layout();
    printf(time_column < 0 ? "sample" : "sample,time");
    for (int i = 0; result_headings[i]; i++) printf(",%s", result_headings[i]);
    putchar('\n');

    ${name}_reset(&state);
    for (unsigned long long row = 1; more; row++, more = read_cells()) {
        /* In a row with too many cells or too few, there is no telling which is which. */
        bool fits = !*cell_at(column_count);
        for (int i = 0; i < ${NAME}_CHANNELS; i++) fits = fits && columns[i] < cell_count;
        for (int i = 0; i < ${NAME}_CHANNELS; i++) sample[i] = fits ? (${reading})number_in(cell_at(columns[i])) : NAN;
        if (time_jumps(cell_at(time_column))) ${name}_mark_gap(&state);
        ${name}_step(&state, sample, &result);
        print_row(row, &result);
        if (fflush(stdout) != 0) return 1;
    }
    return ferror(stdin) ? 1 : 0;
}`;
}
