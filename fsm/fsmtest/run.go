package fsmtest

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/mmelcs/mmelcs/fsm"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/mmeadapter"
)

// run is the state of one script.
type run struct {
	coverage *Coverage
	config   fsm.Config
	elapsed  time.Duration
	ues      []*subject
	current  *subject
	// shown holds the kinds of effect that "show" has brought out of hiding.
	shown    []string
	endsBusy bool

	got []string
	err error
}

// subject is one UE: its machine, the host's view of it, and what the machine
// has started, which a script names by number.
type subject struct {
	*Harness
	host         mmeadapter.UE
	lastKnown    *location.Fix
	pending      []fsm.RequestID
	lookUps      []fsm.LookUpID
	positionings []fsm.PositioningID
	dialogues    []fsm.DialogueID
	downlinks    []fsm.SendDownlink
	stopped      []fsm.TimerID
	receipts     []fsm.ReportID
	holds        fsm.HoldID
	// kept is the call that a store would hold.
	kept *fsm.Call
}

func newRun(coverage *Coverage) *run {
	return &run{coverage: coverage, config: fsm.Config{
		Self:       location.Node{Kind: location.NodeMME, Name: "self"},
		ChooseGMLC: func(location.Report) string { return defaultGMLC },
	}}
}

const defaultGMLC = "gmlc"

// directives are the commands that give no event of their own to a machine.
var directives = map[string]func(*run, *args){
	"config": (*run).configure,
	"ue": func(r *run, a *args) {
		r.use(mmeadapter.Handle(a.number("handle", int(r.ue().host.Handle)))).describe(a)
	},
	"crash":     (*run).crash,
	"after":     (*run).after,
	"show":      (*run).show,
	"ends-busy": func(r *run, _ *args) { r.endsBusy = true },
}

// command runs one line, and returns its effects as text.
func (r *run) command(words []string) ([]string, error) {
	a := &args{words: slices.Clone(words[1:])}
	r.got = nil
	if direct, ok := directives[words[0]]; ok {
		direct(r, a)
	} else if build, ok := events[words[0]]; !ok {
		return nil, fmt.Errorf("unknown command; the commands are: %s, %s", names(directives), names(events))
	} else if event := build(r.ue(), a); a.done() == nil {
		r.note(r.current, r.current.Step(event))
	}
	return r.got, errors.Join(a.done(), r.err)
}

func names[T any](table map[string]T) string {
	return strings.Join(slices.Sorted(maps.Keys(table)), ", ")
}

func (r *run) ue() *subject {
	if r.current == nil {
		return r.use(1)
	}
	return r.current
}

// use makes a handle's UE the current one. A new one is connected in cell 1.
func (r *run) use(handle mmeadapter.Handle) *subject {
	i := slices.IndexFunc(r.ues, func(u *subject) bool { return u.host.Handle == handle })
	if i < 0 {
		i = len(r.ues)
		r.ues = append(r.ues, &subject{Harness: New(r.config, r.coverage), host: mmeadapter.UE{
			Handle: handle, Identity: location.Identity{IMSI: "001010000000001", IMEI: "490154203237518"},
			State: mmeadapter.StateConnected, Cell: cell(1), SupportsLPP: true, SupportsNotification: true,
			MORights: location.MayLocateSelf | location.MayGetAssistance | location.MayTransfer,
		}})
		r.ues[i].Advance(r.elapsed)
	}
	r.current = r.ues[i]
	return r.current
}

func cell(id int) location.Cell {
	return location.Cell{PLMN: location.PLMN{MCC: "001", MNC: "01"}, ID: uint64(id)}
}

// cellEstimate puts cell N at latitude 50+N, and knows none from 9 on.
func cellEstimate(in location.Cell) (fix location.Fix) {
	if in.ID < 9 {
		centre := location.Coordinates{Latitude: 50 + float64(in.ID)}
		fix.Shape, _ = location.NewShape(location.Geometry{Kind: location.Circle, Coordinates: centre, Uncertainty: 1000})
	}
	return fix
}

func (r *run) configure(a *args) {
	if r.current != nil {
		a.fail("config must come before any UE is used")
	}
	c := &r.config
	a.duration("paging", &c.Timers.Paging)
	a.duration("notification", &c.Timers.Notification)
	a.duration("low-delay", &c.Timers.LowDelay)
	a.duration("delay-tolerant", &c.Timers.DelayTolerant)
	a.duration("queue", &c.Timers.Queue)
	a.duration("handover", &c.Timers.Handover)
	a.duration("abort", &c.Timers.Abort)
	a.duration("cell-refresh", &c.Timers.CellRefresh)
	a.duration("deferred", &c.Timers.Deferred)
	a.duration("receipt", &c.Timers.Receipt)
	a.duration("session", &c.Timers.Session)
	a.duration("narrowband", &c.Timers.Narrowband)
	a.duration("report-within", &c.Emergency.ReportWithin)
	a.flag("report-late-fix", &c.Emergency.ReportLateFix)
	a.flag("event-reports-need-subscription", &c.Privacy.EventReportsNeedSubscription)
	a.flag("keep-calls", &c.KeepCalls)
	a.flag("keep-requests", &c.KeepRequests)
	a.flag("refresh-cell", &c.RefreshCell)
	a.flag("on-bearer", &c.Emergency.OnBearer)
	a.flag("callback-number", &c.Emergency.CallbackNumber)
	a.flag("target-reports", &c.Emergency.TargetReportsHandover)
	a.flag("refuse-without-indicator", &c.Privacy.RefuseWithoutIndicator)
	a.flag("no-last-known", &c.Privacy.NoLastKnown)
	if a.has("no-gmlc") {
		c.ChooseGMLC = func(location.Report) string { return "" }
	}
	if a.has("built-in") {
		c.CellEstimate = cellEstimate
	}
	c.DeferredPerUE = a.number("deferred-per-ue", c.DeferredPerUE)
	c.OriginatingPerMinute = a.number("originating-per-minute", c.OriginatingPerMinute)
	c.RequestsPerUE = a.number("requests-per-ue", c.RequestsPerUE)
}

// describe changes the host's view of the UE. The machine is not told.
func (u *subject) describe(a *args) {
	ue := &u.host
	ue.Identity.IMSI = location.IMSI(a.text("imsi", string(ue.Identity.IMSI)))
	ue.Identity.MSISDN = location.MSISDN(a.text("msisdn", string(ue.Identity.MSISDN)))
	ue.Identity.IMEI = location.IMEI(a.text("imei", string(ue.Identity.IMEI)))
	ue.Cell = cell(a.number("cell", int(ue.Cell.ID)))
	a.enum("state", &ue.State)
	a.flag("in-handover", &ue.InHandover)
	a.enum("rat", &ue.RAT)
	a.flag("extended-coverage", &ue.ExtendedCoverage)
	a.duration("paging-delay", &ue.PagingDelay)
	a.flag("unauthenticated", &ue.Unauthenticated)
	a.flag("notification", &ue.SupportsNotification)
	ue.MORights &^= set(a, "barred", rights)
	a.take("apns", func(list string) error { ue.APNs = strings.Split(list, ","); return nil })
}

func (r *run) after(a *args) {
	d := a.span(a.next("the duration"))
	r.elapsed += d
	for _, u := range r.ues {
		r.note(u, u.Advance(d))
	}
}

func (r *run) show(a *args) {
	for len(a.words) > 0 {
		kind := a.next("the kind")
		if !slices.Contains(hidden, kind) {
			a.fail("%q is not one of: %s", kind, strings.Join(hidden, ", "))
		}
		r.shown = append(r.shown, kind)
	}
}

// note keeps what later commands refer to, and the text of each visible effect.
func (r *run) note(u *subject, effects []fsm.Effect) {
	for _, effect := range effects {
		r.err = errors.Join(r.err, u.track(effect))
		text := u.format(effect)
		if kind, _, _ := strings.Cut(text, " "); slices.Contains(hidden, kind) && !slices.Contains(r.shown, kind) {
			continue
		}
		if u != r.current {
			text = fmt.Sprintf("ue %d: %s", u.host.Handle, text)
		}
		r.got = append(r.got, text)
	}
}

func (u *subject) track(effect fsm.Effect) error {
	switch e := effect.(type) {
	case fsm.Answer:
		i := slices.Index(u.pending, e.ID)
		if i < 0 {
			return fmt.Errorf("request %d is answered, but is not pending", e.ID)
		}
		u.pending = slices.Delete(u.pending, i, i+1)
	case fsm.Remember:
		u.lastKnown = e.Fix
	case fsm.LookUp:
		u.lookUps = append(u.lookUps, e.ID)
	case fsm.SendDownlink:
		u.downlinks = append(u.downlinks, e)
	case fsm.StopTimer:
		u.stopped = append(u.stopped, e.ID)
	}
	return nil
}

func (r *run) checkEnd() error {
	busy := false
	for _, u := range r.ues {
		switch {
		case r.endsBusy:
			busy = busy || !u.Idle()
		case len(u.pending) > 0:
			return fmt.Errorf("request %d has no answer", u.pending[0])
		case !u.Idle():
			return fmt.Errorf("the machine of UE %d is not idle", u.host.Handle)
		}
	}
	if r.endsBusy && !busy {
		return errors.New("the script says ends-busy, but every machine is idle")
	}
	return nil
}
