//go:build linux && cgo

/* The helpers of mmelcs.h that fill a UE from the forms in which an MME keeps it. */
#include "mmelcs.h"

enum { FILLER = 0xF, IMEI_DIGITS = 14 };

static unsigned nibble(const uint8_t *octets, size_t i) { return i % 2 ? octets[i / 2] >> 4 : octets[i / 2] & 0xF; }

mmelcs_plmn mmelcs_plmn_from_s1ap(const void *octets)
{
    const mmelcs_plmn unknown = {"", ""};
    mmelcs_plmn plmn = unknown;
    char *mnc = plmn.mnc;

    if (!octets)
        return unknown;
    for (size_t i = 0; i < 6; i++) {
        unsigned digit = nibble(octets, i);
        if (i == 3 && digit == FILLER) /* before a two-digit MNC */
            continue;
        if (digit > 9)
            return unknown;
        *(i < 3 ? &plmn.mcc[i] : mnc++) = (char)('0' + digit);
    }
    return plmn;
}

void mmelcs_set_place(mmelcs_ue *ue, const void *cell_plmn, uint32_t cell_id, const void *tai_plmn, uint32_t tac)
{
    if (!ue)
        return;
    ue->cell.plmn = mmelcs_plmn_from_s1ap(cell_plmn);
    ue->cell.id = ue->cell.plmn.mcc[0] ? cell_id : 0;
    ue->tai.plmn = mmelcs_plmn_from_s1ap(tai_plmn);
    ue->tai.tac = ue->tai.plmn.mcc[0] ? tac : 0;
}

void mmelcs_set_capability(mmelcs_ue *ue, const void *value, size_t length)
{
    if (!ue)
        return;
    int32_t flags = mmelcs_capability_flags(value, length);
    ue->flags &= ~(uint32_t)(MMELCS_UE_SUPPORTS_LPP | MMELCS_UE_SUPPORTS_NOTIFICATION);
    ue->flags |= flags < 0 ? 0 : (uint32_t)flags;
}

/* `digits` has room for `most` and a NUL. */
static void read_tbcd(char *digits, size_t most, const uint8_t *octets, size_t length)
{
    memset(digits, 0, most + 1);
    if (!octets || length == 0 || length > (most + 1) / 2)
        return;
    size_t count = 2 * length - (nibble(octets, 2 * length - 1) == FILLER);
    for (size_t i = 0; i < count; i++) {
        if (i == most || nibble(octets, i) > 9) {
            memset(digits, 0, most);
            return;
        }
        digits[i] = (char)('0' + nibble(octets, i));
    }
}

void mmelcs_set_identity(mmelcs_ue *ue, const void *imsi, size_t imsi_length, const void *msisdn,
                         size_t msisdn_length, const void *imei, size_t imei_length)
{
    if (!ue)
        return;
    read_tbcd(ue->identity.imsi, 15, imsi, imsi_length);
    read_tbcd(ue->identity.msisdn, 15, msisdn, msisdn_length);
    read_tbcd(ue->identity.imei, 16, imei, imei_length);
}

int32_t mmelcs_matches(const mmelcs_message *command, const mmelcs_ue *ue)
{
    if (!command || !ue)
        return 0;
    const mmelcs_identity *wanted = &command->identity, *has = &ue->identity;
    int authenticated = !(ue->flags & MMELCS_UE_UNAUTHENTICATED);

    if (wanted->imsi[0])
        return authenticated && !strncmp(wanted->imsi, has->imsi, sizeof has->imsi);
    if (wanted->msisdn[0])
        return authenticated && !strncmp(wanted->msisdn, has->msisdn, sizeof has->msisdn);
    if (wanted->imei[0])
        return !strncmp(wanted->imei, has->imei, IMEI_DIGITS);
    return command->handle == ue->handle;
}
