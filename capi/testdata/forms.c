/* The helpers for wire forms. pycrate encoded the S1AP PDUs, which s1ap/testdata also has. */
#include "check.h"

#define BAD MMELCS_ERR_ARGUMENT
#define LPPA "00050000010d00000200020001000006000108"

static uint8_t octets[256];

/* Fills `octets`, and returns the length. */
static size_t unhex(const char *hex)
{
    size_t length = strlen(hex) / 2;
    for (size_t i = 0; i < length; i++)
        CHECK(sscanf(hex + 2 * i, "%2hhx", &octets[i]) == 1);
    return length;
}

static int plmn_is(const char *wire, const char *mcc, const char *mnc)
{
    mmelcs_plmn plmn = mmelcs_plmn_from_s1ap(wire);
    return !strcmp(plmn.mcc, mcc) && !strcmp(plmn.mnc, mnc);
}

static void places(void)
{
    CHECK(plmn_is("\x00\xf1\x10", "001", "01") && plmn_is("\x99\xf9\x07", "999", "70"));
    CHECK(plmn_is("\x13\x40\x01", "310", "410")); /* NAS would pack it as 13 00 14 */
    CHECK(plmn_is("\xab\x40\x01", "", "") && plmn_is("\x13\x40\xf1", "", "") && plmn_is(NULL, "", ""));

    mmelcs_ue ue = LAB_UE;
    mmelcs_set_place(&ue, "\x13\x40\x01", 0x1234567, "\x99\xf9\x07", 0xabcd);
    CHECK(!strcmp(ue.cell.plmn.mnc, "410") && ue.cell.id == 0x1234567 && !strcmp(ue.tai.plmn.mnc, "70") && ue.tai.tac == 0xabcd);
    mmelcs_set_place(&ue, "\xff\xff\xff", 1, NULL, 1);
    CHECK(!ue.cell.plmn.mcc[0] && !ue.cell.id && !ue.tai.plmn.mcc[0] && !ue.tai.tac);
    mmelcs_set_place(NULL, NULL, 0, NULL, 0);
}

static void capabilities(void)
{
    mmelcs_ue ue = {.flags = MMELCS_UE_ROAMING};
    mmelcs_set_capability(&ue, "\xf0\x70\xc0\x40\x0c", 5);
    CHECK(ue.flags == (MMELCS_UE_ROAMING | MMELCS_UE_SUPPORTS_LPP | MMELCS_UE_SUPPORTS_NOTIFICATION));
    mmelcs_set_capability(&ue, "\xf0\x70\xc0\x40\x08", 5);
    CHECK(ue.flags == (MMELCS_UE_ROAMING | MMELCS_UE_SUPPORTS_LPP));
    mmelcs_set_capability(&ue, NULL, 5);
    CHECK(ue.flags == MMELCS_UE_ROAMING);
}

static int32_t names(const mmelcs_ue *ue, mmelcs_identity identity, uint64_t handle)
{
    mmelcs_message command = {.size = sizeof command, .identity = identity, .handle = handle};
    return mmelcs_matches(&command, ue);
}

static void identities(void)
{
    static const char imeisv[] = "\x53\x94\x00\x96\x78\x56\x34\x12";
    mmelcs_ue ue = LAB_UE;
    mmelcs_set_identity(&ue, "\x13\x40\x01\x21\x43\x65\x87\xf9", 8, "\x51\x55\x21\x43", 4, imeisv, 8);
    CHECK(!strcmp(ue.identity.imsi, "310410123456789") && !strcmp(ue.identity.msisdn, "15551234"));
    CHECK(!strcmp(ue.identity.imei, "3549006987654321"));

    CHECK(names(&ue, (mmelcs_identity){.imsi = "310410123456789"}, 0) && !names(&ue, (mmelcs_identity){.imsi = "31041012345678"}, 7));
    CHECK(names(&ue, (mmelcs_identity){.msisdn = "15551234"}, 0) && !names(&ue, (mmelcs_identity){.msisdn = "155512345"}, 7));
    CHECK(names(&ue, (mmelcs_identity){.imei = "35490069876543"}, 0) && !names(&ue, (mmelcs_identity){.imei = "35490069876544"}, 7));
    CHECK(names(&ue, (mmelcs_identity){.imsi = ""}, 7) && !names(&ue, (mmelcs_identity){.imsi = ""}, 8));
    ue.flags = MMELCS_UE_UNAUTHENTICATED;
    CHECK(!names(&ue, (mmelcs_identity){.imsi = "310410123456789"}, 0) && !names(&ue, (mmelcs_identity){.msisdn = "15551234"}, 0));
    CHECK(names(&ue, (mmelcs_identity){.imei = "35490069876543"}, 0) && !mmelcs_matches(NULL, &ue));

    /* Sixteen digits, a filler in the middle, and nine octets: a part would name somebody else. */
    mmelcs_set_identity(&ue, imeisv, 8, "\x51\xf5\x21", 3, "\x11\x11\x11\x11\x11\x11\x11\x11\xf1", 9);
    CHECK(!ue.identity.imsi[0] && !ue.identity.msisdn[0] && !ue.identity.imei[0]);
    mmelcs_set_identity(&ue, NULL, 8, imeisv, 0, imeisv, SIZE_MAX);
    CHECK(!ue.identity.imsi[0] && !ue.identity.msisdn[0] && !ue.identity.imei[0]);
}

static void writes(uint32_t kind, uint32_t routing_id, mmelcs_s1ap_ids ids, const char *want)
{
    uint8_t lppa[32], pdu[64] = {0xee};
    mmelcs_message command = {.size = sizeof command, .kind = kind, .routing_id = routing_id, .data = {lppa, unhex(LPPA)}};
    memcpy(lppa, octets, sizeof lppa);
    size_t length = unhex(want);
    FAILS(mmelcs_write_s1ap(&command, ids, pdu, length - 1, &error), BAD, "but size is");
    CHECK(pdu[0] == 0xee);
    CHECK(mmelcs_write_s1ap(&command, ids, pdu, length, &error) == (int32_t)length && !memcmp(pdu, octets, length));
    FAILS(mmelcs_write_s1ap(&command, ids, NULL, length, &error), BAD, "pdu is NULL");
}

static void s1ap(void)
{
    mmelcs_s1ap_ids ids = {0, 0};
    writes(MMELCS_COMMAND_SEND_LPPA, 7, ids, "002c402c000004000000020000000800020000009400010700930014" "13" LPPA);
    writes(MMELCS_COMMAND_SEND_NON_UE_LPPA, 0, ids, "002e4020000002009400010000930014" "13" LPPA);
    writes(MMELCS_COMMAND_REFRESH_CELL, 0, (mmelcs_s1ap_ids){1, 2}, "001f40140000030000000200010008000200020062400100");
    mmelcs_message command = {.size = sizeof command, .kind = MMELCS_COMMAND_PAGE};
    FAILS(mmelcs_write_s1ap(&command, ids, octets, sizeof octets, &error), BAD, "no S1AP message");
    FAILS(mmelcs_write_s1ap(NULL, ids, octets, sizeof octets, &error), BAD, "command is NULL");
    command.kind = MMELCS_COMMAND_REFRESH_CELL;
    FAILS(mmelcs_write_s1ap(&command, (mmelcs_s1ap_ids){1, 1 << 24}, octets, sizeof octets, &error), BAD, "eNB-UE-S1AP-ID");

    size_t length = unhex("00204015000003000000020001000800020002000240020420");
    CHECK(mmelcs_read_s1ap(octets, length, &ids, &error) == 1 && ids.mme_ue == 1 && ids.enb_ue == 2);
    FAILS(mmelcs_read_s1ap(octets, length - 1, &ids, &error), BAD, "s1ap");
    FAILS(mmelcs_read_s1ap(octets, length, NULL, &error), BAD, "ids is NULL");
    CHECK(mmelcs_read_s1ap(octets, unhex("002f4020000002009400010700930014" "13" LPPA), &ids, &error) == 0);
    FAILS(mmelcs_read_s1ap(octets, unhex("001f40140000030000000200010008000200020062400100"), &ids, &error), BAD, "an MME sends");
}

int main(void)
{
    places();
    capabilities();
    identities();
    s1ap();
    return 0;
}
