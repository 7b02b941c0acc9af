package msc

import (
	"context"
	"errors"
	"math/rand/v2"
	"sync"
	"sync/atomic"
	"time"

	"github.com/mmelcs/mmelcs/internal/wire/tcap"
)

// dialogue is a TCAP transaction in which the peer can address us (Q.774 3.3).
type dialogue interface {
	// receive takes a message of the peer, and the reject that a faulty component is owed.
	receive(message *tcap.Message, reject *tcap.Component)
	// expire ends a dialogue whose time is up, or whose module closes.
	expire()
}

// dialogues finds each dialogue by our transaction id.
type dialogues struct {
	mu   sync.Mutex
	byID map[tcap.TID]*listing
}

type listing struct {
	dialogue dialogue
	// peer is the configured address of the only GMLC that may speak in it.
	peer  Address
	timer *time.Timer
}

// add lists a dialogue under a random id, so that a reply from before a restart meets none.
func (d *dialogues) add(added dialogue, peer Address, life time.Duration) (number uint32) {
	d.mu.Lock()
	defer d.mu.Unlock()
	for number == 0 || d.byID[tcap.NewTID(number)] != nil {
		number = rand.Uint32() //nolint:gosec // the calling address is the guard
	}
	if d.byID == nil {
		d.byID = map[tcap.TID]*listing{}
	}
	d.byID[tcap.NewTID(number)] = &listing{dialogue: added, peer: peer, timer: time.AfterFunc(life, added.expire)}
	return number
}

// find returns nil unless the dialogue is with the GMLC at from.
func (d *dialogues) find(id tcap.TID, from Address) dialogue {
	d.mu.Lock()
	defer d.mu.Unlock()
	if l := d.byID[id]; l != nil && l.peer.covers(from) {
		return l.dialogue
	}
	return nil
}

func (d *dialogues) remove(id tcap.TID) {
	d.mu.Lock()
	defer d.mu.Unlock()
	if l := d.byID[id]; l != nil {
		l.timer.Stop()
		delete(d.byID, id)
	}
}

func (d *dialogues) expireAll() {
	d.mu.Lock()
	all := d.byID
	d.byID = nil
	d.mu.Unlock()
	for _, l := range all {
		l.timer.Stop()
		l.dialogue.expire()
	}
}

// budget bounds the messages of one kind that the host has yet to take. Each kind has its
// own, so that no flood of the others costs an emergency its message.
type budget struct {
	limit int64
	used  atomic.Int64
}

var errNoRoom = errors.New("too many TCAP messages wait for the host")

// send gives a message to the host, on another goroutine. failed, if set, runs if the
// host does not take it.
func (m *Module) send(within *budget, to Address, message *tcap.Message, failed func()) error {
	encoded, err := tcap.Append(nil, message)
	if err != nil {
		return err
	}
	if within.used.Add(1) > within.limit {
		within.used.Add(-1)
		m.engine.Count("host-call-refused", "")
		return errNoRoom
	}
	calls := &m.engine.Calls
	calls.Goroutines.Go(func() {
		calls.Call("tcap", func(ctx context.Context) error { return m.host.SendTCAP(ctx, to, encoded) }, func() {}, func(_ bool, err error) {
			within.used.Add(-1)
			if err != nil && failed != nil {
				failed()
			}
		})
	})
	return nil
}

// tell sends what only tidies a dialogue up. If that is lost, the peer's timer does the same.
func (m *Module) tell(to Address, message *tcap.Message) { _ = m.send(&m.refusals, to, message, nil) }

// ReceiveTCAP takes a TCAP message, with the calling address that SCCP gave it. That address
// alone says which GMLC has sent it, so the host or its network must have screened it.
func (m *Module) ReceiveTCAP(from Address, message []byte) {
	select {
	case <-m.engine.Closed():
		return
	default:
	}
	gmlc := m.live.Load().caller(from)
	if len(message) > m.limits.MessageOctets {
		m.engine.Count("limit-message-octets", gmlc.label())
		return
	}
	decoded, err := tcap.Decode(message)
	var reject *tcap.Component
	if fault, ok := errors.AsType[*tcap.Error](err); ok {
		m.engine.Fault("malformed-tcap", gmlc.label()).Str("peer", gmlc.label()).Err(err).Msg("a TCAP message is malformed")
		if reject = fault.Reject; !fault.InComponent {
			m.breakOff(from, decoded.DTID, fault.Abort)
			return
		}
	}
	if decoded.Kind == tcap.Begin {
		m.begin(from, gmlc, decoded, reject)
	} else if open := m.dialogues.find(decoded.DTID, from); open != nil {
		open.receive(decoded, reject)
	} else if m.engine.Count("unknown-transaction", gmlc.label()); decoded.Kind == tcap.Continue {
		m.tell(from, tcap.PAbort(decoded.OTID, tcap.UnrecognizedTransactionID))
	}
}

// breakOff ends both sides of a transaction whose message could not be read (Q.774 3.3.4).
func (m *Module) breakOff(from Address, ours tcap.TID, reply *tcap.Message) {
	if open := m.dialogues.find(ours, from); open != nil {
		open.receive(tcap.PAbort(ours, tcap.BadlyFormattedTransactionPortion), nil)
	}
	if reply != nil {
		m.tell(from, reply)
	}
}

// label is empty for a stranger, whose address must not become a label of the metrics.
func (g *GMLC) label() string {
	if g == nil {
		return ""
	}
	return g.Name
}

func rejection(component *tcap.Component, problem tcap.Problem) tcap.Component {
	return tcap.Component{Kind: tcap.Reject, InvokeID: component.InvokeID, Problem: problem}
}
