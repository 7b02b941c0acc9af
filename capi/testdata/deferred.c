/* A host whose UE is at the other end of stdin and stdout, for deferred_test.go. It does nothing
 * for periodic and triggered location but relay NAS. */
#include "check.h"

static mmelcs_module m;

static void uplink(void)
{
    char line[1024];
    uint8_t octets[sizeof line / 2];
    uint64_t length = 0;
    CHECK(fgets(line, sizeof line, stdin));
    if (!strcmp(line, "attach 1\n"))
        return;
    CHECK(!strncmp(line, "nas 1 ", 6));
    while (sscanf(line + 6 + 2 * length, "%2hhx", &octets[length]) == 1)
        length++;
    post(m, (mmelcs_event){.kind = MMELCS_EVENT_UPLINK_NAS, .handle = subscriber.handle, .data = {octets, length}});
}

static mmelcs_message relay_until(uint32_t kind)
{
    mmelcs_message got = {.size = sizeof got};
    struct pollfd fds[] = {{STDIN_FILENO, POLLIN, 0}, {mmelcs_fd(m, &error), POLLIN, 0}};
    do {
        if (poll(fds, 2, -1) > 0 && fds[0].revents)
            uplink();
        CHECK(mmelcs_take(m, &got, &error) >= 0);
        if (got.kind == MMELCS_COMMAND_SEND_NAS) {
            printf("nas ");
            for (uint64_t i = 0; i < got.data.length; i++)
                printf("%02x", got.data.data[i]);
            say("");
        }
        if (got.id)
            done(m, got.id);
    } while (got.kind != kind);
    return got;
}

/* The session's rule asks the user, where the other would refuse. */
static void locate_for_a_client(void)
{
    static const mmelcs_apn taxi = {"taxi"};
    subscriber.apns = &taxi;
    subscriber.apn_count = 1;
    mmelcs_request request = {
        .size = sizeof request, .flags = MMELCS_REQUEST_HAS_SERVICE_TYPE, .identity = {.imsi = IMSI},
        .privacy = MMELCS_PRIVACY_NOT_ALLOWED, .session_privacy = MMELCS_PRIVACY_VERIFY_REFUSE_ON_SILENCE, .apn = taxi,
        .client_name = "Taxi", .requestor = "Dispatcher", .codeword = "sesame", .client_number = "12025550199",
        .service_type = 9, .shapes = 1 << 16};
    FAILS(mmelcs_locate(m, &request, &error), MMELCS_ERR_ARGUMENT, "request.shapes");
    request.shapes = 1 << 2; /* an ellipse, where the E-SMLC gives a circle */
    CHECK(mmelcs_locate(m, &request, &error) == MMELCS_OK);
    mmelcs_message got = relay_until(MMELCS_NOTICE_ANSWER);
    const mmelcs_answer *answer = got.answer;
    snprintf(error.message, sizeof error.message, "result %u: %s", answer->result, got.text);
    CHECK(answer->result == MMELCS_RESULT_LOCATED);
    CHECK(answer->position->estimate.length == 11);
    CHECK(answer->position->pressure_pa == 101325 && !strcmp(answer->position->civic_address, "<civicAddress/>"));
    CHECK(answer->position->cell.id == 0x19B02);
}

int main(int argc, char **argv)
{
    CHECK(argc == 2 && setvbuf(stdin, NULL, _IONBF, 0) == 0);
    mmelcs_options options = {.size = sizeof options, .wants = MMELCS_WANT_FAILED_REPORTS, .path = argv[1]};
    CHECK(mmelcs_open(&options, &m, &error) == MMELCS_OK);
    subscriber.flags = MMELCS_UE_SUPPORTS_LPP | MMELCS_UE_SUPPORTS_NOTIFICATION;
    AWAIT(status_of(m).slg_links_up == 1 && status_of(m).sls_links_up == 1);
    say("up");

    const mmelcs_report *lost = relay_until(MMELCS_NOTICE_REPORT_FAILED).report;
    CHECK(lost->event == MMELCS_REPORT_DEFERRED && lost->position && lost->has_reference && lost->reference == 7);
    CHECK(lost->deferred_events == MMELCS_DEFERRED_PERIODIC && lost->termination == MMELCS_TERMINATED_NORMALLY);
    CHECK(!strcmp(lost->home_gmlc, "192.0.2.7") && !lost->client_name[0] && !lost->client_number[0]);

    locate_for_a_client();
    CHECK(mmelcs_close(m, 1000, &error) == MMELCS_OK);
    return 0;
}
