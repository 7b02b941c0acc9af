/* Links, packets, a reset, and the two texts, which status_test.go reads. argv[1] names a GMLC
 * and E-SMLC 1. */
#include "check.h"

static mmelcs_module m;

static void print_metrics(void)
{
    char none[2] = "x";
    int32_t length = mmelcs_get_metrics(m, NULL, 0, &error);
    CHECK(length > 0 && mmelcs_get_metrics(m, none, sizeof none, &error) == length && !none[0]);
    FAILS(mmelcs_get_metrics(m, NULL, 1, &error), MMELCS_ERR_ARGUMENT, "text is NULL");
    char *text = malloc(length + 1);
    CHECK(text && mmelcs_get_metrics(m, text, length, &error) == length && !text[0]);
    CHECK(mmelcs_get_metrics(m, text, length + 1, &error) == length && strlen(text) == (size_t)length);
    say(text);
    free(text);
}

static void links(void)
{
    mmelcs_link link = {.size = sizeof link};
    CHECK(mmelcs_get_link(m, 0, &link, &error) == 1 && link.flags == MMELCS_LINK_UP && !strcmp(link.peer, "gmlc.lab.example"));
    CHECK(llabs(link.since_ms / 1000 - time(NULL)) < 60 && !link.last_error[0]);
    CHECK(mmelcs_get_link(m, 1, &link, &error) == 1 && link.flags == (MMELCS_LINK_UP | MMELCS_LINK_SLS) && !strcmp(link.peer, "1"));
    CHECK(mmelcs_get_link(m, 2, &link, &error) == 0 && mmelcs_get_link(m, UINT32_MAX, &link, &error) == 0);
    FAILS(mmelcs_get_link(m, 0, NULL, &error), MMELCS_ERR_ARGUMENT, "link is NULL");
}

static void reset(void)
{
    mmelcs_message got = expect(m, MMELCS_NOTICE_PACKET); /* Diameter version 1, command 257 */
    CHECK(got.flags == MMELCS_PACKET_SENT && !strcmp(got.text, "gmlc.lab.example"));
    CHECK(got.data.data[0] == 1 && !memcmp(got.data.data + 5, "\0\1\1", 3));
    FAILS(mmelcs_reset_esmlc(m, 2, 1000, &error), MMELCS_ERR_PEER, "not configured");
    FAILS(mmelcs_reset_esmlc(m, 257, 1000, &error), MMELCS_ERR_ARGUMENT, "id");
    CHECK(mmelcs_reset_esmlc(m, 1, 20000, &error) == MMELCS_OK);
    while ((got = expect(m, MMELCS_NOTICE_PACKET)).flags != MMELCS_PACKET_SLS) {
    }
    CHECK(!strcmp(got.text, "1") && got.data.data[0] == 0x20 && got.data.data[1] == 4); /* Reset Acknowledge */
}

static uint32_t locate(void)
{
    mmelcs_request request = {.size = sizeof request, .identity = {.imsi = IMSI}, .privacy = MMELCS_PRIVACY_ALLOWED};
    CHECK(mmelcs_locate(m, &request, &error) == MMELCS_OK);
    uint32_t result = expect(m, MMELCS_NOTICE_ANSWER).answer->result;
    AWAIT(status_of(m).ues == 0);
    return result;
}

int main(int argc, char **argv)
{
    CHECK(argc == 2);
    mmelcs_options options = {.size = sizeof options, .wants = MMELCS_WANT_PACKETS | MMELCS_WANT_OWN_CELLS, .path = argv[1]};
    CHECK(mmelcs_open(&options, &m, &error) == MMELCS_OK);
    AWAIT(status_of(m).slg_links_up == 1 && status_of(m).sls_links_up == 1);
    links();
    reset();
    CHECK(locate() == MMELCS_RESULT_LOCATED && status_of(m).last_known == 1);

    say("stop the E-SMLC");
    mmelcs_link link = {.size = sizeof link};
    AWAIT(mmelcs_get_link(m, 1, &link, &error) == 1 && link.flags == MMELCS_LINK_SLS && link.last_error[0]);
    FAILS(mmelcs_reset_esmlc(m, 1, 1000, &error), MMELCS_ERR_PEER, "down");
    CHECK(locate() == MMELCS_RESULT_FAILED);

    char json[16384]; /* Its length changes with the link's last error. */
    CHECK(mmelcs_get_status_json(m, json, sizeof json, &error) == (int32_t)strlen(json));
    say(json);
    print_metrics();
    CHECK(mmelcs_close(m, 1000, &error) == MMELCS_OK);
    FAILS(mmelcs_get_metrics(m, NULL, 0, &error), MMELCS_ERR_CLOSED, "closed");
    return 0;
}
