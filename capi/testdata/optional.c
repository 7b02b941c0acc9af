/* The optional commands, and closing with one open. argv[1] names two GMLCs and an E-SMLC. */
#include "check.h"

int main(int argc, char **argv)
{
    CHECK(argc == 2);
    mmelcs_module m;
    mmelcs_options options = {.size = sizeof options, .wants = 0xff, .path = argv[1]};
    CHECK(mmelcs_open(&options, &m, &error) == MMELCS_OK);
    mmelcs_message got = expect(m, MMELCS_NOTICE_LOG);
    CHECK(got.level == MMELCS_LOG_INFO && got.text[0] == '{' && got.text[strlen(got.text) - 1] == '}');
    AWAIT(status_of(m).slg_links_up == 2 && status_of(m).sls_links_up == 1);
    say("up");

    got = expect(m, MMELCS_COMMAND_STORE_CIPHERING_KEYS);
    CHECK(got.routing_id == 1 && got.set_count == 2 && got.sets[0]->id == 1 && got.sets[1]->id == 65535);
    const mmelcs_ciphering_set *set = got.sets[1];
    CHECK(!memcmp(set->key, "sixteen-octets!!", 16) && !memcmp(set->c0, "initial-counter!", 16) && set->c0_bits == 128);
    CHECK(set->validity_minutes == 60 && set->tais.length == 7 && set->tais.data[0] == 6);
    done(m, got.id);

    got = expect(m, MMELCS_COMMAND_SEND_NON_UE_LPPA);
    post(m, (mmelcs_event){.kind = MMELCS_EVENT_UPLINK_NON_UE_LPPA, .enb = got.enb, .routing_id = got.routing_id, .data = got.data});
    done(m, got.id);
    await_word(); /* or the emergency's request could overtake the echo */

    post_call(m, MMELCS_EVENT_EMERGENCY_STARTED, 0);
    got = expect(m, MMELCS_COMMAND_CHOOSE_GMLC);
    CHECK(got.report->event == MMELCS_REPORT_EMERGENCY_ORIGINATION);
    mmelcs_reply reply = {.size = sizeof reply, .id = got.id, .gmlc = "second.lab.example"};
    CHECK(mmelcs_complete(m, &reply, &error) == MMELCS_OK);
    serve_until_told(m);

    mmelcs_ue ue = caller();
    mmelcs_apn apns[] = {{"sos"}, {"ims"}};
    ue.flags = MMELCS_UE_ROAMING | MMELCS_UE_EXTENDED_COVERAGE;
    ue.paging_delay_ms = 20480;
    ue.apns = apns;
    ue.apn_count = 2;
    mmelcs_node target = {.size = sizeof target, .kind = MMELCS_NODE_MME, .name = "next.lab.example", .realm = "lab.example"};
    post(m, (mmelcs_event){.kind = MMELCS_EVENT_EMERGENCY_HANDED_OVER, .ue = &ue, .node = &target});
    got = expect(m, MMELCS_COMMAND_DECIDE_HANDOVER);
    CHECK(got.flags == 0 && got.ue->flags == ue.flags && got.ue->apn_count == 2 && !strcmp(got.ue->apns[1].name, "ims"));
    CHECK(got.ue->paging_delay_ms == 20480);
    CHECK(got.node->kind == MMELCS_NODE_MME && !strcmp(got.node->name, target.name));
    reply.id = got.id;
    reply.report_handover = 1;
    CHECK(mmelcs_complete(m, &reply, &error) == MMELCS_OK);

    got = expect(m, MMELCS_NOTICE_RECORD);
    CHECK(!strcmp(got.record->procedure, "emergency-call") && got.record->located && !strcmp(got.gmlc, "second.lab.example"));
    CHECK(!strcmp(got.record->identity.imsi, IMSI) && got.record->started_ms > 0 && got.record->started_ms <= got.record->ended_ms);

    say("ready");
    done(m, expect(m, MMELCS_COMMAND_REFRESH_CELL).id);
    subscriber.cell.id = 0x19B02;
    post(m, (mmelcs_event){.kind = MMELCS_EVENT_CELL_REPORTED, .handle = 7, .cell = caller().cell, .tai = caller().tai});
    serve_until_told(m);

    /* Each command has an hour, so a close that waited for one would fail the test. */
    post_call(m, MMELCS_EVENT_EMERGENCY_STARTED, 0);
    expect(m, MMELCS_COMMAND_CHOOSE_GMLC);
    post_call(m, MMELCS_EVENT_EMERGENCY_ENDED, 0);
    CHECK(mmelcs_close(m, 10000, &error) == MMELCS_OK);
    return 0;
}
