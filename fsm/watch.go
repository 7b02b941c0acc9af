package fsm

import (
	"slices"
	"time"

	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/mmeadapter"
)

// A watched machine notes what it does, for a trace. The notes must read the same with
// and without a lawful intercept, although paging and positioning are shared:
//
//   - An intercept's own procedure is never noted, and neither is the queue of orders.
//   - A shared step is noted only while an overt procedure waits on it. That leaves out
//     how an abandoned step is wound up, which an intercept could prevent.
//   - The notes of a step that runs for an intercept are held. If the step comes to serve
//     an overt procedure, they are given out as that procedure's own. Otherwise nobody
//     sees them.

// Note is one thing that a watched machine did: an Event that it took, or an Effect.
type Note struct {
	Time   time.Time
	Event  Event
	Effect Effect
	// Table owns the timer of a StartTimer, StopTimer or TimerExpired.
	Table string
	// GMLC is who gets an Answer.
	GMLC string
	// Reason explains a Transition that a failure caused.
	Reason string
}

// heldNotes bounds what is kept of a step that a location server can draw out at will.
const heldNotes = 256

type watch struct {
	notes []Note
	held  []heldNote
	// waiting is the reach step that has had to wait for the UE.
	waiting *reach
	// shown is the time of the last note. No held note may seem older.
	shown time.Time
	// overt says that the event, or the row that runs now, is no intercept's.
	overt bool
}

type heldNote struct {
	Note
	// reach is nil for a note of the positioning.
	reach *reach
	// positioning says that the note is the positioning's, or that of paging for it.
	positioning bool
}

// Watch turns the taking of notes on or off. It changes no decision.
func (m *Machine) Watch(on bool) {
	if !on {
		m.watch = nil
	} else if m.watch == nil {
		m.watch = new(watch)
	}
}

// TakeNotes returns the notes since the last call. None tells of a lawful intercept.
func (m *Machine) TakeNotes() (notes []Note) {
	if m.watch != nil {
		notes, m.watch.notes = m.watch.notes, nil
	}
	return notes
}

// Subscriber returns the identities that the host has given for the UE, if any yet.
func (m *Machine) Subscriber() location.Identity { return m.ue.Identity }

func isOvert(a actor) bool {
	switch a := a.(type) {
	case *dialogue:
		return a.rank != rankLawfulIntercept
	case interface{ rank() rank }:
		return a.rank() != rankLawfulIntercept
	default:
		return false
	}
}

// shows reports whether an overt procedure is, or waits on, the actor.
func (m *Machine) shows(a actor) bool {
	switch a := a.(type) {
	case *reach:
		return slices.ContainsFunc(a.waiters, m.shows)
	case *positioning:
		awaited := slices.ContainsFunc(m.queue, func(q *queued) bool { return isOvert(q.owner) && a.serves(q) })
		return isOvert(a.placed.owner) && (awaited || a.state == awaitingAbort)
	default:
		return isOvert(a)
	}
}

// noteFor shows, holds or drops a note of an actor.
func (m *Machine) noteFor(a actor, note Note) {
	note.Time = m.now
	r, reaches := a.(*reach)
	_, positions := a.(*positioning)
	switch w := m.watch; {
	case reaches && w.onlyLooksUp(r, &note):
	case m.shows(a):
		if reaches || positions {
			w.release(func(held heldNote) bool { return positions && held.positioning || reaches && held.reach == r })
		}
		w.show(note)
	case (reaches || positions) && len(w.held) < heldNotes && m.inIntercept():
		w.held = append(w.held, heldNote{note, r, positions || slices.Contains(r.waiters, actor(m.positioning))})
	}
}

// onlyLooksUp reports whether r has done no more than refresh the snapshot. Whether that
// is needed depends on how lately an intercept has done it.
func (w *watch) onlyLooksUp(r *reach, note *Note) bool {
	now := r.state
	if transition, ok := note.Effect.(Transition); ok && now != awaitingConnection {
		now = state(transition.To)
	}
	if now == awaitingConnection || now == awaitingHandover || now == awaitingMove {
		w.waiting = r
	}
	return w.waiting != r
}

func (w *watch) show(note Note) {
	if note.Time.Before(w.shown) {
		note.Time = w.shown
	}
	w.notes, w.shown = append(w.notes, note), note.Time
}

func (w *watch) release(which func(heldNote) bool) {
	w.held = slices.DeleteFunc(w.held, func(held heldNote) bool {
		chosen := which(held)
		if chosen {
			w.show(held.Note)
		}
		return chosen
	})
}

// notePositioningFor says that the outcome of the positioning goes to owner.
func (m *Machine) notePositioningFor(owner procedure) {
	if m.watch != nil && isOvert(owner) {
		m.watch.release(func(held heldNote) bool { return held.positioning })
	}
}

// noteNewPositioning forgets the last one. Its paging may go on.
func (m *Machine) noteNewPositioning(owner procedure) {
	if w := m.watch; w != nil {
		w.held = slices.DeleteFunc(w.held, func(held heldNote) bool { return held.reach == nil || held.reach != m.reach })
		for i := range w.held {
			w.held[i].positioning = !isOvert(owner)
		}
	}
}

// noteWaiters shows the paging so far, once an overt procedure has joined it.
func (m *Machine) noteWaiters(r *reach) {
	w := m.watch
	if w == nil || !m.shows(r) {
		return
	}
	own := func(held heldNote) bool { return held.reach == r }
	if r.state == awaitingSnapshot && slices.ContainsFunc(w.held, own) {
		w.held, w.waiting = slices.DeleteFunc(w.held, own), nil // the newcomer found the UE connected
	}
	w.release(own)
}

func (m *Machine) noteTimer(owner actor, note Note) {
	if placed, ok := owner.(interface{ tableName() string }); ok {
		note.Table = placed.tableName()
		m.noteFor(owner, note)
	}
}

func (p *part) tableName() string { return p.table.name }

// noteRow runs before a row's action. The function that it returns runs after it.
func (m *Machine) noteRow(p *part, mv *move, s signal) (done func()) {
	if mv.to != same {
		m.noteFor(s.to, Note{Effect: Transition{p.table.name, string(p.state), mv.name, string(mv.to)}, Reason: s.failure.reason})
	}
	w, before := m.watch, m.watch.overt
	w.overt = isOvert(s.to)
	return func() { w.overt = before }
}

// noteEvent leaves out an event that it does not know, or that has come too late to
// tell whose it was.
func (m *Machine) noteEvent(event Event) {
	w, note := m.watch, Note{Time: m.now, Event: event}
	w.overt = false
	switch e := event.(type) {
	case *Requested:
		m.noteEvent(*e)
		return
	case Requested:
		w.overt = rankOf(&e.Request) != rankLawfulIntercept
	case TimerExpired:
		if i := slices.IndexFunc(m.timers, func(t timer) bool { return t.id == e.ID }); i >= 0 {
			m.noteTimer(m.timers[i].owner, note)
			w.overt = isOvert(m.timers[i].owner)
		}
		return
	case LookedUp:
		m.noteReach(note, m.reach != nil && m.reach.lookUp == e.ID)
	case PageFailed:
		m.noteReach(note, true)
	case Positioned:
		m.notePositioning(note, e.ID)
	case Progressed:
		m.notePositioning(note, e.ID)
	case Downlink:
		m.notePositioning(note, e.Positioning)
	case Uplink:
		m.notePositioning(note, e.Positioning)
	case DownlinkFailed:
		m.notePositioning(note, e.Sent.Positioning)
	case FromHost:
		switch e.Event.(type) {
		case mmeadapter.EmergencyStarted, mmeadapter.EmergencyArrived:
			w.overt = true
		case mmeadapter.Connected, mmeadapter.PagingFailed:
			m.noteReach(note, true)
			w.overt = m.reach == nil && m.servesOvertly()
		case mmeadapter.Gone:
			m.noteInterruption()
		case mmeadapter.CellReported:
			if m.positioning != nil {
				m.noteFor(m.positioning, note)
			}
		default:
			w.overt = m.servesOvertly()
		}
	case Closing:
		m.noteInterruption()
	case Invoked:
		w.overt = true
	case DialogueAnswered, InvokeFailed, SessionReleased, ReportSettled:
		w.overt = m.servesOvertly()
	}
	if w.overt {
		w.show(note)
	}
}

// noteInterruption comes before an event that ends every order where it stands.
func (m *Machine) noteInterruption() {
	for _, q := range m.queue {
		m.notePositioningFor(q.owner)
	}
	m.watch.overt = m.servesOvertly()
}

func (m *Machine) inIntercept() bool {
	return slices.ContainsFunc(m.procedures, func(p procedure) bool { return !isOvert(p) })
}

func (m *Machine) servesOvertly() bool {
	return len(m.dialogues.all) > 0 || slices.ContainsFunc(m.procedures, func(p procedure) bool { return isOvert(p) })
}

func (m *Machine) noteReach(note Note, belongs bool) {
	if m.reach != nil && belongs {
		m.noteFor(m.reach, note)
	}
}

func (m *Machine) notePositioning(note Note, id PositioningID) {
	if p := m.positioning; p != nil && p.id == id {
		m.noteFor(p, note)
	}
}

func (m *Machine) noteEffect(effect Effect) {
	w, note := m.watch, Note{Time: m.now, Effect: effect}
	switch e := effect.(type) {
	case Page:
		m.noteReach(note, true)
	case LookUp:
		m.noteReach(note, m.reach != nil && m.reach.lookUp == e.ID)
	case RefreshCell, StartPositioning, AbortPositioning, SendDownlink, SendUplink:
		if m.positioning != nil {
			m.noteFor(m.positioning, note)
		}
	case Finished:
		if e.Record.Client.Type != location.ClientLawfulIntercept {
			w.show(note)
		}
	case Report:
		if w.overt {
			w.show(note)
		}
	case Notify, StartReporting, CancelReporting, CloseDialogue, Reply, CloseSession:
		w.show(note) // the user could see these, so no intercept causes one
	}
}
