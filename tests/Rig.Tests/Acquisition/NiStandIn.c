/* Stands in for NI-DAQmx with one board, Dev1. Misuse is logged as a VIOLATION and returns an error.
 * Options, as "key=value ...", come from NI_STAND_IN or StandInConfigure:
 *   log=PATH   fault=STATUS at=SAMPLE   late=TICKS at=SAMPLE   reserved=1   trigger_ms=WAIT
 *   gain=G offset=V delay=SAMPLES   trace=1, which logs each change of ao0
 *   cable=PATH, a file that may hold "out" (no device), "read-hangs", or "driver-hangs" (so does clearing a task)
 * Wiring: ao0 commands a clamped cell whose current is on ai0, and also goes to ai6; ao1 goes to ai7 with the
 * gain, offset and delay; ai2 is at 3 V; lines 4 to 7 go to lines 0 to 3.
 * The clock follows the wall clock but waits for a slow caller, so the only faults are those asked for. */
#include <math.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

enum { AI = 1, AO, DI, DO, CI, CONTINUOUS = 10123, SINGLE_POINT = 12522, RING = 1 << 17, UNPLUGGED = -88709 };
typedef struct {
    int alive, kind, count, channel[8], mode, running, reserved, fresh_only, warns, triggered, failed;
    uint32_t lines, buffer;
    double range[8], rate;
    int64_t position;
} Task;

static Task tasks[256];
static int created, fault, late, unplugged;
static char options[1024], error[256];
static double ao[2], ao_queue[RING][2], ao1_history[RING], ai[8], cell_mv, started;
static uint32_t lines, do_queue[RING], di_queue[RING];
static int64_t ticks, fault_at;
static double gain, offset, delay, traced_volts;

static const char *option(const char *key) {
    const char *at = strstr(options, key);
    return at ? at + strlen(key) : NULL;
}
static double number(const char *key, double otherwise) { return option(key) ? atof(option(key)) : otherwise; }
static double now(void) {
    struct timespec t;
    clock_gettime(CLOCK_MONOTONIC, &t);
    return t.tv_sec + 1e-9 * t.tv_nsec;
}
static int fail(int status, const char *text) {
    snprintf(error, sizeof error, "%s", text);
    return status;
}

static void note(const char *format, ...) {
    char path[1024];
    FILE *file = option("log=") && sscanf(option("log="), "%1023s", path) == 1 ? fopen(path, "a") : NULL;
    if (!file) return;
    va_list arguments;
    va_start(arguments, format);
    vfprintf(file, format, arguments);
    va_end(arguments);
    fclose(file);
}

static int cable_is(const char *state) {
    char path[1024], found[32] = "";
    FILE *file = option("cable=") && sscanf(option("cable="), "%1023s", path) == 1 ? fopen(path, "r") : NULL;
    if (!file) return 0;
    int matches = fscanf(file, "%31s", found) == 1 && !strcmp(found, state);
    fclose(file);
    return matches;
}

/* Returns whether there was a hang to wait out. */
static int outwait(const char *hang) {
    int waits = 0;
    for (; cable_is(hang); waits++) usleep(10000);
    return waits > 0;
}

static void trace(void) {
    if (ao[0] != traced_volts && option("trace=")) note("ao0 %.4f\n", ao[0]);
    traced_volts = ao[0];
}

#define NEED(rule)                                          \
    do {                                                    \
        if (!(rule)) {                                      \
            note("VIOLATION in %s: %s\n", __func__, #rule); \
            return fail(-200077, #rule);                    \
        }                                                   \
    } while (0)
#define LIVE(t)                                      \
    NEED(t >= tasks && t < tasks + 256 && t->alive); \
    if (unplugged || cable_is("out")) return fail(UNPLUGGED, "No device.")
#define IDLE(t) \
    LIVE(t);    \
    NEED(!t->running)
#define TRY(call)                    \
    do {                             \
        int status_ = (call);        \
        if (status_) return status_; \
    } while (0)

/* The outputs start away from rest, so that finding them there proves that they were written. */
void StandInConfigure(const char *text) {
    snprintf(options, sizeof options, "%s", text ? text : "");
    fault = number("fault=", 0), late = number("late=", 0), fault_at = number(" at=", 0);
    gain = number("gain=", 1), offset = number("offset=", 0), delay = number("delay=", 0);
    unplugged = 0, traced_volts = ao[0] = ao[1] = 1.25, lines = 0xf0;
}

/* What a voltmeter would find on ao0, and the levels of lines 4 to 7. */
uint32_t StandInOutputs(double *volts) {
    *volts = ao[0];
    return lines;
}

__attribute__((constructor)) static void load(void) { StandInConfigure(getenv("NI_STAND_IN")); }

static Task *running(int kind) {
    for (Task *t = tasks; t < tasks + 256; t++)
        if (t->alive && t->running && t->kind == kind) return t;
    return NULL;
}

/* 20 mV/V command and 0.5 V/nA output; 10 MOhm access, 500 MOhm membrane, 30 pF. */
static double cell_volts(double rate) {
    double command_mv = 20 * ao[0], settled_mv = command_mv * 500 / 510, tau_s = 30e-6 * 10 * 500 / 510;
    double nanoamps = (command_mv - cell_mv) / 10;
    cell_mv = settled_mv + (cell_mv - settled_mv) * exp(-1 / (rate * tau_s));
    return 0.5 * nanoamps;
}

/* Gives the calibrated volts of the nearest code of a converter that is offset and slightly bent. */
static double convert(double volts, double range) {
    double c0 = 1e-3 * range, c1 = 1.05 * range / 32768, c2 = 1e-7 * c1;
    double raw =
        fmax(-32768, fmin(32767, round((sqrt(c1 * c1 + 4 * c2 * (fmax(volts, -20 * range) - c0)) - c1) / (2 * c2))));
    return c0 + c1 * raw + c2 * raw * raw;
}

static void tick(double rate, Task *analog, Task *digital) {
    if (analog && analog->mode) memcpy(ao, ao_queue[analog->mode == CONTINUOUS ? ticks % RING : 0], sizeof ao);
    if (digital && digital->mode) lines = do_queue[ticks % RING];
    trace();
    ao1_history[ticks % RING] = ao[1];
    ai[0] = cell_volts(rate), ai[2] = 3, ai[6] = ao[0];
    ai[7] = offset + gain * (ticks < delay ? 0 : ao1_history[(ticks - (int)delay) % RING]);
    di_queue[ticks++ % RING] = lines >> 4;
}

static int inject(Task *t, int is_output) {
    if (fault && ticks >= fault_at && is_output == (fault == -200290)) {
        note("fault with %.3f %.3f %u\n", ao[0], ao[1], lines);
        t->failed = fault, unplugged = fault == UNPLUGGED, fault = 0;
    }
    return t->failed ? fail(t->failed, "Injected.") : 0;
}

static int parse(const char *name, const char *format, int limit, int *index) {
    if (strncmp(name, "Dev1/", 5)) return fail(-200220, "Unknown device.");
    return sscanf(name + 5, format, index) == 1 && *index < limit ? 0 : fail(-200170, name);
}

static int add_analog(Task *t, int kind, const char *physical, double min, double max, int32_t units,
                      const char *scale) {
    IDLE(t);
    NEED((!t->kind || t->kind == kind) && !t->mode && t->count < 8 && min < max && units == 10348 &&
         (!scale || !*scale));
    TRY(parse(physical, kind == AI ? "ai%d" : "ao%d", kind == AI ? 8 : 2, &t->channel[t->count]));
    if (max > 10) return fail(-200077, "Range.");
    t->kind = kind, t->range[t->count++] = kind == AO ? max : max <= 1 ? 1 : max <= 5 ? 5 : 10;
    return 0;
}

static int add_lines(Task *t, int kind, const char *names, int32_t grouping) {
    IDLE(t);
    NEED(!t->kind && grouping == 1);
    for (int line; names; names = strchr(names, ',') ? strchr(names, ',') + 1 : NULL) {
        TRY(parse(names, "port0/line%d", 8, &line));
        t->lines |= 1u << line;
    }
    t->kind = kind;
    return 0;
}

static int text(const char *value, char *out, uint32_t size) {
    if (!size) return strlen(value) + 1;
    NEED(out && size > strlen(value));
    strcpy(out, value);
    return 0;
}

int32_t DAQmxGetExtendedErrorInfo(char *out, uint32_t size) { return text(error, out, size); }
int32_t DAQmxGetSysDevNames(char *out, uint32_t size) { return text("Dev1", out, size); }
int32_t DAQmxGetDevProductType(const char *d, char *out, uint32_t size) {
    NEED(!strcmp(d, "Dev1"));
    return text("Stand-in", out, size);
}
int32_t DAQmxGetDevAOPhysicalChans(const char *d, char *out, uint32_t size) {
    NEED(!strcmp(d, "Dev1"));
    return text("Dev1/ao0, Dev1/ao1", out, size);
}
int32_t DAQmxGetDevAIPhysicalChans(const char *d, char *out, uint32_t size) {
    NEED(!strcmp(d, "Dev1"));
    return text("Dev1/ai0, Dev1/ai1, Dev1/ai2, Dev1/ai3, Dev1/ai4, Dev1/ai5, Dev1/ai6, Dev1/ai7", out, size);
}

int32_t DAQmxCreateTask(const char *name, Task **out) {
    NEED(name && out && !tasks[created % 256].alive);
    *(*out = &tasks[created++ % 256]) = (Task){.alive = 1};
    return 0;
}

int32_t DAQmxClearTask(Task *t) {
    NEED(t >= tasks && t < tasks + 256 && t->alive);
    outwait("driver-hangs");
    t->alive = 0;
    int open = 0;
    for (int i = 0; i < 256; i++) open += tasks[i].alive;
    note("left %.3f %.3f %u with %d tasks\n", ao[0], ao[1], lines, open);
    return t->failed;
}

int32_t DAQmxCreateAIVoltageChan(Task *t, const char *physical, const char *name, int32_t terminals, double min,
                                 double max, int32_t units, const char *scale) {
    NEED(name &&
         (terminals == -1 || terminals == 10083 || terminals == 10078 || terminals == 10106 || terminals == 12529));
    return add_analog(t, AI, physical, min, max, units, scale);
}

int32_t DAQmxCreateAOVoltageChan(Task *t, const char *physical, const char *name, double min, double max, int32_t units,
                                 const char *scale) {
    NEED(name);
    return add_analog(t, AO, physical, min, max, units, scale);
}

int32_t DAQmxCreateDIChan(Task *t, const char *names, const char *name, int32_t grouping) {
    NEED(name);
    return add_lines(t, DI, names, grouping);
}
int32_t DAQmxCreateDOChan(Task *t, const char *names, const char *name, int32_t grouping) {
    NEED(name);
    return add_lines(t, DO, names, grouping);
}

int32_t DAQmxCreateCICountEdgesChan(Task *t, const char *counter, const char *name, int32_t edge, uint32_t initial,
                                    int32_t direction) {
    IDLE(t);
    NEED(!t->kind && name && edge == 10280 && initial == 0 && direction == 10128);
    t->kind = CI;
    return parse(counter, "ctr%d", 4, t->channel);
}

int32_t DAQmxSetCICountEdgesTerm(Task *t, const char *channel, const char *terminal) {
    IDLE(t);
    NEED(t->kind == CI && !strcmp(channel, "Dev1/ctr0") && !strcmp(terminal, "/Dev1/ai/SampleClock"));
    return 0;
}

int32_t DAQmxCfgSampClkTiming(Task *t, const char *source, double rate, int32_t edge, int32_t mode, uint64_t samples) {
    IDLE(t);
    NEED(t->kind && rate >= 1 && rate <= 1e6 && edge == 10280 && (mode == CONTINUOUS || mode == SINGLE_POINT) &&
         samples > 0 && samples < 1e9);
    NEED(!strcmp(source, t->kind == AI ? "" : "/Dev1/ai/SampleClock"));
    t->mode = mode, t->rate = 20e6 / floor(20e6 / rate);
    return 0;
}

int32_t DAQmxCfgDigEdgeStartTrig(Task *t, const char *source, int32_t edge) {
    IDLE(t);
    NEED(t->kind == AI && t->mode && edge == 10280);
    t->triggered = 1;
    return strncmp(source, "/Dev1/PFI", 9) ? fail(-89120, source) : 0;
}

int32_t DAQmxCfgOutputBuffer(Task *t, uint32_t size) {
    IDLE(t);
    NEED(t->mode == CONTINUOUS && size > 1 && size < RING);
    t->buffer = size;
    return 0;
}
int32_t DAQmxSetWriteRegenMode(Task *t, int32_t mode) {
    IDLE(t);
    NEED(t->kind == AO || t->kind == DO);
    t->fresh_only = mode == 10158;
    return 0;
}
int32_t DAQmxSetRealTimeConvLateErrorsToWarnings(Task *t, uint32_t on) {
    IDLE(t);
    NEED(t->mode == SINGLE_POINT && on <= 1);
    t->warns = on;
    return 0;
}
int32_t DAQmxSetReadWaitMode(Task *t, int32_t mode) {
    IDLE(t);
    NEED(mode == 12523 || mode == 12524);
    return 0;
}
int32_t DAQmxSetRealTimeWaitForNextSampClkWaitMode(Task *t, int32_t mode) { return DAQmxSetReadWaitMode(t, mode); }
int32_t DAQmxGetSampClkRate(Task *t, double *rate) {
    LIVE(t);
    NEED(t->mode);
    *rate = t->rate;
    return 0;
}

int32_t DAQmxGetAIMax(Task *t, const char *name, double *volts) {
    LIVE(t);
    int channel, i = 0;
    TRY(parse(name, "ai%d", 8, &channel));
    while (i < t->count && t->channel[i] != channel) i++;
    NEED(t->kind == AI && i < t->count);
    *volts = t->range[i];
    return 0;
}

int32_t DAQmxTaskControl(Task *t, int32_t action) {
    IDLE(t);
    NEED(t->kind && action == 4);
    for (Task *other = tasks; other < tasks + 256; other++)
        NEED(other == t || !other->alive || !other->reserved || other->kind != t->kind);
    t->reserved = 1;
    return number("reserved=", 0) ? fail(-50103, "Reserved.") : 0;
}

int32_t DAQmxStartTask(Task *t) {
    TRY(DAQmxTaskControl(t, 4));
    NEED(!running(AI)); /* A task started after the clock would be out of step with it. */
    if (t->mode == CONTINUOUS && (t->kind == AO || t->kind == DO)) NEED(t->fresh_only && t->position >= 2);
    if (t->kind == AI) ticks = 0, cell_mv = 0, started = now();
    t->running = 1;
    return 0;
}

int32_t DAQmxWaitForNextSampleClock(Task *t, double timeout, uint32_t *is_late) {
    LIVE(t);
    NEED(t->running && t->mode == SINGLE_POINT && timeout > 0 && timeout <= 10);
    int missed = ticks == fault_at ? late : 0;
    double wait = started + (ticks + missed) / t->rate - now();
    if (wait > 0) usleep(1e6 * wait);
    for (int i = 0; i <= missed; i++) tick(t->rate, running(AO), running(DO));
    *is_late = missed > 0;
    return !missed ? 0 : t->warns ? 209802 : fail(-209802, "Late.");
}

int32_t DAQmxReadCounterScalarU32(Task *t, double timeout, uint32_t *count, void *reserved) {
    LIVE(t);
    NEED(t->kind == CI && t->running && timeout > 0 && !reserved);
    *count = ticks;
    return 0;
}

int32_t DAQmxReadAnalogF64(Task *t, int32_t n, double timeout, uint32_t layout, double *out, uint32_t size,
                           int32_t *read, void *reserved) {
    LIVE(t);
    NEED(t->kind == AI && t->running && n > 0 && timeout > 0 && timeout <= 10 && layout == 1 &&
         size >= (uint32_t)(n * t->count) && !reserved);
    NEED(t->mode == CONTINUOUS || (n == 1 && ticks > t->position));
    *read = 0;
    if (outwait("read-hangs") || outwait("driver-hangs")) return fail(UNPLUGGED, "The device was reset.");
    TRY(inject(t, 0));
    Task *analog = running(AO), *digital = running(DO);
    int ready = n;
    if (t->triggered)
        t->triggered = 0, started = now() + number("trigger_ms=", 0) / 1000; /* Timed from the first read. */
    if (t->mode == CONTINUOUS) {
        double wait = started + (ticks + n) / t->rate - now();
        if (wait > 0) usleep(1e6 * fmin(wait, timeout));
        if (wait > timeout) ready = fmax(0, n - ceil((wait - timeout) * t->rate));
        NEED((!analog || analog->position >= ticks + ready) && (!digital || digital->position >= ticks + ready));
    }
    for (; *read < ready; ++*read) {
        if (t->mode == CONTINUOUS) tick(t->rate, analog, digital);
        for (int i = 0; i < t->count; i++) *out++ = convert(ai[t->channel[i]], t->range[i]);
    }
    t->position = ticks;
    return ready < n ? fail(-200284, "Timed out.") : 0;
}

int32_t DAQmxReadDigitalU32(Task *t, int32_t n, double timeout, uint32_t layout, uint32_t *out, uint32_t size,
                            int32_t *read, void *reserved) {
    LIVE(t);
    NEED(t->kind == DI && t->running && n > 0 && timeout > 0 && layout <= 1 && size >= (uint32_t)n && !reserved);
    NEED(t->mode ? t->position + n <= ticks : n == 1);
    for (*read = 0; *read < n; ++*read) *out++ = t->lines & (t->mode ? di_queue[t->position++ % RING] : lines >> 4);
    return 0;
}

static int begin_write(Task *t, int kind, int32_t n, uint32_t start, double timeout, uint32_t layout, int32_t *written,
                       void *reserved) {
    LIVE(t);
    NEED(t->kind == kind && n > 0 && start <= 1 && timeout > 0 && timeout <= 10 && layout == 1 && !reserved);
    NEED(t->mode == CONTINUOUS ? !start && t->position + n - (t->running ? ticks : 0) <= t->buffer
                               : n == 1 && (start || t->running));
    if (start && !t->running) TRY(DAQmxTaskControl(t, 4));
    *written = n;
    return t->running ? inject(t, 1) : 0;
}

int32_t DAQmxWriteAnalogF64(Task *t, int32_t n, uint32_t start, double timeout, uint32_t layout, const double *in,
                            int32_t *written, void *reserved) {
    TRY(begin_write(t, AO, n, start, timeout, layout, written, reserved));
    for (; n--; t->position++) {
        double *row = !t->mode ? ao : ao_queue[t->mode == CONTINUOUS ? t->position % RING : 0];
        if (t->mode) memcpy(row, ao, sizeof ao);
        for (int i = 0; i < t->count; i++) {
            if (!(fabs(*in) <= t->range[i])) return fail(-200561, "Out of range.");
            row[t->channel[i]] = *in++;
        }
    }
    trace();
    return 0;
}

int32_t DAQmxWriteDigitalU32(Task *t, int32_t n, uint32_t start, double timeout, uint32_t layout, const uint32_t *in,
                             int32_t *written, void *reserved) {
    TRY(begin_write(t, DO, n, start, timeout, layout, written, reserved));
    while (n--) *(t->mode ? &do_queue[t->position++ % RING] : &lines) = *in++ & t->lines;
    return 0;
}
