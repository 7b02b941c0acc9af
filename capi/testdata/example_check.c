/* The example MME under the adapter check. Each step goes through the example's own
 * handlers, and what it writes to its eNB is read back. It declines what the example
 * lacks: claimed IMSIs, coverage enhancement, eDRX, returned NAS, NAS security and
 * handovers to another MME. */
#define main example_main
#include "../../examples/c/mme.c"
#undef main

static char written[4 * MAX_PDU];
static int checked;

static uint32_t take_step(const mmelcs_message *step, mmelcs_ue *attached)
{
    uint8_t pdu[MAX_PDU];
    /* The example knows a UE by the last digit of its IMSI. */
    ue_context *c = step->ue ? &contexts[step->ue->identity.imsi[14] - '0'] : NULL;

    switch (step->kind) {
    case MMELCS_STEP_RESET:
        memset(contexts, 0, sizeof contexts);
        break;
    case MMELCS_STEP_REPORT_SENT:
        break;
    case MMELCS_STEP_ATTACH:
        on_attach(c);
        c->tac = step->ue->tai.tac;
        describe(c, attached);
        break;
    case MMELCS_STEP_RELEASE:
        on_release(c, step->flags);
        break;
    case MMELCS_STEP_ANSWER_PAGE:
        c->cell_id = (uint32_t)step->ue->cell.id;
        on_connected(c);
        break;
    case MMELCS_STEP_HAND_OVER:
        on_path_switch(c, (uint32_t)step->ue->cell.id);
        break;
    case MMELCS_STEP_DETACH:
        on_detach(c);
        break;
    case MMELCS_STEP_START_EMERGENCY:
        on_emergency_pdn_up(c);
        break;
    case MMELCS_STEP_END_EMERGENCY:
        on_emergency_pdn_down(c);
        break;
    case MMELCS_STEP_UPLINK_NAS: {
        static char line[sizeof written];
        int at = sprintf(line, "nas %d ", (int)c->id);
        for (uint64_t i = 0; i < step->data.length; i++)
            at += sprintf(line + at, "%02x", step->data.data[i]);
        on_line(line);
        break;
    }
    case MMELCS_STEP_UPLINK_LPPA: {
        enum { UPLINK_UE_LPPA = 45 }; /* It has the downlink's elements (TS 36.413 9.1.19). */
        mmelcs_message downlink = *step;
        downlink.kind = MMELCS_COMMAND_SEND_LPPA;
        int32_t length = mmelcs_write_s1ap(&downlink, c->s1, pdu, sizeof pdu, NULL);
        if (length < 0)
            return MMELCS_FAILED;
        pdu[1] = UPLINK_UE_LPPA;
        on_s1ap(pdu, (size_t)length);
        break;
    }
    default:
        return MMELCS_DECLINED;
    }
    return MMELCS_DONE;
}

/* Tells the check what the example wrote for a command. */
static void report_sent(const mmelcs_message *command)
{
    uint8_t pdu[MAX_PDU], wanted[MAX_PDU];
    mmelcs_event event = {.size = sizeof event};

    if (!strncmp(written, "page ", 5)) {
        event.kind = MMELCS_EVENT_SENT_PAGE;
    } else if (!strncmp(written, "nas ", 4)) {
        event.kind = MMELCS_EVENT_SENT_NAS;
        event.data = (mmelcs_bytes){pdu, read_hex(written + strlen("nas N "), pdu)};
    } else if (!strncmp(written, "s1ap ", 5)) {
        int32_t length = mmelcs_write_s1ap(command, contexts[command->handle].s1, wanted, sizeof wanted, NULL);
        if ((int32_t)read_hex(written + 5, pdu) != length || memcmp(pdu, wanted, (size_t)length))
            return;
        event.kind = MMELCS_EVENT_SENT_LPPA;
        event.routing_id = command->routing_id;
        event.data = command->data;
    } else {
        return;
    }
    mmelcs_post(lcs, &event, NULL);
}

static uint32_t on_check_message(void *context, const mmelcs_message *m, mmelcs_ue *found, mmelcs_reply *reply)
{
    if (m->kind == MMELCS_NOTICE_CHECKED) {
        fprintf(stderr, "%s\n", m->text);
        checked = 1;
    }
    if (m->id && m->kind >= MMELCS_STEP_RESET)
        return take_step(m, found);
    rewind(stdout);
    uint32_t outcome = on_message(context, m, found, reply);
    putchar('\0');
    fflush(stdout);
    report_sent(m);
    return outcome;
}

int main(void)
{
    stdout = fmemopen(written, sizeof written, "w");
    if (!stdout || mmelcs_open_check(0, &lcs, NULL) < 0)
        return EXIT_FAILURE;
    struct pollfd bell = {mmelcs_fd(lcs, NULL), POLLIN, 0};
    while (!checked)
        if (poll(&bell, 1, -1) > 0)
            mmelcs_serve(lcs, on_check_message, NULL, NULL);
    return mmelcs_finish(lcs, 0, on_check_message, NULL, NULL) < 0;
}
