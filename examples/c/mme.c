/*
 * An MME with one thread, shaped like a real one: it has a table of contexts that hold wire
 * forms, a handler for each procedure, and one poll set. SIGHUP reloads the configuration.
 *
 *     cc mme.c $(pkg-config --cflags --libs mmelcs) -o mme && ./mme mme.yaml
 *
 * Lines of text stand in for S1AP, and for the operator's console. N is a UE, from 1 to 9.
 *     In:  attach N | detach N | idle N | connected N | unreachable N | handover N
 *          emergency N | hangup N | locate N | nas N HEX | s1ap HEX
 *     Out: page N | nas N HEX | s1ap HEX, and on stderr the log, answers and reports
 */
#define _POSIX_C_SOURCE 200809L
#include <errno.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/signalfd.h>
#include <unistd.h>

#include <mmelcs.h>

/* ---- What the MME has anyway ---- */

enum { MAX_UES = 10, MAX_PDU = 4096 };

typedef struct {
    uint64_t id; /* 0 while the slot is free. It outlasts each S1 connection. */
    uint8_t imsi[8], network_capability[5];
    uint32_t cell_id, tac;
    mmelcs_s1ap_ids s1; /* Zero while the UE is idle. */
    int in_call;
} ue_context;

static ue_context contexts[MAX_UES];
static const uint8_t plmn[3] = {0x00, 0xf1, 0x10};
static mmelcs_module lcs;

static void send_hex(const uint8_t *pdu, uint64_t length)
{
    for (uint64_t i = 0; i < length; i++)
        printf("%02x", pdu[i]);
    putchar('\n');
}

/* ---- From the module to the MME ---- */

static mmelcs_ue *describe(const ue_context *c, mmelcs_ue *ue)
{
    MMELCS_INIT(*ue);
    ue->handle = c->id;
    ue->state = c->s1.mme_ue ? MMELCS_STATE_CONNECTED : MMELCS_STATE_IDLE;
    mmelcs_set_identity(ue, c->imsi, sizeof c->imsi, NULL, 0, NULL, 0);
    mmelcs_set_place(ue, plmn, c->cell_id, plmn, c->tac);
    mmelcs_set_capability(ue, c->network_capability, sizeof c->network_capability);
    return ue;
}

static uint32_t perform(const mmelcs_message *command, mmelcs_ue *found)
{
    const ue_context *c = contexts;
    uint8_t pdu[MAX_PDU];

    /* A real MME has an index by IMSI and by handle. */
    while (!c->id || !mmelcs_matches(command, describe(c, found)))
        if (++c == contexts + MAX_UES)
            return MMELCS_UNKNOWN_UE;

    if (command->kind == MMELCS_COMMAND_LOOK_UP)
        return MMELCS_DONE;
    if (command->kind == MMELCS_COMMAND_PAGE) {
        if (!c->s1.mme_ue)
            printf("page %d\n", (int)c->id);
        return MMELCS_DONE;
    }
    if (!c->s1.mme_ue)
        return MMELCS_NOT_CONNECTED;
    if (command->kind == MMELCS_COMMAND_SEND_NAS) {
        printf("nas %d ", (int)c->id); /* A real MME ciphers it and adds the MAC here. */
        send_hex(command->data.data, command->data.length);
        return MMELCS_DONE;
    }
    int32_t length = mmelcs_write_s1ap(command, c->s1, pdu, sizeof pdu, NULL);
    if (length < 0)
        return MMELCS_FAILED;
    printf("s1ap ");
    send_hex(pdu, (uint64_t)length);
    return MMELCS_DONE;
}

static void print_position(const mmelcs_position *p)
{
    if (p)
        fprintf(stderr, "%.4f, %.4f within %.0f m", p->latitude, p->longitude, p->radius_m);
    fputc('\n', stderr);
}

static uint32_t on_message(void *context, const mmelcs_message *m, mmelcs_ue *found, mmelcs_reply *reply)
{
    (void)context, (void)reply;
    switch (m->kind) {
    case MMELCS_COMMAND_EMERGENCY_REPORT: /* A real MME makes the report safe before it returns. */
        fprintf(stderr, "emergency %s of %s: ",
                m->report->event == MMELCS_REPORT_EMERGENCY_ORIGINATION ? "start" : "end", m->report->identity.imsi);
        print_position(m->report->position);
        return MMELCS_DONE;
    case MMELCS_NOTICE_ANSWER:
        fprintf(stderr, "answer for UE %d: %s", (int)m->answer->tag, m->text);
        print_position(m->answer->position);
        break;
    case MMELCS_NOTICE_RECORD:
        fprintf(stderr, "record: %s %s\n", m->record->procedure, m->record->result);
        break;
    case MMELCS_NOTICE_REPORT_FAILED:
        fprintf(stderr, "a report to %s was lost: %s\n", m->gmlc, m->text);
        break;
    case MMELCS_NOTICE_LOG:
        fprintf(stderr, "%s\n", m->text);
        break;
    }
    return m->id ? perform(m, found) : MMELCS_DONE;
}

/* ---- The MME's own handlers. Each changes the context, and then posts. ---- */

static void on_connected(ue_context *c) /* once NAS security is up */
{
    static uint32_t last_id;
    last_id++;
    c->s1 = (mmelcs_s1ap_ids){last_id, last_id};
    mmelcs_post_handle(lcs, MMELCS_EVENT_CONNECTED, c->id, 0);
}

static void on_attach(ue_context *c)
{
    uint8_t n = (uint8_t)(c - contexts); /* IMSI 00101000000000N, with LPP and notification */
    *c = (ue_context){n, {0x00, 0x01, 0x01, 0, 0, 0, 0, 0xf0 | n}, {0xf0, 0x70, 0xc0, 0x40, 0x0c}, 0x19B01, 1, {0, 0}, 0};
    on_connected(c);
}

static void on_release(ue_context *c, uint32_t cause)
{
    c->s1 = (mmelcs_s1ap_ids){0, 0};
    mmelcs_post_released(lcs, c->id, cause);
}

static void on_idle(ue_context *c) { on_release(c, MMELCS_RELEASE_INACTIVITY); }

static void on_paging_expired(ue_context *c) { mmelcs_post_handle(lcs, MMELCS_EVENT_PAGING_FAILED, c->id, 0); }

static void on_path_switch(ue_context *c, uint32_t cell_id)
{
    c->cell_id = cell_id;
    mmelcs_post_handle(lcs, MMELCS_EVENT_HANDOVER_DONE, c->id, 0);
}

static void on_handover(ue_context *c) { on_path_switch(c, c->cell_id == 0x19B01 ? 0x19B02 : 0x19B01); }

static void set_call(ue_context *c, int up)
{
    mmelcs_ue ue;
    if (c->in_call != up)
        mmelcs_post_call(lcs, up ? MMELCS_EVENT_EMERGENCY_STARTED : MMELCS_EVENT_EMERGENCY_ENDED, describe(c, &ue), 0);
    c->in_call = up;
}

static void on_emergency_pdn_up(ue_context *c) { set_call(c, 1); }

static void on_emergency_pdn_down(ue_context *c) { set_call(c, 0); }

static void on_detach(ue_context *c)
{
    uint64_t id = c->id;
    set_call(c, 0);
    c->id = 0;
    mmelcs_post_handle(lcs, MMELCS_EVENT_GONE, id, 0);
}

static void on_console_locate(ue_context *c)
{
    mmelcs_ue ue;
    mmelcs_error error;
    mmelcs_request request = {
        .size = sizeof request, .tag = c->id, .identity = describe(c, &ue)->identity,
        .privacy = MMELCS_PRIVACY_ALLOWED, /* Without this, the user is asked. */
        .horizontal_m = 1000};
    if (mmelcs_locate(lcs, &request, &error) < 0)
        fprintf(stderr, "%s\n", error.message);
}

static void on_s1ap(const uint8_t *pdu, size_t length)
{
    mmelcs_error error;
    mmelcs_s1ap_ids ids;
    int32_t for_ue = mmelcs_read_s1ap(pdu, length, &ids, &error);

    if (for_ue < 0)
        fprintf(stderr, "%s\n", error.message);
    for (ue_context *c = contexts; for_ue > 0 && c < contexts + MAX_UES; c++)
        if (c->id && c->s1.mme_ue && c->s1.mme_ue == ids.mme_ue && c->s1.enb_ue == ids.enb_ue)
            mmelcs_post_s1ap(lcs, c->id, NULL, pdu, length);
}

/* ---- The text that stands in for S1 ---- */

static size_t read_hex(const char *hex, uint8_t *pdu)
{
    size_t length = 0;
    while (length < MAX_PDU && hex[0] && hex[1] && sscanf(hex, "%2hhx", &pdu[length]) == 1)
        length++, hex += 2;
    return length;
}

static void on_line(const char *line)
{
    static const struct {
        const char *word;
        void (*handle)(ue_context *);
    } handlers[] = {
        {"attach", on_attach}, {"detach", on_detach}, {"idle", on_idle}, {"connected", on_connected},
        {"unreachable", on_paging_expired}, {"handover", on_handover}, {"emergency", on_emergency_pdn_up},
        {"hangup", on_emergency_pdn_down}, {"locate", on_console_locate},
    };
    uint8_t pdu[MAX_PDU];
    char word[16];
    int n, rest;

    if (!strncmp(line, "s1ap ", 5)) {
        on_s1ap(pdu, read_hex(line + 5, pdu));
        return;
    }
    if (sscanf(line, "%15s %2d %n", word, &n, &rest) == 2 && n > 0 && n < MAX_UES) {
        int attached = contexts[n].id != 0, attaching = !strcmp(word, "attach");
        if (attached == attaching) {
            fprintf(stderr, "UE %d is %s attached\n", n, attached ? "already" : "not");
            return;
        }
        if (!strcmp(word, "nas")) { /* A real MME posts only what has passed the integrity check. */
            mmelcs_post_nas(lcs, MMELCS_EVENT_UPLINK_NAS, contexts[n].id, pdu, read_hex(line + rest, pdu));
            return;
        }
        for (size_t i = 0; i < sizeof handlers / sizeof *handlers; i++)
            if (!strcmp(word, handlers[i].word)) {
                handlers[i].handle(&contexts[n]);
                return;
            }
    }
    fprintf(stderr, "unknown input: %s\n", line);
}

/* Returns 0 at the end of the input, or at a line that does not fit. */
static int read_s1(void)
{
    static char input[2 * MAX_PDU + 32];
    static size_t used;
    ssize_t got = read(STDIN_FILENO, input + used, sizeof input - used);
    if (got <= 0)
        return got < 0 && errno == EINTR;

    used += (size_t)got;
    for (char *end; (end = memchr(input, '\n', used));) {
        *end = '\0';
        on_line(input);
        used -= (size_t)(end + 1 - input);
        memmove(input, end + 1, used);
    }
    return 1;
}

/* ---- The loop ---- */

/* Returns 0 for a signal to stop. */
static int read_signal(int fd)
{
    struct signalfd_siginfo info;
    if (read(fd, &info, sizeof info) != sizeof info || info.ssi_signo != SIGHUP)
        return 0;
    mmelcs_start_reload(lcs);
    return 1;
}

int main(int argc, char **argv)
{
    if (argc != 2) {
        fprintf(stderr, "usage: %s CONFIG.yaml\n", argv[0]);
        return 2;
    }
    setvbuf(stdout, NULL, _IOLBF, 0);

    sigset_t signals;
    sigemptyset(&signals);
    sigaddset(&signals, SIGHUP);
    sigaddset(&signals, SIGINT);
    sigaddset(&signals, SIGTERM);
    sigprocmask(SIG_BLOCK, &signals, NULL);

    mmelcs_error error;
    mmelcs_options options = {
        .size = sizeof options, .path = argv[1],
        .wants = MMELCS_WANT_LOG | MMELCS_WANT_RECORDS | MMELCS_WANT_FAILED_REPORTS | MMELCS_WANT_EMERGENCY_REPORTS};
    if (mmelcs_open(&options, &lcs, &error) < 0) {
        fprintf(stderr, "%s\n", error.message);
        return EXIT_FAILURE;
    }

    enum { S1, SIGNALS, LCS, COUNT };
    struct pollfd fds[COUNT] = {
        [S1] = {STDIN_FILENO, POLLIN, 0},
        [SIGNALS] = {signalfd(-1, &signals, SFD_CLOEXEC), POLLIN, 0},
        [LCS] = {mmelcs_fd(lcs, NULL), POLLIN, 0},
    };
    for (;;) {
        if (poll(fds, COUNT, -1) < 0) {
            if (errno == EINTR)
                continue;
            perror("poll");
            break;
        }
        if (fds[LCS].revents)
            mmelcs_serve(lcs, on_message, NULL, NULL);
        if ((fds[S1].revents && !read_s1()) || (fds[SIGNALS].revents && !read_signal(fds[SIGNALS].fd)))
            break;
    }

    /* This MME keeps nothing across a restart, so its calls end with it. */
    for (ue_context *c = contexts; c < contexts + MAX_UES; c++)
        set_call(c, 0);
    if (mmelcs_finish(lcs, 5000, on_message, NULL, &error) < 0) {
        fprintf(stderr, "%s\n", error.message);
        return EXIT_FAILURE;
    }
    return EXIT_SUCCESS;
}
