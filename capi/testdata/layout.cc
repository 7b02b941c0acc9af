// The header as C++, and the layout that version 1.0 froze on 64-bit systems.
#include <mmelcs.h>

#define FIXED(type, size) static_assert(sizeof(type) == size, #type " has changed")
#define GROWS(type, last, offset) \
    static_assert(sizeof(void *) != 8 || (offsetof(type, last) == offset && sizeof(type) <= MMELCS_MAX_SIZE), #type " has moved a field")

FIXED(mmelcs_error, 1024);
FIXED(mmelcs_plmn, 8);
FIXED(mmelcs_cell, 16);
FIXED(mmelcs_tai, 16);
FIXED(mmelcs_enb, 16);
FIXED(mmelcs_identity, 56);
FIXED(mmelcs_apn, 104);
GROWS(mmelcs_ue, apns, 120);
GROWS(mmelcs_ue, paging_delay_ms, 128); // 1.1
GROWS(mmelcs_node, reference_cell, 536);
GROWS(mmelcs_event, enb, 96);
GROWS(mmelcs_report, estimate, 96);
GROWS(mmelcs_record, ended_ms, 136);
GROWS(mmelcs_ciphering_set, tais, 56);
GROWS(mmelcs_message, set_count, 184);
GROWS(mmelcs_reply, report_handover, 280);
GROWS(mmelcs_options, yaml, 16);
GROWS(mmelcs_status, notices_dropped, 104);
GROWS(mmelcs_report, position, 112); // 1.2, as are those below
GROWS(mmelcs_message, answer, 192);
GROWS(mmelcs_report, termination, 156);
GROWS(mmelcs_status, last_known, 112);
GROWS(mmelcs_link, last_error, 280);
GROWS(mmelcs_request, session_privacy, 1000);
GROWS(mmelcs_position, pressure_pa, 128);
GROWS(mmelcs_answer, position, 32);
GROWS(mmelcs_site, range_m, 56);

int main()
{
    mmelcs_status status;
    MMELCS_INIT(status);
    return mmelcs_get_status(0, &status, nullptr) != MMELCS_ERR_CLOSED;
}
