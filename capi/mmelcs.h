/*
 * mmelcs.h: location services (TS 23.271) for an LTE MME written in C or C++.
 * docs/reference/c.md covers building, the loop, signals and fork.
 *
 * The host opens a module, posts events to it, and polls its descriptor. While
 * that is readable it takes messages: commands, which it completes by id, and
 * notices. The library never calls the host.
 *
 * Threads    Any thread may call any function, holding any lock. Only mmelcs_open,
 *            mmelcs_close, mmelcs_reset_esmlc and the two that replace the cell table
 *            wait. One thread at a time takes from a module.
 *
 * Ownership  What the host passes in stays the host's: the library copies it before
 *            it returns. What a taken message points to is the library's, and is
 *            valid until the next mmelcs_take or mmelcs_close on that module. The
 *            host frees nothing.
 *
 * Growth     A struct that starts with `size` may gain fields at its end. Zero it and
 *            set `size`, as MMELCS_INIT does. Fields that one side lacks read as zero
 *            to the other, also in the structs that the library owns. Such structs
 *            nest only by pointer. Structs with no `size` never change. Unknown flags
 *            are ignored.
 *
 * Errors     A negative result is an MMELCS_ERR code. If `error` is not NULL, it then
 *            gets the code and a message; success leaves it untouched.
 *
 * Strings    A char array holds a NUL-terminated string, empty if it is unknown.
 */
#ifndef MMELCS_H
#define MMELCS_H

#include <stddef.h>
#include <stdint.h>
#include <string.h>

#ifdef __cplusplus
extern "C" {
#endif

/* The interface's version: major * 1000 + minor. A minor version only adds. */
#define MMELCS_VERSION 1002

/* A `size` lies between these, and does not end inside a field. */
#define MMELCS_MIN_SIZE 16
#define MMELCS_MAX_SIZE 2048

/* Zeroes the struct variable `s`, and sets its size. */
#define MMELCS_INIT(s) ((void)memset(&(s), 0, sizeof(s)), (void)((s).size = (uint32_t)sizeof(s)))

/* ---- Errors ---- */

enum {
    MMELCS_OK = 0,
    MMELCS_ERR_ARGUMENT = -1, /* A NULL, size, string or value is bad. Nothing was done. */
    MMELCS_ERR_CONFIG = -2,   /* The YAML cannot be read, or the module cannot start with it. */
    MMELCS_ERR_SYSTEM = -3,   /* The state folder or the descriptor cannot be opened. */
    MMELCS_ERR_CLOSED = -4,   /* The module is closed or shutting down, or never existed. */
    MMELCS_ERR_STALE = -5,    /* The command is overdue, completed or unknown. Harmless. */
    MMELCS_ERR_UNDONE = -6,   /* The module has closed, but left something undone. */
    MMELCS_ERR_FORKED = -7,   /* The process has forked since it loaded the library. */
    MMELCS_ERR_INTERNAL = -8, /* The call met a fault in the library, or a wild pointer. */
    MMELCS_ERR_BUSY = -9,     /* Since 1.2. Too many answers are yet to be taken. */
    MMELCS_ERR_PEER = -10     /* Since 1.2. The peer is unknown, down or silent. */
};

typedef struct mmelcs_error {
    int32_t code;
    char message[1020]; /* UTF-8, for people; cut short if need be. */
} mmelcs_error;

/* ---- Values ---- */

/* At most 16 MiB. `data` may be NULL if `length` is 0. */
typedef struct mmelcs_bytes {
    const uint8_t *data;
    uint64_t length;
} mmelcs_bytes;

/* Decimal digits. The MNC keeps its length: "01" and "001" differ. */
typedef struct mmelcs_plmn {
    char mcc[4];
    char mnc[4];
} mmelcs_plmn;

/* An E-UTRAN cell, with its 28-bit identity. All zero means unknown. */
typedef struct mmelcs_cell {
    mmelcs_plmn plmn;
    uint64_t id;
} mmelcs_cell;

typedef struct mmelcs_tai {
    mmelcs_plmn plmn;
    uint32_t tac;
    uint32_t reserved;
} mmelcs_tai;

/* A Global eNB ID (TS 36.413 9.2.1.37). */
typedef struct mmelcs_enb {
    mmelcs_plmn plmn;
    uint32_t id;
    uint32_t bits; /* 20 macro, 28 home, 18 short macro or 21 long macro. */
} mmelcs_enb;

/* Decimal digits. */
typedef struct mmelcs_identity {
    char imsi[16];
    char msisdn[16]; /* International, with no plus sign. */
    char imei[24];   /* 14 digits, 15 with the check digit, or the 16 of an IMEISV. */
} mmelcs_identity;

typedef struct mmelcs_apn {
    char name[104]; /* With dots, not length octets. */
} mmelcs_apn;

/* ---- A UE, as the host knows it ---- */

enum { /* mmelcs_ue.state */
    MMELCS_STATE_IDLE = 0,         /* Attached, in ECM-IDLE. */
    MMELCS_STATE_CONNECTED = 1,    /* Attached, in ECM-CONNECTED. */
    MMELCS_STATE_POWER_SAVING = 2, /* Deaf to paging until MMELCS_EVENT_REACHABLE. */
    MMELCS_STATE_SUSPENDED = 3,    /* Its bearers are suspended, as in CS fallback. */
    MMELCS_STATE_DETACHED = 4      /* It has a context, but is not attached. */
};

enum { /* mmelcs_ue.rat */
    MMELCS_RAT_UNSPECIFIED = 0,
    MMELCS_RAT_WIDEBAND = 1,
    MMELCS_RAT_NB_IOT = 2,
    MMELCS_RAT_LTE_M = 3
};

enum { /* mmelcs_ue.flags */
    MMELCS_UE_UNAUTHENTICATED = 0x01, /* Emergency-attached: its IMSI is only a claim. */
    MMELCS_UE_IN_HANDOVER = 0x02,
    MMELCS_UE_ROAMING = 0x04,
    MMELCS_UE_SUPPORTS_LPP = 0x08, /* These two come from mmelcs_capability_flags. */
    MMELCS_UE_SUPPORTS_NOTIFICATION = 0x10,
    MMELCS_UE_EXTENDED_COVERAGE = 0x20 /* Since 1.1. It uses coverage enhancement. */
};

enum { /* mmelcs_ue.rights, from mmelcs_subscribed_rights */
    MMELCS_MAY_LOCATE_SELF = 0x01,
    MMELCS_MAY_GET_ASSISTANCE = 0x02,
    MMELCS_MAY_TRANSFER = 0x04
};

typedef struct mmelcs_ue {
    uint32_t size;
    uint32_t state;
    /* The host's own name for the context. It stays the same across idle periods and
     * handovers, so it is not the MME-UE-S1AP-ID. */
    uint64_t handle;
    mmelcs_identity identity;
    mmelcs_cell cell; /* With `tai`, from the last S1AP message that had them. */
    mmelcs_tai tai;
    uint32_t flags;
    uint32_t rat;
    uint32_t rights;
    uint32_t apn_count;     /* At most 256. */
    const mmelcs_apn *apns; /* Its PDN connections, for session-related privacy. */
    /* Since 1.1. The longest that an idle UE in eDRX may take to hear a page: its eDRX
     * cycle, or the time to its next paging window (TS 23.401 5.13a). */
    uint64_t paging_delay_ms;
} mmelcs_ue;

/* ---- The other side of a handover ---- */

enum { /* mmelcs_node.kind */
    MMELCS_NODE_UNSPECIFIED = 0,
    MMELCS_NODE_MME = 1,
    MMELCS_NODE_SGSN = 2,
    MMELCS_NODE_MSC = 3,
    MMELCS_NODE_1XRTT = 4,
    MMELCS_NODE_HRPD = 5,
    MMELCS_NODE_NON_3GPP = 6,
    MMELCS_NODE_AMF = 7
};

typedef struct mmelcs_node {
    uint32_t size;
    uint32_t kind;
    char name[256]; /* The Diameter identity of an MME or SGSN, or an AMF's instance id. */
    char realm[256];
    char number[16];             /* The international number of an MSC or SGSN. */
    mmelcs_bytes reference_cell; /* For 1xRTT (TS 29.172 7.4.59). */
} mmelcs_node;

/* ---- Events: from the host to the module ---- */

/* mmelcs_event.kind, with the fields that each reads; [brackets] mark those that may be
 * zero. Change the context first, then post, in the order in which things happened.
 * An event for a UE that is not being located costs no memory, so post for every UE. */
enum {
    /* handle, data: a deciphered Uplink Generic NAS Transport, from its first octet
     * (0x07). It may hold consent, so post only what passed the integrity check, or
     * came from an emergency caller with no security context. */
    MMELCS_EVENT_UPLINK_NAS = 1,
    MMELCS_EVENT_UPLINK_LPPA = 2,        /* handle, routing_id, data */
    MMELCS_EVENT_UPLINK_NON_UE_LPPA = 3, /* enb, routing_id, data */
    MMELCS_EVENT_CONNECTED = 4,          /* handle: it can take NAS, paged or not. */
    MMELCS_EVENT_PAGING_FAILED = 5,      /* handle, [ANSWERED_ELSEWHERE] */
    MMELCS_EVENT_RELEASED = 6,           /* handle, cause: its S1 connection has gone. */
    MMELCS_EVENT_REACHABLE = 7,          /* handle: it has left power saving. */
    MMELCS_EVENT_HANDOVER_STARTED = 8,   /* handle */
    MMELCS_EVENT_HANDOVER_DONE = 9,      /* handle: it has a new cell at this MME. */
    MMELCS_EVENT_HANDOVER_CANCELLED = 10, /* handle */
    MMELCS_EVENT_CELL_REPORTED = 11,     /* handle, [cell, tai]: zero if the eNB could not. */
    /* handle, [MOVED, node]: it has detached, or its context was removed. This also ends
     * its emergency call, by a handover report if MOVED. The handle may be used again. */
    MMELCS_EVENT_GONE = 12,
    /* ue, [BEARER, RESUMED]: an emergency attach or PDN connection is complete. */
    MMELCS_EVENT_EMERGENCY_STARTED = 13,
    MMELCS_EVENT_EMERGENCY_ENDED = 14, /* ue, [BEARER] */
    /* ue, [node]: a handover has brought a call here. In place of EMERGENCY_STARTED. */
    MMELCS_EVENT_EMERGENCY_ARRIVED = 15,
    /* ue, [node]: a handover has taken a call away. Before GONE or EMERGENCY_ENDED. */
    MMELCS_EVENT_EMERGENCY_HANDED_OVER = 16,
    /* Since 1.1. handle, data: the plain message of a SEND_NAS that the eNB gave back in a
     * NAS Non Delivery Indication. Do not send it again: the module does that. */
    MMELCS_EVENT_NAS_NOT_DELIVERED = 17
};

enum { /* mmelcs_event.flags */
    MMELCS_FLAG_BEARER = 0x01,  /* It is the call's dedicated bearer that came or went. */
    MMELCS_FLAG_RESUMED = 0x02, /* The call was up before the module opened. */
    MMELCS_FLAG_MOVED = 0x04,   /* Another node has the UE, or the HSS cancelled it. */
    MMELCS_FLAG_ANSWERED_ELSEWHERE = 0x08 /* With ISR, it answered the SGSN's page. */
};

enum { /* mmelcs_event.cause (TS 23.271 9.4.3a) */
    MMELCS_RELEASE_OTHER = 0,      /* Aborts a positioning. */
    MMELCS_RELEASE_INACTIVITY = 1, /* The next downlink pages again. */
    MMELCS_RELEASE_HANDOVER = 2    /* The unused side of a handover: changes nothing. */
};

typedef struct mmelcs_event {
    uint32_t size;
    uint32_t kind;
    uint64_t handle;
    uint32_t flags;
    uint32_t cause;
    uint32_t routing_id; /* 0 to 255. */
    uint32_t reserved;
    mmelcs_bytes data;
    const mmelcs_ue *ue;
    const mmelcs_node *node;
    mmelcs_cell cell;
    mmelcs_tai tai;
    mmelcs_enb enb;
} mmelcs_event;

/* ---- The host's own requests and cells. All since 1.2. ---- */

enum { /* mmelcs_request.client_type. Emergency and lawful intercept skip consent. */
    MMELCS_CLIENT_VALUE_ADDED = 0,
    MMELCS_CLIENT_EMERGENCY = 1,
    MMELCS_CLIENT_OPERATOR = 2, /* Never shown to the user, who so counts as silent. */
    MMELCS_CLIENT_LAWFUL_INTERCEPT = 3
};

enum { /* mmelcs_request.privacy (TS 23.271 table A.1) */
    /* As VERIFY_REFUSE_ON_SILENCE, or NOT_ALLOWED with privacy.refuse_without_indicator. */
    MMELCS_PRIVACY_UNSPECIFIED = 0,
    MMELCS_PRIVACY_ALLOWED = 1,
    MMELCS_PRIVACY_NOTIFY = 2,
    MMELCS_PRIVACY_VERIFY_ALLOW_ON_SILENCE = 3,
    MMELCS_PRIVACY_VERIFY_REFUSE_ON_SILENCE = 4,
    MMELCS_PRIVACY_NOT_ALLOWED = 5
};

enum { /* mmelcs_request.location_type */
    MMELCS_LOCATION_CURRENT = 0,
    MMELCS_LOCATION_CURRENT_OR_LAST_KNOWN = 1,
    MMELCS_LOCATION_INITIAL = 2 /* The first fix of an emergency call. */
};

enum { /* mmelcs_request.flags */
    MMELCS_REQUEST_LOW_DELAY = 0x01,
    MMELCS_REQUEST_ASSURED = 0x02, /* Fail rather than miss the accuracy. */
    MMELCS_REQUEST_ALTITUDE = 0x04,
    MMELCS_REQUEST_VELOCITY = 0x08,
    MMELCS_REQUEST_HIGH_PRIORITY = 0x10,
    MMELCS_REQUEST_HAS_SERVICE_TYPE = 0x20
};

/* Only `identity` is required. */
typedef struct mmelcs_request {
    uint32_t size;
    uint32_t flags;
    uint64_t tag; /* The host's own. It comes back in the answer. */
    mmelcs_identity identity;
    uint32_t client_type;
    uint32_t privacy;
    uint32_t location_type;
    uint32_t horizontal_m; /* The accuracy that is wanted, or 0 for any. */
    uint32_t vertical_m;   /* Likewise. It implies MMELCS_REQUEST_ALTITUDE. */
    uint32_t reserved;
    uint64_t max_age_ms;   /* A last known location that is no older will do. */
    char client_name[256]; /* UTF-8, which the user is shown. */
    char requestor[256];   /* Likewise: the person on whose behalf the client asks. */
    char codeword[256];    /* Likewise. */
    char client_number[16];
    uint32_t service_type; /* An id of TS 22.071, with HAS_SERVICE_TYPE. */
    uint32_t shapes;       /* The bits of Supported-GAD-Shapes (TS 29.172 7.4.12), or 0 for any. */
    /* If the UE has a PDN connection to `apn`, session_privacy applies as well. */
    mmelcs_apn apn;
    uint32_t session_privacy;
    uint32_t reserved2;
} mmelcs_request;

enum { /* mmelcs_position.flags */
    MMELCS_POSITION_HAS_RADIUS = 0x01,
    MMELCS_POSITION_HAS_ALTITUDE = 0x02,
    MMELCS_POSITION_HAS_VELOCITY = 0x04,
    MMELCS_POSITION_MISSES_ACCURACY = 0x08
};

/* An estimate, as the circle that covers it. `estimate` has its exact shape. */
typedef struct mmelcs_position {
    uint32_t size;
    uint32_t flags;
    double latitude; /* WGS 84 degrees, positive to the north and the east. */
    double longitude;
    double radius_m;   /* Infinite without HAS_RADIUS. */
    double altitude_m; /* Above the WGS 84 ellipsoid. */
    double altitude_uncertainty_m;
    double speed_m_per_s;
    uint32_t bearing;              /* Degrees clockwise from north. */
    uint32_t confidence;           /* In per cent, or 0 if it is unknown. */
    int64_t time_ms;               /* When it was made, in Unix time. */
    mmelcs_bytes estimate;         /* TS 23.032 octets. */
    mmelcs_bytes positioning_data; /* The methods, in aligned PER (TS 29.171 7.4.13). */
    mmelcs_cell cell;              /* As the server reported it, or zero. */
    const char *civic_address;     /* XML (RFC 5139), or "". */
    uint64_t pressure_pa;          /* Barometric, or 0. */
} mmelcs_position;

enum { /* mmelcs_answer.result. It is never 0. */
    MMELCS_RESULT_LOCATED = 1,
    MMELCS_RESULT_DENIED = 2,
    MMELCS_RESULT_UNKNOWN_UE = 3,
    MMELCS_RESULT_UNREACHABLE = 4, /* Detached, suspended, or deaf to paging. */
    MMELCS_RESULT_BUSY = 5,        /* A limit is reached. Try again later. */
    MMELCS_RESULT_FAILED = 6,
    MMELCS_RESULT_UNSUPPORTED = 7 /* The request is malformed, as with a wrong digit. */
};

typedef struct mmelcs_answer {
    uint32_t size;
    uint32_t result;
    uint64_t tag;
    mmelcs_cell cell;                /* The serving cell, or zero. */
    const mmelcs_position *position; /* NULL if there is none. */
} mmelcs_answer;

enum { /* mmelcs_site.flags */
    MMELCS_SITE_HAS_AZIMUTH = 0x01 /* Without it, the cell covers all directions. */
};

/* Where a cell's antenna stands, and what it covers. Angles are in degrees. */
typedef struct mmelcs_site {
    uint32_t size;
    uint32_t flags;
    mmelcs_cell cell;
    double latitude;
    double longitude;
    double azimuth;   /* Clockwise from north. */
    double beamwidth; /* Between the half-power points, or 0 if it is unknown. */
    double range_m;   /* Within which it serves nearly all its UEs, or 0 if unknown. */
} mmelcs_site;

/* ---- Messages: from the module to the host ---- */

enum { /* mmelcs_report.event (TS 29.172 7.4.20) */
    MMELCS_REPORT_OTHER = 0,
    MMELCS_REPORT_EMERGENCY_ORIGINATION = 1,
    MMELCS_REPORT_EMERGENCY_RELEASE = 2,
    MMELCS_REPORT_EMERGENCY_HANDOVER = 3,
    MMELCS_REPORT_MOBILE_ORIGINATED = 4,
    MMELCS_REPORT_DEFERRED = 5,
    MMELCS_REPORT_DELAYED = 6
};

enum { /* mmelcs_report.deferred_events. Since 1.2. */
    MMELCS_DEFERRED_UE_AVAILABLE = 0x01,
    MMELCS_DEFERRED_ENTERING_AREA = 0x02,
    MMELCS_DEFERRED_LEAVING_AREA = 0x04,
    MMELCS_DEFERRED_INSIDE_AREA = 0x08,
    MMELCS_DEFERRED_PERIODIC = 0x10,
    MMELCS_DEFERRED_MOTION = 0x20,
    MMELCS_DEFERRED_ACTIVATED = 0x40, /* The UE has taken the request. */
    MMELCS_DEFERRED_MAXIMUM_INTERVAL = 0x80
};

enum { /* mmelcs_report.termination: why a deferred request has ended. Since 1.2. */
    MMELCS_NOT_TERMINATED = 0,
    MMELCS_TERMINATED_NORMALLY = 1,
    MMELCS_TERMINATED_BY_ERROR = 2,
    MMELCS_TERMINATED_BY_TIMEOUT = 3,
    MMELCS_TERMINATED_BY_CONGESTION = 4,
    MMELCS_TERMINATED_FOR_RESTART = 5, /* The GMLC is to ask the UE's new node. */
    MMELCS_TERMINATED_BY_PRIVACY = 6,
    MMELCS_TERMINATED_BY_SHAPE = 7,
    MMELCS_TERMINATED_BY_SUBSCRIBER = 8,
    MMELCS_TERMINATED_BY_UE = 9
};

/* A report to a GMLC, or to the host. */
typedef struct mmelcs_report {
    uint32_t size;
    uint32_t event;
    mmelcs_identity identity;
    mmelcs_cell cell;
    mmelcs_tai tai;
    mmelcs_bytes estimate; /* TS 23.032 octets; empty if there is none. */
    /* The rest is since 1.2. No string is NULL. */
    const mmelcs_position *position; /* NULL if there is none. */
    /* The third party that a UE sends its position to, by name or number. */
    const char *client_name;
    const char *client_number;
    /* What ties a deferred or delayed report to its request. */
    const char *home_gmlc; /* An IP address, or "". */
    uint32_t has_reference;
    uint32_t reference;
    uint32_t deferred_events;
    uint32_t termination;
} mmelcs_report;

/* A finished procedure, for charging and audit. No string is NULL. The first four are
 * lower-case words, which docs/reference/c.md lists. */
typedef struct mmelcs_record {
    uint32_t size;
    uint32_t located; /* 1 if an estimate was given out. */
    const char *procedure;
    const char *result;
    const char *location_type;
    const char *client_type;
    const char *client_name; /* UTF-8. */
    const char *client_number;
    const char *requestor; /* UTF-8. */
    mmelcs_identity identity;
    /* Unix time. A procedure is settled once its result is known. */
    int64_t started_ms;
    int64_t settled_ms;
    int64_t ended_ms;
    /* Since 1.2. Why it failed, in which step and at which peer, or "". */
    const char *reason;
    const char *step;
    const char *peer;
} mmelcs_record;

/* A key for broadcast assistance data, with its fields as in TS 29.171 7.4.39. */
typedef struct mmelcs_ciphering_set {
    uint32_t size;
    uint32_t id;
    uint8_t key[16];
    uint8_t c0[16]; /* c0_bits bits, from the left. */
    uint32_t c0_bits;
    uint32_t validity_minutes;
    uint8_t sib_types[4];
    uint8_t validity_start[4];
    mmelcs_bytes tais;
} mmelcs_ciphering_set;

/* mmelcs_message.kind, with the fields that each sets; the others are zero. A command
 * has an id, and the host completes it. Those for one UE come in order, each after the
 * last is completed or overdue; only a look-up may come beside another. A later version
 * sends a new kind only to a host that asks for it. */
enum {
    /* identity with one member set (an IMEI has 14 digits), or else handle. Reply with
     * ue, or UNKNOWN_UE, as a host with no index by MSISDN or IMEI does for those. An
     * IMSI must find its authenticated holder, never a caller who only claimed it. */
    MMELCS_COMMAND_LOOK_UP = 1,
    /* handle. Start paging and complete; post CONNECTED or PAGING_FAILED later. It
     * succeeds for a UE that is connected, or already being paged. */
    MMELCS_COMMAND_PAGE = 2,
    /* handle, data: a plain EMM message. Protect it and send it in a Downlink NAS
     * Transport, taking the NAS COUNT in the same step. NOT_CONNECTED if it is idle. */
    MMELCS_COMMAND_SEND_NAS = 3,
    /* handle, routing_id, data: for a Downlink UE Associated LPPa Transport.
     * NOT_CONNECTED if it is idle. */
    MMELCS_COMMAND_SEND_LPPA = 4,
    /* enb, routing_id, data: for a Downlink Non UE Associated LPPa Transport. */
    MMELCS_COMMAND_SEND_NON_UE_LPPA = 5,
    /* handle. Send a direct Location Reporting Control; post CELL_REPORTED later. */
    MMELCS_COMMAND_REFRESH_CELL = 6,
    /* routing_id (the E-SMLC's id), sets, set_count. Store them all, or fail. */
    MMELCS_COMMAND_STORE_CIPHERING_KEYS = 7,
    /* report: an emergency call's first, or a UE's own. Reply with gmlc. An empty name,
     * a failure or no reply in time leaves the choice to the configuration. */
    MMELCS_COMMAND_CHOOSE_GMLC = 8,
    /* handle, ue, node, flags. Reply with report_handover. A failure or no reply in
     * time leaves the decision to the configuration. */
    MMELCS_COMMAND_DECIDE_HANDOVER = 9,
    /* Since 1.2. report, [node]: an emergency call has started, has a late fix (a second
     * origination), was handed over or has ended. Complete it once the report is safe. It
     * comes again after a failure, a timeout or a restart, and holds up only the later
     * reports of its handset. */
    MMELCS_COMMAND_EMERGENCY_REPORT = 10,

    /* level, text: one JSON object, with no identity or position. */
    MMELCS_NOTICE_LOG = 101,
    MMELCS_NOTICE_RECORD = 102, /* record, gmlc */
    /* report, gmlc, text (why), [node]: the module has given up on a report. */
    MMELCS_NOTICE_REPORT_FAILED = 103,
    /* text: what was left undone, or "". The last message, after mmelcs_shutdown. */
    MMELCS_NOTICE_SHUT_DOWN = 104,
    /* Since 1.2. answer, text (why it failed, or ""), [node] (where an emergency call has
     * gone meanwhile): one for each mmelcs_locate. */
    MMELCS_NOTICE_ANSWER = 105,
    /* Since 1.2. data, text (the peer), flags: a whole SLg or SLs message, for a trace. It
     * holds identities, positions and keys, also those of lawful intercept. */
    MMELCS_NOTICE_PACKET = 106
};

enum { /* mmelcs_message.flags */
    MMELCS_HANDOVER_ARRIVED = 0x01, /* This MME is the target, and `node` the source. */
    MMELCS_HANDOVER_REPORTED_BY_DEFAULT = 0x02,
    MMELCS_PACKET_SENT = 0x04, /* Since 1.2. Without it, the packet came from the peer. */
    MMELCS_PACKET_SLS = 0x08   /* Since 1.2. Without it, the packet is Diameter. */
};

enum { /* mmelcs_message.level, with the numbers of syslog */
    MMELCS_LOG_ERROR = 3,
    MMELCS_LOG_WARNING = 4,
    MMELCS_LOG_INFO = 6,
    MMELCS_LOG_DEBUG = 7
};

typedef struct mmelcs_message {
    uint32_t size;
    uint32_t kind;
    uint64_t id; /* 0 for a notice. A module never uses an id twice. */
    uint64_t handle;
    uint32_t timeout_ms; /* What is left of a command's time. Do not act after it. */
    uint32_t routing_id;
    mmelcs_bytes data;
    mmelcs_identity identity;
    mmelcs_enb enb;
    uint32_t flags;
    uint32_t level;
    const char *text;
    const char *gmlc;
    const mmelcs_ue *ue;
    const mmelcs_node *node;
    const mmelcs_report *report;
    const mmelcs_record *record;
    const mmelcs_ciphering_set *const *sets;
    uint64_t set_count;
    const mmelcs_answer *answer; /* Since 1.2. */
} mmelcs_message;

enum { /* mmelcs_reply.outcome */
    MMELCS_DONE = 0,
    MMELCS_FAILED = 1,
    MMELCS_UNKNOWN_UE = 2,
    MMELCS_NOT_CONNECTED = 3, /* The module pages the UE, and sends again. */
    MMELCS_UNKNOWN_ENB = 4
};

/* The fields after `id` are read only with MMELCS_DONE. */
typedef struct mmelcs_reply {
    uint32_t size;
    uint32_t outcome;
    uint64_t id;
    const mmelcs_ue *ue;      /* For LOOK_UP. */
    char gmlc[256];           /* For CHOOSE_GMLC: the host name of a configured GMLC. */
    uint32_t report_handover; /* For DECIDE_HANDOVER: 1 to report it, 0 not to. */
    uint32_t reserved;
} mmelcs_reply;

/* ---- The module ---- */

/* An opaque name for a module. It is never 0, and is never used twice. */
typedef uint64_t mmelcs_module;

/* mmelcs_options.wants: the messages that the host takes, besides the first four
 * commands, ANSWER and SHUT_DOWN. A bit that the library does not know is an error. */
enum {
    MMELCS_WANT_NON_UE_LPPA = 0x01,
    MMELCS_WANT_REFRESH_CELL = 0x02, /* Sent only if the YAML also asks for it. */
    MMELCS_WANT_CIPHERING_KEYS = 0x04,
    MMELCS_WANT_CHOOSE_GMLC = 0x08,
    MMELCS_WANT_DECIDE_HANDOVER = 0x10,
    MMELCS_WANT_LOG = 0x20,
    MMELCS_WANT_RECORDS = 0x40,
    MMELCS_WANT_FAILED_REPORTS = 0x80,
    MMELCS_WANT_EMERGENCY_REPORTS = 0x100, /* Since 1.2. */
    /* Since 1.2. Start the built-in server with an empty table, for mmelcs_set_cells, if
     * the YAML names none. */
    MMELCS_WANT_OWN_CELLS = 0x200,
    MMELCS_WANT_PACKETS = 0x400 /* Since 1.2. */
};

/* Set exactly one of `path` and `yaml`. */
typedef struct mmelcs_options {
    uint32_t size;
    uint32_t wants;
    const char *path;  /* A YAML file; NUL-terminated. */
    mmelcs_bytes yaml; /* YAML text, with no NUL after it. */
} mmelcs_options;

typedef struct mmelcs_status {
    uint32_t size;
    uint32_t store_failing; /* 1 while the state folder cannot be written. */
    uint32_t slg_links;     /* To GMLCs and relays. */
    uint32_t slg_links_up;
    uint32_t sls_links; /* To E-SMLCs. */
    uint32_t sls_links_up;
    uint64_t ues;      /* With a procedure or a timer under way. */
    uint64_t requests; /* Not yet answered. */
    uint64_t deferred; /* Answered, and waiting for their UEs. */
    uint64_t emergency_calls;
    uint64_t emergency_reports; /* Not yet acknowledged. */
    uint64_t other_reports;
    uint64_t unstored; /* Changes that the state folder does not have yet. */
    uint64_t commands; /* Not yet completed, whether taken or not. */
    uint64_t notices;  /* Not yet taken. */
    /* Since the module opened: commands that were overdue or found the queue full, and
     * notices that found it full. */
    uint64_t commands_missed;
    uint64_t notices_dropped;
    uint64_t last_known; /* Since 1.2. Locations that are kept. */
} mmelcs_status;

enum { /* mmelcs_link.flags */
    MMELCS_LINK_UP = 0x01,
    MMELCS_LINK_SLS = 0x02,    /* To an E-SMLC. Without it, to a GMLC or a relay. */
    MMELCS_LINK_AVOIDED = 0x04 /* The peer is failing or busy, so others are preferred. */
};

/* Since 1.2. The link to one configured peer. */
typedef struct mmelcs_link {
    uint32_t size;
    uint32_t flags;
    int64_t since_ms;      /* When it came up or went down, in Unix time; or 0. */
    uint64_t positionings; /* Open at an E-SMLC. */
    char peer[256];        /* A Diameter identity, or an E-SMLC's id in decimal. */
    char last_error[512];  /* Why it is down. */
} mmelcs_link;

/* Returns the MMELCS_VERSION of the library that is loaded. */
uint32_t mmelcs_version(void);

/* Checks the configuration, opens the state folder and the listeners, and sets *module,
 * to 0 if it fails. Peers are dialled in the background. */
int32_t mmelcs_open(const mmelcs_options *options, mmelcs_module *module, mmelcs_error *error);

/* Returns the descriptor to poll. It is readable for as long as a message waits, and is
 * close-on-exec. It is the library's: do not read, write or close it, and stop polling
 * it before mmelcs_close. */
int32_t mmelcs_fd(mmelcs_module module, mmelcs_error *error);

/* Copies an event, queues it and returns. */
int32_t mmelcs_post(mmelcs_module module, const mmelcs_event *event, mmelcs_error *error);

/* Fills *message, whose size the host has set, and returns 1; or returns 0 if nothing
 * waits, which may happen after a poll. Commands come before notices. A command whose
 * time has run out is never handed out. */
int32_t mmelcs_take(mmelcs_module module, mmelcs_message *message, mmelcs_error *error);

/* Completes a taken command, at once or later, and in any order. After
 * MMELCS_ERR_ARGUMENT the command is still open. */
int32_t mmelcs_complete(mmelcs_module module, const mmelcs_reply *reply, mmelcs_error *error);

/* Since 1.2. Copies a request to locate a UE, and returns. It passes through the same
 * consent, limits and record as a GMLC's. After MMELCS_OK exactly one MMELCS_NOTICE_ANSWER
 * follows, before any MMELCS_NOTICE_SHUT_DOWN. */
int32_t mmelcs_locate(mmelcs_module module, const mmelcs_request *request, mmelcs_error *error);

/* Since 1.2. Puts a changed configuration in force, with its certificates, tokens and cell
 * table. With a length of 0, it reads the module's file or text again. Otherwise `yaml`
 * takes the place of that, for later reloads too. After an error, which names any setting
 * that needs a restart, nothing has changed. It waits for no peer and no command, but it
 * does wait while the files are read: from the loop, prefer mmelcs_start_reload. */
int32_t mmelcs_reload(mmelcs_module module, const void *yaml, size_t length, mmelcs_error *error);

/* Since 1.2. Reads the YAML's `cells` file again, and returns the number of cells. Bad rows
 * go to the log. After an error the table is as it was. Positioning goes on meanwhile, but
 * the caller waits, so read a large table on another thread than the loop's. */
int32_t mmelcs_reload_cells(mmelcs_module module, mmelcs_error *error);

/* Since 1.2. Replaces the whole table with a copy of an array of at most 2^24 sites, each
 * with its `size` set. It waits as mmelcs_reload_cells does. A site that is malformed or
 * listed twice is named in the error, and the table is then as it was. */
int32_t mmelcs_set_cells(mmelcs_module module, const mmelcs_site *sites, uint64_t count, mmelcs_error *error);

/* Fills *status, whose size the host has set. */
int32_t mmelcs_get_status(mmelcs_module module, mmelcs_status *status, mmelcs_error *error);

/* Since 1.2. Fills *link, whose size the host has set, and returns 1; or returns 0 if
 * `index`, which counts from 0, is past the last link. */
int32_t mmelcs_get_link(mmelcs_module module, uint32_t index, mmelcs_link *link, mmelcs_error *error);

/* Since 1.2. These two return the length of a text, without its NUL. If that is less than
 * `size` they write it, and otherwise "": call again with more room, allowing for growth.
 * `text` may be NULL if `size` is 0. Neither text holds an identity or a position.
 *
 * The whole status as a JSON object, with every counter, incident and unknown cell. */
int32_t mmelcs_get_status_json(mmelcs_module module, char *text, size_t size, mmelcs_error *error);

/* The metrics in Prometheus's text format, to serve alone or after the host's own. */
int32_t mmelcs_get_metrics(mmelcs_module module, char *text, size_t size, mmelcs_error *error);

/* Since 1.2. Ends every transaction with an E-SMLC, and has it do the same (TS 29.171
 * 6.3.2). Emergency positionings start again; others fail. It waits up to timeout_ms for
 * the acknowledgement, so call it on another thread than the loop's. */
int32_t mmelcs_reset_esmlc(mmelcs_module module, uint32_t id, uint32_t timeout_ms, mmelcs_error *error);

/* Starts to close, and returns. The module answers its requests, releases its dialogues
 * with UEs, and gives peers up to timeout_ms to take its reports. Go on serving messages
 * until MMELCS_NOTICE_SHUT_DOWN, then call mmelcs_close. Events are refused from now on,
 * so first post the end of each emergency call that ends with the host. A repeat changes
 * nothing. */
int32_t mmelcs_shutdown(mmelcs_module module, uint32_t timeout_ms, mmelcs_error *error);

/* Closes and frees the module, with or without mmelcs_shutdown. It never waits for the
 * host: open and later commands fail at once, and notices are discarded. It waits for
 * peers for up to timeout_ms, and half a second more. The module is also gone after
 * MMELCS_ERR_UNDONE. */
int32_t mmelcs_close(mmelcs_module module, uint32_t timeout_ms, mmelcs_error *error);

/* ---- Tracing one subscriber. Since 1.2. ---- */

enum { /* mmelcs_message.kind */
    /* text: one line, with the time in UTC, the strongest of the identities that
     * mmelcs_trace was given, and an event, transition, message or timer. */
    MMELCS_NOTICE_TRACE = 120
};

/* Switches the trace of the subscriber who has any of these identities on (1) or off (0).
 * Give the same identities to switch it off. To do either twice changes nothing. At most
 * 64 traces are on at once. Lines that find 4,096 others untaken are dropped. A trace
 * shows nothing of a lawful intercept. */
int32_t mmelcs_trace(mmelcs_module module, const mmelcs_identity *subscriber, uint32_t on, mmelcs_error *error);

/* ---- The adapter check, for the host's tests. All since 1.2. ---- */

/* Opens a check in place of a module, and starts it. Serve it from the usual loop until
 * MMELCS_NOTICE_CHECKED, and then close it. It takes the calls that poll, post, take,
 * complete, serve and close, and always sends MMELCS_NOTICE_LOG. It reads no configuration
 * and opens no socket. patience_ms bounds each wait for the host, and 0 means 2000. To
 * expose races, a post may wait for a fortieth of that. docs/reference/adapter.md has the
 * rules. */
int32_t mmelcs_open_check(uint32_t patience_ms, mmelcs_module *module, mmelcs_error *error);

/* mmelcs_message.kind, from a check only. A step is a command to play a UE or an eNB,
 * through as much of the MME's own code as can be. Each but the first two has `ue`, whose
 * IMEI names the UE. It may be completed before its events are posted. */
enum {
    MMELCS_STEP_RESET = 201,       /* Forget every UE. It comes before each rule. */
    MMELCS_STEP_REPORT_SENT = 202, /* Post the MMELCS_EVENT_SENT kinds from now on. */
    /* Attach it in ue->cell and ue->tai, with NAS security and a PDN connection. Complete
     * once it is connected, with a ue that has its handle. */
    MMELCS_STEP_ATTACH = 203,
    MMELCS_STEP_ATTACH_CLAIMANT = 204, /* The same, as an unauthenticated emergency attach. */
    MMELCS_STEP_RELEASE = 205,         /* flags: an MMELCS_RELEASE cause. Let it go idle. */
    MMELCS_STEP_ANSWER_PAGE = 206,     /* It connects in ue->cell. None answers until then. */
    MMELCS_STEP_HAND_OVER = 207,       /* To ue->cell, at this MME. */
    MMELCS_STEP_DETACH = 208,
    MMELCS_STEP_EXTEND_COVERAGE = 209, /* Complete these two once the MME knows of it. */
    MMELCS_STEP_USE_EDRX = 210,        /* The cycle is ue->paging_delay_ms. */
    MMELCS_STEP_UPLINK_NAS = 211,      /* data: a plain message, which it sends protected. */
    MMELCS_STEP_UPLINK_LPPA = 212,     /* routing_id, data: which its eNB sends. */
    MMELCS_STEP_RETURN_NEXT_NAS = 213, /* The eNB gives its next NAS message back. */
    MMELCS_STEP_SEND_OWN_NAS = 214,    /* Send it one, as the MME's own procedures do. */
    MMELCS_STEP_START_EMERGENCY = 215,
    MMELCS_STEP_END_EMERGENCY = 216,       /* This may also detach it. */
    MMELCS_STEP_HAND_OVER_EMERGENCY = 217, /* node: the MME that takes it and its call. */

    /* flags: an MMELCS_VERDICT; data: the rule's name, with a NUL after it; text: the cause
     * or the reason, or "". One comes for each rule, once all have been tried. */
    MMELCS_NOTICE_VERDICT = 251,
    /* flags: all the verdicts, combined with |; text: a summary in lines, for people. */
    MMELCS_NOTICE_CHECKED = 252
};

enum { /* mmelcs_reply.outcome, for any step but RESET and ATTACH */
    MMELCS_DECLINED = 201 /* The host cannot take it, so what needs it stays unchecked. */
};

enum { /* mmelcs_event.kind, for a check only. Post them where the MME writes to the eNB. */
    MMELCS_EVENT_SENT_PAGE = 201,
    MMELCS_EVENT_SENT_NAS = 202, /* routing_id: the low octet of the NAS COUNT; data: plain */
    MMELCS_EVENT_SENT_LPPA = 203 /* routing_id, data */
};

enum { /* mmelcs_message.flags. So every rule holds if the last flags are just PASSED. */
    MMELCS_VERDICT_LIBRARY = 0, /* The library keeps this rule for a C host. */
    MMELCS_VERDICT_PASSED = 0x01,
    MMELCS_VERDICT_FAILED = 0x02,
    MMELCS_VERDICT_UNCHECKED = 0x04,
    MMELCS_VERDICT_IN_PART = 0x08 /* It passed as far as the host's steps went. */
};

/* ---- Helpers for a host's loop and handlers. All since 1.2. ---- */

/* Is given each message, on the thread that serves. For a command it returns the outcome,
 * having filled *found for a look-up, or the fields of *reply that the command reads. Both
 * come zeroed, with their sizes set. What `found` points to, such as its APNs, must outlive
 * the return. For a notice the result is ignored. It may post, but not take or close. */
typedef uint32_t mmelcs_handler(void *context, const mmelcs_message *message, mmelcs_ue *found, mmelcs_reply *reply);

/* Returned by a handler that will call mmelcs_complete itself. */
#define MMELCS_LATER 0xFFFFFFFFu

/* Call it when the descriptor is readable. It takes up to 64 messages, so that the host's
 * other work has its turn, gives each to the handler, and completes the commands. A reply
 * that is malformed fails its command, and goes to the log. Returns 1, or 0 once it has
 * handled MMELCS_NOTICE_SHUT_DOWN. */
int32_t mmelcs_serve(mmelcs_module module, mmelcs_handler *handler, void *context, mmelcs_error *error);

/* Shuts down, serves until that is over, and closes, for a host whose loop has ended. It
 * waits as mmelcs_shutdown does, and returns as mmelcs_close does. */
int32_t mmelcs_finish(mmelcs_module module, uint32_t timeout_ms, mmelcs_handler *handler, void *context,
                      mmelcs_error *error);

/* The next six return a code, and write the reason for a refusal to the module's log, so a
 * host need not check them. With module 0 they do nothing and return MMELCS_ERR_CLOSED, so
 * a host that runs without location services needs no guard. */

/* Posts an event that reads only a handle and flags, such as CONNECTED or GONE. */
int32_t mmelcs_post_handle(mmelcs_module module, uint32_t kind, uint64_t handle, uint32_t flags);

/* Posts RELEASED, with an MMELCS_RELEASE cause. */
int32_t mmelcs_post_released(mmelcs_module module, uint64_t handle, uint32_t cause);

/* Posts UPLINK_NAS or NAS_NOT_DELIVERED. */
int32_t mmelcs_post_nas(mmelcs_module module, uint32_t kind, uint64_t handle, const void *plain, size_t length);

/* Posts one of the EMERGENCY events, with no node. */
int32_t mmelcs_post_call(mmelcs_module module, uint32_t kind, const mmelcs_ue *ue, uint32_t flags);

/* Posts the event for a whole S1AP PDU from an eNB: either Uplink LPPa Transport, a Location
 * Report or its Failure Indication. It reads `enb` for non-UE LPPa, and otherwise `handle`. */
int32_t mmelcs_post_s1ap(mmelcs_module module, uint64_t handle, const mmelcs_enb *enb, const void *pdu, size_t length);

/* Starts mmelcs_reload with no new text in the background, as for SIGHUP, and returns. The
 * outcome goes to the log. It is not for use inside an asynchronous signal handler. */
int32_t mmelcs_start_reload(mmelcs_module module);

/* ---- Helpers for wire forms. All since 1.2. ---- */

typedef struct mmelcs_s1ap_ids {
    uint32_t mme_ue; /* MME-UE-S1AP-ID */
    uint32_t enb_ue; /* eNB-UE-S1AP-ID */
} mmelcs_s1ap_ids;

/* Reads a PDU that is meant for mmelcs_post_s1ap. Returns 1 and fills *ids if it concerns a
 * UE, whose context the host then finds and checks against the sending eNB. Returns 0 for
 * non-UE LPPa, and MMELCS_ERR_ARGUMENT for a PDU that is malformed or of another kind. */
int32_t mmelcs_read_s1ap(const void *pdu, size_t length, mmelcs_s1ap_ids *ids, mmelcs_error *error);

/* Writes the whole S1AP PDU for SEND_LPPA, SEND_NON_UE_LPPA (which ignores `ids`) or
 * REFRESH_CELL, and returns its length. If it does not fit, nothing is written. */
int32_t mmelcs_write_s1ap(const mmelcs_message *command, mmelcs_s1ap_ids ids, void *pdu, size_t size,
                          mmelcs_error *error);

/* Reads the three octets of a PLMN as S1AP packs them (TS 36.413 9.2.3.8). NAS packs a
 * three-digit MNC otherwise. The result is all zero for NULL, or a digit that is not one. */
mmelcs_plmn mmelcs_plmn_from_s1ap(const void *octets);

/* Sets a UE's cell and TAI, with PLMNs as for mmelcs_plmn_from_s1ap. One whose PLMN is bad
 * becomes unknown. */
void mmelcs_set_place(mmelcs_ue *ue, const void *cell_plmn, uint32_t cell_id, const void *tai_plmn, uint32_t tac);

/* Sets or clears a UE's MMELCS_UE_SUPPORTS flags, as mmelcs_capability_flags finds them. */
void mmelcs_set_capability(mmelcs_ue *ue, const void *value, size_t length);

/* Sets a UE's identities from TBCD, as GTP and Diameter carry them: the low half of each
 * octet comes first, and 0xF fills the last. An IMEI may be an IMEISV. One that is NULL,
 * too long or not all digits becomes empty. */
void mmelcs_set_identity(mmelcs_ue *ue, const void *imsi, size_t imsi_length, const void *msisdn,
                         size_t msisdn_length, const void *imei, size_t imei_length);

/* Returns 1 if a command names this UE, and otherwise 0. It compares an IMEI by its first 14
 * digits, and never matches the IMSI or MSISDN of a UE that is UNAUTHENTICATED. */
int32_t mmelcs_matches(const mmelcs_message *command, const mmelcs_ue *ue);

/* ---- Helpers for attach. Each fails with a negative code, so check before using |. ---- */

/* Returns the MMELCS_UE_SUPPORTS flags for the value of a UE network capability element,
 * without its identifier and length (TS 24.301 9.9.3.34). */
int32_t mmelcs_capability_flags(const uint8_t *value, size_t length);

/* Returns the first value octet of an EPS network feature support element with EPC-LCS
 * set (TS 24.301 9.9.3.12A). A UE sends an MO-LR only if its Attach Accept has that. */
int32_t mmelcs_with_epc_lcs(uint8_t first_octet);

/* Returns the MMELCS_MAY rights that one MO-LR AVP grants, from the first octets of its
 * SS-Code and SS-Status (TS 29.272 7.3.96). Combine those of several with |. */
int32_t mmelcs_subscribed_rights(uint8_t ss_code, uint8_t ss_status);

/* The bits of S6a Feature-List 1 without which an HSS sends no MO-LR AVP. */
#define MMELCS_S6A_FEATURES 0x001E0000u

#ifdef __cplusplus
}
#endif

#endif /* MMELCS_H */
