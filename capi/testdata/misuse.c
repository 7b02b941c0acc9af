/* Misuse, struct growth and fork, on modules with no peers. argv[1] is an empty folder. */
#include "check.h"

#include <fcntl.h>
#include <signal.h>
#include <sys/mman.h>
#include <sys/wait.h>

#define BAD MMELCS_ERR_ARGUMENT

static int32_t try_open(const char *more, uint32_t wants, mmelcs_module *m)
{
    char yaml[4096];
    int length = snprintf(yaml, sizeof yaml,
                          "origin_host: mme.lab.example\norigin_realm: lab.example\nlisten: ['tcp://127.0.0.1:0']\n"
                          "gmlcs: [{host: gmlc.lab.example}]\n%s\n", more);
    mmelcs_options options = {sizeof options, wants, NULL, {(const uint8_t *)yaml, (uint64_t)length}};
    return mmelcs_open(&options, m, &error);
}

static mmelcs_module open_with(const char *more, uint32_t wants)
{
    mmelcs_module m;
    CHECK(try_open(more, wants, &m) == MMELCS_OK && m != 0);
    return m;
}

static void bad_options(void)
{
    mmelcs_module m = 1;
    mmelcs_options options;
    MMELCS_INIT(options);
    FAILS(mmelcs_open(NULL, &m, &error), BAD, "options is NULL");
    CHECK(m == 0);
    FAILS(mmelcs_open(&options, NULL, &error), BAD, "module is NULL");
    FAILS(mmelcs_open(&options, &m, &error), BAD, "exactly one");
    CHECK(mmelcs_open(&options, &m, NULL) == BAD);
    options.path = "absent.yaml";
    FAILS(mmelcs_open(&options, &m, &error), MMELCS_ERR_CONFIG, "absent.yaml");
    FAILS(try_open("colour: red", 0, &m), MMELCS_ERR_CONFIG, "colour");
    FAILS(try_open("refresh_cell: true", 0, &m), MMELCS_ERR_CONFIG, "MMELCS_WANT_REFRESH_CELL");
    FAILS(try_open("", 1u << 30, &m), BAD, "options.wants");
}

static void bad_events(void)
{
    mmelcs_module m = open_with("", 0);
    mmelcs_ue ue = caller();
    mmelcs_node node = {.size = sizeof node};
    mmelcs_event event;
#define REFUSED(event_kind, edit, words)                                                          \
    ue = caller();                                                                                \
    event = (mmelcs_event){.size = sizeof event, .kind = event_kind, .ue = &ue};                  \
    edit;                                                                                         \
    FAILS(mmelcs_post(m, &event, &error), BAD, words)

    FAILS(mmelcs_post(m, NULL, &error), BAD, "event is NULL");
    REFUSED(0, , "event.kind");
    REFUSED(18, , "event.kind");
    REFUSED(MMELCS_EVENT_CONNECTED, event.size = 0, "event.size");
    REFUSED(MMELCS_EVENT_CONNECTED, event.size = 0xffffffff, "event.size");
    REFUSED(MMELCS_EVENT_CONNECTED, event.size = offsetof(mmelcs_event, ue) + 4, "inside a field");
    REFUSED(MMELCS_EVENT_RELEASED, event.cause = 3, "event.cause");
    REFUSED(MMELCS_EVENT_UPLINK_LPPA, event.routing_id = 256, "event.routing_id");
    REFUSED(MMELCS_EVENT_UPLINK_NAS, event.data.length = 1, "event.data is NULL");
    REFUSED(MMELCS_EVENT_UPLINK_NAS, event.data.length = UINT64_MAX, "event.data.length");
    REFUSED(MMELCS_EVENT_NAS_NOT_DELIVERED, event.data.length = 1, "event.data is NULL");
    REFUSED(MMELCS_EVENT_CELL_REPORTED, memset(&event.cell, '1', 8), "cell.plmn");
    REFUSED(MMELCS_EVENT_EMERGENCY_STARTED, event.ue = NULL, "ue is NULL");
    REFUSED(MMELCS_EVENT_EMERGENCY_STARTED, ue.size = 4, "ue.size");
    REFUSED(MMELCS_EVENT_EMERGENCY_STARTED, ue.state = 5, "ue.state");
    REFUSED(MMELCS_EVENT_EMERGENCY_STARTED, ue.rat = 256, "ue.rat");
    REFUSED(MMELCS_EVENT_EMERGENCY_STARTED, ue.apn_count = 1, "ue.apns");
    REFUSED(MMELCS_EVENT_EMERGENCY_STARTED, ue.apn_count = 257, "ue.apn_count");
    REFUSED(MMELCS_EVENT_EMERGENCY_STARTED, ue.identity.imsi[15] = '1', "imsi has no terminating NUL");
    REFUSED(MMELCS_EVENT_GONE, (event.node = &node, node.kind = 8), "node.kind");
    REFUSED(MMELCS_EVENT_GONE, (event.node = &node, node.kind = 1, memset(node.name, 'a', 256)), "node.name");
    CHECK(status_of(m).emergency_calls == 0);

    /* This one panics in Go. */
    void *unreadable = mmap(NULL, 4096, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    FAILS(mmelcs_post(m, unreadable, &error), MMELCS_ERR_INTERNAL, "fault");
    CHECK(mmelcs_post(m, NULL, unreadable) == BAD);

    FAILS(mmelcs_take(m, NULL, &error), BAD, "message is NULL");
    FAILS(mmelcs_complete(m, NULL, &error), BAD, "reply is NULL");
    FAILS(mmelcs_get_status(m, NULL, &error), BAD, "status is NULL");
    CHECK(mmelcs_close(m, 1000, &error) == MMELCS_OK);
}

static void use_after_close(void)
{
    mmelcs_module closed = open_with("", 0);
    int fd = mmelcs_fd(closed, &error);
    CHECK(fcntl(fd, F_GETFD) == FD_CLOEXEC);
    CHECK(mmelcs_close(closed, 0, &error) == MMELCS_OK && fcntl(fd, F_GETFD) == -1);

    mmelcs_module next = open_with("", 0), names[] = {closed, 0, UINT64_MAX};
    mmelcs_event event = {.size = sizeof event, .kind = MMELCS_EVENT_CONNECTED};
    mmelcs_message message = {.size = sizeof message};
    mmelcs_reply reply = {.size = sizeof reply};
    mmelcs_status status = {.size = sizeof status};
    for (int i = 0; i < 3; i++) {
        FAILS(mmelcs_fd(names[i], &error), MMELCS_ERR_CLOSED, "closed");
        FAILS(mmelcs_post(names[i], &event, &error), MMELCS_ERR_CLOSED, "closed");
        FAILS(mmelcs_take(names[i], &message, &error), MMELCS_ERR_CLOSED, "closed");
        FAILS(mmelcs_complete(names[i], &reply, &error), MMELCS_ERR_CLOSED, "closed");
        FAILS(mmelcs_get_status(names[i], &status, &error), MMELCS_ERR_CLOSED, "closed");
        FAILS(mmelcs_shutdown(names[i], 0, &error), MMELCS_ERR_CLOSED, "closed");
        FAILS(mmelcs_close(names[i], 0, &error), MMELCS_ERR_CLOSED, "closed");
    }
    CHECK(mmelcs_shutdown(next, 0, &error) == MMELCS_OK);
    FAILS(mmelcs_post(next, &event, &error), MMELCS_ERR_CLOSED, "shutting down");
    CHECK(!strcmp(expect(next, MMELCS_NOTICE_SHUT_DOWN).text, ""));
    CHECK(mmelcs_close(next, 0, &error) == MMELCS_OK);
}

static void replies(void)
{
    mmelcs_module m = open_with("limits: {host_call: 1h}", MMELCS_WANT_CHOOSE_GMLC | MMELCS_WANT_FAILED_REPORTS);
    CHECK(!readable(m, 0));
    post_call(m, MMELCS_EVENT_EMERGENCY_STARTED, 0);
    CHECK(readable(m, 20000) && readable(m, 0));

    mmelcs_reply reply = {.size = sizeof reply, .id = 1};
    FAILS(mmelcs_complete(m, &reply, &error), MMELCS_ERR_STALE, "unknown"); /* not taken yet */
    mmelcs_message command = expect(m, MMELCS_COMMAND_CHOOSE_GMLC);
    CHECK(!readable(m, 0) && command.timeout_ms > 3000000);
    reply.id = command.id;
    reply.outcome = 5;
    FAILS(mmelcs_complete(m, &reply, &error), BAD, "reply.outcome");
    reply.outcome = MMELCS_DONE;
    memset(reply.gmlc, 'a', sizeof reply.gmlc);
    FAILS(mmelcs_complete(m, &reply, &error), BAD, "reply.gmlc");
    reply.gmlc[0] = 0;
    CHECK(mmelcs_complete(m, &reply, &error) == MMELCS_OK);
    FAILS(mmelcs_complete(m, &reply, &error), MMELCS_ERR_STALE, "completed");

    AWAIT(status_of(m).emergency_reports == 1);
    CHECK(mmelcs_shutdown(m, 0, &error) == MMELCS_OK);
    mmelcs_message lost = expect(m, MMELCS_NOTICE_REPORT_FAILED);
    CHECK(lost.id == 0 && lost.report->event == MMELCS_REPORT_EMERGENCY_ORIGINATION);
    CHECK(!strcmp(lost.gmlc, "gmlc.lab.example") && !strcmp(lost.report->identity.imsi, IMSI) && lost.text[0]);
    CHECK(strstr(expect(m, MMELCS_NOTICE_SHUT_DOWN).text, "not acknowledged"));
    FAILS(mmelcs_close(m, 0, &error), MMELCS_ERR_UNDONE, "not acknowledged");
}

static void log_levels(void)
{
    mmelcs_module m = open_with("limits: {host_call: 1h}\nlog_level: warn", MMELCS_WANT_CHOOSE_GMLC | MMELCS_WANT_LOG);
    post_call(m, MMELCS_EVENT_EMERGENCY_STARTED, 0);
    mmelcs_reply reply = {.size = sizeof reply, .id = expect(m, MMELCS_COMMAND_CHOOSE_GMLC).id, .gmlc = "other.lab.example"};
    CHECK(mmelcs_complete(m, &reply, &error) == MMELCS_OK);
    mmelcs_message line;
    while (!strstr((line = expect(m, MMELCS_NOTICE_LOG)).text, "other.lab.example")) {
    }
    CHECK(line.level == MMELCS_LOG_WARNING);

    /* The report is lost. */
    CHECK(mmelcs_shutdown(m, 0, &error) == MMELCS_OK);
    while (!strstr((line = expect(m, MMELCS_NOTICE_LOG)).text, "\"level\":\"error\"")) {
    }
    CHECK(line.level == MMELCS_LOG_ERROR);
    FAILS(mmelcs_close(m, 0, &error), MMELCS_ERR_UNDONE, "not acknowledged");
}

static void overdue_commands(void)
{
    mmelcs_module m = open_with("limits: {host_call: 20ms}", MMELCS_WANT_CHOOSE_GMLC);
    post_call(m, MMELCS_EVENT_EMERGENCY_STARTED, 0);
    AWAIT(status_of(m).emergency_reports == 1 && status_of(m).commands == 0);
    mmelcs_message message = {.size = sizeof message};
    CHECK(status_of(m).commands_missed > 0 && !readable(m, 0) && mmelcs_take(m, &message, &error) == 0);
    FAILS(mmelcs_close(m, 0, &error), MMELCS_ERR_UNDONE, "not acknowledged");
}

/* The older structs end where a page that cannot be touched begins. */
static void *older(const void *full, uint32_t size)
{
    size_t page = (size_t)sysconf(_SC_PAGESIZE);
    char *pages = mmap(NULL, 2 * page, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    CHECK(mprotect(pages + page, page, PROT_NONE) == 0);
    return memcpy(memcpy(pages + page - size, full, size), &size, sizeof size);
}

static void growth(void)
{
    mmelcs_module m = open_with("limits: {host_call: 1h}", MMELCS_WANT_CHOOSE_GMLC | MMELCS_WANT_DECIDE_HANDOVER);

    /* A newer event holds an older UE. */
    mmelcs_ue ue = caller();
    struct { mmelcs_event known; uint64_t added[4]; } event = {
        {.size = sizeof event, .kind = MMELCS_EVENT_EMERGENCY_STARTED, .ue = older(&ue, offsetof(mmelcs_ue, tai))}, {1, 2, 3, 4}};
    CHECK(mmelcs_post(m, &event.known, &error) == MMELCS_OK);

    struct { mmelcs_message known; uint64_t added[2]; } newer = {{.size = sizeof newer}, {1, 2}};
    do {
        if (newer.known.id)
            done(m, newer.known.id);
        CHECK(readable(m, 20000) && mmelcs_take(m, &newer.known, &error) == 1);
    } while (newer.known.kind != MMELCS_COMMAND_CHOOSE_GMLC);
    CHECK(newer.known.size == sizeof newer && newer.added[0] == 0 && newer.added[1] == 0);
    const mmelcs_report *report = newer.known.report;
    CHECK(report->size == sizeof *report && !strcmp(report->identity.imsi, IMSI) && report->cell.id == 0x19B01);
    for (size_t i = sizeof *report; i < MMELCS_MAX_SIZE; i++)
        CHECK(((const char *)report)[i] == 0);
    mmelcs_reply reply = {.id = newer.known.id};
    CHECK(mmelcs_complete(m, older(&reply, offsetof(mmelcs_reply, ue)), &error) == MMELCS_OK);

    /* An older event holds a newer UE, and an older message takes what follows. */
    struct { mmelcs_ue known; uint64_t added; } newer_ue = {caller(), 1};
    newer_ue.known.size = sizeof newer_ue;
    event.known.kind = MMELCS_EVENT_EMERGENCY_HANDED_OVER;
    event.known.ue = &newer_ue.known;
    CHECK(mmelcs_post(m, older(&event, offsetof(mmelcs_event, node)), &error) == MMELCS_OK);
    mmelcs_message *message = older(&newer, offsetof(mmelcs_message, data));
    CHECK(readable(m, 20000) && mmelcs_take(m, message, &error) == 1);
    CHECK(message->kind == MMELCS_COMMAND_DECIDE_HANDOVER && message->handle == 7);

    mmelcs_status full = {0}, *status = older(&full, offsetof(mmelcs_status, sls_links));
    CHECK(mmelcs_get_status(m, status, &error) == MMELCS_OK && status->slg_links == 1 && status->slg_links_up == 0);
    FAILS(mmelcs_close(m, 0, &error), MMELCS_ERR_UNDONE, "not acknowledged");
}

static void state_folder(const char *folder)
{
    char setting[2048];
    snprintf(setting, sizeof setting, "state_dir: '%s'", folder);
    mmelcs_module m = open_with(setting, 0), second;
    FAILS(try_open(setting, 0, &second), MMELCS_ERR_SYSTEM, "in use");
    post_call(m, MMELCS_EVENT_EMERGENCY_STARTED, 0);
    CHECK(mmelcs_close(m, 0, &error) == MMELCS_OK);

    m = open_with(setting, 0);
    post_call(m, MMELCS_EVENT_EMERGENCY_STARTED, MMELCS_FLAG_RESUMED);
    AWAIT(status_of(m).emergency_calls == 1);
    CHECK(mmelcs_close(m, 0, &error) == MMELCS_OK);

    /* A call that was not resumed would have added a release and an origination. */
    m = open_with(setting, 0);
    CHECK(status_of(m).emergency_reports == 1);
    CHECK(mmelcs_close(m, 0, &error) == MMELCS_OK);
}

static void helpers(void)
{
    const uint8_t lpp[] = {0, 0, 0, 0, 0x08}, notification[] = {0, 0, 0, 0, 0x04};
    CHECK(mmelcs_version() == MMELCS_VERSION);
    CHECK(mmelcs_capability_flags(lpp, 5) == MMELCS_UE_SUPPORTS_LPP);
    CHECK(mmelcs_capability_flags(notification, 5) == MMELCS_UE_SUPPORTS_NOTIFICATION);
    CHECK(mmelcs_capability_flags(lpp, 4) == 0 && mmelcs_capability_flags(NULL, 0) == 0);
    CHECK(mmelcs_capability_flags(NULL, 5) == BAD);
    CHECK(mmelcs_with_epc_lcs(0x01) == 0x05);
    CHECK(mmelcs_subscribed_rights(0xc1, 0x05) == MMELCS_MAY_LOCATE_SELF);
    CHECK(mmelcs_subscribed_rights(0xc2, 0x05) == MMELCS_MAY_GET_ASSISTANCE);
    CHECK(mmelcs_subscribed_rights(0xc3, 0x05) == MMELCS_MAY_TRANSFER);
    CHECK(mmelcs_subscribed_rights(0xc0, 0x04) == 0);
    CHECK(MMELCS_S6A_FEATURES == (1u << 17 | 1u << 18 | 1u << 19 | 1u << 20));
}

static void signals_and_fork(void)
{
    mmelcs_module m = open_with("", 0);
    sigset_t mask;
    CHECK(sigprocmask(SIG_BLOCK, NULL, &mask) == 0 && !sigismember(&mask, SIGTERM));

    /* No thread of the library may take a signal that the host waits for. */
    const int waited[] = {SIGTERM, SIGINT, SIGHUP, SIGQUIT, SIGUSR1};
    for (int i = 0; i < 5; i++) {
        int got;
        sigemptyset(&mask);
        sigaddset(&mask, waited[i]);
        CHECK(sigprocmask(SIG_BLOCK, &mask, NULL) == 0 && kill(getpid(), waited[i]) == 0);
        CHECK(sigwait(&mask, &got) == 0 && got == waited[i]);
    }

    pid_t child = fork();
    if (child == 0) {
        FAILS(mmelcs_fd(m, &error), MMELCS_ERR_FORKED, "forked");
        FAILS(try_open("", 0, &m), MMELCS_ERR_FORKED, "forked");
        _exit(0);
    }
    int status;
    CHECK(waitpid(child, &status, 0) == child && status == 0);
    CHECK(mmelcs_close(m, 0, &error) == MMELCS_OK);
}

int main(int argc, char **argv)
{
    CHECK(argc == 2);
    bad_options();
    bad_events();
    use_after_close();
    replies();
    log_levels();
    overdue_commands();
    growth();
    state_folder(argv[1]);
    helpers();
    signals_and_fork();
    return 0;
}
