//go:build linux && cgo

/* The loop and the one-line events of mmelcs.h. They are in C so that a handler runs on the
 * host's own stack, with no Go frame below it. */
#include <errno.h>
#include <poll.h>
#include <stdio.h>

#include "_cgo_export.h"

enum { BATCH = 64 };

/* A host that was built against a later header may touch fields that this library lacks. */
#define ROOMY(type) union { type it; uint8_t room[MMELCS_MAX_SIZE]; }
#define CLEAR(roomy) ((void)memset(&(roomy), 0, sizeof(roomy)), (void)((roomy).it.size = sizeof((roomy).it)))

/* Logs a refusal that is the host's mistake. Any other has no module to log it. */
static int32_t logged(mmelcs_module module, int32_t result, mmelcs_error *error)
{
    if (result == MMELCS_ERR_ARGUMENT || result == MMELCS_ERR_INTERNAL)
        mmelcsGoLogRefusal(module, error);
    return result;
}

static int32_t refuse_null_handler(mmelcs_error *error)
{
    if (error) {
        error->code = MMELCS_ERR_ARGUMENT;
        snprintf(error->message, sizeof error->message, "handler is NULL");
    }
    return MMELCS_ERR_ARGUMENT;
}

static void handle(mmelcs_module module, const mmelcs_message *message, mmelcs_handler *handler, void *context)
{
    ROOMY(mmelcs_ue) found;
    ROOMY(mmelcs_reply) reply;
    mmelcs_error error;

    CLEAR(found);
    CLEAR(reply);
    reply.it.ue = &found.it;
    uint32_t outcome = handler(context, message, &found.it, &reply.it);
    if (!message->id || outcome == MMELCS_LATER)
        return;
    reply.it.id = message->id;
    reply.it.outcome = outcome;
    if (logged(module, mmelcs_complete(module, &reply.it, &error), &error) < 0) {
        /* Otherwise the command would hold up its UE until it was overdue. */
        mmelcs_reply failed = {.size = sizeof failed, .outcome = MMELCS_FAILED, .id = message->id};
        mmelcs_complete(module, &failed, NULL);
    }
}

int32_t mmelcs_serve(mmelcs_module module, mmelcs_handler *handler, void *context, mmelcs_error *error)
{
    ROOMY(mmelcs_message) message;

    if (!handler)
        return refuse_null_handler(error);
    CLEAR(message);
    for (int n = 0; n < BATCH; n++) {
        int32_t taken = mmelcs_take(module, &message.it, error);
        if (taken <= 0)
            return taken < 0 ? taken : 1;
        handle(module, &message.it, handler, context);
        if (message.it.kind == MMELCS_NOTICE_SHUT_DOWN)
            return 0;
    }
    return 1;
}

int32_t mmelcs_finish(mmelcs_module module, uint32_t timeout_ms, mmelcs_handler *handler, void *context,
                      mmelcs_error *error)
{
    if (!handler)
        return refuse_null_handler(error);
    int32_t result = mmelcs_shutdown(module, timeout_ms, error);
    if (result < 0)
        return result;

    /* The host may have taken MMELCS_NOTICE_SHUT_DOWN already, so the wait cannot be for that alone. */
    struct pollfd bell = {mmelcs_fd(module, NULL), POLLIN, 0};
    for (;;) {
        int down = mmelcsGoIsDown(module);
        int ready = poll(&bell, 1, down ? 0 : 100);
        if (ready > 0 ? mmelcs_serve(module, handler, context, NULL) <= 0 : ready == 0 ? down : errno != EINTR)
            break;
    }
    return mmelcs_close(module, timeout_ms, error);
}

static int32_t post(mmelcs_module module, mmelcs_event event)
{
    mmelcs_error error;

    if (!module)
        return MMELCS_ERR_CLOSED;
    event.size = sizeof event;
    return logged(module, mmelcs_post(module, &event, &error), &error);
}

int32_t mmelcs_post_handle(mmelcs_module module, uint32_t kind, uint64_t handle, uint32_t flags)
{
    return post(module, (mmelcs_event){.kind = kind, .handle = handle, .flags = flags});
}

int32_t mmelcs_post_released(mmelcs_module module, uint64_t handle, uint32_t cause)
{
    return post(module, (mmelcs_event){.kind = MMELCS_EVENT_RELEASED, .handle = handle, .cause = cause});
}

int32_t mmelcs_post_nas(mmelcs_module module, uint32_t kind, uint64_t handle, const void *plain, size_t length)
{
    return post(module, (mmelcs_event){.kind = kind, .handle = handle, .data = {plain, length}});
}

int32_t mmelcs_post_call(mmelcs_module module, uint32_t kind, const mmelcs_ue *ue, uint32_t flags)
{
    return post(module, (mmelcs_event){.kind = kind, .ue = ue, .flags = flags});
}
