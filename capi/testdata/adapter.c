/* An MME under the adapter check. It is right, but for the fault that its argument names.
 * It prints each verdict and the summary. */
#include "check.h"

enum { MAX_UES = 8 };

typedef struct context {
    mmelcs_ue ue; /* Its handle is 0 while the context is free. */
    uint32_t nas_count;
    int returns_nas;
    int idle_soon;
} context;

static context contexts[MAX_UES];
static uint64_t last_handle;
static mmelcs_module lcs;
static const char *fault = "";

static int faulty(const char *name) { return !strcmp(fault, name); }

static context *find(const mmelcs_message *command)
{
    const mmelcs_identity *id = &command->identity;
    int by_identity = id->imsi[0] || id->msisdn[0] || id->imei[0];
    for (context *c = contexts + MAX_UES; c-- > contexts;) {
        int claimed = (c->ue.flags & MMELCS_UE_UNAUTHENTICATED) && !faulty("finds a claimed IMSI");
        if (!c->ue.handle)
            continue;
        if (command->ue ? !strcmp(c->ue.identity.imei, command->ue->identity.imei)
            : by_identity ? !claimed && !strcmp(c->ue.identity.imsi, id->imsi) && !faulty("has no IMSI index")
                          : c->ue.handle == command->handle)
            return c;
    }
    return NULL;
}

static void tell(context *c, uint32_t kind, mmelcs_event event)
{
    event.kind = kind;
    event.handle = c->ue.handle;
    event.ue = event.ue ? event.ue : &c->ue;
    post(lcs, event);
}

static void send_nas(context *c, mmelcs_bytes plain)
{
    if (faulty("cuts long NAS") && plain.length > 255)
        plain.length = 255;
    tell(c, MMELCS_EVENT_SENT_NAS, (mmelcs_event){.routing_id = c->nas_count++ & 0xff, .data = plain});
    if (c->returns_nas && !faulty("hides returned NAS"))
        tell(c, MMELCS_EVENT_NAS_NOT_DELIVERED, (mmelcs_event){.data = plain});
    c->returns_nas = 0;
}

static void forget(context *c, uint32_t flags)
{
    context was = *c;
    memset(c, 0, sizeof *c);
    tell(&was, MMELCS_EVENT_GONE, (mmelcs_event){.flags = flags});
}

static uint32_t perform(const mmelcs_message *command, mmelcs_ue *found)
{
    context *c = find(command);
    if (!c)
        return faulty("fails for a stranger") && command->identity.msisdn[0] ? MMELCS_FAILED : MMELCS_UNKNOWN_UE;
    int idle = c->ue.state == MMELCS_STATE_IDLE;
    if (command->kind == MMELCS_COMMAND_LOOK_UP) {
        *found = c->ue;
        if (faulty("swaps the octets of the TAC"))
            found->tai.tac <<= 8;
    } else if (command->kind == MMELCS_COMMAND_PAGE) {
        if (!idle && faulty("refuses to page a connected UE"))
            return MMELCS_FAILED;
        if (idle)
            tell(c, MMELCS_EVENT_SENT_PAGE, (mmelcs_event){0});
    } else if (idle && !faulty("sends to an idle UE")) {
        return MMELCS_NOT_CONNECTED;
    } else if (command->kind == MMELCS_COMMAND_SEND_NAS) {
        send_nas(c, command->data);
    } else {
        tell(c, MMELCS_EVENT_SENT_LPPA, (mmelcs_event){.routing_id = command->routing_id, .data = command->data});
    }
    if (c->idle_soon)
        c->ue.state = MMELCS_STATE_IDLE;
    c->idle_soon = 0;
    return MMELCS_DONE;
}

static uint32_t attach(const mmelcs_ue *subscriber, mmelcs_ue *attached)
{
    context *c = contexts;
    while (c->ue.handle)
        CHECK(++c < contexts + MAX_UES);
    c->ue = *subscriber;
    c->ue.handle = ++last_handle;
    c->ue.state = MMELCS_STATE_CONNECTED;
    *attached = c->ue;
    tell(c, MMELCS_EVENT_CONNECTED, (mmelcs_event){0});
    return MMELCS_DONE;
}

static uint32_t take_step(const mmelcs_message *step, mmelcs_ue *attached)
{
    static const uint8_t emm_information[] = {0x07, 0x61};
    if (step->kind == MMELCS_STEP_RESET) {
        memset(contexts, 0, sizeof contexts);
        return faulty("declines everything") ? MMELCS_DECLINED : MMELCS_DONE;
    }
    if (step->kind != MMELCS_STEP_ATTACH && faulty("only attaches"))
        return MMELCS_DECLINED;
    if (step->kind == MMELCS_STEP_REPORT_SENT)
        return MMELCS_DONE;
    if (step->kind == MMELCS_STEP_ATTACH || step->kind == MMELCS_STEP_ATTACH_CLAIMANT)
        return attach(step->ue, attached);

    context *c = find(step);
    CHECK(c);
    mmelcs_event event = {.routing_id = step->routing_id, .data = step->data, .node = step->node};
    mmelcs_ue bare = {.size = sizeof bare, .handle = c->ue.handle};
    switch (step->kind) {
    case MMELCS_STEP_RELEASE:
        if (!(c->idle_soon = faulty("goes idle after it posts")))
            c->ue.state = MMELCS_STATE_IDLE;
        event.cause = faulty("loses the release cause") ? MMELCS_RELEASE_OTHER : step->flags;
        tell(c, MMELCS_EVENT_RELEASED, event);
        break;
    case MMELCS_STEP_ANSWER_PAGE:
        c->ue.state = MMELCS_STATE_CONNECTED;
        if (!faulty("keeps the old cell"))
            c->ue.cell = step->ue->cell;
        if (faulty("uses the S1AP id as the handle"))
            c->ue.handle = ++last_handle;
        tell(c, MMELCS_EVENT_CONNECTED, event);
        break;
    case MMELCS_STEP_HAND_OVER:
        c->ue.cell = step->ue->cell;
        tell(c, MMELCS_EVENT_HANDOVER_DONE, event);
        event.cause = faulty("releases the source side as any other") ? MMELCS_RELEASE_OTHER : MMELCS_RELEASE_HANDOVER;
        tell(c, MMELCS_EVENT_RELEASED, event);
        break;
    case MMELCS_STEP_DETACH:
        forget(c, faulty("calls a detach a move") ? MMELCS_FLAG_MOVED : 0);
        break;
    case MMELCS_STEP_EXTEND_COVERAGE:
        c->ue.flags |= MMELCS_UE_EXTENDED_COVERAGE;
        break;
    case MMELCS_STEP_USE_EDRX:
        c->ue.paging_delay_ms = step->ue->paging_delay_ms;
        break;
    case MMELCS_STEP_UPLINK_NAS:
        tell(c, MMELCS_EVENT_UPLINK_NAS, event);
        break;
    case MMELCS_STEP_UPLINK_LPPA:
        if (faulty("drops the Routing ID"))
            event.routing_id = 0;
        tell(c, MMELCS_EVENT_UPLINK_LPPA, event);
        break;
    case MMELCS_STEP_RETURN_NEXT_NAS:
        c->returns_nas = 1;
        break;
    case MMELCS_STEP_SEND_OWN_NAS:
        send_nas(c, (mmelcs_bytes){emm_information, sizeof emm_information});
        if (faulty("uses a COUNT twice"))
            c->nas_count--;
        break;
    case MMELCS_STEP_START_EMERGENCY:
        tell(c, MMELCS_EVENT_EMERGENCY_STARTED, event);
        break;
    case MMELCS_STEP_END_EMERGENCY:
        event.ue = faulty("ends a call with only the handle") ? &bare : NULL;
        tell(c, MMELCS_EVENT_EMERGENCY_ENDED, event);
        break;
    case MMELCS_STEP_HAND_OVER_EMERGENCY:
        if (faulty("ends a call before its handover"))
            tell(c, MMELCS_EVENT_EMERGENCY_ENDED, event);
        tell(c, MMELCS_EVENT_EMERGENCY_HANDED_OVER, event);
        forget(c, MMELCS_FLAG_MOVED);
        break;
    default:
        return MMELCS_DECLINED;
    }
    return MMELCS_DONE;
}

/* Serves the check up to a notice of that kind. */
static mmelcs_message serve_until(uint32_t kind)
{
    mmelcs_message message = {.size = sizeof message};
    while (message.kind != kind) {
        CHECK(readable(lcs, 20000) && mmelcs_take(lcs, &message, &error) >= 0);
        if (message.id) {
            mmelcs_ue ue;
            mmelcs_reply reply = {.size = sizeof reply, .id = message.id, .ue = &ue};
            reply.outcome = message.kind >= MMELCS_STEP_RESET ? take_step(&message, &ue) : perform(&message, &ue);
            int32_t result = mmelcs_complete(lcs, &reply, &error);
            CHECK(result == MMELCS_OK || result == MMELCS_ERR_STALE);
        } else if (message.kind == MMELCS_NOTICE_VERDICT) {
            printf("verdict %u %s: %s\n", (unsigned)message.flags, (const char *)message.data.data, message.text);
        }
    }
    return message;
}

/* A check refuses what it cannot do, and one that is cut short never passes for whole. */
static void misuse(void)
{
    mmelcs_request request = {.size = sizeof request, .identity = {.imsi = IMSI}};
    mmelcs_event event = {.size = sizeof event, .kind = MMELCS_EVENT_SENT_NAS, .routing_id = 256};
    FAILS(mmelcs_open_check(0, NULL, &error), MMELCS_ERR_ARGUMENT, "NULL");
    CHECK(mmelcs_open_check(0, &lcs, &error) == MMELCS_OK);
    FAILS(mmelcs_locate(lcs, &request, &error), MMELCS_ERR_ARGUMENT, "adapter check");
    FAILS(mmelcs_post(lcs, &event, &error), MMELCS_ERR_ARGUMENT, "over 255");
    CHECK(mmelcs_post_released(lcs, 1, 99) == MMELCS_ERR_ARGUMENT);
    CHECK(strstr(serve_until(MMELCS_NOTICE_LOG).text, "event.cause"));
    FAILS(mmelcs_close(lcs, 0, &error), MMELCS_ERR_UNDONE, "stopped before its end");

    CHECK(mmelcs_open_check(0, &lcs, &error) == MMELCS_OK);
    serve_until(MMELCS_STEP_ATTACH);
    CHECK(mmelcs_shutdown(lcs, 5000, &error) == MMELCS_OK);
    CHECK(strstr(serve_until(MMELCS_NOTICE_SHUT_DOWN).text, "stopped before its end"));
    FAILS(mmelcs_close(lcs, 0, &error), MMELCS_ERR_UNDONE, "stopped before its end");
}

int main(int argc, char **argv)
{
    fault = argc > 1 ? argv[1] : "";
    if (faulty("misuses the check")) {
        misuse();
        return 0;
    }
    CHECK(mmelcs_open_check(0, &lcs, &error) == MMELCS_OK);
    mmelcs_message summary = serve_until(MMELCS_NOTICE_CHECKED);
    printf("all %u\n%s\n", (unsigned)summary.flags, summary.text);
    CHECK(mmelcs_close(lcs, 0, &error) == MMELCS_OK);
    return 0;
}
