/* The host's side of each scene in events_test.go. A scene says its name once the UE is
 * ready. argv[1] gives every timer an hour, so that only an event can end a wait. */
#include "check.h"

#define NEXT_CELL 0x19B02

static mmelcs_module m;

static void tell_module(uint32_t kind) { post(m, (mmelcs_event){.kind = kind, .handle = subscriber.handle}); }

static void release(uint32_t cause)
{
    if (cause != MMELCS_RELEASE_HANDOVER)
        subscriber.state = MMELCS_STATE_IDLE;
    post(m, (mmelcs_event){.kind = MMELCS_EVENT_RELEASED, .handle = subscriber.handle, .cause = cause});
}

static void answer_page(void)
{
    done(m, expect(m, MMELCS_COMMAND_PAGE).id);
    subscriber.state = MMELCS_STATE_CONNECTED;
    subscriber.cell.id = NEXT_CELL;
    tell_module(MMELCS_EVENT_CONNECTED);
}

static void complete(mmelcs_reply reply)
{
    reply.size = sizeof reply;
    CHECK(mmelcs_complete(m, &reply, &error) == MMELCS_OK);
}

static void fail_next(uint32_t kind, uint32_t outcome) { complete((mmelcs_reply){.id = expect(m, kind).id, .outcome = outcome}); }

/* Serves commands until the module has this many UEs in hand. */
static void serve_until_ues(uint64_t ues)
{
    mmelcs_message got = {.size = sizeof got};
    AWAIT((mmelcs_take(m, &got, &error) == 1 && got.id ? done(m, got.id) : (void)0, status_of(m).ues == ues));
}

/* Waits for the Go side's checks, and then starts afresh. */
static void end_scene(void)
{
    serve_until_told(m);
    tell_module(MMELCS_EVENT_GONE);
    serve_until_ues(0);
    subscriber = (mmelcs_ue)LAB_UE;
}

static void look_ups(void)
{
    const struct { const char *name; uint32_t state, flags, rat; } ues[] = {
        {"suspended", MMELCS_STATE_SUSPENDED, 0, 0},
        {"detached", MMELCS_STATE_DETACHED, 0, 0},
        {"asleep", MMELCS_STATE_POWER_SAVING, 0, 0},
        {"unauthenticated", MMELCS_STATE_CONNECTED, MMELCS_UE_UNAUTHENTICATED, 0},
        {"no RAT", MMELCS_STATE_CONNECTED, 0, MMELCS_RAT_UNSPECIFIED},
        {"wideband", MMELCS_STATE_CONNECTED, 0, MMELCS_RAT_WIDEBAND},
        {"NB-IoT", MMELCS_STATE_CONNECTED, 0, MMELCS_RAT_NB_IOT},
        {"LTE-M", MMELCS_STATE_CONNECTED, 0, MMELCS_RAT_LTE_M},
    };
    for (size_t i = 0; i < sizeof ues / sizeof *ues; i++) {
        subscriber.state = ues[i].state;
        subscriber.flags = ues[i].flags;
        subscriber.rat = ues[i].rat;
        say(ues[i].name);
        end_scene();
    }
    say("unknown UE");
    mmelcs_message query = expect(m, MMELCS_COMMAND_LOOK_UP);
    CHECK(!strcmp(query.identity.imsi, IMSI));
    complete((mmelcs_reply){.id = query.id, .outcome = MMELCS_UNKNOWN_UE});
    end_scene();
}

static void paging(void)
{
    for (int elsewhere = 0; elsewhere < 2; elsewhere++) {
        subscriber.state = MMELCS_STATE_IDLE;
        say(elsewhere ? "answered elsewhere" : "paging failed");
        done(m, expect(m, MMELCS_COMMAND_PAGE).id);
        post(m, (mmelcs_event){.kind = MMELCS_EVENT_PAGING_FAILED, .handle = 7, .flags = elsewhere ? MMELCS_FLAG_ANSWERED_ELSEWHERE : 0});
        end_scene();
    }

    subscriber.state = MMELCS_STATE_IDLE;
    say("cannot page");
    fail_next(MMELCS_COMMAND_PAGE, MMELCS_FAILED);
    end_scene();

    subscriber.state = MMELCS_STATE_POWER_SAVING;
    say("reachable");
    serve_until_told(m);
    AWAIT(status_of(m).deferred == 1);
    subscriber.state = MMELCS_STATE_IDLE;
    tell_module(MMELCS_EVENT_REACHABLE);
    answer_page();
    end_scene();

    subscriber.state = MMELCS_STATE_POWER_SAVING;
    say("moved");
    serve_until_told(m);
    mmelcs_node next = {.size = sizeof next, .kind = MMELCS_NODE_MME, .name = "next.lab.example", .realm = "lab.example"};
    post(m, (mmelcs_event){.kind = MMELCS_EVENT_GONE, .handle = 7, .flags = MMELCS_FLAG_MOVED, .node = &next});
    end_scene();
}

static void handovers(void)
{
    for (int cancelled = 0; cancelled < 2; cancelled++) {
        subscriber.flags = MMELCS_UE_IN_HANDOVER;
        say(cancelled ? "handover cancelled" : "handover done");
        serve_until_ues(1);
        CHECK(status_of(m).requests == 1);
        /* Only a handover that is done makes the module ask for the cell again. */
        subscriber.flags = 0;
        subscriber.cell.id = NEXT_CELL;
        tell_module(cancelled ? MMELCS_EVENT_HANDOVER_CANCELLED : MMELCS_EVENT_HANDOVER_DONE);
        end_scene();
    }

    /* Once the module waits for a handover, the failure of its page is out of date. No
     * look-up is served meanwhile, so only the event can tell it of the handover. */
    subscriber.state = MMELCS_STATE_IDLE;
    say("handover started");
    done(m, expect(m, MMELCS_COMMAND_PAGE).id);
    tell_module(MMELCS_EVENT_HANDOVER_STARTED);
    tell_module(MMELCS_EVENT_REACHABLE);
    tell_module(MMELCS_EVENT_PAGING_FAILED);
    subscriber.state = MMELCS_STATE_CONNECTED;
    subscriber.cell.id = NEXT_CELL;
    tell_module(MMELCS_EVENT_HANDOVER_DONE);
    end_scene();
}

/* Answers the next LPPa message with its own octets. */
static void echo_lppa(void)
{
    mmelcs_message sent = expect(m, MMELCS_COMMAND_SEND_LPPA);
    done(m, sent.id);
    post(m, (mmelcs_event){.kind = MMELCS_EVENT_UPLINK_LPPA, .handle = 7, .routing_id = sent.routing_id, .data = sent.data});
}

static void releases(void)
{
    const char *names[] = {"released", "released for inactivity", "released after a handover"};
    const uint32_t causes[] = {MMELCS_RELEASE_OTHER, MMELCS_RELEASE_INACTIVITY, MMELCS_RELEASE_HANDOVER};
    for (int i = 0; i < 3; i++) {
        say(names[i]);
        mmelcs_message first = expect(m, MMELCS_COMMAND_SEND_LPPA);
        done(m, first.id);
        release(causes[i]);
        post(m, (mmelcs_event){.kind = MMELCS_EVENT_UPLINK_LPPA, .handle = 7, .routing_id = first.routing_id, .data = first.data});
        if (causes[i] == MMELCS_RELEASE_INACTIVITY)
            answer_page();
        if (causes[i] != MMELCS_RELEASE_OTHER)
            echo_lppa();
        end_scene();
    }

    say("not connected");
    mmelcs_message sent = expect(m, MMELCS_COMMAND_SEND_LPPA);
    subscriber.state = MMELCS_STATE_IDLE;
    complete((mmelcs_reply){.id = sent.id, .outcome = MMELCS_NOT_CONNECTED});
    answer_page();
    echo_lppa();
    echo_lppa();
    end_scene();

    say("unknown eNB");
    fail_next(MMELCS_COMMAND_SEND_NON_UE_LPPA, MMELCS_UNKNOWN_ENB);
    end_scene();
}

static void transfer(void)
{
    static const char request[] = "\x07\x69\x02\x00\x2d\x0b\x3b\x1c\x26\xa1\x24\x02\x01\x01\x02\x01\x73\x30\x1c\x80\x01\x00\xa3\x09\x80"
                                  "\x07\x91\x21\x20\x55\x05\x01\xf0\x84\x07\x91\x21\x20\x55\x05\x91\xf9\x87\x01\x04\x8a\x00\x7f\x01\x01";
    subscriber.rights = MMELCS_MAY_TRANSFER;
    say("transfer");
    post(m, (mmelcs_event){.kind = MMELCS_EVENT_UPLINK_NAS, .handle = 7, .data = {(const uint8_t *)request, sizeof request - 1}});
    mmelcs_message choice = expect(m, MMELCS_COMMAND_CHOOSE_GMLC);
    CHECK(choice.report->event == MMELCS_REPORT_MOBILE_ORIGINATED);
    done(m, choice.id);
    done(m, expect(m, MMELCS_COMMAND_SEND_NAS).id);
    end_scene();
}

/* Posts a call's handover, checks the question that follows, and agrees with its default. */
static void hand_over(uint32_t kind, mmelcs_node node, uint32_t flags)
{
    node.size = sizeof node;
    /* The struct of a host that was built with version 1.0, and what lies behind it. */
    mmelcs_ue ue = subscriber;
    ue.size = offsetof(mmelcs_ue, paging_delay_ms);
    ue.paging_delay_ms = 1;
    post(m, (mmelcs_event){.kind = kind, .ue = &ue, .node = &node});
    mmelcs_message got = expect(m, MMELCS_COMMAND_DECIDE_HANDOVER);
    CHECK(got.ue->paging_delay_ms == 0);
    CHECK(got.flags == flags && got.handle == 7 && got.node->kind == node.kind && !strcmp(got.node->number, node.number));
    CHECK(got.node->reference_cell.length == node.reference_cell.length);
    complete((mmelcs_reply){.id = got.id, .report_handover = (flags & MMELCS_HANDOVER_REPORTED_BY_DEFAULT) != 0});
}

static void arrive_quietly(void)
{
    hand_over(MMELCS_EVENT_EMERGENCY_ARRIVED, (mmelcs_node){.kind = MMELCS_NODE_MME}, MMELCS_HANDOVER_ARRIVED);
}

static void calls(void)
{
    say("bearer");
    post_call(m, MMELCS_EVENT_EMERGENCY_STARTED, 0);
    subscriber.cell.id = NEXT_CELL;
    post_call(m, MMELCS_EVENT_EMERGENCY_STARTED, MMELCS_FLAG_BEARER);
    serve_until_told(m);
    post_call(m, MMELCS_EVENT_EMERGENCY_ENDED, MMELCS_FLAG_BEARER);
    end_scene();

    say("arrived from an MME");
    arrive_quietly();
    AWAIT(status_of(m).emergency_calls == 1);
    tell_module(MMELCS_EVENT_GONE);
    end_scene();

    say("arrived from non-3GPP access");
    hand_over(MMELCS_EVENT_EMERGENCY_ARRIVED, (mmelcs_node){.kind = MMELCS_NODE_NON_3GPP},
              MMELCS_HANDOVER_ARRIVED | MMELCS_HANDOVER_REPORTED_BY_DEFAULT);
    post_call(m, MMELCS_EVENT_EMERGENCY_ENDED, 0);
    end_scene();

    const mmelcs_node targets[] = {
        {.kind = MMELCS_NODE_MME, .name = "next.lab.example", .realm = "lab.example"},
        {.kind = MMELCS_NODE_SGSN, .name = "sgsn.lab.example", .realm = "lab.example", .number = "12025550190"},
        {.kind = MMELCS_NODE_MSC, .number = "12025550191"},
        {.kind = MMELCS_NODE_1XRTT, .reference_cell = {(const uint8_t *)"\1\2\3\4\5\6\7\10", 8}},
        {.kind = MMELCS_NODE_AMF, .name = "3fa85f64-5717-4562-b3fc-2c963f66afa6"},
        {.kind = MMELCS_NODE_HRPD},
        {.kind = MMELCS_NODE_NON_3GPP},
    };
    for (size_t i = 0; i < sizeof targets / sizeof *targets; i++) {
        say("handed over");
        arrive_quietly();
        hand_over(MMELCS_EVENT_EMERGENCY_HANDED_OVER, targets[i], MMELCS_HANDOVER_REPORTED_BY_DEFAULT);
        end_scene();
    }

    say("refused");
    await_word();
    arrive_quietly();
    hand_over(MMELCS_EVENT_EMERGENCY_HANDED_OVER, targets[2], MMELCS_HANDOVER_REPORTED_BY_DEFAULT);
    mmelcs_message lost = expect(m, MMELCS_NOTICE_REPORT_FAILED);
    CHECK(lost.report->event == MMELCS_REPORT_EMERGENCY_HANDOVER && !strcmp(lost.node->number, targets[2].number));
    arrive_quietly();
    post_call(m, MMELCS_EVENT_EMERGENCY_ENDED, 0);
    lost = expect(m, MMELCS_NOTICE_REPORT_FAILED);
    CHECK(lost.report->event == MMELCS_REPORT_EMERGENCY_RELEASE && !lost.node);
    end_scene();
}

int main(int argc, char **argv)
{
    CHECK(argc == 2);
    mmelcs_options options = {.size = sizeof options, .path = argv[1]};
    options.wants = MMELCS_WANT_NON_UE_LPPA | MMELCS_WANT_CHOOSE_GMLC | MMELCS_WANT_DECIDE_HANDOVER | MMELCS_WANT_FAILED_REPORTS;
    CHECK(mmelcs_open(&options, &m, &error) == MMELCS_OK);
    AWAIT(status_of(m).slg_links_up == 1 && status_of(m).sls_links_up == 1);
    look_ups();
    paging();
    handovers();
    releases();
    transfer();
    calls();
    CHECK(mmelcs_close(m, 20000, &error) == MMELCS_OK);
    return 0;
}
