package journal

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/mmelcs/mmelcs/internal/report/outbox"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/ops"
)

// formatVersion is that of an entry. Every later release must read version 1,
// which is the JSON of these types and of the public ones inside them: fields may
// be added, but none renamed.
const formatVersion = 1

type entry struct {
	Version int
	Report  *storedReport `json:",omitzero"`
	Call    *CallState    `json:",omitzero"`
	// Request is the report that closes a waiting deferred request after a crash.
	Request *storedReport `json:",omitzero"`
	Route   *Route        `json:",omitzero"`
}

// Route names the instance of a GMLC that has taken a handset's call.
type Route struct {
	Key      uint64 `json:"-"`
	GMLC     string
	Handset  location.Identity
	Instance string
}

// PutRoute returns the change that stores a route under its Key.
func PutRoute(route Route) (ops.Change, error) { return put(route.Key, entry{Route: &route}) }

type storedReport struct {
	GMLC      string
	Queued    time.Time
	SessionID string `json:",omitzero"`
	EndToEnd  uint32 `json:",omitzero"`
	Report    location.Report
	Copy      bool `json:",omitzero"`
}

// Contents is what a store held, oldest first.
type Contents struct {
	Reports []*outbox.Entry
	Calls   []Call
	Routes  []Route
	// Requests has the closing report, as yet without ids, of each deferred request that waited.
	Requests []*outbox.Entry
	// LastKey is the highest key, of unreadable entries too.
	LastKey uint64
}

// Call is an emergency call that was up.
type Call struct {
	Key uint64
	CallState
}

// CallState is fsm.Call as it is stored. The two convert, so a change to that type
// does not compile until the format has followed it.
type CallState struct {
	Caller     location.Identity
	Cell       location.Cell `json:",omitzero"`
	TAI        location.TAI  `json:",omitzero"`
	Started    time.Time
	Reported   bool                 `json:",omitzero"`
	GMLC       string               `json:",omitzero"`
	Initial    *location.Fix        `json:",omitzero"`
	HandedOver bool                 `json:",omitzero"`
	Target     *location.Node       `json:",omitzero"`
	Keys       location.RoutingKeys `json:",omitzero"`
	Assigned   bool                 `json:",omitzero"`
}

// PutReport returns the change that stores a report under its Sequence.
func PutReport(e *outbox.Entry) (ops.Change, error) {
	report := e.Report
	dropMalformed(&report.Cell, &report.TAI)
	report.Fix, report.Node = wellFormedFix(report.Fix), wellFormedNode(report.Node)
	return put(e.Sequence, entry{Report: &storedReport{e.GMLC, e.Queued, e.SessionID, e.EndToEnd, report, e.Copy}})
}

// PutRequest returns the change that stores a deferred request, as its closing report.
func PutRequest(key uint64, gmlc string, closing location.Report) (ops.Change, error) {
	return put(key, entry{Request: &storedReport{GMLC: gmlc, Queued: time.Now(), Report: closing}})
}

// PutCall returns the change that stores a call.
func PutCall(key uint64, call CallState) (ops.Change, error) {
	dropMalformed(&call.Cell, &call.TAI)
	if call.Initial != nil {
		call.Initial = new(wellFormedFix(*call.Initial))
	}
	if call.Target != nil {
		call.Target = new(wellFormedNode(*call.Target))
	}
	return put(key, entry{Call: &call})
}

// dropMalformed leaves out what the host got wrong, as it would not read back.
func dropMalformed(cell *location.Cell, area *location.TAI) {
	if cell.Validate() != nil {
		*cell = location.Cell{}
	}
	if area.Validate() != nil {
		*area = location.TAI{}
	}
}

func wellFormedFix(fix location.Fix) location.Fix {
	dropMalformed(&fix.Cell, &location.TAI{})
	return fix
}

func wellFormedNode(node location.Node) location.Node {
	if node.Kind > location.NodeAMF {
		return location.Node{}
	}
	return node
}

func put(key uint64, e entry) (ops.Change, error) {
	e.Version = formatVersion
	value, err := json.Marshal(e)
	return ops.Change{Key: key, Value: value}, err
}

func (c *Contents) add(key uint64, value []byte) error {
	c.LastKey = max(c.LastKey, key)
	var e entry
	err := json.Unmarshal(value, &e)
	switch {
	case e.Version > formatVersion:
		return fmt.Errorf("its format version %d is newer than %d", e.Version, formatVersion)
	case err != nil:
		return err
	case e.Report != nil:
		r := e.Report
		c.Reports = append(c.Reports, &outbox.Entry{
			Sequence: key, GMLC: r.GMLC, Queued: r.Queued, Report: r.Report, SessionID: r.SessionID, EndToEnd: r.EndToEnd, Copy: r.Copy,
			MaybeSent: true, // RFC 6733 5.5.4: nobody knows what left before the restart
		})
	case e.Call != nil:
		c.Calls = append(c.Calls, Call{key, *e.Call})
	case e.Request != nil:
		c.Requests = append(c.Requests, &outbox.Entry{Sequence: key, GMLC: e.Request.GMLC, Report: e.Request.Report})
	case e.Route != nil:
		e.Route.Key = key
		c.Routes = append(c.Routes, *e.Route)
	default:
		return errors.New("it is not a report, a call or a request")
	}
	return nil
}

func (c *Contents) sort() {
	bySequence := func(a, b *outbox.Entry) int { return cmp.Compare(a.Sequence, b.Sequence) }
	slices.SortFunc(c.Reports, bySequence)
	slices.SortFunc(c.Requests, bySequence)
	slices.SortFunc(c.Calls, func(a, b Call) int { return cmp.Compare(a.Key, b.Key) })
}
