package amf

import (
	"context"
	"crypto/tls"
	"log/slog"
	"net"
	"net/http"

	"github.com/rs/zerolog"

	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/mmeadapter"
	"github.com/mmelcs/mmelcs/ops"
)

// Config configures a Module. ID is required, and so is a GMLC or OnEmergencyReport.
// Every other zero value is a safe default.
// New keeps the slices, so leave them unchanged.
//
// A URL is http:// for HTTP/2 in clear text, or https://. The functions from
// Authorize to ChooseGMLC run on several goroutines. Each call has Limits.HostCall,
// and one that panics or is late counts as having given no answer.
type Config struct {
	// ID is the AMF's NF instance id, a UUID.
	ID string
	// GMLCs may ask for locations, and get the notifications.
	GMLCs []GMLC
	// LMFs are asked in this order, but those that have lately failed go last. With
	// none and no Cells, positioning fails, and emergency calls are reported with their
	// cell alone.
	LMFs []LMF
	// NRF adds the LMFs that are registered there, and URLs for GMLCs with Discover.
	NRF NRF
	// Cells is the built-in location server, from smlc.Open or smlc.New. It is the only
	// server, or the fallback after the LMFs. With it, Emergency.ReportWithin defaults
	// to 2 s.
	Cells CellServer

	Emergency Emergency
	Privacy   Privacy
	Timers    Timers
	Limits    Limits

	// Store keeps reports and emergency calls across a restart. Without one they
	// live in memory. An MME's module in the same process needs another.
	Store ops.Store

	// TLS is for the module's requests to https:// URLs.
	TLS *tls.Config
	// Dialer replaces the built-in sockets. Its url is tcp://host:port, and the
	// module adds TLS.
	Dialer func(ctx context.Context, url string) (net.Conn, error)

	// Logger gets faults, never an identity or a position. Its writer should not
	// block. The zero value is silent.
	Logger zerolog.Logger
	// Slog, if set, gets the log in place of Logger. Its handler is asked for its
	// level at each line. At debug level, either gets each step of each procedure.
	Slog *slog.Logger

	// Authorize names the GMLC that sent a request, from its token or certificate.
	// It does not see the body. An error is answered with 401, and a name that is
	// not in GMLCs with 403. While Authorize is nil, nobody is served.
	Authorize func(*http.Request) (gmlc string, err error)
	// AuthorizeLMF is Authorize for the requests of Namf_Communication that Handler
	// serves. It returns the NF instance id of the LMF that sent one. claimed is the
	// id in the body, which proves nothing and may be empty. While AuthorizeLMF is
	// nil, no LMF is served.
	AuthorizeLMF func(r *http.Request, claimed string) (id string, err error)
	// Token returns the bearer token for one of the module's requests, or an empty
	// one if it needs none. After an error the request is not sent.
	Token func(context.Context, TokenRequest) (string, error)
	// AllowRedirect may allow a 307 or 308 to a host that is not configured. None
	// is ever followed from https to http.
	AllowRedirect func(url string) bool
	// ChooseLMF may name LMFs for a positioning, configured or not, such as those
	// that an NRF returns. They are asked before the configured ones.
	ChooseLMF func(context.Context, mmeadapter.UE, location.ClientType) []LMF
	// SelectLMF is ChooseLMF with all that is known of the positioning. Set only one
	// of the two.
	SelectLMF func(context.Context, LMFQuery) []LMF
	// SlicesOf may give a UE's allowed slices. Without them any LMF's slices will do.
	SlicesOf func(context.Context, mmeadapter.UE) []Slice
	// ResolveGMLC may give URLs for a configured GMLC, until one has taken the call.
	// They are tried before its own.
	ResolveGMLC func(ctx context.Context, gmlc string) []string
	// ChooseGMLC may name a configured GMLC for an emergency call, from its first
	// report. An empty name leaves the choice to the configuration.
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
}

// GMLC is a gateway mobile location centre.
type GMLC struct {
	// Name is what Authorize and ChooseGMLC call it.
	Name string
	// URLs are its whole callback URIs for EventNotify. They are tried in turn, but
	// those that have lately failed go last. One is required without ResolveGMLC
	// or Discover.
	URLs []string
	// Discover adds, after URLs, the default callbacks of the GMLCs at the NRF: of
	// those whose NF instance ids are in Instances, or else of all that serve
	// emergencies. It lets none of them ask for a location.
	Discover  bool
	Instances []string
	// ClientTypes are those that it may use. An emergency or lawful-intercept
	// request skips consent, so list those only where they belong. An empty list
	// means emergency only.
	ClientTypes []location.ClientType
	// Cells and TrackingAreas make it the GMLC for calls from there. Other calls
	// go to the first GMLC that lists none.
	Cells         []location.Cell
	TrackingAreas []location.TAI
	// Shapes are those that it can read. Every notification to it is fitted to
	// them. An empty set takes any. In JSON a high-accuracy shape is the same as
	// the plain one.
	Shapes location.ShapeSet
}

// LMF is a location management function.
type LMF struct {
	// ID is its NF instance id, a UUID, whose 16 octets are its Routing ID in NGAP.
	ID string
	// URL is its API root, which /nlmf-loc/v1 follows.
	URL string
	// N1NotifyURL and N2NotifyURL are its default notification subscriptions for
	// LPP and NRPPa. They get the uplinks for which it has not subscribed.
	N1NotifyURL, N2NotifyURL string
	// TrackingAreas, ClientTypes and Slices limit what it serves; an empty list serves
	// all. An emergency takes any LMF once the suitable ones have failed.
	TrackingAreas []location.TAI
	ClientTypes   []location.ClientType
	Slices        []Slice
	// Accuracy is the best that it gives horizontally, in metres. With ResponseTimes
	// and Shapes it says which requests it can meet; for others it is asked after
	// the LMFs that can. Each zero value meets all.
	Accuracy      float64
	ResponseTimes []location.ResponseTime
	Shapes        location.ShapeSet
	// Priority orders LMFs that are equally suitable, lowest first. Those of one
	// priority that have a Capacity share the work in proportion to the part of it
	// that Load, a percentage, leaves free. Those with none come first, as listed.
	Priority, Capacity uint16
	Load               uint8
}

// TokenRequest is the question put to Config.Token.
type TokenRequest struct {
	// NFType is "LMF" or "GMLC", and Name the LMF's ID or the GMLC's Name. After
	// a redirect, Name is that of the peer there, if known.
	NFType, Name string
	// URL is where the request goes, which a redirect changes.
	URL string
	// Refused says that the last token was answered with 401, or with 403 and a
	// Bearer challenge. The request is sent once more if the new one differs. A
	// notification is retried later in any case.
	Refused bool
}
