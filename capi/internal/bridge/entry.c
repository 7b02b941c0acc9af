//go:build linux && cgo

/* The functions of mmelcs.h, and what has to happen before Go is entered. */
#include <pthread.h>
#include <stdio.h>

#include "_cgo_export.h"

/* A forked child has none of the Go runtime's threads, so a call could hang in it. */
static int forked;

static void note_fork(void) { forked = 1; }

static int32_t refuse_child(mmelcs_error *error)
{
    if (error) {
        error->code = MMELCS_ERR_FORKED;
        snprintf(error->message, sizeof error->message, "%s",
                 "the process has forked since it loaded the library: load it after daemonising");
    }
    return MMELCS_ERR_FORKED;
}

/* loading.go sets this. A direct call would put its object before Go's in a static link. */
void (*mmelcsNoteHost)(void);

__attribute__((constructor)) static void at_load(void)
{
    pthread_atfork(NULL, NULL, note_fork);
    mmelcsNoteHost();
}

uint32_t mmelcs_version(void) { return MMELCS_VERSION; }

int32_t mmelcs_open(const mmelcs_options *options, mmelcs_module *module, mmelcs_error *error)
{
    if (module)
        *module = 0;
    return forked ? refuse_child(error) : mmelcsGoOpen((mmelcs_options *)options, module, error);
}

int32_t mmelcs_open_check(uint32_t patience_ms, mmelcs_module *module, mmelcs_error *error)
{
    if (module)
        *module = 0;
    return forked ? refuse_child(error) : mmelcsGoOpenCheck(patience_ms, module, error);
}

int32_t mmelcs_fd(mmelcs_module module, mmelcs_error *error)
{
    return forked ? refuse_child(error) : mmelcsGoFD(module, error);
}

int32_t mmelcs_post(mmelcs_module module, const mmelcs_event *event, mmelcs_error *error)
{
    return forked ? refuse_child(error) : mmelcsGoPost(module, (mmelcs_event *)event, error);
}

int32_t mmelcs_take(mmelcs_module module, mmelcs_message *message, mmelcs_error *error)
{
    return forked ? refuse_child(error) : mmelcsGoTake(module, message, error);
}

int32_t mmelcs_complete(mmelcs_module module, const mmelcs_reply *reply, mmelcs_error *error)
{
    return forked ? refuse_child(error) : mmelcsGoComplete(module, (mmelcs_reply *)reply, error);
}

int32_t mmelcs_locate(mmelcs_module module, const mmelcs_request *request, mmelcs_error *error)
{
    return forked ? refuse_child(error) : mmelcsGoLocate(module, (mmelcs_request *)request, error);
}

int32_t mmelcs_reload(mmelcs_module module, const void *yaml, size_t length, mmelcs_error *error)
{
    mmelcs_bytes bytes = {yaml, length};
    return forked ? refuse_child(error) : mmelcsGoReload(module, &bytes, error);
}

int32_t mmelcs_reload_cells(mmelcs_module module, mmelcs_error *error)
{
    return forked ? refuse_child(error) : mmelcsGoReloadCells(module, error);
}

int32_t mmelcs_set_cells(mmelcs_module module, const mmelcs_site *sites, uint64_t count, mmelcs_error *error)
{
    return forked ? refuse_child(error) : mmelcsGoSetCells(module, (mmelcs_site *)sites, count, error);
}

int32_t mmelcs_get_status(mmelcs_module module, mmelcs_status *status, mmelcs_error *error)
{
    return forked ? refuse_child(error) : mmelcsGoStatus(module, status, error);
}

int32_t mmelcs_get_link(mmelcs_module module, uint32_t index, mmelcs_link *link, mmelcs_error *error)
{
    return forked ? refuse_child(error) : mmelcsGoLink(module, index, link, error);
}

int32_t mmelcs_get_status_json(mmelcs_module module, char *text, size_t size, mmelcs_error *error)
{
    return forked ? refuse_child(error) : mmelcsGoStatusJSON(module, text, size, error);
}

int32_t mmelcs_get_metrics(mmelcs_module module, char *text, size_t size, mmelcs_error *error)
{
    return forked ? refuse_child(error) : mmelcsGoMetrics(module, text, size, error);
}

int32_t mmelcs_reset_esmlc(mmelcs_module module, uint32_t id, uint32_t timeout_ms, mmelcs_error *error)
{
    return forked ? refuse_child(error) : mmelcsGoResetESMLC(module, id, timeout_ms, error);
}

int32_t mmelcs_shutdown(mmelcs_module module, uint32_t timeout_ms, mmelcs_error *error)
{
    return forked ? refuse_child(error) : mmelcsGoShutdown(module, timeout_ms, error);
}

int32_t mmelcs_close(mmelcs_module module, uint32_t timeout_ms, mmelcs_error *error)
{
    return forked ? refuse_child(error) : mmelcsGoClose(module, timeout_ms, error);
}

int32_t mmelcs_capability_flags(const uint8_t *value, size_t length)
{
    mmelcs_bytes bytes = {value, length};
    return forked ? refuse_child(NULL) : mmelcsGoCapabilityFlags(&bytes);
}

int32_t mmelcs_with_epc_lcs(uint8_t first_octet)
{
    return forked ? refuse_child(NULL) : mmelcsGoWithEPCLCS(first_octet);
}

int32_t mmelcs_subscribed_rights(uint8_t ss_code, uint8_t ss_status)
{
    return forked ? refuse_child(NULL) : mmelcsGoSubscribedRights(ss_code, ss_status);
}

int32_t mmelcs_post_s1ap(mmelcs_module module, uint64_t handle, const mmelcs_enb *enb, const void *pdu, size_t length)
{
    mmelcs_bytes bytes = {pdu, length};
    return forked ? refuse_child(NULL) : mmelcsGoPostS1AP(module, handle, (mmelcs_enb *)enb, &bytes);
}

int32_t mmelcs_start_reload(mmelcs_module module)
{
    return forked ? refuse_child(NULL) : mmelcsGoStartReload(module);
}

int32_t mmelcs_read_s1ap(const void *pdu, size_t length, mmelcs_s1ap_ids *ids, mmelcs_error *error)
{
    mmelcs_bytes bytes = {pdu, length};
    return forked ? refuse_child(error) : mmelcsGoReadS1AP(&bytes, ids, error);
}

int32_t mmelcs_write_s1ap(const mmelcs_message *command, mmelcs_s1ap_ids ids, void *pdu, size_t size,
                          mmelcs_error *error)
{
    return forked ? refuse_child(error) : mmelcsGoWriteS1AP((mmelcs_message *)command, ids, pdu, size, error);
}

int32_t mmelcs_trace(mmelcs_module module, const mmelcs_identity *subscriber, uint32_t on, mmelcs_error *error)
{
    return forked ? refuse_child(error) : mmelcsGoTrace(module, (mmelcs_identity *)subscriber, on, error);
}
