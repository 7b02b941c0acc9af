/* A host with no GMLC and no E-SMLC. argv[1] is an empty folder. */
#include "check.h"

#define BAD MMELCS_ERR_ARGUMENT
#define HEADINGS "mcc,mnc,eci,latitude,longitude,range\n"

static const mmelcs_request allowed = {
    .size = sizeof allowed, .tag = 41, .identity = {.imsi = IMSI}, .privacy = MMELCS_PRIVACY_ALLOWED, .horizontal_m = 5000};

static mmelcs_module open_with(const char *yaml, uint32_t wants)
{
    mmelcs_module m;
    mmelcs_options options = {sizeof options, wants, NULL, {(const uint8_t *)yaml, strlen(yaml)}};
    CHECK(mmelcs_open(&options, &m, &error) == MMELCS_OK);
    return m;
}

static void write_cells(const char *text)
{
    FILE *file = fopen("cells.csv", "w");
    CHECK(file && fputs(text, file) >= 0 && fclose(file) == 0);
}

static const mmelcs_answer *locate(mmelcs_module m, mmelcs_request request)
{
    CHECK(mmelcs_locate(m, &request, &error) == MMELCS_OK);
    mmelcs_message got = expect(m, MMELCS_NOTICE_ANSWER);
    CHECK(got.answer->tag == request.tag && (got.answer->result == MMELCS_RESULT_LOCATED) == (got.text[0] == 0));
    return got.answer;
}

static int near(const mmelcs_position *p, double latitude, double longitude)
{
    double north = p->latitude - latitude, east = p->longitude - longitude;
    return north * north + east * east < 1e-8;
}

static void cells_from_a_file(void)
{
    write_cells(HEADINGS "001,01,105217,48.8584,2.2945,500\n001,01,105218,north,2,500\n");
    mmelcs_module m = open_with("cells: cells.csv", MMELCS_WANT_LOG | MMELCS_WANT_RECORDS);
    while (!strstr(expect(m, MMELCS_NOTICE_LOG).text, "line 3")) {
    }
    const mmelcs_answer *answer = locate(m, allowed);
    const mmelcs_position *p = answer->position;
    CHECK(answer->result == MMELCS_RESULT_LOCATED && answer->cell.id == 0x19B01 && near(p, 48.8584, 2.2945));
    CHECK(p->flags == MMELCS_POSITION_HAS_RADIUS && p->radius_m > 100 && p->radius_m < 1000 && p->estimate.length > 7);
    CHECK(llabs(p->time_ms / 1000 - time(NULL)) < 60 && p->positioning_data.length > 0);

    write_cells(HEADINGS "001,01,105217,-33.8568,151.2153,500\n");
    CHECK(mmelcs_reload_cells(m, &error) == 1);
    mmelcs_request request = allowed;
    request.max_age_ms = 600000;
    CHECK(near(locate(m, request)->position, 48.8584, 2.2945));
    write_cells("nothing,of,use\n1,2,3\n");
    FAILS(mmelcs_reload_cells(m, &error), MMELCS_ERR_CONFIG, "cells.csv");
    CHECK(near(locate(m, allowed)->position, -33.8568, 151.2153));

    /* Zeros ask the user, and this UE cannot be asked. */
    answer = locate(m, (mmelcs_request){.size = sizeof request, .identity = {.imsi = IMSI}});
    CHECK(answer->result == MMELCS_RESULT_DENIED && !answer->position && answer->cell.id == 0);
    request = allowed;
    strcpy(request.identity.imsi, "001010000000002");
    CHECK(locate(m, request)->result == MMELCS_RESULT_UNKNOWN_UE);
    strcpy(request.identity.imsi, "00101x");
    CHECK(locate(m, request)->result == MMELCS_RESULT_UNSUPPORTED);
    request = allowed;
    request.horizontal_m = 5;
    request.flags = MMELCS_REQUEST_ASSURED | MMELCS_REQUEST_LOW_DELAY;
    CHECK(locate(m, request)->result == MMELCS_RESULT_FAILED);
    subscriber.state = MMELCS_STATE_DETACHED;
    CHECK(locate(m, allowed)->result == MMELCS_RESULT_UNREACHABLE);
    subscriber.state = MMELCS_STATE_CONNECTED;

    request.privacy = 6;
    FAILS(mmelcs_locate(m, &request, &error), BAD, "request.privacy");
    FAILS(mmelcs_locate(m, NULL, &error), BAD, "request is NULL");

    /* A request that shutting down overtakes is still answered, before the last notice. */
    CHECK(mmelcs_locate(m, &allowed, &error) == MMELCS_OK && mmelcs_shutdown(m, 1000, &error) == MMELCS_OK);
    FAILS(mmelcs_locate(m, &allowed, &error), MMELCS_ERR_CLOSED, "shutting down");
    CHECK(expect(m, MMELCS_NOTICE_ANSWER).answer->tag == allowed.tag);
    expect(m, MMELCS_NOTICE_SHUT_DOWN);
    CHECK(mmelcs_close(m, 0, &error) == MMELCS_OK);
}

static void trace(void)
{
    mmelcs_module m = open_with("{}", 0);
    mmelcs_request stranger = allowed;
    strcpy(stranger.identity.imsi, "001010000000002");
    FAILS(mmelcs_trace(m, NULL, 1, &error), BAD, "subscriber is NULL");
    FAILS(mmelcs_trace(m, &(mmelcs_identity){.imsi = "12x"}, 1, &error), BAD, "IMSI");
    CHECK(mmelcs_trace(m, &stranger.identity, 1, &error) == MMELCS_OK);
    CHECK(mmelcs_trace(m, &stranger.identity, 1, &error) == MMELCS_OK);
    for (int round = 0; round < 2; round++) {
        int lines = 0, explained = 0, answered = 0, wanted = round == 0 ? 3 : 0;
        CHECK(mmelcs_locate(m, &stranger, &error) == MMELCS_OK);
        while (!answered || lines < wanted) {
            mmelcs_message message = {.size = sizeof message};
            poll(&(struct pollfd){mmelcs_fd(m, NULL), POLLIN, 0}, 1, 100);
            if (mmelcs_take(m, &message, &error) != 1)
                continue;
            if (message.id) {
                mmelcs_reply reply = {.size = sizeof reply, .id = message.id, .outcome = MMELCS_UNKNOWN_UE};
                CHECK(mmelcs_complete(m, &reply, &error) == MMELCS_OK);
                continue;
            }
            answered += message.kind == MMELCS_NOTICE_ANSWER;
            lines += message.kind == MMELCS_NOTICE_TRACE && strstr(message.text, " 001010000000002 ");
            explained += strstr(message.text, "(step look-up, peer host)") != NULL;
        }
        CHECK(lines == wanted && explained == 2 - round);
        CHECK(mmelcs_trace(m, &stranger.identity, 0, &error) == MMELCS_OK);
    }
    CHECK(mmelcs_close(m, 0, &error) == MMELCS_OK);
}

static void cells_from_the_host(void)
{
    mmelcs_module m = open_with("{}", 0);
    FAILS(mmelcs_reload_cells(m, &error), MMELCS_ERR_CONFIG, "no cell table");
    FAILS(mmelcs_set_cells(m, NULL, 0, &error), MMELCS_ERR_CONFIG, "no cell table");
    CHECK(mmelcs_close(m, 0, &error) == MMELCS_OK);

    m = open_with("{}", MMELCS_WANT_OWN_CELLS);
    CHECK(locate(m, allowed)->result == MMELCS_RESULT_FAILED);
    struct { /* as a later header would have it */
        mmelcs_site site;
        uint64_t later;
    } sites[] = {
        {{sizeof sites[0], 0, {{"001", "01"}, 1}, 10, 20, 0, 0, 0}, 0},
        {{sizeof sites[0], MMELCS_SITE_HAS_AZIMUTH, subscriber.cell, 50, 8, 90, 60, 2000}, 0},
    };
    CHECK(mmelcs_set_cells(m, &sites[0].site, 2, &error) == MMELCS_OK);
    sites[1].site.latitude = 91;
    FAILS(mmelcs_set_cells(m, &sites[0].site, 2, &error), BAD, "latitude");
    sites[1].site.flags = 0;
    FAILS(mmelcs_set_cells(m, &sites[0].site, 2, &error), BAD, "MMELCS_SITE_HAS_AZIMUTH");
    sites[1].site.size = 0;
    FAILS(mmelcs_set_cells(m, &sites[0].site, 2, &error), BAD, "sites[1]");
    FAILS(mmelcs_set_cells(m, NULL, 1, &error), BAD, "NULL");
    const mmelcs_position *p = locate(m, allowed)->position;
    CHECK(p && p->longitude > 8.001 && p->longitude < 8.03 && p->latitude > 49.998 && p->latitude < 50.002); /* east of the site */
    CHECK(mmelcs_close(m, 0, &error) == MMELCS_OK);
}

static void reports_to_the_host(void)
{
    const char *yaml = "{cells: cells.csv, state_dir: state, limits: {report_attempt: 1h}, emergency: {qos: {horizontal_metres: 5000, vertical_requested: false}}}";
    write_cells(HEADINGS "001,01,105217,48.8584,2.2945,500\n");
    mmelcs_module m = open_with(yaml, MMELCS_WANT_EMERGENCY_REPORTS);
    post_call(m, MMELCS_EVENT_EMERGENCY_STARTED, 0);
    mmelcs_reply refusal = {.size = sizeof refusal, .outcome = MMELCS_FAILED, .id = expect(m, MMELCS_COMMAND_EMERGENCY_REPORT).id};
    mmelcs_node target = {.size = sizeof target, .kind = MMELCS_NODE_MME, .name = "next.lab.example", .realm = "lab.example"};
    post(m, (mmelcs_event){.kind = MMELCS_EVENT_EMERGENCY_HANDED_OVER, .ue = &subscriber, .node = &target});
    CHECK(mmelcs_complete(m, &refusal, &error) == MMELCS_OK);
    CHECK(expect(m, MMELCS_COMMAND_EMERGENCY_REPORT).report->event == MMELCS_REPORT_EMERGENCY_ORIGINATION);
    /* A close that waited for the host would outlast the test. */
    CHECK(mmelcs_close(m, 3600000, &error) == MMELCS_OK);

    m = open_with(yaml, MMELCS_WANT_EMERGENCY_REPORTS);
    mmelcs_message got = expect(m, MMELCS_COMMAND_EMERGENCY_REPORT);
    CHECK(got.report->event == MMELCS_REPORT_EMERGENCY_ORIGINATION && !strcmp(got.report->identity.imsi, IMSI));
    CHECK(near(got.report->position, 48.8584, 2.2945) && !got.node && status_of(m).emergency_reports == 2);
    done(m, got.id);
    got = expect(m, MMELCS_COMMAND_EMERGENCY_REPORT);
    CHECK(got.report->event == MMELCS_REPORT_EMERGENCY_HANDOVER && !strcmp(got.node->name, target.name));
    done(m, got.id);
    AWAIT(status_of(m).emergency_reports == 0);
    CHECK(mmelcs_close(m, 0, &error) == MMELCS_OK);
}

int main(int argc, char **argv)
{
    CHECK(argc == 2 && chdir(argv[1]) == 0);
    cells_from_a_file();
    cells_from_the_host();
    trace();
    reports_to_the_host();
    return 0;
}
