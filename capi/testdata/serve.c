/* The helpers for a host's loop and handlers. argv[1] is an empty folder. */
#include "check.h"

#define HEADINGS "mcc,mnc,eci,latitude,longitude,range\n"

/* What the handler is to do, and what it has seen. */
typedef struct {
    int malformed, later;
    uint64_t held;
    int answers, pages, controls, starts, ends, shut_down;
    uint32_t result;
    uint64_t cell;
    double latitude;
    char log[1 << 16];
} host;

static uint32_t handler(void *context, const mmelcs_message *m, mmelcs_ue *found, mmelcs_reply *reply)
{
    host *h = context;
    CHECK(found->size == sizeof *found && found->handle == 0 && reply->size == sizeof *reply && !reply->gmlc[0]);
    switch (m->kind) {
    case MMELCS_COMMAND_LOOK_UP:
        if (h->later) {
            h->later = 0;
            h->held = m->id;
            return MMELCS_LATER;
        }
        *found = subscriber;
        found->state += h->malformed ? 99 : 0;
        break;
    case MMELCS_COMMAND_PAGE:
        h->pages++;
        break;
    case MMELCS_COMMAND_REFRESH_CELL:
        h->controls++;
        break;
    case MMELCS_COMMAND_SEND_LPPA:
        return MMELCS_FAILED;
    case MMELCS_COMMAND_EMERGENCY_REPORT:
        *(m->report->event == MMELCS_REPORT_EMERGENCY_ORIGINATION ? &h->starts : &h->ends) += 1;
        break;
    case MMELCS_NOTICE_ANSWER:
        h->answers++;
        h->result = m->answer->result;
        h->cell = m->answer->cell.id;
        h->latitude = m->answer->position ? m->answer->position->latitude : 0;
        break;
    case MMELCS_NOTICE_LOG:
        CHECK(strlen(h->log) + strlen(m->text) < sizeof h->log);
        strcat(h->log, m->text);
        break;
    case MMELCS_NOTICE_SHUT_DOWN:
        h->shut_down++;
        break;
    }
    return MMELCS_DONE;
}

static mmelcs_module m;
static host h;

#define SERVE_UNTIL(condition)                                                                    \
    while (!(condition))                                                                          \
    CHECK(readable(m, 20000) && mmelcs_serve(m, handler, &h, &error) == 1)

static void open_with(const char *yaml)
{
    mmelcs_options options = {sizeof options, MMELCS_WANT_LOG | MMELCS_WANT_EMERGENCY_REPORTS | MMELCS_WANT_REFRESH_CELL,
                              NULL, {(const uint8_t *)yaml, strlen(yaml)}};
    memset(&h, 0, sizeof h);
    CHECK(mmelcs_open(&options, &m, &error) == MMELCS_OK);
}

static void write_cells(const char *text)
{
    FILE *file = fopen("cells.csv", "w");
    CHECK(file && fputs(text, file) >= 0 && fclose(file) == 0);
}

static void ask(void)
{
    mmelcs_request request = {.size = sizeof request, .identity = {.imsi = IMSI}, .privacy = MMELCS_PRIVACY_ALLOWED, .horizontal_m = 5000};
    h.answers = h.pages = h.controls = 0;
    CHECK(mmelcs_locate(m, &request, &error) == MMELCS_OK);
}

static void serving(void)
{
    FAILS(mmelcs_serve(m, NULL, NULL, &error), MMELCS_ERR_ARGUMENT, "handler");
    h.later = 1;
    ask();
    SERVE_UNTIL(h.held);
    done(m, h.held);
    SERVE_UNTIL(h.answers);
    CHECK(h.result == MMELCS_RESULT_LOCATED && h.latitude > 48);

    /* A command has an hour, so one that was left open would fail the test. */
    h.malformed = 1;
    ask();
    SERVE_UNTIL(h.answers && strstr(h.log, "ue.state is 100"));
    CHECK(h.result != MMELCS_RESULT_LOCATED);
    h.malformed = 0;
}

static void posting(void)
{
    subscriber.state = MMELCS_STATE_IDLE;
    CHECK(mmelcs_post_released(m, 7, MMELCS_RELEASE_INACTIVITY) == MMELCS_OK);
    ask();
    SERVE_UNTIL(h.pages);
    CHECK(mmelcs_post_handle(m, MMELCS_EVENT_PAGING_FAILED, 7, 0) == MMELCS_OK);
    SERVE_UNTIL(h.answers);
    CHECK(h.result == MMELCS_RESULT_UNREACHABLE);
    subscriber.state = MMELCS_STATE_CONNECTED;

    CHECK(mmelcs_post_handle(m, 999, 7, 0) == MMELCS_ERR_ARGUMENT);
    CHECK(mmelcs_post_released(m, 7, 998) == MMELCS_ERR_ARGUMENT);
    CHECK(mmelcs_post_nas(m, MMELCS_EVENT_UPLINK_NAS, 7, NULL, 5) == MMELCS_ERR_ARGUMENT);
    CHECK(mmelcs_post_call(m, MMELCS_EVENT_EMERGENCY_STARTED, NULL, 0) == MMELCS_ERR_ARGUMENT);
    CHECK(mmelcs_post_s1ap(m, 7, NULL, "\x00\x2f\x40\x0e\x00\x00\x02\x00\x94\x00\x01\x07\x00\x93\x00\x02\x01\xaa", 18) == MMELCS_ERR_ARGUMENT);
    CHECK(mmelcs_post_s1ap(m, 7, NULL, "\x00\x2d\x40", 3) == MMELCS_ERR_ARGUMENT);
    SERVE_UNTIL(strstr(h.log, "UplinkUEAssociatedLPPaTransport"));
    CHECK(strstr(h.log, "event.kind is 999") && strstr(h.log, "event.cause is 998") && strstr(h.log, "event.data is NULL"));
    CHECK(strstr(h.log, "ue is NULL") && strstr(h.log, "enb is NULL"));

    CHECK(mmelcs_post_handle(0, MMELCS_EVENT_GONE, 7, 0) == MMELCS_ERR_CLOSED && mmelcs_start_reload(0) == MMELCS_ERR_CLOSED);
    CHECK(mmelcs_post_s1ap(0, 7, NULL, NULL, 0) == MMELCS_ERR_CLOSED);
}

static void reloading(void)
{
    write_cells(HEADINGS "001,01,105217,-33.8568,151.2153,500\n001,01,105218,10,10,500\n");
    CHECK(mmelcs_start_reload(m) == MMELCS_OK);
    SERVE_UNTIL(strstr(h.log, "was reloaded"));
    write_cells("nothing,of,use\n1,2,3\n");
    CHECK(mmelcs_start_reload(m) == MMELCS_OK);
    SERVE_UNTIL(strstr(h.log, "was not reloaded"));
    ask();
    SERVE_UNTIL(h.answers);
    CHECK(h.latitude < -33);

    const char *fixed = "{cells: cells.csv, limits: {host_call: 2h}}";
    const char *changed = "{cells: cells.csv, limits: {host_call: 1h}, log_level: debug}";
    CHECK(mmelcs_reload(m, NULL, 0, &error) == MMELCS_ERR_CONFIG && strstr(error.message, "cells.csv"));
    write_cells(HEADINGS "001,01,105217,20,20,500\n");
    CHECK(mmelcs_reload(m, NULL, 1, &error) == MMELCS_ERR_ARGUMENT);
    CHECK(mmelcs_reload(m, fixed, strlen(fixed), &error) == MMELCS_ERR_CONFIG && strstr(error.message, "HostCall cannot change"));
    h.answers = 0;
    ask();
    SERVE_UNTIL(h.answers);
    CHECK(h.latitude < -33 && !strstr(h.log, "debug"));
    CHECK(mmelcs_reload(m, changed, strlen(changed), &error) == MMELCS_OK);
    h.answers = 0;
    ask();
    SERVE_UNTIL(h.answers && strstr(h.log, "debug"));
    CHECK(h.latitude > 19);
}

static void finishing(void)
{
    CHECK(mmelcs_post_call(m, MMELCS_EVENT_EMERGENCY_STARTED, &subscriber, 0) == MMELCS_OK);
    CHECK(mmelcs_post_call(m, MMELCS_EVENT_EMERGENCY_ENDED, &subscriber, 0) == MMELCS_OK);
    FAILS(mmelcs_finish(m, 20000, NULL, NULL, &error), MMELCS_ERR_ARGUMENT, "handler");
    CHECK(mmelcs_finish(m, 20000, handler, &h, &error) == MMELCS_OK);
    CHECK(h.starts == 1 && h.ends == 1 && h.shut_down == 1);
    FAILS(mmelcs_finish(m, 0, handler, &h, &error), MMELCS_ERR_CLOSED, "closed");
    FAILS(mmelcs_serve(m, handler, &h, &error), MMELCS_ERR_CLOSED, "closed");
}

static void location_report_and_own_shutdown(void)
{
    /* A Location Report for cell 0x19B02 of PLMN 001/01 (TS 36.413 9.1.12.3). */
    static const char report[] = "\x00\x21\x40\x2a\x00\x00\x05" "\x00\x00\x00\x02\x00\x01" "\x00\x08\x00\x02\x00\x01"
                                 "\x00\x64\x40\x08\x00\x00\xf1\x10\x00\x19\xb0\x20" "\x00\x43\x40\x06\x00\x00\xf1\x10\x00\x01"
                                 "\x00\x62\x40\x01\x00";
    write_cells(HEADINGS "001,01,105217,48,2,500\n001,01,105218,10,10,500\n");
    open_with("{cells: cells.csv, refresh_cell: true}");
    ask();
    SERVE_UNTIL(h.controls);
    subscriber.cell.id = 0x19B02;
    CHECK(mmelcs_post_s1ap(m, 7, NULL, report, sizeof report - 1) == MMELCS_OK);
    SERVE_UNTIL(h.answers);
    CHECK(h.cell == 0x19B02);

    CHECK(mmelcs_shutdown(m, 20000, &error) == MMELCS_OK);
    while (readable(m, 20000) && mmelcs_serve(m, handler, &h, &error) == 1) {
    }
    CHECK(h.shut_down == 1 && mmelcs_finish(m, 3600000, handler, &h, &error) == MMELCS_OK);
}

int main(int argc, char **argv)
{
    CHECK(argc == 2 && chdir(argv[1]) == 0);
    write_cells(HEADINGS "001,01,105217,48.8584,2.2945,500\n");
    open_with("{cells: cells.csv, log_level: info, limits: {host_call: 1h}}");
    serving();
    posting();
    reloading();
    finishing();
    location_report_and_own_shutdown();
    return 0;
}
