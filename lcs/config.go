package lcs

import (
	"context"
	"crypto/tls"
	"log/slog"
	"net"

	"github.com/rs/zerolog"

	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/ops"
)

// Config configures a Module. Every zero value is a safe default. Diameter is
// optional, but needs OriginHost, OriginRealm and a GMLC together. New keeps the
// slices, so leave them unchanged.
//
// A URL is sctp://host[,host...]:port for production, with multi-homing, or
// tcp://host:port, or for Diameter tls://host:port. SLs over TCP is not standard:
// each PDU follows its length in four big-endian octets.
type Config struct {
	// OriginHost and OriginRealm are the MME's Diameter identity.
	OriginHost, OriginRealm string
	// Listen holds the URLs on which GMLCs and relays may connect.
	Listen []string
	// GMLCs may ask for locations, and get the reports. Nobody else is served.
	GMLCs []GMLC
	// Relays are the Diameter agents through which GMLCs are reached.
	Relays []Relay
	// ESMLCs are dialled and kept connected. With none up and no Cells, positioning
	// fails, and emergency calls are reported with their cell alone.
	ESMLCs []ESMLC
	// Cells is the built-in location server, from smlc.Open or smlc.New. It is the only
	// server, or the fallback after ESMLCs. With it, Emergency.ReportWithin defaults
	// to 2 s.
	Cells CellServer

	Emergency Emergency
	Privacy   Privacy
	Timers    Timers
	Limits    Limits
	Links     Links
	// RefreshCell asks the eNB for a connected UE's cell before positioning it.
	// The host must be a mmeadapter.CellRefresher.
	RefreshCell bool

	// Store keeps reports and emergency calls across a restart. Without one they
	// live in memory.
	Store ops.Store

	// TLS is for tls:// URLs. A peer must present a certificate that names its
	// Origin-Host, signed by ClientCAs or else by RootCAs.
	TLS *tls.Config
	// Dialer and Listener replace the built-in sockets. For an sctp:// URL, each
	// Read and Write of a connection is one message.
	Dialer   func(ctx context.Context, url string) (net.Conn, error)
	Listener func(url string) (net.Listener, error)

	// Logger gets link changes and faults, never an identity or a position. Its
	// writer should not block. The zero value is silent.
	Logger zerolog.Logger
	// Slog, if set, gets the log in place of Logger. Its handler is asked for its
	// level at each line. At debug level, either gets each step of each procedure.
	Slog *slog.Logger

	// ChooseGMLC may name a configured GMLC for an emergency call, from its first
	// report, or for a UE's own report. An empty name leaves the choice to the
	// configuration, and so does a panic or a missed Limits.HostCall.
	ChooseGMLC func(location.Report) string
	// OnEmergencyReport gets each report of an emergency call, as well as any GMLC.
	// It is called again until it returns nil within Limits.ReportAttempt, and after
	// a restart if there is a Store, so a report may come twice. One handset's reports
	// come in order, and different handsets' at the same time.
	OnEmergencyReport func(context.Context, location.Report) error
	// OnRecord gets a record of each finished procedure, one at a time. Lawful
	// intercept is left out unless RecordLawfulIntercept is set.
	OnRecord              func(location.Record)
	RecordLawfulIntercept bool
	// OnReportFailure gets each report that the module gives up on, one at a time.
	OnReportFailure func(ops.ReportFailure)
	// Tap sees every SLg and SLs message, with its identities, positions and
	// keys. It runs on several goroutines, and the link waits for it, so
	// messages on different links may be seen out of order. While a call is
	// past Limits.HostCall, messages pass unseen.
	Tap func(Packet)
}

// GMLC is a gateway mobile location centre.
type GMLC struct {
	// Host and Realm are its Diameter identity. Realm defaults to OriginRealm.
	Host, Realm string
	// URLs are dialled in turn. With none, it connects to Listen, or is reached
	// only through relays.
	URLs []string
	// Via names the Relays that lead to it, and may speak for it. Reports take
	// the direct link first, if it is up and has not lately left one unanswered.
	Via []string
	// ClientTypes are those that it may use. An emergency or lawful-intercept
	// request skips consent, so list those only where they belong. An empty list
	// means emergency only.
	ClientTypes []location.ClientType
	// Cells and TrackingAreas make it the GMLC for calls from there. Other calls
	// go to the first GMLC that lists none.
	Cells         []location.Cell
	TrackingAreas []location.TAI
	// Shapes are those that it can read. Every report to it is fitted to them. An
	// empty set takes any.
	Shapes location.ShapeSet
	// Dialect is for a GMLC that cannot read standard SLg.
	Dialect Dialect
}

// Relay is a Diameter relay or proxy agent.
type Relay struct {
	// Host and Realm are its Diameter identity. Realm defaults to OriginRealm.
	Host, Realm string
	// URLs are dialled in turn. With none, it connects to Listen.
	URLs []string
}

// ESMLC is an evolved serving mobile location centre.
type ESMLC struct {
	// ID is its identity in LCS-AP, and its Routing ID in S1AP.
	ID uint8
	// URLs are its endpoints, tried in turn.
	URLs []string
	// Weight is its share of the work among equals. The default is 1.
	Weight int
	// Associations is how many are kept up at once, each to another of the URLs
	// (TS 29.171 5.3), so no more than there are URLs. The default is 1.
	Associations int
	// TrackingAreas and ClientTypes limit what it serves; an empty list serves
	// all. An emergency takes any E-SMLC if no suitable one is up.
	TrackingAreas []location.TAI
	ClientTypes   []location.ClientType
}

// Packet is a message that Config.Tap sees.
type Packet struct {
	// Interface and Peer are as in ops.Link.
	Interface ops.Interface
	Peer      string
	// Sent is false for a message from the peer.
	Sent bool
	// Bytes is the whole message, in a copy that the tap may keep.
	Bytes []byte
}
