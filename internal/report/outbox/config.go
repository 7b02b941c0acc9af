package outbox

import (
	"context"
	"errors"
	"time"

	"github.com/mmelcs/mmelcs/location"
)

// Entry is one report on its way to a GMLC. From Add until Done, only the
// outbox and Send may touch it.
type Entry struct {
	// Sequence is given by the caller. It is unique, and rises.
	Sequence uint64
	GMLC     string
	Report   location.Report
	// Copy marks the host's copy of a report that a GMLC gets too.
	Copy bool
	// Queued is when the report was made. Add sets it if it is zero.
	Queued time.Time

	// EndToEnd, SessionID and MaybeSent belong to Send, which finds them again
	// at a retransmission (RFC 6733 3, 5.5.4).
	EndToEnd  uint32
	SessionID string
	MaybeSent bool
	// Plainer and NoPriority belong to Send too. They keep what it has changed
	// since the GMLC refused the report as it was.
	Plainer    *location.Report
	NoPriority bool
	// Instance is the address of the GMLC's instance that has the report's call, if that
	// is known. Send sets it to the one that takes the report.
	Instance string
	// HeldUntil is fsm.Report.HeldUntil. It is not stored, as no hold outlives a restart.
	HeldUntil time.Time
	// Assigned is set by Send, to the keys in the GMLC's acknowledgement.
	Assigned location.RoutingKeys
	// After is for Send to wait on: it is closed once the report's request is answered.
	After []<-chan struct{}

	// Attempts counts the calls of Send, including the one under way.
	Attempts int
}

// Config says how an Outbox delivers. A limit that is not positive takes its
// default.
type Config struct {
	// Send makes one attempt, and must return soon after ctx ends. Nil means
	// acknowledged. An error wrapped by Permanent is final; one that wraps
	// ErrUnreachable pauses the whole GMLC; any other is retried for this entry,
	// but see Declined and ErrRewritten.
	Send func(ctx context.Context, e *Entry) error
	// Done is called once for each entry, after its last Send has returned, with
	// nil, the permanent or declining error, ErrEvicted, ErrExpired, ErrCancelled or
	// ErrClosed. The calls come one at a time from a goroutine of the outbox, so Done
	// should be quick. It may call any method but Close.
	Done func(e *Entry, err error)
	// Capacity bounds the entries of all GMLCs together. The default is 10,000.
	Capacity int
	// Window bounds the attempts in flight to each GMLC. If it is more than one,
	// a quarter (at least one) is kept for emergencies. The default is 64.
	Window int
	// AttemptTimeout bounds one Send. The default is 10 seconds.
	AttemptTimeout time.Duration
	// Lifetime is how long after Queued a report is given up. Emergency reports
	// never are. The default is 5 minutes.
	Lifetime time.Duration
	// LateFixes says that an origination with an estimate may be the second of
	// its call.
	LateFixes bool
}

func (c Config) withDefaults() Config {
	c.Capacity = positiveOr(c.Capacity, 10_000)
	c.Window = positiveOr(c.Window, 64)
	c.AttemptTimeout = positiveOr(c.AttemptTimeout, 10*time.Second)
	c.Lifetime = positiveOr(c.Lifetime, 5*time.Minute)
	return c
}

func positiveOr[T int | time.Duration](value, fallback T) T {
	if value > 0 {
		return value
	}
	return fallback
}

// ErrUnreachable is wrapped by Send to say that no route to the GMLC is up.
var ErrUnreachable = errors.New("no route to the GMLC is up")

// ErrRewritten is returned by Send when it has changed what the GMLC refused. The
// next attempt needs no pause.
var ErrRewritten = errors.New("the report goes again in another form")

// The reasons for which the outbox gives up an entry.
var (
	ErrEvicted   = errors.New("report evicted from a full outbox")
	ErrExpired   = errors.New("report expired before the GMLC acknowledged it")
	ErrCancelled = errors.New("report cancelled by its requester")
	ErrClosed    = errors.New("outbox closed before the GMLC acknowledged the report")
)

// Permanent marks an error of Send as one that no retry can cure. It returns
// nil for nil.
func Permanent(err error) error {
	if err == nil {
		return nil
	}
	return &permanentError{err}
}

type permanentError struct{ error }

func (p *permanentError) Unwrap() error { return p.error }

func isPermanent(err error) bool {
	_, permanent := errors.AsType[*permanentError](err)
	return permanent
}

// maxDeclines gives a GMLC's client 10 to 21 seconds to come back.
const maxDeclines = 10

// Declined marks an error of Send which says that the GMLC has read the report, but
// cannot act on it now. It is tried maxDeclines times, and only while it is the
// latest of its lane: after that a copy would be stale, and hold up newer news.
func Declined(err error) error { return &declinedError{err} }

type declinedError struct{ error }

func (d *declinedError) Unwrap() error { return d.error }

// IsVerdict reports whether an error of Send is the GMLC's word on the report.
func IsVerdict(err error) bool { return isPermanent(err) || isDeclined(err) }

func isDeclined(err error) bool {
	_, declined := errors.AsType[*declinedError](err)
	return declined
}
