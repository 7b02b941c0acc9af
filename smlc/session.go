package smlc

import (
	"sync"
	"time"

	"github.com/mmelcs/mmelcs/fsm"
	"github.com/mmelcs/mmelcs/internal/front/builtin"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/mmeadapter"
)

const (
	// answerWait is for an answer that needs no satellites. A connected UE or an eNB gives
	// one within a few hundred milliseconds.
	answerWait = time.Second
	// slowRadio stretches that wait on NB-IoT and in extended coverage.
	slowRadio = 5
	// satelliteWait allows for a receiver's cold start.
	satelliteWait = 35 * time.Second
)

// The incidents of a session, besides a cell that is not in the table.
var (
	implausibleFix = builtin.Incident{Name: "implausible-fix", Message: "a UE's own fix is too far from its cell, and was not used"}
	unreadableLPP  = builtin.Incident{Name: "unreadable-lpp", Message: "a UE's LPP message could not be read whole"}
	unreadableLPPa = builtin.Incident{Name: "unreadable-lppa", Message: "an eNB's LPPa message could not be read whole"}
)

// session is one positioning. It asks the eNB and the UE at the same time, and ends when
// it has what the order wants, when nobody is left to ask, or at its deadline.
type session struct {
	server   *Server
	link     builtin.Link
	order    fsm.Order
	deadline time.Time
	patience time.Duration // for one answer

	mu      sync.Mutex
	over    bool
	timer   *time.Timer
	enb     enbExchange
	handset handsetExchange
	known   evidence
	offered location.Shape
}

func (s *session) begin(request *builtin.Request) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.order.Assistance {
		s.refuseAssistance()
		s.end(builtin.Result{})
		return
	}
	s.patience = answerWait
	if request.UE.RAT == mmeadapter.RATNBIoT || request.UE.ExtendedCoverage {
		s.patience *= slowRadio
	}
	s.enterCell(request.UE.Cell)
	if request.UE.SupportsLPP {
		s.handset.stage = unasked
	}
	for _, pdu := range s.order.LPP {
		s.fromHandset(pdu)
	}
	if request.LPPa && request.Within > 0 && !s.suffices(s.result()) {
		s.askENB(allQuantities)
	}
	s.advance()
}

// Receive implements builtin.Session.
func (s *session) Receive(protocol fsm.Protocol, pdu []byte) {
	s.unlessOver(func() {
		if protocol == fsm.LPP {
			s.fromHandset(pdu)
		} else {
			s.fromENB(pdu)
		}
		s.advance()
	})
}

// Move implements builtin.Session.
func (s *session) Move(cell location.Cell) { s.unlessOver(func() { s.enterCell(cell) }) }

// Abort implements builtin.Session.
func (s *session) Abort() { s.unlessOver(func() { s.end(s.result()) }) }

// Close implements builtin.Session.
func (s *session) Close() { s.unlessOver(s.stop) }

func (s *session) unlessOver(step func()) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if !s.over {
		step()
	}
}

// advance takes the next step after any news, the passing of time included.
func (s *session) advance() {
	now := time.Now()
	if !now.Before(s.deadline) || s.suffices(s.result()) {
		s.end(s.result())
		return
	}
	if !now.Before(s.enb.until) {
		s.enb.waiting = false
	}
	s.advanceHandset(now)
	result := s.result()
	if !s.enb.waiting && s.handset.stage == done {
		s.end(result)
		return
	}
	if shape := result.Fix.Shape; !shape.IsZero() && shape != s.offered {
		s.offered = shape
		s.link.Progress(result)
	}
	wait := s.deadline.Sub(now)
	if s.enb.waiting {
		wait = min(wait, s.enb.until.Sub(now))
	}
	if s.handset.stage.waits() {
		wait = min(wait, s.handset.until.Sub(now))
	}
	if s.timer == nil {
		s.timer = time.AfterFunc(wait, func() { s.unlessOver(s.advance) })
	} else {
		s.timer.Reset(wait)
	}
}

// suffices reports whether nothing is gained by waiting for a better result. An order
// that names no accuracy gets the best that can be had.
func (s *session) suffices(result builtin.Result) bool {
	fix, qos := &result.Fix, s.order.QoS
	if fix.Shape.IsZero() {
		return false
	}
	if s.known.fixIsFinal && s.known.fix.Shape == fix.Shape {
		return true
	}
	return qos.Horizontal.Set && fix.Shape.Meets(qos) && (!s.order.Velocity || !fix.Velocity.IsZero())
}

func (s *session) end(result builtin.Result) {
	s.abortHandset()
	s.stop()
	s.link.Finish(result)
}

func (s *session) stop() {
	if s.over = true; s.timer != nil {
		s.timer.Stop()
	}
}

// enterCell takes id as the serving cell. If the table lacks it, the last cell that it
// has stays the best guide.
func (s *session) enterCell(id location.Cell) {
	if id == s.known.serving && !id.IsZero() {
		return
	}
	s.known.serving = id
	cell, found := s.server.table.Load().Find(id)
	if !found {
		s.link.Note(builtin.Incident{Name: builtin.UnknownCell, Message: "a cell is not in the cell table", Cell: id})
		return
	}
	s.known.cell, s.known.measured = cell, Measurement{}
}
